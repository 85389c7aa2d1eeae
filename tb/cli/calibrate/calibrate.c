/* mmusim calibrate */
#include "cli/calibrate/calibrate.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/calibrate/calibration.h"
#include "cli/calibrate/steps.h"
#include "cli/common/outputs.h"
#include "cli/page/page.h"
#include "cli/print/json.h"

enum { LEAST_WANTED = 256 << 20, MOST_WANTED = 1 << 30 };
#define TOO_WIDE_A_SPREAD 0.1
#define LEAST_SHARE_OF_A_CORE 0.85

static const Flag flags[] = {
    {"output", "FILE", "write the machine there, and leave `host` as it is", .letter = 'o',
     .writes = WRITES_MACHINE},
    {"json", NULL, "print the figures, and the measured curve, as JSON"},
    HTML_FLAG,
    {0},
};

/* Several times the largest cache, if there is memory to spare. */
static uint64_t arena_size(const Calibration *host) {
    uint64_t size = LEAST_WANTED;
    while ((double)size < 4 * number_of(host, "l3.size") && size < MOST_WANTED)
        size *= 2;
    while (size > MIB && 3 * size > host->spare_memory)
        size /= 2;
    return size;
}

static void judge_noise(Calibration *host, double share_of_core) {
    double spread = median_of(NULL, host->spreads, host->spread_count);
    if (spread > TOO_WIDE_A_SPREAD)
        warn(
            host,
            "the host was noisy: repeated samples differed by %s; calibrate again when it is quiet",
            percent_text(spread).text);
    else if (share_of_core < LEAST_SHARE_OF_A_CORE)
        warn(host,
             "the host was noisy: the probes had only %s of a core; calibrate again when it is "
             "quiet",
             percent_text(share_of_core).text);
}

static bool run_probes(Calibration *host, bool with_model, MmusimError *error) {
    static const struct {
        void (*run)(Calibration *host, const Arenas *arenas);
        double done; /* the share of the work that comes before it */
        const char *title;
    } steps[] = {
        {probe_caches, 0.1, "caches"},   {probe_tlbs, 0.5, "TLBs"},
        {fit_latencies, 0.6, "memory"},  {probe_bandwidth, 0.75, "bandwidth"},
        {probe_overlap, 0.8, "overlap"}, {probe_faults, 0.9, "page faults"},
    };
    double began[] = {processor_time(), wall_time()};
    read_facts(host);
    probe_core(host);
    probe_launch(host);
    assume_the_rest(host);
    Arenas arenas;
    if (!arenas_init(&arenas, arena_size(host), (uint64_t)number_of(host, "l1d.line"),
                     host->has_huge_pages))
        return refuse(error, "there is too little memory to calibrate with; it takes 128 MiB");
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        progress_show(&host->progress, steps[i].done, steps[i].title);
        steps[i].run(host, &arenas);
    }
    judge_noise(host, (processor_time() - began[0]) / (wall_time() - began[1]));
    progress_show(&host->progress, 0.95, "the disk");
    probe_files(host);
    if (with_model)
        model_curve(host, &arenas);
    arenas_free(&arenas);
    return true;
}

static bool calibrate(Calibration *host, bool with_model, MmusimError *error) {
    cpu_set_t allowed;
    bool has_affinity = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    *host = (Calibration){.warnings = must(json_array()), must(json_array()), progress_begin(true)};
    bool ok = run_probes(host, with_model, error);
    progress_end(&host->progress);
    if (has_affinity)
        sched_setaffinity(0, sizeof allowed, &allowed);
    for (size_t i = 0; i < json_array_size(host->warnings); i++)
        fprintf(stderr, "warning: %s\n", json_string_value(json_array_get(host->warnings, i)));
    return ok;
}

/* Checks first that the file can be written. `path` is NULL for the machine `host`. */
static bool calibrate_into(const char *path, Calibration *host, bool with_model,
                           MmusimError *error) {
    Long own;
    if (!path && !(mmusim_host_file(own.text, sizeof own.text, error) &&
                   make_folders(path = own.text, error)))
        return false;
    MmusimOutput *output = mmusim_output_open(path, error);
    if (!output)
        return false;
    bool ok = calibrate(host, with_model, error);
    if (ok)
        calibration_print(host, mmusim_output_stream(output));
    ok = mmusim_output_close(output, ok, error);
    if (ok && path == own.text)
        fprintf(stderr, "Saved as the machine `host`, in %s\n", printable(path).text);
    return ok;
}

static void calibration_free(Calibration *host) {
    json_decref(host->warnings);
    json_decref(host->curve);
    free(host);
}

static bool lists_host(const char *names) {
    for (size_t length; names && *names; names += length + strspn(names + length, ", =")) {
        length = strcspn(names, ", =");
        if (length == strlen("host") && strncasecmp(names, "host", length) == 0)
            return true;
    }
    return false;
}

bool calibrate_if_needed(const Arguments *arguments, MmusimError *error) {
    bool is_named = is_host(arguments->machine);
    const char *varied;
    for (size_t i = 0; (varied = flag_value_at(arguments, "vary", i)); i++)
        is_named |= strncasecmp(varied, "machine", strlen("machine")) == 0 && lists_host(varied) &&
                    is_host("host");
    Long path;
    if (!is_named ||
        (mmusim_host_file(path.text, sizeof path.text, error) && access(path.text, F_OK) == 0))
        return true;
    fputs("Calibrating this computer, once.\n", stderr);
    Calibration *host = must(calloc(1, sizeof *host));
    bool ok = calibrate_into(NULL, host, false, error);
    calibration_free(host);
    return ok;
}

static int run(const Arguments *arguments, MmusimError *error) {
    const char *output = flag_value(arguments, "output");
    bool has_page = flag_value(arguments, "html");
    Calibration *host = must(calloc(1, sizeof *host));
    bool is_printed = !output || strcmp(output, "-") == 0;
    bool ok = (arguments->operand_count == 0 ||
               refuse(error, "calibrate takes no operand; -o names its file")) &&
              page_check(arguments, error) &&
              (output && is_printed ? calibrate(host, has_page, error)
                                    : calibrate_into(output, host, has_page, error));
    int status = ok ? EXIT_SUCCESS : complain(error);
    if (ok && flag_value(arguments, "json"))
        print_json(calibration_as_json(host));
    else if (ok && is_printed)
        calibration_print(host, stdout);
    if (ok && has_page)
        status = page_write(
            arguments,
            json_pack("{ss so}", "kind", "calibration", "result", calibration_as_json(host)),
            status);
    calibration_free(host);
    return status;
}

const Command calibrate_command = {
    .name = "calibrate",
    .operands = "",
    .summary = "Measure this computer, as a machine file",
    .details = "Without --output it prints the file, and keeps it as the machine `host`.\n",
    .flags = flags,
    .has_no_machine = true,
    .run = run,
};
