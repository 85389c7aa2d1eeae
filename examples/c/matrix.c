/* Clears a matrix by rows and then by columns, on a machine with one frame too few. */
#include <inttypes.h>
#include <stdio.h>

#include <mmusim.h>

enum { SIDE = 128, ELEMENT = 4 }; /* so a row fills a page of 512 bytes */

static bool clear(const MmusimSettings *settings, bool by_rows, MmusimError *error) {
    MmusimMachine *machine = mmusim_machine_new(settings, error);
    bool ok = machine;
    for (uint64_t i = 0; ok && i < SIDE * SIDE; i++) {
        uint64_t index = by_rows ? i : i % SIDE * SIDE + i / SIDE;
        ok = mmusim_access(machine, MMUSIM_WRITE, index * ELEMENT, ELEMENT, error);
    }
    if (ok)
        printf("by %s: %" PRIu64 " faults, %.0f ns an access\n", by_rows ? "rows" : "columns",
               mmusim_count(machine, "faults.total"), mmusim_value(machine, "eat_ns"));
    mmusim_machine_free(machine);
    return ok;
}

int main(void) {
    MmusimError error;
    MmusimSettings *settings = mmusim_settings_new("textbook", &error);
    bool ok = settings && mmusim_settings_set(settings, "page.size", "512", &error) &&
              mmusim_settings_set(settings, "mem.frames", "127", &error) &&
              clear(settings, true, &error) && clear(settings, false, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    mmusim_settings_free(settings);
    return !ok;
}
