/* The steps of a walk. They are inlined, so a format that passes itself gets a specialized walk. */
#pragma once

#include "hw/walker.h"

/* A walk in progress. The OS's own lookups have no walker, and so no cost or side effects. */
struct Walk {
    const PageTable *table;
    Page page;
    Walker *walker;
    Asid asid;
    bool timed;
    Fault fault;
    PageFlags denied; /* rights that the non-leaf entries so far have removed */
    /* The last entry read. */
    Address address;
    void *word; /* the host's copy, or NULL */
    uint64_t bits;
    Pte pte;
};

static ALWAYS_INLINE void walk_through_host(Walk *walk, Address address) {
    Walker *walker = walk->walker;
    if (LIKELY(!walker->host))
        return;
    if (walk->table != walker->host && walk->timed && !walker_walk_host(walker, address))
        walk->fault = FAULT_ACCESS;
}

/* One access to the table. */
static ALWAYS_INLINE uint64_t walk_read(const TableFormat *format, Walk *walk, Address address,
                                        unsigned level) {
    TableMemory *memory = walk->table->memory;
    Walker *walker = walk->walker;
    walk->word = table_memory_word(memory, entry_kept_at(format, address));
    if (UNLIKELY(address >= memory->end) &&
        !(walk->word = table_memory_fetch(memory, address, format->pte_size, level)))
        walk->fault = FAULT_ACCESS;
    uint64_t bits = walk->word ? word_load(walk->word, format->pte_size) : 0;
    if (!walker)
        return bits;

    walk_through_host(walk, address);
    SPEND(walker->timeline, PART_WALK,
          format->in_registers ? walker->settings->pagetable.latency.cycles : 0,
          MMUSIM_EVENT_TABLE_READ, .level = level, .address = address, .value = bits,
          .page = walk->page);
    if (walk->timed && !format->in_registers) {
        walker->timeline->counters.walk_reads++;
        port_access(&walker->port, address, entry_bytes(format, walk->table),
                    (Transfer){MMUSIM_READ, FOR_WALKER});
    }
    return bits;
}

/* As walk_read, and it records the word as the entry last read. */
static ALWAYS_INLINE void walk_read_pte(const TableFormat *format, Walk *walk, Address address,
                                        unsigned level) {
    walk->address = address;
    walk->bits = walk_read(format, walk, address, level);
    walk->pte = pte_decode(format, walk->bits, level);
}

/* Sets A or D, or both, in the entry last read. */
static ALWAYS_INLINE void walk_mark(const TableFormat *format, Walk *walk, PageFlags flags) {
    Walker *walker = walk->walker;
    flags &= ~walk->pte.flags;
    if (!walker || !flags || walk->table == walker->host ||
        walker->settings->walker.updates != UPDATES_HARDWARE)
        return;
    walk->pte.flags |= flags;
    walk->bits |= pte_status_bits(format, flags);

    Counters *counters = &walker->timeline->counters;
    counters->accessed_updates += (flags & PAGE_ACCESSED) != 0;
    counters->dirty_updates += (flags & PAGE_DIRTY) != 0;
    REPORT(walker->timeline, MMUSIM_EVENT_TABLE_WRITE, .level = walk->pte.level,
           .address = walk->address, .value = walk->bits, .flags = flags);
    word_store(walk->word, format->pte_size, walk->bits);
    if (walker->settings->walker.timed_updates && walk->timed && !format->in_registers)
        port_access(&walker->port, walk->address, entry_bytes(format, walk->table),
                    (Transfer){MMUSIM_WRITE, FOR_WALKER});
}

static ALWAYS_INLINE void walk_begin(const TableFormat *format, const Walk *walk) {
    Walker *walker = walk->walker;
    REPORT(walker->timeline, MMUSIM_EVENT_WALK, .address = page_table_root(walk->table));
    if (!walk->timed || format->in_registers)
        return;
    walker->timeline->counters.walks++;
    if (UNLIKELY(walker->settings->walker.overhead))
        SPEND(walker->timeline, PART_WALK, walker->settings->walker.overhead,
              .kind = MMUSIM_EVENT_HANDLER);
}

/* `status` is the A and D that the access needs. */
static ALWAYS_INLINE Fault walk_check_leaf(const Walk *walk, Rights rights, PageFlags status,
                                           Page offset_mask) {
    const Pte *pte = &walk->pte;
    if (walk->fault)
        return walk->fault;
    if (pte->kind == PTE_EMPTY || pte->kind == PTE_ABSENT)
        return FAULT_NOT_PRESENT;
    if (pte->kind != PTE_LEAF || (pte->number & offset_mask))
        return FAULT_MALFORMED;
    if (!rights_met(rights, pte->flags & ~walk->denied))
        return FAULT_PROTECTION;
    bool sets_status = walk->walker->settings->walker.updates == UPDATES_HARDWARE;
    return sets_status || !(status & ~pte->flags) ? FAULT_NONE : FAULT_STATUS;
}

/* The body of walker_walk. */
static ALWAYS_INLINE Fault walk_in(const TableFormat *format, Walker *walker, PageTable *table,
                                   WalkRequest request, Translation *translation) {
    if (UNLIKELY(!page_table_covers(table, request.page)))
        return FAULT_OUT_OF_RANGE;
    Walk walk = {table, request.page, walker, request.asid, .timed = !request.is_free};
    walk_begin(format, &walk);
    format->search(&walk);

    PageFlags status = PAGE_ACCESSED | (request.access == MMUSIM_WRITE ? PAGE_DIRTY : 0);
    Page leaf_mask = low_bits(walk.pte.level * format->level_bits);
    Fault fault = walk_check_leaf(&walk, walker->rights[request.access], status, leaf_mask);
    if (fault) {
        bool has_handle = walk.pte.kind != PTE_EMPTY && page_table_has_handles(format, table);
        walker->faulted_at = (FoundEntry){has_handle ? walk.word : NULL, walk.pte.level};
        return fault;
    }
    walk_mark(format, &walk, status);

    unsigned level = walker_entry_level(walker, walk.pte.level);
    Page offset_mask = low_bits(level * format->level_bits);
    uint32_t into_leaf = (uint32_t)(request.page & leaf_mask & ~offset_mask);
    *translation = (Translation){
        .page = request.page & ~offset_mask,
        .offset_mask = offset_mask,
        .frame = walk.pte.number + into_leaf,
        .asid = request.asid,
        .flags = (uint8_t)(walk.pte.flags & ~walk.denied),
        .level = (uint8_t)level,
        .into_leaf = into_leaf,
    };
    walk_through_host(&walk, translation_frame(translation, request.page) << table->page_shift);
    return walk.fault;
}
