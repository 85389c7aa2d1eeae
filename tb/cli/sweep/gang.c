#include "cli/sweep/gang.h"

#include <stdlib.h>

enum { STEPS_BETWEEN_LOOKS = 64, MOST_PAGES_IN_STEP = 1 << 15 };

void gang_add(Gang *gang, size_t point) {
    Member *member = &gang->members[gang->count++];
    MmusimError *error = &member->error;
    MmusimSettings *settings = plan_settings(gang->plan, point, error);
    member->point = point;
    member->traces = must(calloc(gang->input_count, sizeof(MmusimTrace *)));
    member->machine = settings ? mmusim_machine_new(settings, error) : NULL;
    bool ok = member->machine;
    for (size_t i = 0; ok && i < gang->input_count; i++)
        ok = (member->traces[i] = input_open(gang->inputs[i], error)) &&
             mmusim_attach(member->machine, member->traces[i], error);
    member->status = ok ? MMUSIM_RUNNING : MMUSIM_FAILED;
    mmusim_settings_free(settings);
}

/* Large machines would crowd each other out of the host's caches, or out of its memory. */
static bool is_large(const MmusimMachine *machine) {
    return mmusim_count(machine, "os.pages_loaded") >
           mmusim_count(machine, "faults.repeated") + MOST_PAGES_IN_STEP;
}

Member *gang_run(Gang *gang) {
    for (size_t step = 1;; step++) {
        bool any_left = false;
        for (Member *member = gang->members; member < gang->members + gang->count; member++) {
            if (!member->traces || (any_left && gang->has_broken_step))
                continue;
            if (member->status != MMUSIM_RUNNING || gang->workers->stopped)
                return member;
            member->status = mmusim_run(member->machine, &member->error);
            any_left = true;
            if (step % STEPS_BETWEEN_LOOKS == 0 && !gang->has_broken_step)
                gang->has_broken_step = is_large(member->machine);
        }
        if (!any_left)
            return NULL;
    }
}

static void note_events(const Gang *gang, const Member *member) {
    const MmusimMachine *machine = member->machine;
    for (size_t i = 0; mmusim_note(machine, i); i++)
        note(gang->notes, "%s", mmusim_note(machine, i));
    if (mmusim_invalid_access(machine, 0))
        note(gang->notes, "the first invalid access: %s", mmusim_invalid_access(machine, 0));
    if (!mmusim_kill(machine, 0))
        return;
    MmusimError kill;
    refuse(&kill, "%s", mmusim_kill(machine, 0));
    refuse_point(gang->plan, member->point, &kill);
    note(gang->notes, "%s", kill.message);
}

void gang_release(Gang *gang, Member *member) {
    if (member->status == MMUSIM_FINISHED)
        note_events(gang, member);
    mmusim_machine_free(member->machine);
    for (size_t i = 0; i < gang->input_count; i++) {
        input_close(gang->inputs[i], member->traces[i], gang->notes);
        if (member->status == MMUSIM_FAILED)
            input_suspect(gang->inputs[i], &member->error, gang->notes);
    }
    free(member->traces);
    member->traces = NULL;
}
