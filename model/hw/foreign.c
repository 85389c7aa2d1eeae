#include "hw/foreign.h"

static void report(Timeline *timeline, MmusimEvent event, Part part) {
    if (timeline->observer)
        timeline_report(timeline, &event, event.cycles);
    timeline->now += event.cycles;
    timeline->latencies[part] += event.cycles;
}

static void record_lookup(Timeline *timeline, MmusimEvent lookup) {
    count_lookup(&timeline->counters.tlbs[lookup.unit], timeline->reference);
    if (!lookup.hit)
        count_miss(&timeline->counters.tlbs[lookup.unit], timeline->reference);
    report(timeline, lookup, PART_TLB);
}

static MmusimEvent ask(const Foreign *foreign, const Tlb *tlb, MmusimEvent event) {
    event.unit = tlb->unit;
    event.core = tlb->core;
    event.cycle = tlb->timeline->now;
    if (foreign->ask) /* the caller may have removed it during this reference */
        foreign->ask(foreign->context, &event);
    return event;
}

RARE const Translation *foreign_lookup(Foreign *foreign, const Tlb *tlb, Page page, Asid asid,
                                       Access access) {
    if (tlb->sets == 0) {
        count_lookup(tlb->lookups, tlb->timeline->reference);
        count_miss(tlb->lookups, tlb->timeline->reference);
        return NULL;
    }
    MmusimEvent answer = ask(
        foreign, tlb, (MmusimEvent){MMUSIM_EVENT_TLB_LOOKUP, access, .page = page, .asid = asid});
    record_lookup(tlb->timeline, answer);
    if (!answer.hit)
        return NULL;
    Page mask = low_bits(answer.level * tlb->level_bits);
    Frame frame = answer.frame & ~mask;
    foreign->found = (Translation){page & ~mask,
                                   mask,
                                   frame,
                                   asid,
                                   (uint8_t)answer.flags,
                                   (uint8_t)answer.level,
                                   (uint32_t)map_get(&foreign->into_leaf, frame)};
    return &foreign->found;
}

RARE void foreign_fill(Foreign *foreign, const Tlb *tlb, const Translation *translation) {
    foreign->found = *translation;
    if (tlb->sets == 0)
        return;
    map_put(&foreign->into_leaf, translation->frame, translation->into_leaf);
    MmusimEvent fill = {MMUSIM_EVENT_TLB_FILL,       .page = translation->page,
                        .frame = translation->frame, .asid = translation->asid,
                        .level = translation->level, .flags = translation->flags};
    report(tlb->timeline, ask(foreign, tlb, fill), PART_TLB);
}

RARE void foreign_invalidate(const Foreign *foreign, const Tlb *tlb, unsigned scope, Page page,
                             Asid asid) {
    MmusimEvent fence = {MMUSIM_EVENT_TLB_INVALIDATE, .page = page, .asid = asid, .scope = scope};
    report(tlb->timeline, ask(foreign, tlb, fence), PART_TLB);
}

RARE Fault foreign_translate(Foreign *foreign, const Tlb *tlb, const PageTable *table,
                             WalkRequest request, bool user) {
    MmusimEvent question = {
        MMUSIM_EVENT_REQUEST, request.access,       .address = page_table_root(table),
        .page = request.page, .asid = request.asid, .flags = user ? PAGE_USER : 0};
    bool is_refused = ask(foreign, tlb, question).value != 0;
    if (!page_table_covers(table, request.page))
        return FAULT_OUT_OF_RANGE;
    Pte leaf = page_table_get(table, request.page);
    if (is_refused || leaf.kind != PTE_LEAF)
        return leaf.kind == PTE_LEAF ? FAULT_PROTECTION : FAULT_NOT_PRESENT;
    Page mask = low_bits(leaf.level * tlb->level_bits);
    foreign->found = (Translation){
        request.page & ~mask, mask, leaf.number, request.asid, (uint8_t)(leaf.flags | PAGE_DIRTY),
        (uint8_t)leaf.level};
    return FAULT_NONE;
}

Cycles foreign_step(Walker *walker, const PageTable *any_table, MmusimEvent step) {
    Timeline *timeline = walker->timeline;
    Counters *counters = &timeline->counters;
    unsigned size = any_table->format->pte_size;
    if (step.kind == MMUSIM_EVENT_TLB_LOOKUP) {
        record_lookup(timeline, step);
        counters->walks += !step.hit;
        if (!step.hit)
            REPORT(timeline, MMUSIM_EVENT_WALK, .address = step.address);
        return 0;
    }
    report(timeline, step, PART_WALK);
    Cycles began = timeline->now;
    if (step.kind == MMUSIM_EVENT_TABLE_READ) {
        counters->walk_reads++;
        port_access(&walker->port, step.address, size, (Transfer){MMUSIM_READ, FOR_WALKER});
    } else if (step.kind == MMUSIM_EVENT_TABLE_WRITE) {
        counters->accessed_updates += (step.flags & PAGE_ACCESSED) != 0;
        counters->dirty_updates += (step.flags & PAGE_DIRTY) != 0;
        table_memory_write(any_table->memory, step.address, size, step.value);
        if (walker->settings->walker.timed_updates)
            port_access(&walker->port, step.address, size, (Transfer){MMUSIM_WRITE, FOR_WALKER});
    }
    return timeline->now - began;
}
