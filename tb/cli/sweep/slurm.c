#include "cli/sweep/slurm.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/program.h"

#define SCRIPT "job.sh"
#define LOGS "logs"

char *unfinished_shards(const Grid *grid, size_t shards) {
    bool *unfinished = must(calloc(shards + 2, sizeof(bool)));
    for (size_t point = 0; point < grid->sweep->point_count; point++)
        unfinished[shard_of(point, shards)] |= point_at(grid, point)->state == MMUSIM_POINT_PENDING;
    Text list;
    FILE *file = text_begin(&list);
    for (size_t shard = 1; shard <= shards; shard++) {
        if (unfinished[shard] && !unfinished[shard - 1])
            fprintf(file, "%s%zu", ftell(file) > 0 ? "," : "", shard);
        else if (unfinished[shard] && !unfinished[shard + 1])
            fprintf(file, "-%zu", shard);
    }
    free(unfinished);
    return text_end(&list);
}

/* Each shard repeats this command, and so makes sure that it is still the same sweep. */
static char *script_of(const Arguments *arguments, const char *program, const char *folder,
                       const char *array, size_t shards) {
    Text script;
    FILE *file = text_begin(&script);
    fprintf(file, "#!/bin/sh\n#SBATCH --job-name=mmusim-sweep\n#SBATCH --array=%s\n", array);
    print_word(file, "cd ", folder);
    print_word(file, " || exit 2\nexec ", program);
    fprintf(file, " sweep \\\n    --shard \"$SLURM_ARRAY_TASK_ID/%zu\"", shards);
    if (!flag_value(arguments, "jobs"))
        fputs(" --jobs \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"", file);
    for (const Given *given = arguments->given; given->flag; given++)
        if (!is_flag(given, "slurm") && !is_flag(given, "sbatch") && !is_flag(given, "csv") &&
            !is_flag(given, "json"))
            print_given(file, " \\\n    ", given);
    fputs(" --", file);
    for (size_t i = 0; i < arguments->operand_count; i++)
        print_word(file, " \\\n    ", arguments->operands[i]);
    return text_end(&script);
}

/* Slurm expands a % in a log's name, unless there is a backslash in it, which it drops. */
static char *log_option(const char *directory) {
    Text option;
    FILE *file = text_begin(&option);
    fputs("--output=", file);
    char special = strchr(directory, '\\') ? '\\' : '%';
    for (const char *at = directory; *at; at++)
        fprintf(file, *at == special ? "%1$c%1$c" : "%c", *at);
    fputs(special == '\\' ? "/" LOGS "/shards.log" : "/" LOGS "/shard-%a.log", file);
    return text_end(&option);
}

/* What the command printed, which the caller frees, or NULL if it failed. Its complaints go
 * on to standard error, unless it is `quiet`. */
static char *output_of(char **words, bool quiet, MmusimError *error) {
    Child child;
    bool ok = child_run(&child, words, error) &&
              (child.status == 0 || refuse(error, "%s refused the job", words[0]));
    if (!quiet)
        fputs(child.errors, stderr);
    char *text = ok ? must(strdup(child.output)) : NULL;
    child_free(&child);
    return text;
}

/* The number after a name and its "=", or SIZE_MAX. */
static size_t configured(const char *config, const char *name) {
    const char *at = config ? strstr(config, name) : NULL;
    return at ? strtoul(at + strlen(name) + strspn(at + strlen(name), " ="), NULL, 10) : SIZE_MAX;
}

static bool names_another_cluster(const Arguments *arguments) {
    const char *option;
    for (size_t i = 0; (option = flag_value_at(arguments, "sbatch", i)); i++)
        if (strncmp(option, "-M", 2) == 0 || strncmp(option, "--clusters", 10) == 0)
            return true;
    return false;
}

/* An array's indices stay below MaxArraySize, and shards count from 1. */
bool slurm_check_shards(const Arguments *arguments, size_t shards, MmusimError *error) {
    char *words[] = {"scontrol", "show", "config", NULL};
    char *config = names_another_cluster(arguments) ? NULL : output_of(words, true, error);
    size_t size = configured(config, "MaxArraySize");
    size_t tasks = configured(config, "max_array_tasks");
    free(config);
    if (size < 2)
        return refuse(error,
                      "this cluster takes no job arrays (its MaxArraySize is %zu); submit "
                      "a job for each --shard K/N",
                      size);
    bool by_size = size <= tasks;
    size_t most = by_size ? size - 1 : tasks;
    return shards <= most ||
           refuse(error,
                  "--slurm %zu is too many shards for this cluster, whose %s is %zu; use "
                  "--slurm %zu or fewer",
                  shards, by_size ? "MaxArraySize" : "max_array_tasks", by_size ? size : tasks,
                  most);
}

static bool run_sbatch(char **words, Short *job, MmusimError *error) {
    char *printed = output_of(words, false, error);
    for (char *rest = printed; rest;)
        sscanf(strsep(&rest, "\n"), "%40[0-9]", job->text);
    bool ok = printed != NULL;
    free(printed);
    return ok;
}

static bool submit(const Arguments *arguments, const char *directory, Short *job,
                   MmusimError *error) {
    char *log = log_option(directory);
    char *script = formatted("%s/" SCRIPT, directory);
    const char *own[] = {"sbatch", "--parsable", "--open-mode=append", log};
    const char **words = must(calloc(COUNT_OF(own) + arguments->given_count + 2, sizeof *words));
    memcpy(words, own, sizeof own);
    size_t count = COUNT_OF(own);
    while ((words[count] = flag_value_at(arguments, "sbatch", count - COUNT_OF(own))))
        count++;
    words[count] = script;
    bool ok = run_sbatch((char **)words, job, error) ||
              refuse(error, "%s; its script is %s", error->message, script);
    free(words);
    free(script);
    free(log);
    return ok;
}

bool slurm_submit(const Store *store, const Arguments *arguments, size_t shards,
                  MmusimError *error) {
    const Grid *grid = &store->plan->grid;
    char *program = realpath("/proc/self/exe", NULL);
    char *folder = realpath(".", NULL);
    char *directory = realpath(store->path, NULL);
    bool ok = program && folder && directory;
    if (!ok)
        refuse(error, "cannot tell the job where it is to run: %s", strerror(errno));
    char *array = unfinished_shards(grid, shards);
    char *script = ok ? script_of(arguments, program, folder, array, shards) : NULL;
    Short job = {""};
    ok = script && store_make_folder(store, LOGS, error) &&
         store_write(store, SCRIPT, script, error) && submit(arguments, directory, &job, error);
    if (ok) {
        printf("%s\n", job.text);
        fflush(stdout);
        fprintf(stderr, "Job %s runs %s, in shard%s %s of %zu. Afterwards: mmusim merge %s\n",
                job.text, counted(grid_count(grid, MMUSIM_POINT_PENDING), "point").text,
                strpbrk(array, ",-") ? "s" : "", array, shards, printable(store->path).text);
    }
    free(script);
    free(array);
    free(directory);
    free(folder);
    free(program);
    return ok;
}
