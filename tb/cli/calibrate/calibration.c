#include "cli/calibrate/calibration.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cli/common/command.h"
#include "cli/print/json.h"

static const char *const origins[] = {"measured", "read", "assumed"};

const Figure *figure_of(const Calibration *host, const char *key) {
    for (size_t i = 0; i < host->figure_count; i++)
        if (strcmp(host->figures[i].key, key) == 0)
            return &host->figures[i];
    return NULL;
}

double number_of(const Calibration *host, const char *key) {
    return figure_of(host, key) ? figure_of(host, key)->number : 0;
}

static Figure *set(Calibration *host, const char *key, double number, Origin origin,
                   const char *remark) {
    const Figure *old = figure_of(host, key);
    size_t index = old ? (size_t)(old - host->figures) : host->figure_count++;
    if (index == MOST_FIGURES)
        abort();
    host->figures[index] = (Figure){key, .origin = origin, remark, number};
    return &host->figures[index];
}

void set_text(Calibration *host, const char *key, const char *value, Origin origin,
              const char *remark) {
    snprintf(set(host, key, 0, origin, remark)->value.text, sizeof(Short), "%s", value);
}

void set_count(Calibration *host, const char *key, double count, Origin origin,
               const char *remark) {
    snprintf(set(host, key, round(count), origin, remark)->value.text, sizeof(Short), "%.0f",
             round(count));
}

void set_size(Calibration *host, const char *key, uint64_t bytes, Origin origin,
              const char *remark) {
    set(host, key, (double)bytes, origin, remark)->value = amount_text(bytes);
}

void set_time(Calibration *host, const char *key, double ns, Origin origin, const char *remark) {
    Figure *figure = set(host, key, ns > 0 ? round(ns / host->cycle_ns) : 0, origin, remark);
    snprintf(figure->value.text, sizeof(Short), "%.0fcycles", figure->number);
    figure->is_time = true;
}

void forget(Calibration *host, const char *key) {
    Figure *figure = (Figure *)figure_of(host, key);
    if (figure)
        memmove(figure, figure + 1,
                (size_t)(host->figures + --host->figure_count - figure) * sizeof *figure);
}

void warn(Calibration *host, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_array_append_new(host->warnings, json_vsprintf(format, arguments));
    va_end(arguments);
}

MmusimSettings *calibration_settings(const Calibration *host, MmusimError *error) {
    MmusimSettings *settings = must(mmusim_settings_new("textbook", error));
    for (const Figure *figure = host->figures; figure < host->figures + host->figure_count;
         figure++) {
        if (!mmusim_settings_set(settings, figure->key, figure->value.text, error)) {
            mmusim_settings_free(settings);
            return NULL;
        }
    }
    return settings;
}

typedef struct {
    const Calibration *host;
    FILE *file;
    Short section;
    json_t *rows;
} Writer;

static void write_figure(void *context, const MmusimField *setting) {
    Writer *writer = context;
    const Figure *figure = figure_of(writer->host, setting->name);
    if (!figure)
        return;
    Short time = figure->is_time ? time_text(figure->number * writer->host->cycle_ns) : (Short){""};
    const char *remark = figure->remark ? figure->remark : "";
    if (writer->rows) {
        json_array_append_new(writer->rows,
                              json_pack("{ss ss ss ss ss}", "key", figure->key, "value",
                                        figure->value.text, "origin", origins[figure->origin],
                                        "time", time.text, "remark", remark));
        return;
    }
    int length = (int)strcspn(figure->key, ".") + 1;
    if (strncmp(writer->section.text, figure->key, (size_t)length) != 0)
        fprintf(writer->file, "\n[%.*s]\n", length - 1, figure->key);
    snprintf(writer->section.text, sizeof(Short), "%s", figure->key);
    int width = fprintf(writer->file, "%s = %s", figure->key + length, figure->value.text);
    fprintf(writer->file, "%*s ; %s%s%s%s%s\n", width < 34 ? 34 - width : 0, "",
            origins[figure->origin], *time.text ? ": " : "", time.text, *remark ? "; " : "",
            remark);
}

/* In the order of the table of settings. */
static void write_figures(Writer *writer) {
    MmusimError error;
    MmusimSettings *settings = must(mmusim_settings_new("textbook", &error));
    mmusim_settings_each(settings, write_figure, writer);
    mmusim_settings_free(settings);
}

void calibration_print(const Calibration *host, FILE *file) {
    Writer writer = {host, file};
    fprintf(writer.file,
            "; This computer, by `mmusim calibrate`: %.100s\n"
            "; Each value was measured by a probe, read from the kernel, or assumed.\n",
            host->processor.text);
    for (size_t i = 0; i < json_array_size(host->warnings); i++)
        fprintf(writer.file, "; Warning: %s\n",
                json_string_value(json_array_get(host->warnings, i)));
    write_figures(&writer);
}

json_t *calibration_as_json(const Calibration *host) {
    Writer writer = {host, .rows = must(json_array())};
    write_figures(&writer);
    return must(json_pack("{so so sO sO}", "processor", json_text(host->processor.text), "figures",
                          writer.rows, "warnings", host->warnings, "curve", host->curve));
}

enum { SAMPLES = 7, SAMPLE_NS = 4000000, FIRST_STEPS = 4096 };

static int by_size(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

double median_of(Calibration *host, double *samples, size_t count) {
    qsort(samples, count, sizeof *samples, by_size);
    double median = samples[count / 2];
    if (host && host->spread_count < MOST_SPREADS && median > 0)
        host->spreads[host->spread_count++] =
            (samples[count - 1 - count / 4] - samples[count / 4]) / median;
    return median;
}

static double time_once(Work *work, void *context, uint64_t steps) {
    double began = processor_time();
    work(context, steps);
    return processor_time() - began;
}

double time_steps(Calibration *host, Work *work, void *context) {
    uint64_t steps = FIRST_STEPS;
    while (time_once(work, context, steps) < SAMPLE_NS / 2.0)
        steps *= 2;
    double samples[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        samples[i] = time_once(work, context, steps) / (double)steps;
    return median_of(host, samples, SAMPLES);
}
