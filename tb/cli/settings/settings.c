/* mmusim settings */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/common/caveats.h"
#include "cli/common/human.h"

static const Flag flags[] = {
    {"counters", NULL, "list the counters of `run --json` instead"},
    {0},
};

static const Group groups[] = {
    {"Most used", "page pagetable tlb mem os disk"},
    {"More of translation", "relocation given itlb stlb walker"},
    {"The processor, its caches and its memory", "clock cpu l1d l1i l2 l3 dram numa"},
    {"More of paging", "policy reclaim prefetch compress swap hdd ssd"},
    {"Several processes", "scheduler process allocation working_set pff"},
    {"The trace and the run"},
};

typedef struct {
    const char *wanted; /* a section or a whole name; NULL for all of a group */
    const Group *group;
    Short section; /* of the last line, with its dot */
    size_t lines;
} Listing;

static bool takes(Listing *listing, const char *name) {
    size_t length = listing->wanted ? strlen(listing->wanted) : 0;
    bool is_wanted = listing->wanted ? strncasecmp(name, listing->wanted, length) == 0 &&
                                           (name[length] == '.' || !name[length])
                                     : !listing->group || group_of(groups, name) == listing->group;
    listing->lines += is_wanted;
    return is_wanted;
}

static void print_setting(void *context, const MmusimField *field) {
    Listing *listing = context;
    if (!takes(listing, field->name))
        return;
    int length = (int)strcspn(field->name, ".");
    if (strncmp(listing->section.text, field->name, (size_t)length + 1) != 0) {
        printf("%s[%.*s]\n", *listing->section.text || listing->group ? "\n" : "", length,
               field->name);
        snprintf(listing->section.text, sizeof listing->section.text, "%.*s.", length, field->name);
    }
    const char *quote = !strpbrk(field->text, "#;") ? "" : strchr(field->text, '"') ? "'" : "\"";
    int width = printf("%s = %s%s%s", field->name + length + 1, quote, field->text, quote);
    printf("%*s ; %s\n", width < 30 ? 30 - width : 0, "", field->help);
}

static void print_counter(void *context, const MmusimField *field) {
    if (takes(context, field->name))
        printf("%-28s%s\n", field->name, field->help);
}

static void print_all(const MmusimSettings *settings) {
    puts("; An mmusim machine. Edit it, and pass it to --machine.\n"
         "; `mmusim settings SECTION` shows one section, such as tlb.");
    for (const Group *group = groups; group < groups + COUNT_OF(groups); group++) {
        printf("\n; ---- %s ----\n", group->title);
        mmusim_settings_each(settings, print_setting, &(Listing){.group = group});
    }
}

static bool print(const Arguments *arguments, const MmusimMachine *machine, MmusimError *error) {
    bool of_counters = flag_value(arguments, "counters");
    Listing listing = {0};
    if (arguments->operand_count == 0 && of_counters)
        mmusim_each_counter(machine, print_counter, &listing);
    else if (arguments->operand_count == 0)
        print_all(arguments->settings);
    for (size_t i = 0; i < arguments->operand_count; i++) {
        listing.wanted = arguments->operands[i];
        listing.lines = 0;
        if (of_counters)
            mmusim_each_counter(machine, print_counter, &listing);
        else
            mmusim_settings_each(arguments->settings, print_setting, &listing);
        if (listing.lines == 0)
            return refuse(error,
                          "there is no section \"%s\"; `mmusim settings%s` lists them, and a "
                          "machine needs --machine before it",
                          listing.wanted, of_counters ? " --counters" : "");
    }
    return true;
}

static int run(const Arguments *arguments, MmusimError *error) {
    MmusimMachine *machine = mmusim_machine_new(arguments->settings, error);
    int status = machine && print(arguments, machine, error)
                     ? end_with_caveats(arguments, caveats_of_machine(machine), EXIT_SUCCESS)
                     : complain(error);
    mmusim_machine_free(machine);
    return status;
}

const Command settings_command = {
    .name = "settings",
    .operands = "[SECTION]...",
    .summary = "Print a machine's settings as a file to edit",
    .flags = flags,
    .run = run,
};
