#include "cli/print/steps.h"

#include <inttypes.h>
#include <string.h>

#include "cli/common/command.h"
#include "cli/common/human.h"
#include "cli/common/shape.h"
#include "cli/print/json.h"

enum { FRAMES_SHOWN = 16 };

typedef struct {
    bool present, dirty, global;
    uint64_t process, page;
} PageName;

/* For an access that crosses a page, the row shows where it begins. */
typedef struct {
    MmusimEvent reference;
    bool looked, missed, translated;
    bool translating;   /* cache accesses are the walker's */
    const char *served; /* the deepest level that the access itself waited for */
    unsigned table_reads;
    MmusimFault fault;
    PageName victim;
    uint64_t physical, cycles;
} Row;

struct Steps {
    PageStyle style;
    bool has_caches;
    uint64_t page_size, frame_count;
    uint64_t first_process;
    PageName frames[FRAMES_SHOWN];
    Row row;
    Row *set_aside; /* the rows of blocked references */
    size_t set_aside_count;
    bool has_heading;
    json_t *rows; /* NULL when printing */
};

static const char *const fault_names[] = {NULL, "minor", "major", "invalid"};

static const char *const cache_names[] = {"l1d", "l1i", "l2", "l3"};

PageStyle page_style_of(const char *refs) {
    if (!refs)
        return AS_HEX;
    return strpbrk(refs, "0123456789") ? AS_DECIMAL : AS_LETTERS;
}

Steps *steps_new(const MmusimMachine *machine, const char *refs, bool for_json) {
    Steps *steps = must(calloc(1, sizeof *steps));
    steps->style = page_style_of(refs);
    steps->has_caches = has_caches(machine);
    steps->page_size = mmusim_count(machine, "page.size");
    steps->frame_count = mmusim_count(machine, "mem.frames");
    steps->rows = for_json ? must(json_array()) : NULL;
    return steps;
}

void steps_free(Steps *steps) {
    if (!steps)
        return;
    json_decref(steps->rows);
    free(steps->set_aside);
    free(steps);
}

json_t *steps_as_json(Steps *steps) {
    return json_incref(steps->rows);
}

/* A page of any process but the first has its number before it: "2:0x400". */
static Short page_text(const Steps *steps, PageName name) {
    Short text = {"-"};
    if (!name.present)
        return text;
    int used = name.global || name.process == steps->first_process
                   ? 0
                   : snprintf(text.text, sizeof text.text, "%" PRIu64 ":", name.process);
    char *at = text.text + used;
    size_t room = sizeof text.text - (size_t)used;
    const char *mark = name.dirty ? "*" : "";
    if (steps->style == AS_LETTERS)
        snprintf(at, room, "%c%s", (char)('a' + name.page), mark);
    else
        snprintf(at, room, steps->style == AS_HEX ? "0x%" PRIx64 "%s" : "%" PRIu64 "%s", name.page,
                 mark);
    return text;
}

static PageName referenced_page(const Steps *steps) {
    const MmusimEvent *reference = &steps->row.reference;
    return (PageName){true, .process = reference->process,
                      .page = reference->address / steps->page_size};
}

/* All frames of a small memory; of a large one, the first few that are in use. */
static size_t frames_shown(const Steps *steps) {
    if (steps->frame_count <= FRAMES_SHOWN)
        return steps->frame_count;
    size_t shown = FRAMES_SHOWN;
    while (shown > 0 && !steps->frames[shown - 1].present)
        shown--;
    return shown;
}

static const char *tlb_result(const Row *row) {
    if (!row->looked)
        return NULL;
    return row->missed ? "miss" : "hit";
}

static const char *or_dash(const char *text) {
    return text ? text : "-";
}

static void print_row(Steps *steps) {
    const Row *row = &steps->row;
    bool typed = steps->style != AS_HEX;
    int wide = typed ? 6 : 12;
    if (!steps->has_heading)
        printf("%6s  %-*s%-*s %-5s%5s  %-8s%-*s %-*s%s%11s  frames\n", "#", typed ? 3 : 19,
               typed ? "" : "  address", wide, "page", "TLB", "walk", "fault", wide, "victim",
               wide + 3, "physical", steps->has_caches ? "served" : "", "cycles");

    steps->has_heading = true;

    Short address = {""};
    Short physical = {"-"};
    if (!typed)
        snprintf(address.text, sizeof address.text, "0x%-14" PRIx64, row->reference.address);
    if (row->translated)
        snprintf(physical.text, sizeof physical.text, "0x%" PRIx64, row->physical);
    printf("%6" PRIu64 "  %c %s %-*s %-5s%5u  %-8s%-*s %-*s%-*s%11s ", row->reference.value,
           "RWX"[row->reference.access], address.text, wide,
           page_text(steps, referenced_page(steps)).text, or_dash(tlb_result(row)),
           row->table_reads, or_dash(fault_names[row->fault]), wide,
           page_text(steps, row->victim).text, wide + 3, physical.text, steps->has_caches ? 6 : 0,
           steps->has_caches ? or_dash(row->served) : "", with_commas((double)row->cycles, 0).text);
    for (size_t frame = 0; frame < frames_shown(steps); frame++)
        printf(" %s", page_text(steps, steps->frames[frame]).text);
    puts(steps->frame_count > FRAMES_SHOWN && frames_shown(steps) == FRAMES_SHOWN ? " ..." : "");
}

static json_t *page_as_json(PageName name) {
    return name.present ? json_hex(name.page) : json_null();
}

static json_t *row_as_json(const Steps *steps) {
    static const char *const accesses[] = {"read", "write", "fetch"};
    const Row *row = &steps->row;
    json_t *frames = json_array();
    for (size_t frame = 0; frame < frames_shown(steps); frame++)
        json_array_append_new(frames, page_as_json(steps->frames[frame]));
    /* clang-format off */
    return must(json_pack("{sI sI ss so so ss? si ss? so sb so ss? sI so}",
        "reference", row->reference.value,
        "process", row->reference.process,
        "access", accesses[row->reference.access],
        "address", json_hex(row->reference.address),
        "page", page_as_json(referenced_page(steps)),
        "tlb", tlb_result(row),
        "walk_reads", row->table_reads,
        "fault", fault_names[row->fault],
        "victim", page_as_json(row->victim),
        "victim_dirty", row->victim.dirty,
        "physical", row->translated ? json_hex(row->physical) : json_null(),
        "served", row->served,
        "cycles", row->cycles,
        "frames", frames));
    /* clang-format on */
}

static void follow_frames(Steps *steps, const MmusimEvent *event) {
    bool arrives = event->kind == MMUSIM_EVENT_PAGE_IN;
    PageName name = {true, event->flags & MMUSIM_PAGE_DIRTY, event->flags & MMUSIM_PAGE_GLOBAL,
                     event->process, event->page};
    if (event->frame < FRAMES_SHOWN)
        steps->frames[event->frame] = arrives ? name : (PageName){0};
    if (!arrives)
        steps->row.victim = name;
}

/* Saves a blocked reference's row, to be printed when it ends. */
static void set_aside(Steps *steps) {
    steps->set_aside =
        must(reallocarray(steps->set_aside, steps->set_aside_count + 1, sizeof(Row)));
    steps->set_aside[steps->set_aside_count++] = steps->row;
}

static void take_up(Steps *steps, uint64_t number) {
    Row *row = steps->set_aside;
    while (row->reference.value != number)
        row++;
    steps->row = *row;
    *row = steps->set_aside[--steps->set_aside_count];
}

void steps_observe(void *context, const MmusimEvent *event) {
    Steps *steps = context;
    Row *row = &steps->row;
    switch (event->kind) {
    case MMUSIM_EVENT_REFERENCE:
        *row = (Row){.reference = *event};
        steps->first_process = event->value == 1 ? event->process : steps->first_process;
        break;
    case MMUSIM_EVENT_BLOCKED:
        set_aside(steps);
        break;
    case MMUSIM_EVENT_RESUMED:
        take_up(steps, event->value);
        break;
    case MMUSIM_EVENT_TLB_LOOKUP:
        row->looked = true;
        row->missed |= !event->hit;
        break;
    case MMUSIM_EVENT_TABLE_READ:
        row->table_reads++;
        row->translating = true;
        break;
    case MMUSIM_EVENT_CACHE:
    case MMUSIM_EVENT_MEMORY:
        if (!row->translating)
            row->served = event->kind == MMUSIM_EVENT_CACHE
                              ? cache_names[event->unit - MMUSIM_UNIT_L1D]
                              : "memory";
        break;
    case MMUSIM_EVENT_FAULT:
        row->fault = event->fault;
        break;
    case MMUSIM_EVENT_PAGE_OUT:
    case MMUSIM_EVENT_PAGE_IN:
        follow_frames(steps, event);
        break;
    case MMUSIM_EVENT_TRANSLATED:
        row->physical = row->translated ? row->physical : event->address;
        row->translated = true;
        row->translating = false;
        break;
    case MMUSIM_EVENT_DONE:
        row->cycles = event->cycle - row->reference.cycle;
        if (steps->rows)
            json_array_append_new(steps->rows, row_as_json(steps));
        else
            print_row(steps);
        break;
    case MMUSIM_EVENT_RESET:
        if (!steps->rows && row->reference.value > 0)
            puts("        (the statistics start over)");
        break;
    default:
        break;
    }
}
