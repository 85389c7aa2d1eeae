/* Traces through one machine, on any engine. */
#pragma once

#include "cli/common/caveats.h"
#include "cli/common/command.h"
#include "cli/common/progress.h"
#include "cosim/cosim.h"
#include "mmusim/study.h"

typedef enum { ENGINE_MODEL, ENGINE_COSIM, ENGINE_RTL } Engine;

typedef struct {
    MmusimMachine *machine;
    MmusimTrace **traces;
    size_t trace_count;
    Engine engine;
    CosimOptions options; /* its observer listens on the model engine too */
    CosimResult result;
    bool quiet;   /* something else is using the terminal, so show no progress */
    bool partial; /* Ctrl-C cut it short */
} Simulation;

/* NULL leaves it as it is. */
bool parse_engine(const char *name, Engine *engine, MmusimError *error);
const char *engine_name(Engine engine);

/* From now on, the first Ctrl-C only ends the simulation early. */
void catch_interrupt(void);
bool interrupted(void);
/* For a study: shows its progress and its notes, and cancels it once interrupted. */
MmusimControl terminal_control(Progress *progress);

/* Takes the trace over. False for NULL, so that it can wrap a call that opens one. */
bool simulation_add(Simulation *simulation, MmusimTrace *trace);
/* A mismatch is no failure here: it is in `result`. */
bool simulate(Simulation *simulation, MmusimError *error);
json_t *caveats_of_run(const Simulation *simulation);
/* Prints why it failed. A failed data check is a disagreement, and all else is bad input. */
int complain_of_run(const MmusimError *error);
void simulation_free(Simulation *simulation);

/* clang-format off */
#define TYPED_FLAGS                                                                                \
    {"refs", "PAGES", "a reference string in place of a trace: \"7 0 1 2w 0 3\""},                 \
    {"generate", "RECIPE", "or a pattern and its options: \"rates tlb=80% faults=1/1000\""}
/* clang-format on */

/* 0 unless they are all of one kind. */
size_t workload_count(const Arguments *arguments);
MmusimInput workload_input(const Arguments *arguments, size_t index);
bool check_standard_input(const Arguments *arguments, MmusimError *error);
/* Of the first. */
const char *workload_name(const Arguments *arguments);
