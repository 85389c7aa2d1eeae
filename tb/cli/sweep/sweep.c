/* mmusim sweep */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/progress.h"
#include "cli/common/simulation.h"
#include "cli/cosimulation/design.h"
#include "cli/sweep/plan.h"
#include "cli/sweep/print.h"
#include "cli/sweep/slurm.h"
#include "cli/sweep/stored.h"

enum { MOST_JOBS = 4096, MANY_SIZES = 32, MOST_FAILURES = 10 };

static const Flag flags[] = {
    {"vary", "KEY=VALUES",
     "a setting, a recipe's option or the machine, and the values to give it"},
    TYPED_FLAGS,
    {"together", NULL, "run the traces as processes of one workload, not one by one"},
    TRACE_FLAGS,
    {"warmup", "N", "after any --skip, run N references uncounted", "trace.warmup"},
    PRINT_FLAGS,
    {"jobs", "N", "how many points run at once (default: one a core)", .letter = 'j'},
    {"output", "DIRECTORY", "keep each point there, and run none that it has", .letter = 'o',
     .writes = WRITES_RESULTS},
    {"shard", "K/N", "run only every Nth point, from the Kth"},
    {"slurm", "N", "submit it to Slurm as an array of N shards"},
    {"sbatch", "OPTION", "pass that on, as in --sbatch=--time=30"},
    {"engine", "model|cosim|rtl", "what runs each point (default: model)"},
    {"rtl", "FILE|FOLDER", "your own TLB or MMU, or a .f list; implies --engine rtl"},
    DESIGN_FLAGS,
    {0},
};

/* Part `number`, from 1, of `count`; zeroed for all points. */
typedef struct {
    size_t number, count;
} Shard;

typedef struct {
    const Arguments *arguments;
    Plan plan;
    Store store; /* its path is NULL without --output */
    char *show;
    Shard shard;
    size_t slurm_shards;
    Progress progress;
} Sweep;

static bool read_options(Sweep *sweep, MmusimError *error) {
    const Arguments *arguments = sweep->arguments;
    if (!flag_count(arguments, "slurm", 1, MMUSIM_MOST_POINTS, &sweep->slurm_shards, error))
        return false;
    const char *shard = flag_value(arguments, "shard");
    if (shard && !read_ordered_pair(shard, "/", MMUSIM_MOST_POINTS, &sweep->shard.number,
                                    &sweep->shard.count))
        return refuse(error, "--shard takes K/N, with K from 1 to N, not \"%s\"", shard);
    if (sweep->slurm_shards && sweep->shard.count)
        return refuse(error, "--slurm runs all shards, so leave out --shard");
    if (!sweep->slurm_shards && flag_value(arguments, "sbatch"))
        return refuse(error, "--sbatch has no effect without --slurm");
    if (flag_value(arguments, "html") && (sweep->slurm_shards || sweep->shard.count))
        return refuse(error, "a shard has only some points; give --html to `mmusim merge`");
    const char *option;
    for (size_t i = 0; (option = flag_value_at(arguments, "sbatch", i)); i++)
        if (*option != '-')
            return refuse(error, "--sbatch takes one option, such as --time=30, not \"%s\"",
                          option);
    const char *directory = flag_value(arguments, "output");
    if (directory && sweep->slurm_shards &&
        !slurm_check_shards(arguments, sweep->slurm_shards, error))
        return false;
    return directory ? store_open(&sweep->store, directory, error)
                     : !(sweep->slurm_shards || sweep->shard.count) ||
                           refuse(error, "shards need --output, a directory that they all share");
}

/* ---- What the library calls ---- */

static bool is_in_shard(void *context, size_t point) {
    Shard shard = ((Sweep *)context)->shard;
    return shard.count == 0 || shard_of(point, shard.count) == shard.number;
}

static bool keep(void *context, const size_t *points, size_t count, const MmusimMachine *machine,
                 const MmusimCurve *curve, MmusimError *error) {
    const Store *store = &((Sweep *)context)->store;
    return !store->path || store_keep(store, points, count, machine, curve, error);
}

static void run_on_rtl(void *context, size_t point) {
    rtl_point_run(&((Sweep *)context)->plan, point);
}

/* ---- The command ---- */

/* All that comes before the first point runs. */
static bool set_up(Sweep *sweep, MmusimError *error) {
    const Arguments *arguments = sweep->arguments;
    Plan *plan = &sweep->plan;
    Store *store = &sweep->store;
    MmusimControl control = terminal_control(&sweep->progress);
    control.threads = available_cores();
    if (!flag_count(arguments, "jobs", 1, MOST_JOBS, &control.threads, error) ||
        !plan_read(plan, arguments, &control, error) ||
        (plan->engine != ENGINE_MODEL && !rtl_points_check(plan, error)) ||
        !read_options(sweep, error))
        return false;
    allow_open_traces(arguments->operand_count);
    sweep->show = columns_asked_for(arguments, plan->grid.sweep->every_size ? FAULT_COLUMNS : NULL);
    MmusimSweepHooks hooks = {manifest_sizes(store->manifest), is_in_shard, keep,
                              plan->engine != ENGINE_MODEL ? run_on_rtl : NULL, sweep};
    size_t shards = sweep->slurm_shards ? sweep->slurm_shards : sweep->shard.count;
    catch_interrupt();
    return choose_columns(&plan->grid, arguments, sweep->show, error) &&
           plan_prepare(plan, &hooks, error) &&
           (!store->path || (store_claim(store, plan, sweep->show, shards, error) &&
                             store_load(store, &plan->grid, error))) &&
           !interrupted();
}

/* Points that fail alike share a line. */
static void complain_of_points(const Grid *grid) {
    json_t *counts = must(json_object());
    for (size_t point = 0; point < grid->sweep->point_count; point++) {
        const char *failure = point_at(grid, point)->failure;
        if (failure) {
            json_int_t count = json_integer_value(json_object_get(counts, failure));
            json_object_set_new_nocheck(counts, failure, json_integer(count + 1));
        }
    }
    for (size_t point = 0, lines = 0; point < grid->sweep->point_count && lines < MOST_FAILURES;
         point++) {
        const char *failure = point_at(grid, point)->failure;
        size_t count = failure ? (size_t)json_integer_value(json_object_get(counts, failure)) : 0;
        if (count == 0)
            continue;
        MmusimError error;
        refuse(&error, "%s", failure);
        if (count > 1 && count < grid->sweep->point_count)
            refuse(&error, "%s (likewise %s)", failure, counted(count - 1, "other point").text);
        if (count < grid->sweep->point_count)
            refuse(&error, "with %s: %s", grid_describe(grid, point, NULL).text, error.message);
        complain(&error);
        json_object_del(counts, failure);
        lines++;
    }
    if (json_object_size(counts) > 0)
        fprintf(stderr, "%s failed in all\n",
                counted(grid_count(grid, MMUSIM_POINT_FAILED), "point").text);
    json_decref(counts);
}

static int submit(Sweep *sweep, size_t pending) {
    MmusimError error;
    if (pending == 0)
        mmusim_sweep_note(sweep->plan.grid.sweep,
                          "so nothing is submitted; `mmusim merge` prints them");
    else if (!slurm_submit(&sweep->store, sweep->arguments, sweep->slurm_shards, &error))
        return complain(&error);
    return EXIT_SUCCESS;
}

static int status_of_points(Sweep *sweep) {
    const Grid *grid = &sweep->plan.grid;
    size_t to_go = 0;
    int status = EXIT_SUCCESS;
    for (size_t i = 0; i < grid->sweep->point_count; i++) {
        const MmusimSweepPoint *point = point_at(grid, i);
        to_go += point->state == MMUSIM_POINT_PENDING && is_in_shard(sweep, i);
        if (point->failure && status != EXIT_DISAGREED)
            status =
                point->failure_kind == MMUSIM_ERROR_CHECK_FAILED ? EXIT_DISAGREED : EXIT_BAD_INPUT;
    }
    if (to_go > 0)
        fprintf(stderr, "interrupted, with %s to go\n", counted(to_go, "point").text);
    return to_go > 0 ? EXIT_INTERRUPTED : status;
}

static int run_points(Sweep *sweep) {
    const Grid *grid = &sweep->plan.grid;
    size_t all = grid->sweep->point_count;
    size_t pending = grid_count(grid, MMUSIM_POINT_PENDING);
    if (pending < all && !sweep->shard.count)
        fprintf(stderr, "note: %s has %s of %s already\n", printable(sweep->store.path).text,
                with_commas((double)(all - pending), 0).text, counted(all, "point").text);
    if (sweep->slurm_shards)
        return submit(sweep, pending);
    if (pending > 0 && grid->sweep->suits_one_pass && !grid->sweep->only_faults &&
        grid->sweep->frames->count >= MANY_SIZES)
        mmusim_sweep_note(grid->sweep,
                          "each size is simulated, for its times; with --faults, one pass gives "
                          "LRU's faults for them all");

    MmusimError error;
    bool ok = mmusim_sweep_run(grid->sweep, &error) ||
              mmusim_error_kind(&error) == MMUSIM_ERROR_CANCELLED;
    progress_end(&sweep->progress);
    size_t lacking = grid_count(grid, MMUSIM_POINT_FAILED) + grid_count(grid, MMUSIM_POINT_PENDING);
    bool printed = true;
    if (sweep->shard.count)
        fprintf(stderr, "shard %zu of %zu has run %s\n", sweep->shard.number, sweep->shard.count,
                counted(pending - lacking, "point").text);
    else if (lacking < all)
        printed = print_grid(grid, sweep->arguments);
    complain_of_points(grid);
    int status = ok ? status_of_points(sweep) : complain(&error);
    return status == EXIT_SUCCESS && !printed ? EXIT_BAD_INPUT : status;
}

static int run(const Arguments *arguments, MmusimError *error) {
    Sweep sweep = {arguments, .progress = progress_begin(true)};
    /* The page may go into the --output directory, so it is checked once that has been made. */
    bool ok = set_up(&sweep, error) && page_check(arguments, error);
    progress_end(&sweep.progress);
    if (!ok && interrupted())
        refuse(error, "interrupted before any point was run");
    int status = ok ? run_points(&sweep) : complain(error);
    if (ok)
        status =
            end_with_caveats(arguments, caveats_as_json(sweep.plan.grid.sweep->caveats), status);
    store_free(&sweep.store);
    grid_release(&sweep.plan.grid);
    free(sweep.show);
    return !ok && interrupted() ? EXIT_INTERRUPTED : status;
}

const Command sweep_command = {
    .name = "sweep",
    .operands = "TRACE...",
    .summary = "Run traces through every combination of some settings",
    .details = "  --vary os.policy=fifo,lru,opt    a list\n"
               "  --vary mem.frames=1..64          a range; 8..64:8 goes up in steps\n"
               "  --vary tlb.entries=4..256:x2     one that doubles, as sizes do: 8KiB..1MiB\n"
               "  --vary mem.frames=all            faults, for every size that matters\n"
               "  --vary tlb=80%..100%:5%          an option of the recipe of --generate\n"
               "  --vary machine=textbook,x86-64\n"
               "  --vary rtl.DEPTH=2..64:x2        a parameter of the design that --rtl names\n",
    .flags = flags,
    .run = run,
};
