/* mmusim merge */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/sweep/print.h"
#include "cli/sweep/slurm.h"
#include "cli/sweep/stored.h"

enum { MOST_NAMED = 10 };

static const Flag flags[] = {PRINT_FLAGS, {0}};
static Progress no_progress;

static bool load(const Arguments *arguments, Store *store, Grid *grid, MmusimError *error) {
    if (arguments->operand_count != 1)
        return refuse(error, "merge takes the --output directory of one sweep");
    if (!page_check(arguments, error) || !store_open(store, arguments->operands[0], error))
        return false;
    if (!store->manifest)
        return refuse(error, "%s holds no sweep; `mmusim sweep --output` makes one", store->path);
    MmusimControl control = terminal_control(&no_progress);
    char *show = columns_asked_for(arguments, manifest_show(store->manifest));
    bool ok = manifest_grid(store->manifest, &control, grid, error) &&
              choose_columns(grid, arguments, show, error) && store_load(store, grid, error);
    free(show);
    return ok;
}

static void name_the_missing(const Store *store, const Grid *grid, size_t missing) {
    size_t shards = manifest_shards(store->manifest);
    fflush(stdout);
    fprintf(stderr, "%s lacks %s of %s", printable(store->path).text,
            with_commas((double)missing, 0).text, counted(grid->sweep->point_count, "point").text);
    if (shards > 0) {
        char *list = unfinished_shards(grid, shards);
        fprintf(stderr, ", from shard%s %s of %zu", strpbrk(list, ",-") ? "s" : "", list, shards);
        free(list);
    }
    fputs("; the same `mmusim sweep` command runs only those\n", stderr);
    for (size_t point = 0, named = 0; point < grid->sweep->point_count && named < MOST_NAMED;
         point++) {
        if (point_at(grid, point)->state == MMUSIM_POINT_PENDING) {
            fprintf(stderr, "  %s\n", grid_describe(grid, point, NULL).text);
            named++;
        }
    }
    if (missing > MOST_NAMED)
        fprintf(stderr, "  and %s more\n", with_commas((double)(missing - MOST_NAMED), 0).text);
}

static int report(const Arguments *arguments, const Store *store, const Grid *grid) {
    size_t missing = grid_count(grid, MMUSIM_POINT_PENDING);
    bool ok = missing == grid->sweep->point_count || print_grid(grid, arguments);
    if (ok && missing > 0)
        name_the_missing(store, grid, missing);
    return end_with_caveats(arguments, caveats_as_json(grid->sweep->caveats),
                            ok && missing == 0 ? EXIT_SUCCESS : EXIT_BAD_INPUT);
}

static int run(const Arguments *arguments, MmusimError *error) {
    Store store = {0};
    Grid grid = {0};
    int status = load(arguments, &store, &grid, error) && grid.sweep
                     ? report(arguments, &store, &grid)
                     : complain(error);
    grid_release(&grid);
    store_free(&store);
    return status;
}

const Command merge_command = {
    .name = "merge",
    .operands = "DIRECTORY",
    .summary = "Print a sweep from its directory, and name the shards that are missing",
    .flags = flags,
    .has_no_machine = true,
    .run = run,
};
