/* mmusim alloc */
#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/common/command.h"
#include "cli/common/human.h"
#include "cli/print/json.h"
#include "mmusim.h"

/* An allocator's memory, drawn or as JSON. */
enum { BAR = 76, LINE = 80, INDENT = 3, MOST_FRAMED = BAR / 3, MOST_LISTED = 64 };

typedef struct {
    uint64_t size;
    int extents, seen, column;
} Drawing;

static bool is_hole(const MmusimExtent *extent) {
    return strcmp(extent->state, "free") == 0;
}

static void measure(void *context, const MmusimExtent *extent) {
    Drawing *drawing = context;
    drawing->size += extent->size;
    drawing->extents++;
}

/* With few extents, each gets a border and at least one cell. Otherwise the map is to scale. */
static void draw(void *context, const MmusimExtent *extent) {
    Drawing *drawing = context;
    int fixed = drawing->extents <= MOST_FRAMED ? 2 : 0;
    double share = (double)(extent->start + extent->size) / (double)drawing->size;
    int end = (int)lround(share * (BAR - fixed * drawing->extents)) + fixed * ++drawing->seen;
    int cells = end - drawing->column - fixed / 2;
    int filled = (int)lround(cells * (double)extent->used / (double)extent->size);
    Long name = printable(extent->name);
    int named = fixed && display_width(name.text) <= cells ? display_width(name.text) : 0;
    fputs(named ? name.text : "", stdout);
    for (int cell = named; cell < cells; cell++)
        fputs(is_hole(extent) ? "·" : cell < filled ? "█" : "░", stdout);
    fputs(fixed || drawing->seen == drawing->extents ? "|" : "", stdout);
    drawing->column = end;
}

static Long describe(const MmusimExtent *extent) {
    Long text;
    Short detail = {""};
    if (extent->places > 0)
        snprintf(detail.text, sizeof detail.text, " (%s, %ju of %ju)", extent->state,
                 (uintmax_t)extent->objects, (uintmax_t)extent->places);
    else if (!is_hole(extent) && extent->used < extent->size)
        snprintf(detail.text, sizeof detail.text, " (%.40s used)", amount_text(extent->used).text);
    snprintf(text.text, sizeof text.text, "%s %s%s", *extent->name ? extent->name : extent->state,
             amount_text(extent->size).text, detail.text);
    return printable(text.text);
}

static void list(void *context, const MmusimExtent *extent) {
    Drawing *drawing = context;
    if (++drawing->seen > MOST_LISTED)
        return;
    Long text = describe(extent);
    if (drawing->seen == 1 || drawing->column + display_width(text.text) + 3 > LINE)
        drawing->column = printf("\n%*s", INDENT, "") - 1;
    else
        drawing->column += printf(" | ");
    fputs(text.text, stdout);
    drawing->column += display_width(text.text);
}

static void print_memory_map(const MmusimArena *arena) {
    Drawing drawing = {0};
    mmusim_arena_each_extent(arena, measure, &drawing);
    printf("%*s|", INDENT, "");
    mmusim_arena_each_extent(arena, draw, &drawing);
    drawing.seen = 0;
    mmusim_arena_each_extent(arena, list, &drawing);
    if (drawing.extents > MOST_LISTED)
        printf("\n%*sand %d more", INDENT, "", drawing.extents - MOST_LISTED);
    printf("\n\n");
}

static void add_extent(void *rows, const MmusimExtent *extent) {
    json_t *row =
        must(json_pack("{sI sI sI so ss}", "start", extent->start, "size", extent->size, "used",
                       extent->used, "name", json_text(extent->name), "state", extent->state));
    if (extent->places > 0)
        json_object_update_new(row, json_pack("{sI sI sI}", "objects", extent->objects, "places",
                                              extent->places, "spare", extent->spare));
    json_array_append_new(rows, row);
}

static json_t *memory_map_as_json(const MmusimArena *arena) {
    json_t *rows = must(json_array());
    mmusim_arena_each_extent(arena, add_extent, rows);
    return rows;
}

/* From here on, each flag is a word of the script. */
enum { FIRST_LAYOUT_FLAG = 3 };

static const Flag flags[] = {
    {"script", "FILE", "read the steps from a file, or - for standard input"},
    {"last", NULL, "draw only the last map"},
    {"json", NULL, "print every step and map as JSON"},
    {"size", "SIZE", "of memory"},
    {"holes", "LIST", "instead of --size, the holes that memory starts with: \"100 500 200\""},
    {"unit", "SIZE", "the smallest block (default: 1, or 4KiB for slab)"},
    {"copy-rate", "SIZE", "bytes that compaction moves a second (default: 1GiB)"},
    {0},
};

typedef struct {
    MmusimArena *arena;
    bool only_last;
    uint64_t steps;
    json_t *rows; /* NULL when printing */
} Session;

static json_t *counters_of(const MmusimArena *arena) {
    json_t *counters = must(json_object());
    mmusim_arena_each_counter(arena, json_add_nested, counters);
    return counters;
}

static void show_step(void *context, const char *story) {
    Session *session = context;
    session->steps++;
    if (session->rows) {
        json_t *row = must(json_pack("{so}", "step", json_text(story)));
        if (!session->only_last)
            json_object_set_new(row, "map", memory_map_as_json(session->arena));
        json_array_append_new(session->rows, row);
        return;
    }
    printf("%s. %s\n", with_commas((double)session->steps, 0).text, printable(story).text);
    if (!session->only_last)
        print_memory_map(session->arena);
}

static uint64_t count_at(const json_t *counters, const char *name) {
    return (uint64_t)json_integer_value(json_object_get(counters, name));
}

static void print_summary(const json_t *counters) {
    uint64_t used = count_at(counters, "used");
    uint64_t waste = count_at(counters, "internal_waste");
    uint64_t spare = count_at(counters, "spare");
    const json_t *compaction = json_object_get(counters, "compaction");
    printf("in use                  %s of %s\n", amount_text(used).text,
           amount_text(count_at(counters, "size")).text);
    printf("internal fragmentation  %s, %s of what is given out\n", amount_text(waste).text,
           percent_text(waste ? (double)waste / (double)(used + waste + spare) : 0).text);
    if (spare > 0)
        printf("free slots in slabs     %s\n", amount_text(spare).text);
    printf("free                    %s in %s\n", amount_text(count_at(counters, "free")).text,
           counted(count_at(counters, "holes"), "hole").text);
    printf("external fragmentation  %s lies outside the largest hole of %s\n",
           percent_text(json_real_value(json_object_get(counters, "external_fragmentation"))).text,
           amount_text(count_at(counters, "largest_hole")).text);
    if (count_at(compaction, "bytes") > 0)
        printf("compaction              moved %s in %s\n",
               amount_text(count_at(compaction, "bytes")).text,
               time_text((double)count_at(compaction, "time_ns")).text);
    if (count_at(counters, "waiting") > 0)
        printf("still waiting           %s\n",
               counted(count_at(counters, "waiting"), "request").text);
}

static bool run_words(Session *session, const char *place, const char *first, char *const *words,
                      size_t count, MmusimError *error) {
    Text script;
    fputs(first, text_begin(&script));
    for (size_t i = 0; i < count; i++)
        fprintf(script.file, " %s", words[i]);
    char *text = text_end(&script);
    bool ok = mmusim_arena_run(session->arena, place, text, show_step, session, error);
    free(text);
    return ok;
}

static bool run_steps(Session *session, const Arguments *arguments, MmusimError *error) {
    for (size_t i = FIRST_LAYOUT_FLAG; flags[i].name; i++) {
        char *value = (char *)flag_value(arguments, flags[i].name);
        Short place;
        snprintf(place.text, sizeof place.text, "--%s", flags[i].name);
        if (value && !run_words(session, place.text, flags[i].name, &value, 1, error))
            return false;
    }
    const char *script = flag_value(arguments, "script");
    return (!script || mmusim_arena_run(session->arena, script, NULL, show_step, session, error)) &&
           run_words(session, "alloc", "", arguments->operands + 1, arguments->operand_count - 1,
                     error) &&
           (session->steps > 0 ||
            refuse(error, "%s: there is no request; see `mmusim alloc --help`",
                   script ? script : "alloc"));
}

static void print_outcome(const Session *session, const char *allocator) {
    json_t *root = counters_of(session->arena);
    if (session->rows) {
        json_object_set_new(root, "allocator", json_text(allocator));
        json_object_set_new(root, "map", memory_map_as_json(session->arena));
        json_object_set(root, "steps", session->rows);
        print_json(root);
        return;
    }
    if (session->only_last)
        print_memory_map(session->arena);
    print_summary(root);
    json_decref(root);
}

static int run(const Arguments *arguments, MmusimError *error) {
    if (arguments->operand_count == 0)
        return complain(&(MmusimError){
            "alloc needs an allocator, such as first-fit; see `mmusim alloc --help`"});
    Session session = {mmusim_arena_new(arguments->operands[0], error),
                       flag_value(arguments, "last"),
                       .rows = flag_value(arguments, "json") ? must(json_array()) : NULL};
    bool ok = session.arena && run_steps(&session, arguments, error);
    if (ok)
        print_outcome(&session, arguments->operands[0]);
    json_decref(session.rows);
    mmusim_arena_free(session.arena);
    return ok ? EXIT_SUCCESS : complain(error);
}

const Command alloc_command = {
    .name = "alloc",
    .operands = "ALLOCATOR [STEP]...",
    .summary = "Give requests to a memory allocator, and draw the map after each",
    .details = "ALLOCATOR is first-fit, best-fit, worst-fit, next-fit, buddy or slab. The steps:\n"
               "  A 100K, or 100K   a request, with a name or without\n"
               "  free A            gives its memory back\n"
               "  compact           slides the blocks together (the four fits)\n"
               "  cache task 1700   declares a type of object; then `A task` asks for one\n"
               "  shrink            gives empty slabs back to the buddy system (slab)\n\n"
               "  mmusim alloc best-fit --holes \"100 500 200 300 600\" 212 417 112 426\n"
               "  mmusim alloc buddy --size 1M \"A 100K, B 240K, C 64K, free B\"\n",
    .flags = flags,
    .run = run,
    .has_no_machine = true,
};
