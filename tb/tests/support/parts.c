#include "support/parts.h"

#include <stdlib.h>

#include "config/resolve.h"

#define ZEROED(Type) ((Type *)kept(calloc(1, sizeof(Type)), free))

/* Defines `name_kept`, which frees what a part holds before the part itself goes. */
#define KEEPER(name, Type)                                                                         \
    static void name##_end(void *part) {                                                           \
        name##_free(part);                                                                         \
    }                                                                                              \
    static __typeof__(Type) *name##_kept(void) {                                                   \
        return kept(ZEROED(Type), name##_end);                                                     \
    }

KEEPER(disk, Disk)
KEEPER(memory, Memory)
KEEPER(processor, Processor)
KEEPER(table_memory, TableMemory)
KEEPER(backing, Backing)
KEEPER(frames, Frames)
KEEPER(spaces, Spaces)
KEEPER(tasks, Tasks)
KEEPER(paging, Paging)

Kernel *kernel_of(const char *settings_text) {
    Settings *settings = settings_of(settings_text);
    Error *error = ZEROED(Error);
    Timeline *timeline = ZEROED(Timeline);
    Kernel *kernel = ZEROED(Kernel);
    cr_assert(settings_resolve(settings, &(Remarks){0}, error), "%s", error->message);
    *kernel =
        (Kernel){timeline, &timeline->counters, settings, error, format_of(settings)->level_bits};
    return kernel;
}

Backing *backing_of(const char *settings) {
    Kernel *kernel = kernel_of(settings);
    Backing *backing = backing_kept();
    backing_init(backing, kernel);
    return backing;
}

Frames *frames_of(const char *settings, Sharing sharing) {
    Backing *backing = backing_of(settings);
    const Kernel *kernel = backing->kernel;
    Memory *memory = memory_kept();
    Processor *processor = processor_kept();
    Frames *frames = frames_kept();
    cr_assert(memory_init(memory, kernel->timeline, kernel->settings) &&
              processor_init(processor, kernel->timeline, kernel->settings, memory, NULL) &&
              frames_init(frames, backing, processor, sharing,
                          (Replacement){policy_at(kernel->settings->os.policy)}));
    return frames;
}

Spaces *spaces_of(const char *settings) {
    Frames *frames = frames_of(settings, SHARED_BY_ALL);
    TableMemory *tables = table_memory_kept();
    Spaces *spaces = spaces_kept();
    table_memory_init(tables, UINT64_C(1) << 31, UINT64_C(1) << 32);
    cr_assert(spaces_init(spaces, frames, tables));
    spaces->current = spaces->own = spaces_add(spaces, FIRST_PROCESS);
    spaces_enter(spaces, spaces->current);
    return spaces;
}

Paging *paging_of(const char *settings) {
    Spaces *spaces = spaces_of(settings);
    Tasks *tasks = tasks_kept();
    Disk *disk = disk_kept();
    Paging *paging = paging_kept();
    disk_init(disk, spaces->kernel->timeline, spaces->kernel->settings);
    tasks_init(tasks, spaces->kernel);
    cr_assert(paging_init(paging, spaces, tasks, disk));
    return paging;
}

PageFrame *loaded_into(Frames *frames, Partition *partition) {
    Frame frame = 0;
    Slot *slot = backing_new_page(frames->backing, 0);
    cr_assert(slot && frames_find(frames, 0, 1, &frame));
    frames_add_user(frames, slot, false, IN_FOREGROUND);
    PageFrame *page = frames_give(frames, slot, frame, (Origin){0}, false);
    frames_activate(frames, page, partition, IN_USE, IN_FOREGROUND);
    return page;
}

Site site_at(AddressSpace *space, Page page) {
    Site site;
    cr_assert(locate_page(space, page, &site));
    return site;
}
