/* Flash: blocks are striped over channels that work at once, and writing is slower than reading. */
#include "hw/disk.h"

static uint64_t channels(const Settings *settings) {
    return settings->ssd.channels;
}

static Cycles service_time(Disk *disk, const DiskRequest *request, Cycles start) {
    (void)start;
    const Settings *settings = disk->settings;
    Cycles each = request->access == MMUSIM_WRITE ? settings->ssd.write_latency.cycles
                                                  : settings->ssd.read_latency.cycles;
    return cycles_for(divide_up(request->pages, disk->channel_count), each);
}

const DiskModel ssd_disk = {.name = "ssd", .channels = channels, .service_time = service_time};
