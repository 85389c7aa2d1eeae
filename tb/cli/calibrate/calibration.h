/* What is known of this computer so far, as the settings of a machine and where each came from. */
#pragma once

#include <jansson.h>

#include "cli/common/human.h"
#include "cli/common/progress.h"
#include "mmusim.h"

#define KIB ((uint64_t)1 << 10)
#define MIB ((uint64_t)1 << 20)
enum { BASE_PAGE = 4096, HUGE_PAGE = 2 << 20, MOST_FIGURES = 96, MOST_SPREADS = 1024 };

typedef enum { MEASURED, READ, ASSUMED } Origin;

typedef struct {
    const char *key;
    Short value;
    Origin origin;
    const char *remark; /* may be NULL */
    double number;      /* the value as a count, as bytes or as cycles */
    bool is_time;
} Figure;

typedef struct {
    Figure figures[MOST_FIGURES];
    size_t figure_count;
    Long processor;
    double cycle_ns;
    bool has_huge_pages;
    uint64_t spare_memory; /* that the probes may use */

    double spreads[MOST_SPREADS]; /* of each measurement's samples, as a share of their median */
    size_t spread_count;
    json_t *warnings;
    json_t *curve; /* [{bytes, small, huge}], in ns */
    Progress progress;
} Calibration;

/* A later value replaces an earlier one. Keys and remarks are not copied. */
void forget(Calibration *host, const char *key);
void set_text(Calibration *host, const char *key, const char *value, Origin origin,
              const char *remark);
void set_count(Calibration *host, const char *key, double count, Origin origin, const char *remark);
void set_size(Calibration *host, const char *key, uint64_t bytes, Origin origin,
              const char *remark);
/* To the nearest cycle, and at least 0. */
void set_time(Calibration *host, const char *key, double ns, Origin origin, const char *remark);

/* NULL, and 0, if it has not been set. */
const Figure *figure_of(const Calibration *host, const char *key);
double number_of(const Calibration *host, const char *key);

void warn(Calibration *host, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The settings found so far, or NULL if the model refuses them. */
MmusimSettings *calibration_settings(const Calibration *host, MmusimError *error);
/* As a machine file. */
void calibration_print(const Calibration *host, FILE *file);
json_t *calibration_as_json(const Calibration *host);

/* Does about that many steps of some work. */
typedef void Work(void *context, uint64_t steps);

/* In ns: this thread's own time, and the time of day. */

/* Sorts the samples, and notes how far they spread. */
double median_of(Calibration *host, double *samples, size_t count);
/* The median ns a step, over some samples of a few milliseconds each. */
double time_steps(Calibration *host, Work *work, void *context);

/* Keeps the compiler from knowing a value, or from leaving out the work that made it. */
#define OPAQUE(value) __asm__ volatile("" : "+r"(value))
#define FOUR_TIMES(...) __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__

/* SplitMix64 */
static inline uint64_t next_random(uint64_t *state) {
    uint64_t mixed = *state += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}
