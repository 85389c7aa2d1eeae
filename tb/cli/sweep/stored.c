#include "cli/sweep/stored.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "cli/common/caveats.h"
#include "cli/common/command.h"

#define FORMAT "mmusim sweep"
enum { VERSION = 1 };

json_t *manifest_new(const Grid *grid, json_t *contents) {
    json_t *axes = must(json_array());
    for (size_t i = 0; i < grid->sweep->axis_count; i++) {
        const MmusimSweepAxis *axis = &grid->sweep->axes[i];
        json_t *values = must(json_array());
        for (size_t j = 0; j < axis->count; j++)
            json_array_append_new(values, json_of_field(&axis->values[j]));
        json_array_append_new(axes, json_pack("{ss so}", "key", axis->key, "values", values));
    }
    json_t *traces = must(json_deep_copy(grid->traces));
    for (size_t i = 0; i < json_array_size(traces); i++)
        json_object_update(json_array_get(traces, i), json_array_get(contents, i));
    json_t *manifest = must(json_pack("{ss si ss so sb sO so sb}", "format", FORMAT, "version",
                                      VERSION, "mmusim", MMUSIM_VERSION, "traces", traces,
                                      "together", grid->sweep->together, "machines", grid->machines,
                                      "varied", axes, "every_size", grid->sweep->every_size));
    char *text = must(json_dumps(manifest, JSON_COMPACT));
    json_object_set_new(manifest, "id",
                        json_sprintf("%08lx", crc32_z(0, (const Bytef *)text, strlen(text))));
    free(text);
    return manifest;
}

static bool is_axis(json_t *axis) {
    const char *key;
    json_t *values;
    if (json_unpack(axis, "{ss so}", "key", &key, "values", &values) != 0)
        return false;
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        if (!json_is_integer(value) &&
            (strcmp(key, FRAMES_KEY) == 0 || !(json_is_string(value) || json_is_boolean(value))))
            return false;
    }
    return json_array_size(values) > 0;
}

static bool is_trace(json_t *trace) {
    return json_unpack_ex(trace, NULL, JSON_VALIDATE_ONLY, "{ss ss sI ss}", "name", "description",
                          "bytes", "crc32") == 0;
}

static bool is_machine(json_t *machine) {
    return json_unpack_ex(machine, NULL, JSON_VALIDATE_ONLY, "{ss s{}}", "name", "settings") == 0;
}

static bool is_list_of(json_t *list, bool (*is_item)(json_t *), size_t fewest) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!is_item(json_array_get(list, i)))
            return false;
    return json_is_array(list) && json_array_size(list) >= fewest;
}

bool manifest_check(json_t *manifest, MmusimError *error) {
    const char *format;
    json_int_t version;
    if (json_unpack(manifest, "{ss sI}", "format", &format, "version", &version) != 0 ||
        strcmp(format, FORMAT) != 0)
        return refuse(error, "it does not describe a sweep");
    if (version > VERSION)
        return refuse(error,
                      "it has version %" JSON_INTEGER_FORMAT " of the format, which needs "
                      "a newer mmusim",
                      version);
    json_int_t shards = json_integer_value(json_object_get(manifest, "shards"));
    return (json_unpack_ex(manifest, NULL, JSON_VALIDATE_ONLY, "{ss ss sb sb s?s s?I}", "id",
                           "mmusim", "together", "every_size", "show", "shards") == 0 &&
            shards >= 0 && shards <= MMUSIM_MOST_POINTS &&
            is_list_of(json_object_get(manifest, "traces"), is_trace, 1) &&
            is_list_of(json_object_get(manifest, "machines"), is_machine, 1) &&
            is_list_of(json_object_get(manifest, "varied"), is_axis, 0)) ||
           refuse(error, "it is damaged");
}

static bool same(const json_t *a, const json_t *b, const char *key) {
    return json_equal(json_object_get(a, key), json_object_get(b, key));
}

/* A trace is known by its bytes, so it may be moved or renamed. */
static bool traces_agree(const json_t *stored, const json_t *wanted, MmusimError *error) {
    if (json_array_size(stored) != json_array_size(wanted))
        return refuse(error, "it has %s", counted(json_array_size(stored), "trace").text);
    for (size_t i = 0; i < json_array_size(stored); i++) {
        const json_t *old = json_array_get(stored, i);
        const json_t *new = json_array_get(wanted, i);
        const char *name = json_string_value(json_object_get(old, "name"));
        if (!same(old, new, "bytes") || !same(old, new, "crc32"))
            return same(old, new, "name") ? refuse(error, "%s has changed since", name)
                                          : refuse(error, "its trace is %s", name);
    }
    return true;
}

static bool axes_agree(const json_t *stored, const json_t *wanted, MmusimError *error) {
    for (size_t i = 0; i < json_array_size(stored); i++) {
        const json_t *old = json_array_get(stored, i);
        const char *key = json_string_value(json_object_get(old, "key"));
        if (!same(old, json_array_get(wanted, i), "key"))
            return refuse(error, "its --vary number %zu is of %s", i + 1, key);
        if (!same(old, json_array_get(wanted, i), "values"))
            return refuse(error, "it has other values of %s", key);
    }
    return json_array_size(stored) == json_array_size(wanted) ||
           refuse(error, "it varies fewer settings");
}

static bool settings_agree(json_t *stored, json_t *wanted, MmusimError *error) {
    const char *key;
    json_t *value;
    json_object_foreach(stored, key, value) {
        if (!same(stored, wanted, key))
            return refuse(error, "it has %s=%s", key, value_text(value).text);
    }
    json_object_foreach(wanted, key, value) {
        if (!same(stored, wanted, key))
            return refuse(error, "it does not have %s=%s", key, value_text(value).text);
    }
    return true;
}

static json_t *settings_at(const json_t *manifest, size_t machine) {
    return json_object_get(json_array_get(json_object_get(manifest, "machines"), machine),
                           "settings");
}

bool manifest_agrees(const json_t *stored, const json_t *wanted, MmusimError *error) {
    bool ok =
        traces_agree(json_object_get(stored, "traces"), json_object_get(wanted, "traces"), error) &&
        (same(stored, wanted, "together") ||
         refuse(error, "it runs its traces %s",
                json_is_true(json_object_get(stored, "together")) ? "together" : "apart")) &&
        axes_agree(json_object_get(stored, "varied"), json_object_get(wanted, "varied"), error);
    for (size_t i = 0; ok && settings_at(wanted, i); i++)
        ok = settings_agree(settings_at(stored, i), settings_at(wanted, i), error);
    return ok;
}

bool manifest_grid(const json_t *manifest, const MmusimControl *control, Grid *grid,
                   MmusimError *error) {
    *grid = (Grid){NULL, must(json_array()), json_incref(json_object_get(manifest, "machines"))};
    const json_t *traces = json_object_get(manifest, "traces");
    MmusimInput *inputs = must(calloc(json_array_size(traces), sizeof *inputs));
    size_t i;
    json_t *item;
    json_array_foreach(traces, i, item) {
        inputs[i].text = text_in(item, "name");
        json_array_append_new(grid->traces, json_pack("{ss ss}", "name", inputs[i].text,
                                                      "description", text_in(item, "description")));
    }
    bool together = json_is_true(json_object_get(manifest, "together"));
    grid->sweep = mmusim_sweep_new(NULL, inputs, json_array_size(traces), together, control, error);
    free(inputs);
    bool ok = grid->sweep;
    json_array_foreach(json_object_get(manifest, "varied"), i, item) {
        const json_t *values = json_object_get(item, "values");
        ok = ok && add_labels(grid, text_in(item, "key"), values, error) &&
             (grid->sweep->axes[i].count == json_array_size(values) ||
              refuse(error, "sweep.json is damaged: it repeats a value of %s",
                     text_in(item, "key")));
    }
    return ok;
}

size_t manifest_sizes(const json_t *manifest) {
    size_t i;
    json_t *axis;
    json_array_foreach(json_object_get(manifest, "varied"), i, axis) {
        if (json_is_true(json_object_get(manifest, "every_size")) &&
            strcmp(json_string_value(json_object_get(axis, "key")), FRAMES_KEY) == 0)
            return json_array_size(json_object_get(axis, "values"));
    }
    return 0;
}

size_t manifest_shards(const json_t *manifest) {
    return (size_t)json_integer_value(json_object_get(manifest, "shards"));
}

const char *manifest_show(const json_t *manifest) {
    return json_string_value(json_object_get(manifest, "show"));
}

/* ---- Results ---- */

json_t *result_of_machine(size_t point, const MmusimMachine *machine) {
    json_t *counters = must(json_object());
    mmusim_each_counter(machine, json_add_dotted, counters);
    return must(json_pack("{sI so so}", "point", (json_int_t)point, "counters", counters, "caveats",
                          caveats_of_machine(machine)));
}

json_t *result_of_curve(const MmusimSweep *sweep, const size_t *points, size_t count,
                        const MmusimCurve *curve) {
    json_t *numbers = must(json_array());
    json_t *faults = must(json_array());
    for (size_t i = 0; i < count; i++) {
        size_t frames = mmusim_sweep_value(sweep, points[i], sweep->frames)->integer;
        uint64_t total = curve->faults[(frames < curve->sizes ? frames : curve->sizes) - 1];
        json_array_append_new(numbers, json_integer((json_int_t)points[i]));
        json_array_append_new(faults, json_integer((json_int_t)total));
    }
    return must(json_pack("{so sI so so}", "points", numbers, "references",
                          (json_int_t)curve->references, "faults", faults, "caveats",
                          caveats_of_curve(curve)));
}

static bool is_count(const json_t *value) {
    return json_is_integer(value) && json_integer_value(value) >= 0;
}

static uint64_t count_of(const json_t *value) {
    return (uint64_t)json_integer_value(value);
}

/* Results that were stored by release 1.1.0 or earlier have none of their own. */
static json_t *caveats_in(const json_t *result) {
    json_t *caveats = must(json_array());
    const json_t *stored = json_object_get(result, "caveats");
    caveats_add_from(caveats, stored, "");
    if (!stored)
        caveats_add(caveats, "stored-earlier",
                    "release 1.1.0 or earlier stored this result, with no caveats, and some kinds "
                    "of result have since been corrected; to run it again, name a new directory");
    if (!stored && real_in(json_object_get(result, "counters"), "os.kills") > 0)
        caveats_add(caveats, "process-killed",
                    "a process was killed, so its later references did not run; raise mem.frames "
                    "or swap.size");
    return caveats;
}

static bool enter_simulation(MmusimSweep *sweep, const json_t *result, MmusimSweepPoint *point) {
    const json_t *number = json_object_get(result, "point");
    const json_t *counters = json_object_get(result, "counters");
    const json_t *faults = json_object_get(counters, "faults.total");
    MmusimSweepCell *cells = must(calloc(sweep->column_count, sizeof *cells));
    point->state = MMUSIM_POINT_SIMULATED;
    point->cells = cells;
    point->references = count_of(json_object_get(counters, "references"));
    point->faults = count_of(faults);
    point->had_kill = count_of(json_object_get(counters, "os.kills")) > 0;
    for (size_t i = 0; i < sweep->column_count; i++) {
        const json_t *value = json_object_get(counters, sweep->columns[i].name);
        cells[i] = sweep->columns[i].is_real
                       ? (MmusimSweepCell){json_is_number(value), .real = json_number_value(value)}
                       : (MmusimSweepCell){is_count(value), .integer = count_of(value)};
    }
    MmusimError error;
    bool ok = is_count(number) && is_count(faults) &&
              mmusim_sweep_enter(sweep, count_of(number), point, &error);
    free(cells);
    return ok;
}

static bool enter_sizes(MmusimSweep *sweep, const json_t *result, MmusimSweepPoint *point) {
    const json_t *points = json_object_get(result, "points");
    const json_t *faults = json_object_get(result, "faults");
    const json_t *references = json_object_get(result, "references");
    size_t count = json_array_size(points);
    bool ok = is_count(references) && count > 0 && json_array_size(faults) == count;
    for (size_t i = 0; ok && i < count; i++)
        ok = is_count(json_array_get(faults, i)) && is_count(json_array_get(points, i)) &&
             count_of(json_array_get(points, i)) < sweep->point_count;

    point->state = MMUSIM_POINT_FROM_CURVE;
    point->references = count_of(references);
    for (size_t i = 0; ok && i < count; i++) {
        MmusimError error;
        point->faults = count_of(json_array_get(faults, i));
        ok = mmusim_sweep_enter(sweep, count_of(json_array_get(points, i)), point, &error);
    }
    return ok;
}

bool result_enter(MmusimSweep *sweep, const json_t *result) {
    json_t *list = caveats_in(result);
    MmusimCaveat *caveats = must(calloc(json_array_size(list) + 1, sizeof *caveats));
    size_t i;
    const json_t *caveat;
    json_array_foreach(list, i, caveat) {
        caveats[i] = (MmusimCaveat){text_in(caveat, "code"), text_in(caveat, "message")};
    }
    MmusimSweepPoint point = {.caveats = {caveats, json_array_size(list)}};
    bool ok = json_object_get(result, "points") ? enter_sizes(sweep, result, &point)
                                                : enter_simulation(sweep, result, &point);
    free(caveats);
    json_decref(list);
    return ok;
}
