#include "cli/run/views.h"

#include <string.h>

#include "cli/common/human.h"
#include "cli/print/json.h"

/* A column of vmstat is a level at the end of its interval, or a count within it. */
static const struct {
    const char *heading, *counter;
    bool is_level;
} columns[] = {
    {"refs", "references"},
    {"swpd", "meminfo.swap_used_bytes", true},
    {"free", "meminfo.free_bytes", true},
    {"cache", "meminfo.cached_bytes", true},
    {"si", "disk.reads"},
    {"so", "disk.writes"},
    {"minflt", "faults.minor"},
    {"majflt", "faults.major"},
    {"scan", "reclaim.scans"},
    {"cs", "os.context_switches"},
    {"cycles", "cycles"},
    {"waiting", "breakdown.disk.cycles"},
};
enum { SHOWN_COLUMNS = 10 }; /* the last two only give the share of waiting */

bool views_begin(Views *views, const Arguments *arguments, MmusimMachine *machine,
                 MmusimError *error) {
    const char *interval = flag_value(arguments, "vmstat");
    *views = (Views){
        .machine = machine,
        .pmap = flag_value(arguments, "pmap") ? must(json_array()) : NULL,
        .meminfo = flag_value(arguments, "meminfo") ? must(json_object()) : NULL,
        .vmstat = interval ? must(json_array()) : NULL,
        .before = must(json_object()),
    };
    return !interval || read_count(interval, 1, UINT64_MAX, &views->interval) ||
           refuse(error, "--vmstat: expected a number of references, found \"%s\"", interval);
}

void views_free(Views *views) {
    json_decref(views->pmap);
    json_decref(views->meminfo);
    json_decref(views->vmstat);
    json_decref(views->before);
}

static json_int_t integer_at(const json_t *object, const char *key) {
    return json_integer_value(json_object_get(object, key));
}

static void add_vmstat_row(Views *views) {
    json_t *row = must(json_object());
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const char *heading = columns[i].heading;
        json_int_t now = (json_int_t)mmusim_count(views->machine, columns[i].counter);
        json_object_set_new(row, heading,
                            json_integer(columns[i].is_level
                                             ? now / 1024
                                             : now - integer_at(views->before, heading)));
        json_object_set_new(views->before, heading, json_integer(now));
    }
    json_array_append_new(views->vmstat, row);
    views->references = 0;
}

static void add_mapping(void *rows, const MmusimMapping *mapping) {
    char mode[] = "---p";
    for (int i = 0; i < 3; i++)
        mode[i] = (char)(mapping->flags >> i & 1 ? "rwx"[i] : '-');
    mode[3] = mapping->is_shared ? 's' : 'p';
    /* clang-format off */
    json_array_append_new(rows, must(json_pack("{sI so sI sI sI sI sI ss so}",
        "process", mapping->process,
        "address", json_hex(mapping->first),
        "kib", (mapping->last - mapping->first) / 1024 + 1,
        "rss", mapping->resident / 1024,
        "dirty", mapping->dirty / 1024,
        "shared", mapping->shared / 1024,
        "swap", mapping->swapped / 1024,
        "mode", mode,
        "mapping", json_text(mapping->name))));
    /* clang-format on */
}

static void add_meminfo_line(void *lines, const MmusimField *field) {
    if (strncmp(field->name, "meminfo.", strlen("meminfo.")) == 0)
        json_object_set_new(lines, field->help, json_integer((json_int_t)field->integer / 1024));
}

static void look(Views *views, const uint64_t *process) {
    if (views->pmap && !mmusim_each_mapping(views->machine, process, add_mapping, views->pmap))
        must(NULL);
    if (views->meminfo && (process || mmusim_count(views->machine, "os.processes_alive") > 0))
        mmusim_each_counter(views->machine, add_meminfo_line, views->meminfo);
}

void views_observe(void *context, const MmusimEvent *event) {
    Views *views = context;
    if (event->kind == MMUSIM_EVENT_EXIT) {
        look(views, &event->process);
    } else if (views->vmstat && event->kind == MMUSIM_EVENT_RESET) {
        json_array_clear(views->vmstat);
        json_object_clear(views->before);
        views->references = 0;
    } else if (views->vmstat && event->kind == MMUSIM_EVENT_DONE &&
               ++views->references == views->interval) {
        add_vmstat_row(views);
    }
}

void views_finish(Views *views) {
    look(views, NULL);
    if (views->references > 0)
        add_vmstat_row(views);
}

void views_add_to_json(const Views *views, json_t *root) {
    if (views->pmap)
        json_object_set(root, "pmap", views->pmap);
    if (views->vmstat)
        json_object_set(root, "vmstat", views->vmstat);
}

static void print_pmap(const json_t *rows) {
    json_int_t process = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (i == 0 || integer_at(row, "process") != process)
            printf("\nprocess %llu\n%-18s%18s%9s%9s%9s%9s Mode Mapping\n",
                   process = integer_at(row, "process"), "Address", "Kbytes", "RSS", "Dirty",
                   "Shared", "Swap");
        printf("%-18s%18lld%9lld%9lld%9lld%9lld %s %s\n",
               json_string_value(json_object_get(row, "address")), integer_at(row, "kib"),
               integer_at(row, "rss"), integer_at(row, "dirty"), integer_at(row, "shared"),
               integer_at(row, "swap"), json_string_value(json_object_get(row, "mode")),
               printable(json_string_value(json_object_get(row, "mapping"))).text);
    }
}

static void print_vmstat(const json_t *rows) {
    putchar('\n');
    for (size_t i = 0; i < SHOWN_COLUMNS; i++)
        printf("%9s", columns[i].heading);
    puts("   wa");
    for (size_t row = 0; row < json_array_size(rows); row++) {
        const json_t *values = json_array_get(rows, row);
        for (size_t i = 0; i < SHOWN_COLUMNS; i++)
            printf(" %8lld", integer_at(values, columns[i].heading));
        double cycles = (double)integer_at(values, "cycles");
        printf("%5.0f\n", cycles > 0 ? 100 * (double)integer_at(values, "waiting") / cycles : 0);
    }
}

void views_print(const Views *views) {
    if (views->pmap)
        print_pmap(views->pmap);
    if (views->meminfo)
        putchar('\n');
    const char *label;
    json_t *kib;
    json_object_foreach(views->meminfo, label, kib) {
        printf("%s:%*lld kB\n", label, 26 - (int)strlen(label), json_integer_value(kib));
    }
    if (views->vmstat)
        print_vmstat(views->vmstat);
}
