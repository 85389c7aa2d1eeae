#include "config/given/check.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/setting_table.h"
#include "core/text.h"
#include "hw/page_table.h"
#include "os/os.h"

enum { USUAL_ENTRY_SIZE = 4 }; /* pagetable.entry_size by default */

static const char *const cache_names[CACHE_LEVELS] = {"l1d", "l1i", "l2", "l3"};

typedef struct {
    char text[48];
} Spelled;

/* Prints a number in hex and decimal, since an exercise may use either. */
static Spelled spell(uint64_t number) {
    Spelled spelled = {""};
    text_append(spelled.text, sizeof spelled.text, "%" PRIu64, number);
    if (number > 9)
        text_append(spelled.text, sizeof spelled.text, " (0x%" PRIx64 ")", number);
    return spelled;
}

/* ---- Segments ---- */

static bool enter_segment(Settings *settings, const GivenEntry *entry, Error *error) {
    uint64_t total = settings->mem.frames * settings->page_size;
    uint64_t lowest = min_u64(settings->relocation.base, total);
    Descriptor *all = settings->given.segments;
    if (entry->key >= MOST_SEGMENTS)
        return fail(error, "there may be at most %d segments", MOST_SEGMENTS);
    if (all[entry->key].limit)
        return fail(error, "segment %" PRIu64 " is given twice", entry->key);
    Descriptor segment = {entry->value - (entry->grows_down ? entry->count : 0),
                          entry->count,
                          entry->has_rights ? entry->flags & PAGE_RWX : PAGE_RWX,
                          entry->grows_down,
                          !entry->is_absent && entry->count > 0,
                          entry->flags & PAGE_DIRTY};
    if (segment.limit > total - lowest ||
        (segment.is_present && (segment.start < lowest || segment.start > total - segment.limit)))
        return fail(error,
                    "segment %" PRIu64 " does not lie within memory, which runs from %" PRIu64
                    " to %s; see mem.size and relocation.base",
                    entry->key, lowest, format_size(total).text);
    for (size_t i = 0; segment.is_present && i < settings->given.segment_count; i++)
        if (all[i].is_present && all[i].start < segment.start + segment.limit &&
            segment.start < all[i].start + all[i].limit)
            return fail(error, "segments %zu and %" PRIu64 " overlap, from address %s", i,
                        entry->key, spell(max_u64(all[i].start, segment.start)).text);
    all[entry->key] = segment;
    settings->given.segment_count = max_u64(settings->given.segment_count, entry->key + 1);
    return true;
}

bool given_check_segments(Settings *settings, Error *error) {
    const char *text = settings->given.lists[GIVEN_SEGMENTS];
    if (!format_of(settings)->loads_on_demand)
        return !text || fail(error, "given.segments needs pagetable.format=segments");
    GivenList list;
    bool ok = given_parse(GIVEN_SEGMENTS, text, &list, error);
    for (size_t i = 0; ok && i < list.entries.count; i++)
        ok = enter_segment(settings, &list.entries.items[i], error) ||
             fail_at(error, "given.segments");
    free(list.entries.items);
    return ok &&
           (settings->given.segment_count > 0 ||
            fail(error, "pagetable.format=segments needs given.segments, such as 219+600,2300+14"));
}

/* ---- Sets ---- */

typedef struct {
    const char *unit, *what;
    uint64_t sets, ways;
    Map members, fill; /* number -> true; set -> how many it has */
} Sets;

static bool take_way(Sets *sets, const GivenEntry *entry, uint64_t number, Error *error) {
    uint64_t set = number % sets->sets;
    uint64_t fill = map_get(&sets->fill, set) + 1;
    if (entry->has_set && entry->set >= sets->sets)
        return fail(error,
                    "there is no set %" PRIu64 ", for the %s's size and %s.ways make %" PRIu64,
                    entry->set, sets->unit, sets->unit, sets->sets);
    if (map_get(&sets->members, number))
        return fail(error, "%s %s is given twice", sets->what, spell(number).text);
    if (fill > sets->ways)
        return fail(error, "%s %s does not fit: set %" PRIu64 " is full, with %s.ways=%" PRIu64,
                    sets->what, spell(number).text, set, sets->unit, sets->ways);
    return (map_put(&sets->members, number, true) && map_put(&sets->fill, set, fill)) ||
           fail_no_memory(error);
}

static void sets_free(Sets *sets) {
    map_free(&sets->members);
    map_free(&sets->fill);
}

static bool check_cache(const Settings *settings, CacheLevel level, Error *error) {
    const CacheSettings *shape = &settings->caches[level];
    const char *text = settings->given.lists[GIVEN_CACHES + level];
    const char *name = cache_names[level];
    if (!text || shape->size == 0)
        return !text || fail(error, "given.%s needs that cache; set %s.size", name, name);
    Sets sets = {name, "line", shape->size / shape->line / shape->ways, shape->ways};
    GivenList list;
    bool ok = given_parse(GIVEN_CACHES + level, text, &list, error);
    for (size_t i = 0; ok && i < list.entries.count; i++)
        ok = take_way(&sets, &list.entries.items[i],
                      given_number(&list.entries.items[i], sets.sets, shape->line), error);
    free(list.entries.items);
    sets_free(&sets);
    return ok || fail_at(error, "given.%s", name);
}

/* ---- Pages ---- */

/* Any other table format takes only the dump's mappings. A wrong page.size is refused later. */
bool given_shape_table(Settings *settings, Remarks *remarks, Error *error) {
    GivenList list;
    bool ok = given_parse(GIVEN_TABLE, settings->given.lists[GIVEN_TABLE], &list, error);
    free(list.entries.items);
    const TableFormat *format = format_of(settings);
    if (!ok || list.dumped_count == 0 || list.page_size != settings->page_size ||
        !(format->has_any_split || format->kind == MMUSIM_TABLE_LINEAR))
        return ok;
    uint64_t size = settings->pagetable.entry_size;
    if (size != 1 && size != USUAL_ENTRY_SIZE && size != OPTION_WORD)
        return fail(error,
                    "given.table: a dump can be read only with entries of one byte, and not "
                    "pagetable.entry_size=%" PRIu64 "; list its pages and frames instead",
                    size);
    unsigned bits = settings_page_shift(settings);
    bool overrules = (!format->has_any_split &&
                      setting_is_wanted(setting_named("pagetable.format"), settings)) ||
                     (size == USUAL_ENTRY_SIZE &&
                      setting_is_wanted(setting_named("pagetable.entry_size"), settings));
    if (!format->has_any_split || size != 1)
        add_caveat(remarks, overrules ? CAVEAT_SETTING_ADJUSTED : REMARK_NOTE,
                   "given.table is a dump, so the table is its own: pagetable.format=radix, "
                   "with two levels and pagetable.entry_size=1");
    settings->pagetable.entry_size = 1;
    for (size_t i = 0; table_format_name(i); i++)
        if (table_format_at(i)->has_any_split)
            settings->pagetable.format = i;
    char *levels = settings->pagetable.levels.text;
    if (strcasecmp(levels, "auto") == 0)
        snprintf(levels, sizeof settings->pagetable.levels.text, "%u,%u", bits, bits);
    return true;
}

typedef struct {
    const Settings *settings;
    GivenPages *result;
    PageTable shape;
    Map places, holders; /* page, or frame -> 1 + an index into the result's table */
    Map absent;          /* page -> true */
} Merger;

static bool add_page(Merger *merger, GivenEntry entry, Error *error) {
    GivenList *table = &merger->result->table;
    uint64_t holder = map_get(&merger->holders, entry.value);
    if (!page_table_covers(&merger->shape, entry.key) ||
        entry.key > UINT64_MAX / merger->settings->page_size)
        return fail(error, "page %s lies beyond this machine's virtual addresses",
                    spell(entry.key).text);
    if (map_get(&merger->places, entry.key) || map_get(&merger->absent, entry.key))
        return fail(error, "page %s is given twice", spell(entry.key).text);
    if (entry.is_absent)
        return map_put(&merger->absent, entry.key, true) || fail_no_memory(error);
    if (entry.value >= usable_frames(merger->settings))
        return fail(
            error,
            "page %s is in frame %s, but there are only %" PRIu64 " frames; raise mem.frames",
            spell(entry.key).text, spell(entry.value).text, usable_frames(merger->settings));
    if (holder)
        return fail(error, "frame %s is given twice, to pages %s and %s", spell(entry.value).text,
                    spell(table->entries.items[holder - 1].key).text, spell(entry.key).text);
    return (array_push(&table->entries, entry) &&
            map_put(&merger->places, entry.key, table->entries.count) &&
            map_put(&merger->holders, entry.value, table->entries.count)) ||
           fail_no_memory(error);
}

static bool add_table(Merger *merger, const GivenList *list, Error *error) {
    const Settings *settings = merger->settings;
    if (list->page_size && list->page_size != settings->page_size)
        return fail(error, "it is for pages of %" PRIu64 " bytes; set page.size=%" PRIu64,
                    list->page_size, list->page_size);
    const Split *split = &settings->pagetable.split;
    unsigned bits = settings_page_shift(settings);
    if (list->dumped_count > 0 && merger->shape.format->has_any_split &&
        (split->levels != 2 || split->shifts[1] != bits || split->shifts[2] != 2 * bits))
        return fail(error, "a dump can be read only with pagetable.levels=%u,%u", bits, bits);
    for (size_t i = 0; i < list->entries.count; i++) {
        GivenEntry entry = list->entries.items[i];
        if (!check_page_limit(settings, entry.count, error))
            return false;
        for (uint64_t left = entry.count; left > 0; left--, entry.key++, entry.value++)
            if (!add_page(merger, entry, error))
                return false;
    }
    return true;
}

/* A TLB entry for a page that the table omits also becomes the table's entry. */
static bool add_tlb_entry(Merger *merger, GivenEntry entry, bool is_table_whole, Error *error) {
    GivenList *table = &merger->result->table;
    uint64_t place = map_get(&merger->places, entry.key);
    if (!place && (is_table_whole || map_get(&merger->absent, entry.key)))
        return fail(error, "page %s contradicts given.table, where it is not present%s",
                    spell(entry.key).text,
                    map_get(&merger->absent, entry.key)
                        ? ""
                        : "; if that is only part of the table, end it with ...");
    if (!place && !add_page(merger, entry, error))
        return false;
    GivenEntry *known = &table->entries.items[place ? place - 1 : table->entries.count - 1];
    if (known->value != entry.value)
        return fail(error, "page %s in frame %s contradicts given.table, which has it in frame %s",
                    spell(entry.key).text, spell(entry.value).text, spell(known->value).text);
    if (known->has_rights && entry.has_rights && ((known->flags ^ entry.flags) & PAGE_RWX))
        return fail(error, "the rights of page %s contradict given.table's", spell(entry.key).text);
    known->flags |= entry.flags | PAGE_ACCESSED;
    known->has_rights |= entry.has_rights;
    if (known->has_rights && !(known->flags & PAGE_RWX))
        return fail(error, "no TLB holds a page with no rights, such as %s", spell(entry.key).text);
    return array_push(&merger->result->in_tlb, entry.key) || fail_no_memory(error);
}

static bool add_tlb(Merger *merger, const GivenList *list, bool is_table_whole, Error *error) {
    const TlbSettings *shape = &merger->settings->tlbs[MMUSIM_UNIT_TLB];
    if (shape->entries == 0)
        return list->entries.count == 0 || fail(error, "this machine has no TLB; see tlb.entries");
    Sets sets = {"tlb", "page", shape->entries / shape->ways, shape->ways};
    bool ok = true;
    for (size_t i = 0; ok && i < list->entries.count; i++) {
        GivenEntry entry = list->entries.items[i];
        entry.key = given_number(&entry, sets.sets, 1);
        ok = entry.is_absent || (take_way(&sets, &entry, entry.key, error) &&
                                 add_tlb_entry(merger, entry, is_table_whole, error));
    }
    sets_free(&sets);
    return ok;
}

bool given_pages(const Settings *settings, GivenPages *pages, Error *error) {
    char *const *lists = settings->given.lists;
    Merger merger = {settings, pages};
    GivenList table = {0};
    GivenList tlb = {0};
    *pages = (GivenPages){0};
    page_table_init(&merger.shape, format_of(settings), settings, &(TableMemory){0});
    bool ok = given_parse(GIVEN_TABLE, lists[GIVEN_TABLE], &table, error) &&
              given_parse(GIVEN_TLB, lists[GIVEN_TLB], &tlb, error) &&
              (add_table(&merger, &table, error) || fail_at(error, "given.table")) &&
              (add_tlb(&merger, &tlb, lists[GIVEN_TABLE] && !table.is_excerpt, error) ||
               fail_at(error, "given.tlb"));
    pages->table.is_excerpt = table.is_excerpt;
    pages->table.word_bits = table.word_bits;
    free(table.entries.items);
    free(tlb.entries.items);
    map_free(&merger.places);
    map_free(&merger.holders);
    map_free(&merger.absent);
    return ok;
}

void given_pages_free(GivenPages *pages) {
    free(pages->table.entries.items);
    free(pages->in_tlb.items);
}

bool given_check_pages(const Settings *settings, Remarks *remarks, Error *error) {
    const TableFormat *format = format_of(settings);
    if (format->translate &&
        (settings->given.lists[GIVEN_TABLE] || settings->given.lists[GIVEN_TLB]))
        return fail(error, "given.table and given.tlb need pages, which pagetable.format=%s lacks",
                    format->name);
    GivenPages pages;
    bool ok = given_pages(settings, &pages, error);
    if (ok && pages.table.is_excerpt)
        add_caveat(
            remarks, CAVEAT_FORMAT_ASSUMED,
            "given.table is an excerpt, and the pages that it leaves out are taken as not present");
    if (ok && pages.table.word_bits && format->page_size)
        add_caveat(remarks, CAVEAT_FORMAT_ASSUMED,
                   "given.table's entries are read as a valid bit on top of a frame's number, "
                   "which is not the layout of pagetable.format=%s; give a column of frames",
                   format->name);
    if (ok && settings->given.other_frames == OTHER_FRAMES_TAKEN && pages.table.entries.count == 0)
        ok = fail(error,
                  "given.other_frames=taken leaves no frame at all; give a page in given.table");
    given_pages_free(&pages);
    for (CacheLevel level = 0; ok && level < CACHE_LEVELS; level++)
        ok = check_cache(settings, level, error);
    return ok;
}
