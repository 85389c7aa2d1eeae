#include "cli/sweep/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "cli/common/outputs.h"
#include "cli/sweep/stored.h"

#define MANIFEST "sweep.json"
#define POINTS "points"
#define DRAFT ".part"

char *store_path_of(const Store *store, const char *name) {
    return formatted("%s%s%s", store->path, has_suffix(store->path, "/") ? "" : "/", name);
}

/* ---- Files ---- */

/* With the folders above it. */
bool store_make_folder(const Store *store, const char *name, MmusimError *error) {
    char *path = formatted("%s/%s/", store->path, name);
    bool ok = make_folders(path, error);
    free(path);
    return ok;
}

/* It is on the disk before it has its name, so that a node's crash leaves no damaged file. */
bool store_write(const Store *store, const char *name, const char *text, MmusimError *error) {
    char *path = store_path_of(store, name);
    MmusimOutput *output = mmusim_output_open(path, error);
    FILE *file = output ? mmusim_output_stream(output) : NULL;
    bool ok = file && ((fprintf(file, "%s\n", text) > 0 && fflush(file) == 0 &&
                        (fsync(fileno(file)) == 0 || errno == EINVAL)) ||
                       refuse(error, "cannot write %s: %s", path, strerror(errno)));
    ok = output && mmusim_output_close(output, ok, error);
    free(path);
    return ok;
}

static bool write_json(const Store *store, const char *name, const json_t *value,
                       MmusimError *error) {
    char *text = must(json_dumps(value, JSON_INDENT(1) | JSON_REAL_PRECISION(17)));
    bool ok = store_write(store, name, text, error);
    free(text);
    return ok;
}

/* ---- The manifest ---- */

static bool read_manifest(Store *store, MmusimError *error) {
    char *path = store_path_of(store, MANIFEST);
    FILE *file = fopen(path, "re");
    bool ok = file || errno == ENOENT || refuse(error, "%s", strerror(errno));
    if (file) {
        json_error_t problem;
        store->manifest = json_loadf(file, 0, &problem);
        fclose(file);
        ok = store->manifest ? manifest_check(store->manifest, error)
                             : refuse(error, "it is damaged at line %d", problem.line);
    }
    if (!ok)
        refuse(error, "%s: %s", path, error->message);
    free(path);
    return ok;
}

/* Of several shards that begin at once, the first has the last word, wherever there are links. */
static bool write_first_manifest(const Store *store, const json_t *manifest, MmusimError *error) {
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    char *name = formatted(MANIFEST ".%s.%d" DRAFT, host, getpid());
    char *draft = store_path_of(store, name);
    char *path = store_path_of(store, MANIFEST);
    bool ok = write_json(store, name, manifest, error) &&
              (link(draft, path) == 0 || errno == EEXIST || rename(draft, path) == 0 ||
               refuse(error, "cannot write %s: %s", path, strerror(errno)));
    unlink(draft);
    free(path);
    free(draft);
    free(name);
    return ok;
}

static bool has_files(const char *path) {
    DIR *folder = opendir(path);
    bool found = false;
    for (const struct dirent *entry; folder && !found && (entry = readdir(folder));)
        found = entry->d_name[0] != '.' && !has_suffix(entry->d_name, DRAFT);
    if (folder)
        closedir(folder);
    return found;
}

/* The manifest is a directory's first file, so it is looked for last: another shard may be making
 * it just now. */
bool store_open(Store *store, const char *path, MmusimError *error) {
    *store = (Store){path};
    if (!*path)
        return refuse(error, "the directory's name is empty");
    if ((has_suffix(path, ".csv") || has_suffix(path, ".json")) && access(path, F_OK) != 0)
        return refuse(error,
                      "%s looks like a file, but a sweep is kept in a directory; for a file, "
                      "redirect --csv or --json with >",
                      path);
    bool is_in_use = has_files(path);
    return read_manifest(store, error) &&
           (store->manifest || !is_in_use ||
            refuse(error,
                   "%s has files in it, and no " MANIFEST "; a sweep needs a directory to "
                   "itself",
                   path));
}

void store_free(Store *store) {
    json_decref(store->manifest);
    free(store->traces_seen);
}

static json_t *content_as_json(uint64_t bytes, unsigned long crc) {
    return must(
        json_pack("{sI so}", "bytes", (json_int_t)bytes, "crc32", json_sprintf("%08lx", crc)));
}

static json_t *content_of_file(const char *path, struct stat *status, MmusimError *error) {
    if (strcmp(path, "-") == 0 || (stat(path, status) == 0 && !S_ISREG(status->st_mode))) {
        refuse(error,
               "%s is no file, so a later run could not tell whether it is the same trace; "
               "save it first, or leave out --output",
               strcmp(path, "-") == 0 ? "standard input" : path);
        return NULL;
    }
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    unsigned char buffer[1 << 16];
    unsigned long crc = 0;
    ssize_t count = -1;
    while (descriptor >= 0 && (count = read(descriptor, buffer, sizeof buffer)) > 0)
        crc = crc32_z(crc, buffer, (size_t)count);
    if (count < 0)
        refuse(error, "%s: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return count < 0 ? NULL : content_as_json((uint64_t)status->st_size, crc);
}

static json_t *manifest_of(Store *store, const Plan *plan, MmusimError *error) {
    size_t count = json_array_size(plan->grid.traces);
    json_t *contents = must(json_array());
    store->traces_seen = must(calloc(count, sizeof(struct stat)));
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        size_t length = plan->typed ? strlen(plan->typed) : 0;
        json_t *content =
            plan->typed
                ? content_as_json(length, crc32_z(0, (const Bytef *)plan->typed, length))
                : content_of_file(plan->arguments->operands[i], &store->traces_seen[i], error);
        ok = json_array_append_new(contents, content) == 0;
    }
    json_t *manifest = ok ? manifest_new(&plan->grid, contents) : NULL;
    json_decref(contents);
    return manifest;
}

/* Returns whether that changed anything. */
static bool set_preferences(json_t *manifest, const char *show, size_t shards) {
    json_t *before = must(json_copy(manifest));
    if (show)
        json_object_set_new(manifest, "show", json_text(show));
    else
        json_object_del(manifest, "show");
    if (shards)
        json_object_set_new(manifest, "shards", json_integer((json_int_t)shards));
    bool changed = !json_equal(before, manifest);
    json_decref(before);
    return changed;
}

bool store_claim(Store *store, const Plan *plan, const char *show, size_t shards,
                 MmusimError *error) {
    store->plan = plan;
    json_t *wanted = manifest_of(store, plan, error);
    if (!wanted)
        return false;
    set_preferences(wanted, show, shards);
    bool ok = store->manifest ||
              (store_make_folder(store, "", error) && write_first_manifest(store, wanted, error) &&
               read_manifest(store, error));
    if (ok && !manifest_agrees(store->manifest, wanted, error))
        ok = refuse(error, "%s holds another sweep: %s; name another directory, or remove that one",
                    store->path, error->message);
    json_decref(wanted);
    return ok &&
           (!set_preferences(store->manifest, show, shards) ||
            write_json(store, MANIFEST, store->manifest, error)) &&
           store_make_folder(store, POINTS, error);
}

/* ---- Results ---- */

static bool check_unchanged(const Store *store, size_t trace, MmusimError *error) {
    const char *path = store->plan->arguments->operands[trace];
    const struct stat *seen = &store->traces_seen[trace];
    struct stat now;
    return (stat(path, &now) == 0 && now.st_ino == seen->st_ino && now.st_size == seen->st_size &&
            now.st_mtim.tv_sec == seen->st_mtim.tv_sec &&
            now.st_mtim.tv_nsec == seen->st_mtim.tv_nsec) ||
           refuse(error, "%s changed while the sweep ran, so no more points are kept", path);
}

bool store_keep(const Store *store, const size_t *points, size_t count,
                const MmusimMachine *machine, const MmusimCurve *curve, MmusimError *error) {
    const Grid *grid = &store->plan->grid;
    size_t point = points[0];
    size_t traces = store->plan->typed      ? 0
                    : grid->sweep->together ? json_array_size(grid->traces)
                                            : 1;
    for (size_t i = 0; i < traces; i++)
        if (!check_unchanged(store, mmusim_sweep_workload(grid->sweep, point) + i, error))
            return false;
    json_t *result = curve ? result_of_curve(grid->sweep, points, count, curve)
                           : result_of_machine(point, machine);
    json_object_set_new(result, "id", json_deep_copy(json_object_get(store->manifest, "id")));
    char *name = formatted(POINTS "/%zu%s.json", point, curve ? "-curve" : "");
    bool ok = write_json(store, name, result, error);
    json_decref(result);
    free(name);
    return ok;
}

/* Takes the text over. */
static void note(const Grid *grid, char *text) {
    mmusim_sweep_note(grid->sweep, text);
    free(text);
}

static void load_result(const Store *store, const char *path, const Grid *grid) {
    json_t *result = json_load_file(path, 0, NULL);
    const json_t *id = json_object_get(result, "id");
    if (id && !json_equal(id, json_object_get(store->manifest, "id")))
        note(grid, formatted("%s belongs to another sweep, so it is left out", path));
    else if (!id || !result_enter(grid->sweep, result))
        note(grid, formatted("%s is damaged or cannot be read, so it is left out", path));
    json_decref(result);
}

bool store_load(const Store *store, const Grid *grid, MmusimError *error) {
    const char *version = json_string_value(json_object_get(store->manifest, "mmusim"));
    if (strcmp(version, MMUSIM_VERSION) != 0)
        note(grid, formatted("%s was begun by mmusim %s, and this is " MMUSIM_VERSION, store->path,
                             version));
    char *points = store_path_of(store, POINTS);
    DIR *folder = opendir(points);
    bool ok = folder || errno == ENOENT || refuse(error, "%s: %s", points, strerror(errno));
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        char *path = formatted("%s/%s", points, entry->d_name);
        if (entry->d_name[0] != '.' && has_suffix(path, ".json"))
            load_result(store, path, grid);
        free(path);
    }
    if (folder)
        closedir(folder);
    free(points);
    return ok && mmusim_sweep_summarize(grid->sweep, error);
}
