#include "sim/given_state.h"

#include <inttypes.h>
#include <stdlib.h>

#include "config/given/check.h"
#include "config/given/lists.h"
#include "os/os.h"
#include "sim/machine.h"

static bool place_page(Machine *machine, const GivenEntry *entry) {
    Os *os = &machine->os;
    Site site;
    if (entry->has_rights && !spaces_change(&os->spaces, (PageRange){entry->key, entry->key},
                                            PAGE_RWX, entry->flags & PAGE_RWX))
        return false;
    if (!locate_page(space_of(&os->spaces, entry->key), entry->key, &site))
        return fail(&machine->error, "given.table: the trace has not mapped page 0x%" PRIx64,
                    entry->key);
    if (pte_at(site).kind != PTE_EMPTY || !free_frames_has(&os->frames.free, entry->value) ||
        backing_find(&os->backing, site.region->object, site.page - site.region->origin))
        return fail(&machine->error,
                    "given.table: page 0x%" PRIx64 " cannot have frame %" PRIu64
                    ", since the trace has loaded pages already, or numa.placement forbids it",
                    entry->key, entry->value);
    if (!fault_place_given(&os->paging, site, entry->value,
                           entry->flags & (PAGE_ACCESSED | PAGE_DIRTY)))
        return false;
    frames_note_use(&os->frames, entry->value);
    return true;
}

/* Loads it by a miss and a walk, since an external MMU has no other way to fill its TLB. */
static bool load_tlb_entry(Machine *machine, Page page) {
    Mmu *mmu = &machine->processor.running->mmu;
    PageTable *table = &space_of(&machine->os.spaces, page)->table;
    Access access = page_table_get(table, page).flags & PAGE_READ ? MMUSIM_READ : MMUSIM_FETCH;
    mmu_report_request(mmu, table, page, access);
    const Translation *found = mmu_lookup(mmu, page, access);
    if (!mmu_suffices(mmu, found, access) && mmu_walk(mmu, table, page, access, &found))
        return fail(&machine->error, "given.tlb: the process may not use page 0x%" PRIx64, page);
    Frame frame = translation_frame(found, page);
    REPORT(&machine->timeline, MMUSIM_EVENT_TRANSLATED, .access = access, .page = page,
           .frame = frame, .address = frame << machine->page_shift);
    return true;
}

static bool place_pages(Machine *machine) {
    GivenPages pages;
    bool ok = given_pages(&machine->settings, &pages, &machine->error);
    for (size_t i = 0; ok && i < pages.table.entries.count; i++)
        ok = place_page(machine, &pages.table.entries.items[i]);
    for (size_t i = 0; ok && i < pages.in_tlb.count; i++)
        ok = load_tlb_entry(machine, pages.in_tlb.items[i]);
    if (pages.in_tlb.count > 0)
        processor_upkeep(&machine->processor, CACHE_INVALIDATE, 0, UINT64_MAX);
    given_pages_free(&pages);
    if (machine->settings.given.other_frames == OTHER_FRAMES_TAKEN && !machine->is_dry_run)
        free_frames_withhold(&machine->os.frames.free, 0);
    return ok;
}

static bool place_lines(Machine *machine, CacheLevel level) {
    Cache *cache = processor_cache(&machine->processor, level);
    GivenList list;
    bool ok = given_parse(GIVEN_CACHES + level, machine->settings.given.lists[GIVEN_CACHES + level],
                          &list, &machine->error);
    for (size_t i = 0; ok && i < list.entries.count; i++) {
        const GivenEntry *entry = &list.entries.items[i];
        cache_place(cache, given_number(entry, cache->ways.sets, UINT64_C(1) << cache->line_shift),
                    entry->flags & PAGE_DIRTY);
        frames_assume_cached(&machine->os.frames);
    }
    free(list.entries.items);
    return ok;
}

RARE bool machine_apply_given(Machine *machine) {
    machine->given_is_due = false;
    if (machine->overlap)
        overlap_begin(machine->overlap, processes_current_id(&machine->os.processes));
    bool ok = place_pages(machine);
    for (CacheLevel level = 0; ok && level < CACHE_LEVELS; level++)
        ok = place_lines(machine, level);
    if (machine->overlap)
        overlap_end_directive(machine->overlap);
    machine_reset_statistics(machine);
    return ok;
}

/* Shows a walker's reads in an exercise's own layout. The generic table formats store each entry in
 * 64 bits, whatever size the settings or a pasted table give it. */

enum { DUMP_VALID = 0x80, BOOK_ENTRY_BYTES = 2 };

static unsigned byte_at(const GivenBytes *page, uint64_t index) {
    return (unsigned)strtoul((char[]){page->digits[2 * index], page->digits[2 * index + 1], 0},
                             NULL, 16);
}

/* The dump's page that holds the entry, or NULL. */
static const GivenBytes *dumped_table(const GivenList *list, Page page, unsigned level) {
    if (level > 0)
        return list->dumped;
    unsigned pointer = byte_at(list->dumped, page / list->page_size % list->page_size);
    for (size_t i = 1; (pointer & DUMP_VALID) && i < list->dumped_count; i++)
        if (list->dumped[i].frame == pointer % DUMP_VALID)
            return &list->dumped[i];
    return NULL;
}

/* The dump's byte is shown until the OS changes the entry. */
static void look_up_in_dump(const GivenList *list, const MmusimEvent *read, Pte pte,
                            MmusimEntry *entry) {
    const GivenBytes *table = dumped_table(list, read->page, read->level);
    if (!table)
        return;
    uint64_t index =
        (read->level > 0 ? read->page / list->page_size : read->page) % list->page_size;
    unsigned byte = byte_at(table, index);
    entry->address = table->frame * list->page_size + index;
    if (pte.kind == PTE_POINTER ? byte & DUMP_VALID
                                : pte.kind != PTE_LEAF && !(byte & DUMP_VALID)) {
        entry->value = byte;
        entry->has_value = true;
        entry->next_table = pte.kind == PTE_POINTER ? byte % DUMP_VALID * list->page_size : 0;
    }
}

MmusimEntry mmusim_entry_read(const Machine *machine, const MmusimEvent *read) {
    const Settings *settings = &machine->settings;
    const TableFormat *format = format_of(settings);
    const char *text = settings->given.lists[GIVEN_TABLE];
    MmusimEntry entry = {read->address, read->value, .has_value = true};
    if (!format->decode || machine->processor.cores->mmu.walker.host ||
        !(format->has_any_split || format->kind == MMUSIM_TABLE_LINEAR))
        return entry;
    GivenList list;
    bool is_as_written = text && (strstr(text, WORD_BITS_ARE) || strstr(text, BYTES_ARE));
    given_parse(GIVEN_TABLE, is_as_written ? text : NULL, &list, &(Error){0});
    free(list.entries.items);

    Pte pte = pte_decode(format, read->value, read->level);
    unsigned bytes = settings->pagetable.split.entry_bytes;
    unsigned bits = list.word_bits ? (unsigned)list.word_bits : 8 * (unsigned)min_u64(bytes, 8);
    entry.next_table = pte.kind == PTE_POINTER ? pte.number * TABLE_BLOCK : 0;
    if (list.word_bits || bytes <= BOOK_ENTRY_BYTES) {
        uint64_t valid = UINT64_C(1) << (bits - 1);
        entry.value = pte.kind == PTE_LEAF ? valid | pte.number : 0;
        entry.has_value = pte.kind == PTE_LEAF ? pte.number < valid : pte.kind != PTE_POINTER;
    } else {
        entry.has_value = bits == 64 || entry.value >> bits == 0;
    }
    if (list.dumped_count > 0 && format->has_any_split)
        look_up_in_dump(&list, read, pte, &entry);
    return entry;
}
