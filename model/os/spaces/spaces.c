#include "os/spaces/spaces.h"

#include <stdlib.h>

#include "os/spaces/rmap.h"

bool spaces_init(Spaces *spaces, Frames *frames, TableMemory *tables) {
    const Settings *settings = frames->kernel->settings;
    *spaces = (Spaces){frames->kernel,
                       frames,
                       frames->backing,
                       frames->processor,
                       .own = &spaces->global,
                       .global.partition = &frames->global,
                       .mappers = FREE_LIST_OF(Mapper)};
    page_table_init(&spaces->global.table, format_of(settings), settings, tables);
    /* A TLB without ASIDs behaves as one with a single ASID, recycled at every switch. */
    spaces->asid_count = settings->tlb.asids ? (size_t)1 << settings->tlb.asid_bits : 1;
    spaces->asid_owners = calloc(settings->cpu.cores * spaces->asid_count, sizeof(AddressSpace *));
    return spaces->asid_owners || fail_no_memory(spaces->kernel->error);
}

static void space_free(AddressSpace *space) {
    page_table_free(&space->table);
    regions_clear(&space->regions);
    map_free(&space->last_written);
}

void spaces_free(Spaces *spaces) {
    for (size_t i = 0; i < spaces->all.count; i++) {
        space_free(spaces->all.items[i]);
        free(spaces->all.items[i]);
    }
    space_free(&spaces->global);
    free(spaces->all.items);
    free(spaces->bystanders.items);
    free_list_free(&spaces->mappers);
    free(spaces->asid_owners);
}

bool spaces_renew(Spaces *spaces, AddressSpace *space) {
    static const Region everything = {{0, UINT64_MAX}, PAGE_RWX | PAGE_USER};
    const PageTable *model = &spaces->global.table;
    page_table_free(&space->table);
    page_table_init(&space->table, model->format, model->settings, model->memory);
    space->heap_end = 0;
    regions_clear(&space->regions);
    return space->declared || regions_add(&space->regions, everything) ||
           fail_no_memory(spaces->kernel->error);
}

AddressSpace *spaces_add(Spaces *spaces, uint64_t process) {
    AddressSpace *space = calloc(1, sizeof *space);
    if (!space || !array_push(&spaces->all, space)) {
        free(space);
        (void)fail_no_memory(spaces->kernel->error);
        return NULL;
    }
    space->process = process;
    space->partition = &spaces->frames->global;
    return spaces_renew(spaces, space) ? space : NULL;
}

void spaces_sweep_objects(Spaces *spaces, Charge charge) {
    Objects *objects = &spaces->backing->objects;
    for (Object *object; (object = objects_next_unused(objects));) {
        for (size_t j = 0; j < object->slots.capacity; j++) {
            uint64_t known = object->slots.slots[j].value;
            if (!known)
                continue;
            Slot *slot = slot_at(spaces->backing, known - 1);
            backing_orphan(slot);
            frames_free_if_unused(spaces->frames, slot, charge);
        }
        objects_delete(objects, object);
    }
}

/* ---- ASIDs. Each core hands out its own. ---- */

static AddressSpace **owner_of(Spaces *spaces, size_t core, Asid asid) {
    return &spaces->asid_owners[core * spaces->asid_count + asid];
}

static void give_asid(Spaces *spaces, AddressSpace *space, Core *core) {
    CoreSet bit = (CoreSet)1 << core->number;
    Asid asid = (Asid)(spaces->next_asids[core->number]++ % spaces->asid_count);
    AddressSpace **owner = owner_of(spaces, core->number, asid);
    if (*owner) {
        spaces->kernel->counters->asids_recycled += spaces->kernel->settings->tlb.asids;
        tlbs_invalidate_on(spaces, core, MMUSIM_SCOPE_ASID, 0, 0, asid, IN_FOREGROUND);
        (*owner)->cores &= ~bit;
    }
    *owner = space;
    space->asids[core->number] = asid;
    space->cores |= bit;
    spaces->global.cores |= bit;
}

void spaces_enter(Spaces *spaces, AddressSpace *space) {
    Kernel *kernel = spaces->kernel;
    Core *core = spaces->processor->running;
    if (spaces->running_on[core->number] && spaces->running_on[core->number] != space) {
        kernel->counters->context_switches++;
        kernel_spend(kernel, kernel->settings->os.switch_latency.cycles, IN_FOREGROUND);
    }
    spaces->running_on[core->number] = space;
    if (!(space->cores >> core->number & 1))
        give_asid(spaces, space, core);
    core->mmu.asid = space->asids[core->number];
}

void spaces_retire(Spaces *spaces, AddressSpace *space, Charge charge) {
    tlbs_invalidate(spaces, space, 0, 0, 0, charge);
    for (; space->cores; space->cores &= space->cores - 1) {
        size_t core = (size_t)__builtin_ctzll(space->cores);
        *owner_of(spaces, core, space->asids[core]) = NULL;
    }
}
