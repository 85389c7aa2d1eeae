/* A short cut for the commonest references: with nobody watching, those that hit the first TLB and
 * the first cache just where their page and line were last found. It must leave the machine as
 * reference.c would.
 *
 * Such hits change nothing but orders of use. So one loop only reads, to find how far a streak of
 * them goes, and the books are kept afterwards. Hosts that let no load pass a store to an unknown
 * address run that twice as fast as one loop that does both. */
#include "system/machine.h"

enum { SHORT_STREAK = 4, LONGEST_REST = 64, USUAL_PAGE_SHIFT = 12 };

/* A count for each kind of access, in one register. */
typedef uint64_t Counts;

static uint64_t count_of(Counts counts, Access access) {
    return counts >> 16 * access & UINT16_MAX;
}

typedef struct {
    const Record *records;
    size_t length, line_count;
    Counts hits, second_lines;
    /* The LRU stamps that are due, in order. An access may touch two lines. */
    uint64_t *entries[BATCH_RECORDS], *lines[2 * BATCH_RECORDS];
} Streak;

/* Its ASID, flags and level, to be compared all at once. */
static ALWAYS_INLINE uint32_t attributes_of(const Translation *entry) {
    _Static_assert(offsetof(Translation, level) == offsetof(Translation, asid) + 3, "in one word");
    uint32_t word;
    memcpy(&word, (const char *)entry + offsetof(Translation, asid), sizeof word);
    return word;
}

/* A directive has the TLB of reads, and asks for what no entry has. */
static void lay_lanes(PlainHits *plain, const Core *core) {
    const Mmu *mmu = &core->mmu;
    for (Access access = MMUSIM_READ; access <= MMUSIM_FETCH; access++) {
        Tlb *tlb = mmu->first[access];
        Rights needs = mmu->needs[access];
        plain->lanes[access] = (Lane){
            tlb,
            tlb->entries,
            tlb->ways.state,
            core->ports[access].cache,
            UINT64_C(1) << 16 * access,
            attributes_of(&(Translation){.asid = UINT16_MAX, (uint8_t)needs.mask, UINT8_MAX}),
            attributes_of(&(Translation){.asid = mmu->asid, (uint8_t)needs.wanted}),
        };
    }
    plain->lanes[RECORD_DIRECTIVE] =
        (Lane){plain->lanes[0].tlb, plain->lanes[0].entries, .wanted = 1};
    plain->core = core;
    plain->asid = mmu->asid;
    plain->mode = mmu->needs[MMUSIM_READ].wanted;
}

static ALWAYS_INLINE bool hits_entry(const Lane *lane, const Translation *entry, const Mmu *mmu,
                                     unsigned kind, Page page) {
    if (LIKELY(entry->page == page && (attributes_of(entry) & lane->mask) == lane->wanted))
        return true;
    return kind != RECORD_DIRECTIVE && translation_matches(entry, page, mmu->asid) &&
           mmu_suffices(mmu, entry, kind); /* a global page, or a huge one */
}

static ALWAYS_INLINE void note_line(Cache *cache, size_t entry, uint64_t ***due, bool all_lru) {
    if (all_lru)
        *(*due)++ = &cache->ways.state[entry];
    else
        ways_on_hit(&cache->ways, entry);
}

static ALWAYS_INLINE bool hits_lines(Streak *streak, const Lane *lane, const Record *record,
                                     Address physical, uint64_t ***due, bool all_lru) {
    Cache *cache = lane->cache;
    uint64_t line = physical >> cache->line_shift;
    uint64_t last = (physical + record->size - 1) >> cache->line_shift;
    size_t entry = cache->hints[line % CACHE_HINTS];
    if (UNLIKELY(!cache_suffices(cache, entry, line, record->kind)))
        return false;
    if (UNLIKELY(last != line)) {
        size_t second = cache->hints[last % CACHE_HINTS];
        if (last != line + 1 || !cache_suffices(cache, second, last, record->kind))
            return false;
        note_line(cache, entry, due, all_lru);
        streak->second_lines += lane->one;
        entry = second;
    }
    note_line(cache, entry, due, all_lru);
    return true;
}

/* Cuts the streak's length to the records that are plain hits. */
static ALWAYS_INLINE void follow(Streak *streak, const PlainHits *plain, unsigned page_shift,
                                 bool cached, bool all_lru) {
    const Record *record = streak->records;
    uint64_t **entries = streak->entries;
    uint64_t **lines = streak->lines;
    Counts hits = 0;
    for (const Record *end = record + streak->length; record < end; record++) {
        const Lane *lane = &plain->lanes[record->kind];
        Page page = record->address >> page_shift;
        size_t index = lane->tlb->hints[page % TLB_HINTS];
        const Translation *entry = &lane->entries[index];
        if (UNLIKELY((record->address + record->size - 1) >> page_shift != page) ||
            !hits_entry(lane, entry, &plain->core->mmu, record->kind, page))
            break;
        Address physical = record->address + ((entry->frame - entry->page) << page_shift);
        if (cached && !hits_lines(streak, lane, record, physical, &lines, all_lru))
            break;
        if (all_lru)
            *entries++ = &lane->stamps[index];
        else
            ways_on_hit(&lane->tlb->ways, index);
        hits += lane->one;
    }
    streak->length = (size_t)(record - streak->records);
    streak->line_count = (size_t)(lines - streak->lines);
    streak->hits = hits;
}

/* Data and fetches may have ways of their own, which then keep one clock between them. */
static void stamp(uint64_t *const *due, size_t count, Ways *data, Ways *fetches) {
    uint64_t clock = max_u64(data->stamp, fetches->stamp);
    data->stamp = fetches->stamp = clock + count;
    for (; count >= 4; count -= 4, due += 4) {
        uint64_t *four[] = {due[0], due[1], due[2], due[3]};
        *four[0] = ++clock;
        *four[1] = ++clock;
        *four[2] = ++clock;
        *four[3] = ++clock;
    }
    for (size_t i = 0; i < count; i++)
        *due[i] = ++clock;
}

static void tell_use(Machine *machine, const Record *record) {
    const Tlb *tlb = machine->processor.running->mmu.first[record->kind];
    Page page = record->address >> machine->page_shift;
    os_note_use(&machine->os, tlb->entries[tlb->hints[page % TLB_HINTS]].frame);
}

/* An entry's last use is the one whose stamp it still bears. */
static void tell_last_uses(Machine *machine, const Streak *streak, uint64_t clock) {
    for (size_t first = 0; first < streak->length; first += 64) {
        uint64_t is_last = 0;
        for (size_t i = min_u64(first + 64, streak->length); i > first; i--)
            is_last = 2 * is_last + (*streak->entries[i - 1] == clock + i);
        for (; is_last; is_last &= is_last - 1)
            tell_use(machine, &streak->records[first + (unsigned)__builtin_ctzll(is_last)]);
    }
}

static void tell_os(Machine *machine, const Streak *streak) {
    Os *os = &machine->os;
    const Ways *ways = &machine->processor.running->mmu.first[MMUSIM_READ]->ways;
    uint64_t last_record = os->record + streak->length;
    if (os->policy->minds_only_order && machine->plain.all_lru) {
        tell_last_uses(machine, streak, ways->stamp - streak->length);
    } else if (os->policy->on_use) {
        for (size_t i = 0; i < streak->length; i++) {
            os->record++;
            tell_use(machine, &streak->records[i]);
        }
    }
    os->record = last_record;
}

static Cycles latency_behind(const Machine *machine, const Cache *cache) {
    return cache ? cache->latency : machine->memory.latency;
}

static void add_up(Machine *machine, const Core *core, const Streak *streak) {
    Counters *counters = &machine->timeline.counters;
    Cycles in_tlbs = 0;
    Cycles behind = 0;
    for (Access access = MMUSIM_READ; access <= MMUSIM_FETCH; access++) {
        const Cache *cache = core->ports[access].cache;
        uint64_t hits = count_of(streak->hits, access);
        in_tlbs += hits * core->mmu.hit_latency[access];
        behind += (hits + count_of(streak->second_lines, access)) * latency_behind(machine, cache);
        counters->accesses[access] += hits;
        counters->tlbs[core->mmu.first[access]->unit].references += hits;
        if (cache)
            counters->caches[cache->level].tally.references += hits;
    }
    counters->spent[PART_TLB] += in_tlbs;
    counters->spent[machine->plain.cached ? PART_CACHES : PART_MEMORY] += behind;
    machine->timeline.now += in_tlbs + behind;
    machine->timeline.reference += streak->length;
}

/* How many references can pass before any after which something else is due. */
static uint64_t room_of(const Machine *machine) {
    const Timeline *timeline = &machine->timeline;
    const Os *os = &machine->os;
    if (os->dropping || !os->current || timeline->now >= os->wake_at ||
        timeline->reference >= os->tick_at)
        return 0;
    uint64_t room =
        min_u64(os->tick_at - timeline->reference, machine->warm_up_end - timeline->reference) - 1;
    Cycles left = os->wake_at - timeline->now;
    Cycles longest = machine->plain.longest;
    return left / BATCH_RECORDS > longest ? room : min_u64(room, left / longest);
}

const Record *machine_run_plain_hits(Machine *machine, const Record *begin, const Record *end,
                                     const Record **next_try) {
    PlainHits *plain = &machine->plain;
    const Core *core = machine->processor.running;
    Streak streak;
    streak.records = begin;
    streak.length = min_u64(room_of(machine), (uint64_t)(end - begin));
    streak.second_lines = 0;
    if (plain->core != core || plain->asid != core->mmu.asid ||
        plain->mode != core->mmu.needs[MMUSIM_READ].wanted)
        lay_lanes(plain, core);
    /* The usual machines get loops of their own. */
    bool is_usual = plain->all_lru && machine->page_shift == USUAL_PAGE_SHIFT;
    if (is_usual && plain->cached)
        follow(&streak, plain, USUAL_PAGE_SHIFT, true, true);
    else if (is_usual)
        follow(&streak, plain, USUAL_PAGE_SHIFT, false, true);
    else
        follow(&streak, plain, machine->page_shift, plain->cached, plain->all_lru);
    *next_try = begin + min_u64(streak.length + plain->rest, (uint64_t)(end - begin));
    plain->rest = streak.length < SHORT_STREAK ? (2 * plain->rest + 1) % LONGEST_REST : 0;
    if (streak.length == 0)
        return begin;

    if (plain->all_lru)
        stamp(streak.entries, streak.length, &core->mmu.first[MMUSIM_READ]->ways,
              &core->mmu.first[MMUSIM_FETCH]->ways);
    if (plain->all_lru && plain->cached)
        stamp(streak.lines, streak.line_count, &core->ports[MMUSIM_READ].cache->ways,
              &core->ports[MMUSIM_FETCH].cache->ways);
    add_up(machine, core, &streak);
    tell_os(machine, &streak);
    return begin + streak.length;
}

PlainHits machine_plan_plain_hits(const Machine *machine) {
    const Core *core = machine->processor.cores;
    PlainHits plain = {.cached = core->ports[MMUSIM_READ].cache, .all_lru = true, .longest = 1};
    plain.possible =
        machine->paged && !machine->os.checking && !machine->os.allocation->on_use &&
        (plain.cached || (machine->memory.uniform && !core->ports[MMUSIM_FETCH].cache));
    for (Access access = MMUSIM_READ; access <= MMUSIM_FETCH; access++) {
        const Cache *cache = core->ports[access].cache;
        plain.all_lru &= core->mmu.first[access]->ways.policy == WAYS_LRU &&
                         (!cache || cache->ways.policy == WAYS_LRU);
        Cycles behind = (cache ? 2 : 1) * latency_behind(machine, cache);
        plain.longest = max_u64(plain.longest, core->mmu.hit_latency[access] + behind + 1);
    }
    return plain;
}
