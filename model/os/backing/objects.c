#include "os/backing/objects.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

/* Swap begins at block 0. Files lie far beyond any of it, each with room to spare, and staggered so
 * that they do not all wrap round to one place on a small disk. */
#define FILE_AREA (UINT64_C(1) << 32)
#define FILE_SPACING ((UINT64_C(1) << 40) + 100003)

/* A file is known by its inode, or else by its name. Each anonymous object is unlike any other. */
static int by_identity(const void *left, const void *right) {
    const Object *a = left, *b = right;
    if (!a->name || !b->name)
        return a->name || b->name ? (a->name ? 1 : -1) : (a > b) - (a < b);
    return a->inode || b->inode ? (a->inode > b->inode) - (a->inode < b->inode)
                                : strcmp(a->name, b->name);
}

static void note_if_unmapped(Object *object) {
    if (object->regions > 0 || object->on_disk || object->is_listed_unmapped)
        return;
    object->is_listed_unmapped = true;
    object->next_unmapped = object->owner->unmapped;
    object->owner->unmapped = object;
}

void object_lose_region(Object *object) {
    object->regions--;
    note_if_unmapped(object);
}

Object *objects_next_unused(Objects *objects) {
    for (Object *object; (object = objects->unmapped);) {
        objects->unmapped = object->next_unmapped;
        object->is_listed_unmapped = false;
        if (object->regions == 0)
            return object;
    }
    return NULL;
}

Object *objects_open(Objects *objects, FileIdentity file) {
    Object wanted = {file.name, file.inode, .on_disk = file.name && !file.diskless,
                     .folio = file.folio, .owner = objects};
    Object *const *known = tfind(&wanted, &objects->tree, by_identity);
    if (known)
        return *known;
    if (wanted.on_disk)
        wanted.first_block = FILE_AREA + objects->files_made++ * FILE_SPACING;
    size_t name_size = file.name ? strlen(file.name) + 1 : 0;
    Object *object = allocate(sizeof *object + name_size, objects->kernel->error);
    if (!object)
        return NULL;
    *object = wanted;
    object->name = file.name ? memcpy(object + 1, file.name, name_size) : NULL;
    if (!tsearch(object, &objects->tree, by_identity)) {
        free(object);
        (void)fail_no_memory(objects->kernel->error);
        return NULL;
    }
    note_if_unmapped(object);
    return object;
}

void objects_delete(Objects *objects, Object *object) {
    tdelete(object, &objects->tree, by_identity);
    map_free(&object->slots);
    map_free(&object->last_written);
    free(object);
}

void objects_free(Objects *objects) {
    while (objects->tree)
        objects_delete(objects, *(Object **)objects->tree);
}
