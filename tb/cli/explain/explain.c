/* mmusim explain */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/common/json_values.h"
#include "cli/common/simulation.h"
#include "cli/explain/output.h"

static const Flag flags[] = {
    {"access", "read|write|fetch", "for each address that has no r:, w: or x: before it"},
    {"in-order", NULL, "each address finds what the ones before it have left"},
    {"physical", NULL, "the addresses are physical: find the virtual ones"},
    {"radix", "hex|decimal|binary", "how to read addresses that have no 0x"},
    {"json", NULL, "print it as JSON; for several addresses, an array"},
    STRICT_FLAG,
    {0},
};

/* An index into `names`, which ends with NULL; 0 if the option was not given. */
static bool flag_choice(const Arguments *arguments, const char *flag, const char *const *names,
                        size_t *index, MmusimError *error) {
    const char *value = flag_value(arguments, flag);
    for (*index = 0; value && names[*index] && strcasecmp(value, names[*index]) != 0;)
        ++*index;
    return names[*index] ||
           refuse(error, "--%s does not take \"%s\"; see `mmusim explain --help`", flag, value);
}

static void note_if_given(void *any, const MmusimField *field) {
    if (strncmp(field->name, "given.", strlen("given.")) == 0 && *field->text &&
        strcmp(field->name, "given.other_frames") != 0)
        *(bool *)any = true;
}

static bool asks_what_happens(const Arguments *arguments, const MmusimMachine *machine) {
    bool any = arguments->operand_count > 1 || strchr(arguments->operands[0], ':') ||
               flag_value(arguments, "access") || flag_value(arguments, "in-order") ||
               flag_value(arguments, "physical");
    mmusim_each_setting(machine, note_if_given, &any);
    return any;
}

static bool ask(const Arguments *arguments, MmusimExplainer *explainer, const char *text,
                Answer *answer, MmusimError *error) {
    static const char *const radixes[] = {"auto", "hex", "decimal", "binary", NULL};
    static const char letters[] = "rwx";
    size_t access;
    size_t choice;
    if (!flag_choice(arguments, "access", access_names, &access, error) ||
        !flag_choice(arguments, "radix", radixes, &choice, error))
        return false;
    const char *letter =
        *text && text[1] == ':' ? strchr(letters, tolower((unsigned char)*text)) : NULL;
    MmusimQuestion question = {.access =
                                   (MmusimAccess)(letter ? (size_t)(letter - letters) : access),
                               .is_physical = flag_value(arguments, "physical"),
                               .in_order = flag_value(arguments, "in-order")};
    unsigned radix = (unsigned[]){0, 16, 10, 2}[choice];
    if (!mmusim_explain_parse(explainer, letter ? text + 2 : text, &radix, &question.address,
                              error))
        return false;
    *answer = (Answer){text, question, radix == 10,
                       asks_what_happens(arguments, mmusim_explainer_machine(explainer))
                           ? mmusim_explain(explainer, question, error)
                           : mmusim_explain_costs(explainer, question.address, error)};
    return answer->explanation;
}

static bool explain(const Arguments *arguments, MmusimExplainer *explainer, MmusimError *error) {
    const MmusimMachine *machine = mmusim_explainer_machine(explainer);
    size_t count = arguments->operand_count;
    Answer *answers = must(calloc(count + 1, sizeof *answers));
    bool ok = count > 0 || mmusim_geometry(machine)->is_paged ||
              refuse(error, "explain needs an address on a machine with no pages");
    for (size_t i = 0; ok && i < count; i++)
        ok = ask(arguments, explainer, arguments->operands[i], &answers[i], error);
    if (ok && flag_value(arguments, "json"))
        print_json(answers_as_json(answers, count, machine, arguments->machine));
    else if (ok)
        print_answers(answers, count, mmusim_geometry(machine), arguments->machine);
    free(answers);
    return ok;
}

static int run(const Arguments *arguments, MmusimError *error) {
    MmusimControl control = terminal_control(&(Progress){0});
    MmusimExplainer *explainer = mmusim_explainer_new(arguments->settings, &control, error);
    int status =
        explainer && explain(arguments, explainer, error)
            ? end_with_caveats(arguments, caveats_of_machine(mmusim_explainer_machine(explainer)),
                               EXIT_SUCCESS)
            : complain(error);
    mmusim_explainer_free(explainer);
    return status;
}

const Command explain_command = {
    .name = "explain",
    .operands = "[ADDRESS | SEGMENT:OFFSET]...",
    .summary = "Show how a machine translates addresses, and what that can cost",
    .details =
        "ADDRESS is hexadecimal if it has 0x, a letter or a leading zero, and otherwise\n"
        "decimal. Each cost is measured, by running a few references through the machine.\n"
        "With given.table, given.tlb or given.segments, it says hit, miss or fault for each.\n"
        "With no address, it gives the sizes of the address space and of the page table.\n",
    .flags = flags,
    .run = run,
};
