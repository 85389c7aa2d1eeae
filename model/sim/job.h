/* A job is a trace and its position in the run. With several, job n is the scheduler's task n. */
#pragma once

#include "os/os.h"
#include "trace/trace.h"

typedef struct MmusimMachine Machine;

/* A reference, or the part of it that lies in one page. */
typedef struct {
    Address address;
    uint32_t size;
    Access access, intent; /* a modify's read is translated as a write */
    bool is_aborted;       /* a later page refuses the store, so this one is only translated */
    bool must_wait;        /* its instruction restarts whole, so its task cannot sleep in a fault */
} Piece;

/* A reference whose fault has put its task to sleep. */
typedef struct {
    uint64_t number; /* 0 if there is none */
    uint64_t place;
    Piece whole, faulted;
    bool looked[TLB_UNITS + CACHE_LEVELS], missed[TLB_UNITS + CACHE_LEVELS];
} BlockedReference;

/* The references so far of an instruction that restarts from its beginning after each fault. */
typedef struct {
    size_t count, length;
    Piece pieces[MOST_IN_INSTRUCTION];
} Restartable;

typedef struct Job {
    Trace *trace;
    struct Job *original; /* the job that process.copies copied, or itself */
    Batch *batch;
    size_t next;         /* in the batch */
    size_t remarks_seen; /* how many of its trace's remarks have been passed on */
    bool has_begun, in_kernel;
    BlockedReference blocked;
    Restartable instruction;
    /* For the meter: the profile row of its last instruction, and the current reference. */
    uint32_t site;
    MmusimSample sample;
    uint64_t sample_resets;
    Map ids;        /* the trace's own number for a process -> the machine's */
    Future *future; /* for OPT; copies share their original's */
    Future own_future;
} Job;

/* ---- jobs.c ---- */

bool machine_add_job(Machine *machine, Trace *trace);
/* Makes the copies and the tasks, once all traces have been attached. */
bool machine_begin_jobs(Machine *machine);
void machine_free_jobs(Machine *machine);
/* NULL in a run of one trace. */
Task *machine_task_of(const Machine *machine, const Job *job);
/* The machine's number for a process that a job's trace names. */
bool machine_process_id(Machine *machine, Job *job, uint64_t named, uint64_t *id);

/* Whether a trace's first record says which process it begins in. */
static inline bool names_its_process(const Batch *first) {
    return first->records[0].kind == RECORD_DIRECTIVE &&
           first->directives[first->records[0].address].kind == DIRECTIVE_PROCESS;
}
