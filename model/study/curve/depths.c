#include "study/curve/depths.h"

#include <stdlib.h>

/* It changes just before each use that the fault handler brings about. */
static ALWAYS_INLINE uint64_t handled_so_far(const Depths *depths) {
    const Counters *counters = &depths->os->kernel.timeline->counters;
    return counters->minor_faults + counters->major_faults + counters->copies -
           counters->zero_page_maps;
}

void depths_catch_up(Depths *depths) {
    depths->handled = handled_so_far(depths);
    depths->top = NO_FRAME;
}

static void *create(const PolicyContext *context) {
    (void)context;
    Depths *depths = calloc(1, sizeof *depths);
    if (depths)
        *depths = (Depths){.top = NO_FRAME};
    return depths;
}

static void release(void *self) {
    Depths *depths = self;
    lru_stack_free(&depths->stack);
    free(depths->needing.items);
    free(depths->aliased.items);
    map_free(&depths->deepest);
}

static void on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    Depths *depths = self;
    if (page_frame(&depths->os->frames, frame)->slot->level > 0)
        depths->obstacle = "whether a huge page is made depends on the free frames";
    depths->out_of_memory = depths->out_of_memory ||
                            !lru_stack_add(&depths->stack, (uint32_t)frame) ||
                            !array_reserve(&depths->needing, depths->stack.height) ||
                            !array_reserve(&depths->aliased, frame + 1);
    if (!depths->out_of_memory)
        depths->aliased.items[frame] = false;
    depths->top = NO_FRAME;
}

static void on_free(void *self, Frame frame) {
    Depths *depths = self;
    depths->out_of_memory =
        depths->out_of_memory || !lru_stack_remove(&depths->stack, (uint32_t)frame);
}

static Frame give_up(void *self, MAYBE_UNUSED Charge charge) {
    Depths *depths = self;
    (void)fail(depths->os->kernel.error,
               "the trace's pages outnumber the most frames that there can be");
    return NO_VICTIM;
}

/* The mapper that the record under way goes through. NULL for a write that copies a page which it
 * has never mapped, and where there is no telling. */
static const Mapper *mapper_in_use(Depths *depths, const PageFrame *page, bool *is_sure) {
    Os *os = depths->os;
    const Record *record = &depths->batch->records[os->kernel.record - 1 - depths->records_before];
    const Directive *directive = depths->directive;
    Address address = directive ? directive->address : record->address;
    unsigned shift = settings_page_shift(os->kernel.settings);
    Page first = address >> shift;
    Page last = (address + (directive ? directive->length : record->size) - 1) >> shift;
    const Mapper *found = NULL;
    for (const Mapper *mapper = first_mapper(page); mapper; mapper = mapper->next)
        if (first <= mapper->page && mapper->page <= last &&
            mapper->space == space_of(&os->spaces, mapper->page))
            found = mapper;
    if (!found) {
        *is_sure = true;
        return NULL;
    }
    PageRange mapping = regions_find(&found->space->regions, found->page)->pages;
    bool only_reads =
        directive ? directive->kind == DIRECTIVE_KERNEL_READ || directive->kind == DIRECTIVE_PRELOAD
                  : intent_of(record->kind) != MMUSIM_WRITE;
    *is_sure =
        (mapping.first <= first && last <= mapping.last) || (!page->mapper.next && only_reads);
    return found;
}

/* The frames needed for a use of a page that may have several mappers. */
static uint64_t need_among_mappers(Depths *depths, Frame frame, uint64_t depth) {
    const PageFrame *page = page_frame(&depths->os->frames, frame);
    bool is_sure;
    const Mapper *used = mapper_in_use(depths, page, &is_sure);
    if (!is_sure)
        depths->obstacle = "a page may be reached through either of two addresses";
    bool was_aliased = depths->aliased.items[frame];
    if (!was_aliased && first_mapper(page) == used && !(used && used->next))
        return depth;

    depths->any_aliased = depths->aliased.items[frame] = true;
    uint64_t need = depth;
    for (const Mapper *mapper = first_mapper(page); mapper; mapper = mapper->next) {
        uint64_t key = mapper->page * UINT64_C(0x9e3779b97f4a7c15) + (uintptr_t)mapper->space;
        uint64_t deepest = max_u64(was_aliased ? map_get(&depths->deepest, key) : 0, depth);
        need = mapper == used ? deepest : need;
        depths->out_of_memory |= !map_put(&depths->deepest, key, mapper == used ? 0 : deepest);
    }
    return need;
}

static NEVER_INLINE void look_closer(Depths *depths, Frame frame, uint64_t depth) {
    bool is_free = depths->directive && depths->directive->kind == DIRECTIVE_PRELOAD;
    bool counts = !is_free && depths->handled == handled_so_far(depths);
    uint64_t need = page_frame(&depths->os->frames, frame)->slot->in_object
                        ? need_among_mappers(depths, frame, depth)
                        : depth;
    depths->needing.items[need - 1] += counts;
    depths_catch_up(depths);
}

static NEVER_INLINE void record_use(Depths *depths, Frame frame) {
    if (UNLIKELY(depths->out_of_memory))
        return;
    uint64_t depth = lru_stack_use(&depths->stack, (uint32_t)frame);
    depths->top = frame;
    if (UNLIKELY(depths->handled != handled_so_far(depths) || depths->directive ||
                 depths->aliased.items[frame]))
        look_closer(depths, frame, depth);
    else
        depths->needing.items[depth - 1]++;
}

/* One frame is enough to use the same page again, so that need not be counted. */
static void on_use(void *self, Frame frame) {
    Depths *depths = self;
    if (frame != depths->top || depths->handled != handled_so_far(depths))
        record_use(depths, frame);
}

const Policy depth_recorder = {
    .name = "depths",
    .create = create,
    .on_load = on_load,
    .on_free = on_free,
    .choose_victim = give_up,
    .on_use = on_use,
    .release = release,
};
