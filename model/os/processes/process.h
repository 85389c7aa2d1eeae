#pragma once

#include "os/spaces/address_space.h"
#include "os/tasks/tasks.h"

/* What is counted for each process since the statistics were last reset. */
typedef enum {
    /* These are read from the machine's counters at each context switch. */
    ACCOUNT_REFERENCES,
    ACCOUNT_TLB_MISSES,
    ACCOUNT_MINOR_FAULTS,
    ACCOUNT_MAJOR_FAULTS,
    ACCOUNT_INVALID_FAULTS,
    ACCOUNT_REFAULTS,
    ACCOUNT_RUNNING,
    ACCOUNT_BLOCKED,
    ACCOUNT_METERS,

    ACCOUNT_READY = ACCOUNT_METERS,
    ACCOUNT_SUSPENDED,
    ACCOUNT_SWAP_OUTS,
    ACCOUNT_ITEMS,
} AccountItem;

typedef struct {
    uint64_t of[ACCOUNT_ITEMS];
} Account;

/* What the OS knows of a segment, beside its descriptor. Under base and limit a process has one. */
typedef struct {
    Process *owner;
    Descriptor *descriptor;
    bool on_disk;         /* so it must be read when it comes in */
    bool was_out;         /* it has been swapped out at least once */
    uint64_t first_block; /* of its room on the disk */
    uint64_t turn;        /* its place in the order of loading */
} Segment;

struct Process {
    uint64_t id;
    AddressSpace *own;
    AddressSpace *space;   /* its parent's, from vfork until exec or exit */
    Process *vfork_parent; /* blocked until then */
    bool started, suspended, exited, killed;
    uint64_t thread; /* the one that ran last */
    unsigned home;   /* 1 + its threads' node, under numa.threads=together */
    Map cores;       /* thread -> 1 + the core that it was given */

    Task *task; /* NULL in a run of one trace */
    Process *next_in_task;
    unsigned priority;
    uint64_t size;  /* in bytes, if process.sizes gives it */
    uint64_t share; /* the most frames that it may hold */
    bool at_minimum;
    ARRAY_OF(Segment) segments;
    Cycles ended_at;
    Account account;            /* up to the last time that it ran */
    Cycles waited[TASK_STATES]; /* the time that its task spent in each state */
};

/* ---- accounts.c charges what the machine counts to the process that is running. ---- */

typedef struct {
    const Tasks *tasks;
    const Timeline *timeline;
    Process *charged; /* is owed all that has been counted since `meters` were read */
    Account meters;
} Accounts;

/* Charges a process from now on, or nobody for NULL. Only its virtual time advances. */
void accounts_charge_to(Accounts *accounts, Process *process);
/* Ends the running process's reference, which adds its resident size to the average. */
void accounts_close_reference(Accounts *accounts);
/* The process's account, brought up to the present. */
Account accounts_of(const Accounts *accounts, const Process *process);
/* Call for each process, just after the counters have been zeroed. */
void accounts_reset(Accounts *accounts, Process *process);
