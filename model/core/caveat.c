#include "core/caveat.h"

#include <string.h>

#include "core/text.h"

const char *caveat_code(size_t index) {
    static const char *const codes[CAVEAT_KINDS + 1] = {
        [CAVEAT_PROGRAM_DIED] = "program-died",
        [CAVEAT_RECORDING_INCOMPLETE] = "recording-incomplete",
        [CAVEAT_INTERRUPTED] = "interrupted",
        [CAVEAT_NOT_MODELLED] = "not-modelled",
        [CAVEAT_RECORDS_SKIPPED] = "records-skipped",
        [CAVEAT_SAMPLED] = "sampled",
        [CAVEAT_NO_DATA_ADDRESSES] = "no-data-addresses",
        [CAVEAT_FORMAT_ASSUMED] = "format-assumed",
        [CAVEAT_LOSSY_CONVERSION] = "lossy-conversion",
        [CAVEAT_DEPENDENCES_UNKNOWN] = "dependences-unknown",
        [CAVEAT_RATE_NOT_MET] = "rate-not-met",
        [CAVEAT_SETTING_UNUSED] = "setting-unused",
        [CAVEAT_SETTING_ADJUSTED] = "setting-adjusted",
        [CAVEAT_CLOCK_ASSUMED] = "clock-assumed",
        [CAVEAT_PROCESS_KILLED] = "process-killed",
        [CAVEAT_ADDRESSES_OUT_OF_RANGE] = "addresses-out-of-range",
        [CAVEAT_STORED_EARLIER] = "stored-earlier",
    };
    return codes[index];
}

static bool has_room_for(const Remarks *remarks, const Remark *new) {
    size_t of_kind[CAVEAT_KINDS + 1] = {0};
    size_t further = 0;
    for (const Remark *old = remarks->items; old < remarks->items + remarks->count; old++) {
        if (old->kind == new->kind && strcmp(old->text, new->text) == 0)
            return false;
        further += of_kind[old->kind]++ > 0 && old->kind != REMARK_NOTE;
    }
    return new->kind == REMARK_NOTE ? of_kind[REMARK_NOTE] < MOST_NOTES
                                    : of_kind[new->kind] == 0 || further < MOST_FURTHER_CAVEATS;
}

RARE void add_caveat(Remarks *remarks, CaveatKind kind, const char *format, ...) {
    Remark remark = {kind};
    FORMAT_INTO(remark.text, format);
    text_make_printable(remark.text);
    if (has_room_for(remarks, &remark))
        remarks->items[remarks->count++] = remark;
}

void add_caveats_of(Remarks *remarks, const Remarks *other, size_t first) {
    for (const Remark *remark = other->items + first; remark < other->items + other->count;
         remark++)
        if (remark->kind != REMARK_NOTE)
            add_caveat(remarks, remark->kind, "%s", remark->text);
}

bool has_caveat(const Remarks *remarks, CaveatKind kind) {
    for (size_t i = 0; i < remarks->count; i++)
        if (remarks->items[i].kind == kind)
            return true;
    return false;
}

const char *remark_at(const Remarks *remarks, size_t index) {
    return index < remarks->count ? remarks->items[index].text : NULL;
}

MmusimCaveat caveat_at(const Remarks *remarks, size_t index) {
    for (const Remark *remark = remarks->items; remark < remarks->items + remarks->count; remark++)
        if (remark->kind != REMARK_NOTE && index-- == 0)
            return (MmusimCaveat){caveat_code(remark->kind), remark->text};
    return (MmusimCaveat){0};
}
