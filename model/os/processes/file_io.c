#include "os/paging/page_io.h"
#include "os/processes/faults.h"

/* Touches the part of the program's buffer that some of the file's bytes go to, or come from. */
static bool touch_buffer(Processes *processes, const FileRequest *request, uint64_t first,
                         uint64_t last) {
    unsigned shift = settings_page_shift(processes->kernel->settings);
    Address origin = request->buffer - request->offset;
    return populate_touch(processes,
                          (PageRange){(origin + first) >> shift, (origin + last) >> shift},
                          request->access == MMUSIM_READ ? MMUSIM_WRITE : MMUSIM_READ, true);
}

/* A page that is about to be overwritten whole is not read. */
static bool use_cached_page(Processes *processes, Access access, Site site, bool is_whole) {
    Kernel *kernel = processes->kernel;
    Slot *slot = backing_first_page(processes->paging->backing, site.region->object, site.page, 0);
    if (!slot)
        return false;
    ++*(is_only_on_disk(slot) ? &kernel->counters->file_misses : &kernel->counters->file_hits);
    if (is_whole && access == MMUSIM_WRITE && is_only_on_disk(slot))
        backing_set_warm(slot, true);
    PageFault fault = {the_program(processes->paging, true), site, MMUSIM_READ, .is_unmapped = true,
                       .slot = slot};
    Step step = processes_settle_fault(processes, &fault, fault_page_in(processes->paging, &fault));
    if (step != STEP_DONE)
        return step == STEP_KILLED;
    rmap_mark(frame_of(processes->frames, slot),
              PAGE_ACCESSED | (access == MMUSIM_WRITE ? PAGE_DIRTY : 0));
    frames_note_use(processes->frames, slot->frame);
    kernel_spend(kernel, kernel->settings->os.copy_latency.cycles, IN_FOREGROUND);
    return true;
}

static bool go_through_cache(Processes *processes, const FileRequest *request, const Region *file) {
    uint64_t page_size = processes->kernel->settings->page_size;
    uint64_t end = request->offset + (request->length - 1);
    bool ok = true;
    for (uint64_t i = 0; ok && i <= file->pages.last - file->pages.first && !processes->dropping;
         i++) {
        Page page = file->pages.first + i;
        uint64_t first = max_u64(page * page_size, request->offset);
        uint64_t last = min_u64(page * page_size + (page_size - 1), end);
        ok = use_cached_page(processes, request->access,
                             (Site){processes->spaces->current, file, page},
                             last - first == page_size - 1) &&
             touch_buffer(processes, request, first, last);
    }
    return ok;
}

static bool go_straight_to_disk(Processes *processes, const FileRequest *request,
                                const Region *file) {
    Paging *paging = processes->paging;
    DiskRequest transfer = {request->access, file->object->first_block + file->pages.first,
                            file->pages.last - file->pages.first + 1};
    if (!touch_buffer(processes, request, request->offset, request->offset + (request->length - 1)))
        return false;
    if (processes->dropping)
        return true;
    paging->counters->raw_pages += transfer.pages;
    Caller caller = the_program(paging, true);
    return page_io_submit(paging, &caller, transfer, WAIT_FOR_NOTHING) &&
           page_io_await_transfers(paging, &caller, request->access, 0) == STEP_DONE;
}

bool processes_use_file(Processes *processes, const FileRequest *request) {
    const Settings *settings = processes->kernel->settings;
    unsigned shift = settings_page_shift(settings);
    Region file = {{request->offset >> shift, (request->offset + (request->length - 1)) >> shift},
                   REGION_RANDOM,
                   objects_open(&processes->paging->backing->objects, request->file)};
    return file.object &&
           check_page_limit(settings, file.object->slots.count + (request->length >> shift),
                            processes->kernel->error) &&
           (request->is_raw ? go_straight_to_disk : go_through_cache)(processes, request, &file);
}
