/* The textbook's disk: a request takes the same time wherever it lies. */
#include "hw/disk.h"

static Cycles service_time(Disk *disk, const DiskRequest *request, Cycles start) {
    (void)start;
    const Settings *settings = disk->settings;
    Duration first =
        request->access == MMUSIM_WRITE ? settings->disk.write_latency : settings->disk.latency;
    return first.cycles + cycles_for(request->pages - 1, settings->disk.page_latency.cycles);
}

const DiskModel fixed_disk = {.name = "fixed", .service_time = service_time};
