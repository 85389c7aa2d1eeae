#include "os/spaces/spaces.h"

#include <stdlib.h>

bool spaces_init(Spaces *spaces, Frames *frames, TableMemory *tables) {
    const Settings *settings = frames->kernel->settings;
    *spaces = (Spaces){frames->kernel,
                       frames,
                       frames->backing,
                       .own = &spaces->global,
                       .global.partition = &frames->global,
                       .mappers = FREE_LIST_OF(Mapper)};
    page_table_init(&spaces->global.table, format_of(settings), settings, tables);
    return tlbs_init(&spaces->tlbs, spaces->kernel, frames->processor, &spaces->global);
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
    tlbs_free(&spaces->tlbs);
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

void spaces_sweep_objects(Spaces *spaces) {
    Objects *objects = &spaces->backing->objects;
    for (Object *object; (object = objects_next_unused(objects));) {
        for (size_t j = 0; j < object->slots.capacity; j++) {
            uint64_t known = object->slots.slots[j].value;
            if (!known)
                continue;
            PageDescriptor *descriptor = spaces->backing->slots.items[known - 1];
            descriptor->object = NULL; /* the page may outlive its object, during a write */
            frames_release(spaces->frames, descriptor);
        }
        objects_delete(objects, object);
    }
}
