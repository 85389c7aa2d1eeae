#include "core/fields.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

void give_count(Listener out, const char *name, const char *help, uint64_t value) {
    char text[32];
    snprintf(text, sizeof text, "%" PRIu64, value);
    out.visit(out.context, &(MmusimField){name, help, MMUSIM_INTEGER, text, value, (double)value});
}

void give_real(Listener out, const char *name, const char *help, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    out.visit(out.context,
              &(MmusimField){name, help, MMUSIM_REAL, text, (uint64_t)fmin(value, 0x1p63), value});
}

void give_text(Listener out, const char *name, const char *help, const char *value) {
    out.visit(out.context, &(MmusimField){name, help, MMUSIM_TEXT, value});
}
