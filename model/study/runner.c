#include "study/runner.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/text.h"
#include "sim/machine.h"

enum { NS_PER_SECOND = 1000000000, REPORTS_A_SECOND = 10, MOST_NOTES_TOLD = 20 };

MmusimTrace *mmusim_input_open(MmusimInput input, const Settings *settings, Error *error) {
    static Trace *(*const openers[])(const char *, const Settings *, Error *) = {
        mmusim_trace_open, mmusim_trace_from_text, mmusim_trace_from_pages, mmusim_trace_generate};
    if ((size_t)input.kind < COUNT_OF(openers))
        return openers[input.kind](input.text, settings, error);
    error_set(error, "there is no input of kind %d", (int)input.kind);
    return NULL;
}

void runner_init(Runner *runner, const MmusimControl *control) {
    *runner = (Runner){control ? *control : (MmusimControl){0}, .lock = PTHREAD_MUTEX_INITIALIZER};
}

void runner_free(Runner *runner) {
    free(runner->notes.items);
    context_free(&runner->memory);
}

/* ---- Runs ---- */

static void report(Runner *runner, const Machine *machine) {
    MmusimProgress progress = {runner->done, runner->total, machine};
    if (runner->control.progress && !runner->control.progress(runner->control.context, &progress))
        runner->stopped = true;
}

bool runner_goes_on(Runner *runner, const Machine *machine, Error *error) {
    if (!runner->has_workers && !runner->stopped)
        report(runner, machine);
    return !runner->stopped || fail_as(error, MMUSIM_ERROR_CANCELLED, "interrupted");
}

bool runner_attach(Machine *machine, Trace *const *traces, size_t count, Error *error) {
    for (size_t i = 0; i < count; i++)
        if (!mmusim_attach(machine, traces[i], error))
            return false;
    return true;
}

bool runner_run(Runner *runner, Machine *machine, Trace *const *traces, size_t count,
                Error *error) {
    MmusimStatus status =
        runner_attach(machine, traces, count, error) ? MMUSIM_RUNNING : MMUSIM_FAILED;
    while (status == MMUSIM_RUNNING && runner_goes_on(runner, machine, error))
        status = mmusim_run(machine, error);
    return status == MMUSIM_FINISHED;
}

bool runner_run_curve(Runner *runner, MmusimCurve *curve, Trace *trace, Error *error) {
    MmusimStatus status = MMUSIM_RUNNING;
    while (status == MMUSIM_RUNNING && runner_goes_on(runner, NULL, error))
        status = mmusim_curve_run(curve, trace, error);
    return status == MMUSIM_FINISHED;
}

bool mmusim_run_traces(Machine *machine, Trace *const *traces, size_t count,
                       const MmusimControl *control, Error *error) {
    Runner runner;
    runner_init(&runner, control);
    runner.total = 1;
    return runner_run(&runner, machine, traces, count, error);
}

/* ---- Threads ---- */

typedef struct {
    Runner *runner;
    RunnerTask *task;
    void *context;
    size_t count;
    atomic_size_t next;
} Round;

static void *work(void *context) {
    Round *round = context;
    for (size_t number; !round->runner->stopped && (number = round->next++) < round->count;)
        round->task(round->context, number);
    return NULL;
}

/* Waits a moment for that. */
static bool has_ended(pthread_t thread) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NS_PER_SECOND / REPORTS_A_SECOND;
    until.tv_sec += until.tv_nsec / NS_PER_SECOND;
    until.tv_nsec %= NS_PER_SECOND;
    return pthread_timedjoin_np(thread, NULL, &until) == 0;
}

/* Signals are left to the caller's thread. Returns how many threads have started. */
static size_t start_workers(Round *round, pthread_t *threads, size_t wanted) {
    sigset_t interrupt;
    sigset_t before;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    pthread_sigmask(SIG_BLOCK, &interrupt, &before);
    size_t started = 0;
    while (started < wanted && pthread_create(&threads[started], NULL, work, round) == 0)
        started++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void runner_for_each(Runner *runner, RunnerTask *task, void *context, size_t count) {
    Round round = {runner, task, context, count};
    size_t wanted = min_u64(runner->control.threads, count);
    pthread_t *threads = wanted > 1 ? calloc(wanted, sizeof *threads) : NULL;
    runner->has_workers = threads;
    for (size_t running = threads ? start_workers(&round, threads, wanted) : 0; running > 0;) {
        report(runner, NULL);
        running -= has_ended(threads[running - 1]);
    }
    runner->has_workers = false;
    work(&round); /* all of it, if no thread has started */
    free(threads);
}

/* ---- Notes and caveats ---- */

void runner_note(Runner *runner, const char *format, ...) {
    Error text;
    FORMAT_INTO(text.message, format);

    pthread_mutex_lock(&runner->lock);
    size_t count = runner->notes.count;
    bool is_new = runner->control.note && count <= MOST_NOTES_TOLD;
    for (size_t i = 0; is_new && i < count; i++)
        is_new = strcmp(runner->notes.items[i], text.message) != 0;
    if (is_new && array_push(&runner->notes, context_text(&runner->memory, "%s", text.message)))
        runner->control.note(runner->control.context,
                             count < MOST_NOTES_TOLD ? text.message : "further notes are left out");
    pthread_mutex_unlock(&runner->lock);
}

static void pass_notes(Runner *runner, const Remarks *remarks) {
    for (size_t i = 0; i < remarks->count; i++)
        if (remarks->items[i].kind == REMARK_NOTE)
            runner_note(runner, "%s", remarks->items[i].text);
}

void runner_pass_notes(Runner *runner, const Machine *machine) {
    pass_notes(runner, &machine->remarks);
}

void runner_pass_trace_notes(Runner *runner, const Trace *trace) {
    pass_notes(runner, &trace->remarks);
}

MmusimCaveats keep_caveats(MemoryContext *memory, const Machine *machine) {
    size_t count = 0;
    while (mmusim_caveat(machine, count).code)
        count++;
    MmusimCaveat *items = count ? context_allocate(memory, count, sizeof *items) : NULL;
    for (size_t i = 0; items && i < count; i++) {
        items[i] = mmusim_caveat(machine, i);
        items[i].message = context_text(memory, "%s", items[i].message);
    }
    return (MmusimCaveats){items, items ? count : 0};
}
