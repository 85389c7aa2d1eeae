#include "cli/json.h"

#include <inttypes.h>
#include <string.h>

#include "cli/command.h"
#include "cli/engine.h"

json_t *json_text(const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char *ascii = must(strdup(text));
    for (char *at = ascii; *at; at++)
        if (*at & 0x80)
            *at = '?';
    string = json_string(ascii);
    free(ascii);
    return string;
}

json_t *json_hex(uint64_t value) {
    return json_sprintf("0x%" PRIx64, value);
}

void print_json(json_t *value) {
    json_dumpf(must(value), stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    putchar('\n');
    json_decref(value);
}

json_t *json_of_field(const MmusimField *field) {
    switch (field->type) {
    case MMUSIM_INTEGER:
        return json_integer((json_int_t)field->integer);
    case MMUSIM_REAL:
        return json_real(field->real);
    case MMUSIM_BOOLEAN:
        return json_boolean(field->integer);
    default:
        return json_text(field->text);
    }
}

void json_add_nested(void *root, const MmusimField *field) {
    json_t *object = root;
    const char *name = field->name;
    for (const char *dot; (dot = strchr(name, '.')); name = dot + 1) {
        size_t length = (size_t)(dot - name);
        if (!json_object_getn(object, name, length))
            json_object_setn_new(object, name, length, json_object());
        object = json_object_getn(object, name, length);
    }
    json_object_set_new(object, name, json_of_field(field));
}

void json_add_dotted(void *object, const MmusimField *field) {
    json_object_set_new(object, field->name, json_of_field(field));
}

static json_t *messages_as_json(const MmusimMachine *machine,
                                const char *(*message)(const MmusimMachine *, size_t)) {
    json_t *list = json_array();
    for (size_t i = 0; message(machine, i); i++)
        json_array_append_new(list, json_text(message(machine, i)));
    return list;
}

json_t *processes_as_json(const MmusimMachine *machine) {
    json_t *list = must(json_array());
    json_t *row;
    while (mmusim_each_process_counter(machine, json_array_size(list), json_add_nested,
                                       row = must(json_object())))
        json_array_append_new(list, row);
    json_decref(row);
    return list;
}

json_t *trace_as_json(MmusimTrace *trace, const char *name) {
    return json_pack("{so so}", "name", json_text(name), "description",
                     json_text(mmusim_trace_description(trace)));
}

json_t *run_as_json(const Simulation *simulation, const char *trace, const char *machine,
                    json_t *steps) {
    json_t *root =
        must(json_pack("{so so sb}", "trace", trace_as_json(simulation->traces[0], trace),
                       "machine", json_text(machine), "partial", simulation->partial));
    mmusim_each_counter(simulation->machine, json_add_nested, root);

    json_object_set_new(root, "processes", processes_as_json(simulation->machine));
    json_object_set_new(root, "invalid_accesses",
                        messages_as_json(simulation->machine, mmusim_invalid_access));
    json_object_set_new(root, "kills", messages_as_json(simulation->machine, mmusim_kill));
    if (simulation->cosim)
        json_object_set_new(root, "cosim", cosim_as_json(&simulation->result));

    json_t *settings = json_object(); /* with dotted names, so that each can go back to --set */
    mmusim_each_setting(simulation->machine, json_add_dotted, settings);
    json_object_set_new(root, "settings", settings);
    if (steps)
        json_object_set_new(root, "steps", steps);
    return root;
}
