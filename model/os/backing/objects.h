/* Files, and shared anonymous memory. */
#pragma once

#include "core/map.h"
#include "os/kernel.h"

typedef struct Object {
    const char *name; /* NULL if it is anonymous */
    uint64_t inode;
    bool on_disk;                /* otherwise it goes to swap, and ends with its last mapping */
    Map slots;                   /* a page's index in the object -> 1 + its slot's number */
    uint64_t first_block, folio; /* of a file */
    Map last_written;            /* for the data check: index -> version */
    size_t regions;              /* how many map it */

    /* Only objects.c uses the rest. */
    struct Objects *owner;
    struct Object *next_unmapped; /* in the owner's `unmapped` list */
    bool is_listed_unmapped;
} Object;

/* What a mapping says of its file. */
typedef struct {
    const char *name; /* NULL for anonymous memory */
    uint64_t inode;   /* 0 if the name identifies it */
    bool diskless;    /* it has no disk behind it, like a memfd */
    uint64_t folio;   /* pages in each of the page cache's folios, if known */
} FileIdentity;

typedef struct Objects {
    Kernel *kernel;
    void *tree;       /* of all objects, for tsearch */
    Object *unmapped; /* diskless objects that have lately lost their last region */
    uint64_t files_made;
} Objects;

/* Finds or creates the file's object. With no name, it creates shared anonymous memory. */
Object *objects_open(Objects *objects, FileIdentity file);
void object_lose_region(Object *object);
/* A diskless object that no region maps, for the caller to delete; or NULL. */
Object *objects_next_unused(Objects *objects);
/* Its pages must have been released. */
void objects_delete(Objects *objects, Object *object);
void objects_free(Objects *objects);
