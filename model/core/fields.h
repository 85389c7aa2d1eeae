/* Hands named values to a visitor of the library's user. */
#pragma once

#include "core/types.h"

typedef struct {
    MmusimFieldVisitor *visit;
    void *context;
} Listener;

void give_count(Listener out, const char *name, const char *help, uint64_t value);
void give_real(Listener out, const char *name, const char *help, double value);
void give_text(Listener out, const char *name, const char *help, const char *value);

/* 0 of nothing. */
static inline double share_of(uint64_t part, uint64_t whole) {
    return whole ? (double)part / (double)whole : 0;
}
