#include "os/processes/processes.h"

#include <inttypes.h>
#include <stdlib.h>

#include "os/paging/readahead.h"

void processes_init(Processes *processes, Paging *paging) {
    Kernel *kernel = paging->kernel;
    const TableFormat *format = paging->spaces->global.table.format;
    *processes = (Processes){
        kernel,
        paging->frames,
        paging->spaces,
        paging->tasks,
        paging,
        .allocation = allocation_at(kernel->settings->os.allocation),
        .relocates = format->translate && format->in_registers,
        .tick_at = paging->frames->global.tick_at,
        .accounts = {paging->tasks, kernel->timeline},
        .segments = {kernel, paging, format->loads_on_demand},
    };
    bool watches_every_load =
        paging->frames->sharing != SHARED_BY_ALL || paging->frames->policy->pace;
    kernel->watermark = watches_every_load ? UINT64_MAX : kernel->settings->reclaim.low;
}

void processes_free(Processes *processes) {
    for (size_t i = 0; i < processes->all.count; i++) {
        map_free(&processes->all.items[i]->cores);
        free(processes->all.items[i]->segments.items);
        free(processes->all.items[i]);
    }
    free(processes->all.items);
    map_free(&processes->numbers);
    contiguous_free(&processes->segments.memory);
}

static bool create(Processes *processes, uint64_t id, Task *task) {
    if (processes->all.count == MOST_PROCESSES)
        return fail(processes->kernel->error, "a %s may have at most %d processes",
                    task ? "run" : "trace", MOST_PROCESSES);
    const Settings *settings = processes->kernel->settings;
    size_t place = task ? task->number : processes->all.count;
    AddressSpace *space = spaces_add(processes->spaces, id);
    Process *process = space ? calloc(1, sizeof *process) : NULL;
    if (!process || !array_push(&processes->all, process)) {
        free(process);
        return fail_no_memory(processes->kernel->error);
    }
    *process = (Process){
        .id = id,
        .own = space,
        .space = space,
        .thread = FIRST_THREAD,
        .task = task,
        .next_in_task = task ? task->processes : NULL,
        .priority = (unsigned)listed_for(&settings->process.priorities, place),
        .size = listed_for(&settings->process.sizes, place),
        .share = processes->allocation->weight ? settings->allocation.minimum
                                               : settings->allocation.maximum,
    };
    if (task)
        task->processes = process;
    return map_put(&processes->numbers, id, processes->all.count) ||
           fail_no_memory(processes->kernel->error);
}

Process *processes_declare(Processes *processes, uint64_t id, Task *task) {
    if (!map_get(&processes->numbers, id) && !create(processes, id, task))
        return NULL;
    return processes->all.items[map_get(&processes->numbers, id) - 1];
}

bool processes_make_tasks(Processes *processes, size_t count) {
    if (!tasks_make(processes->tasks, count))
        return false;
    processes->kernel->watermark = UINT64_MAX; /* load control watches the frames too */
    for (size_t i = 0; i < count; i++) {
        Task *task = &processes->tasks->all[i];
        if (!(task->process = processes_declare(processes, FIRST_PROCESS + i, task)))
            return false;
        task->waited = task->process->waited;
    }
    return true;
}

/* ---- Which process and thread the references belong to ---- */

static bool open_partition(Processes *processes, Process *process) {
    if (processes->allocation->sharing == SHARED_BY_ALL)
        return true;
    shares_revise(processes);
    Partition *partition =
        frames_open_partition(processes->frames, &process->own->time, process->share,
                              process->task ? process->task->future : NULL);
    if (!partition)
        return false;
    if (processes->allocation->open)
        processes->allocation->open(partition);
    process->own->partition = partition;
    return true;
}

bool processes_start(Processes *processes, Process *process) {
    process->started = true;
    process->exited = false;
    return processes->relocates ? segments_make(&processes->segments, process)
                                : open_partition(processes, process);
}

/* Threads take the cores in turn. To keep a process's threads together, processes take the nodes in
 * turn, and each one's threads take that node's cores. */
static size_t choose_core(Processes *processes, Process *process) {
    const Processor *processor = processes->spaces->processor;
    size_t cores = processor->core_count;
    if (processes->kernel->settings->numa.threads != THREADS_TOGETHER)
        return processes->threads_placed++ % cores;
    size_t nodes = min_u64(processes->kernel->settings->numa.nodes, cores);
    if (!process->home)
        process->home =
            1 + processor->cores[divide_up(processes->homes_given++ % nodes * cores, nodes)].node;
    size_t core;
    do
        core = processes->next_in_node[process->home - 1]++ % cores;
    while (processor->cores[core].node != process->home - 1);
    return core;
}

bool processes_switch_thread(Processes *processes, uint64_t thread) {
    Process *process = processes->current;
    size_t cores = processes->spaces->processor->core_count;
    if (cores > 1 && !map_get(&process->cores, thread) &&
        !map_put(&process->cores, thread, 1 + choose_core(processes, process)))
        return fail_no_memory(processes->kernel->error);
    size_t core = cores > 1 ? map_get(&process->cores, thread) - 1 : 0;
    process->thread = thread;
    processor_run_on(processes->spaces->processor, core);

    processes->spaces->current = process->space;
    spaces_enter(processes->spaces, process->space);
    return true;
}

NEVER_INLINE bool processes_switch(Processes *processes, uint64_t id) {
    Task *task = processes->tasks->running;
    Process *process = processes_declare(processes, id, task);
    if (!process || (!process->started && !processes_start(processes, process)))
        return false;
    if (process->suspended)
        return fail(processes->kernel->error,
                    "process %" PRIu64 " cannot run until the child of its vfork has "
                    "done exec or exit",
                    id);
    processes->current = process;
    processes->dropping = process->killed;
    readahead_cancel(processes->paging);
    processes->spaces->own = process->own;
    processes->frames->running_future = process->task ? process->task->future : NULL;
    accounts_charge_to(&processes->accounts, process);
    if (task) {
        task->process = process;
        task->waited = process->waited;
    }
    if (processes->allocation->attend ||
        (!is_global_partition(process->own->partition) && processes->frames->policy->on_tick))
        processes->tick_at = 0; /* its own timers take over */
    Step step = process->segments.count > 0 && !processes->segments.on_demand
                    ? segments_place(&processes->segments, process->segments.items)
                    : STEP_DONE;
    if (block_if_asked(processes->tasks, step) != STEP_DONE)
        return step == STEP_BLOCKED;
    return process->killed || processes_switch_thread(processes, process->thread);
}
