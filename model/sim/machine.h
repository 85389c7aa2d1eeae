/* A whole machine: its hardware, its OS, and the run in progress. */
#pragma once

#include "core/text.h"
#include "os/os.h"
#include "sim/overlap/overlap.h"
#include "sim/prescan.h"
#include "sim/repeated_hits.h"

typedef struct Meter Meter;

enum { LIKELY_FRAMES = 8192 };

struct MmusimMachine {
    Timeline timeline;
    Processor processor;
    const TableFormat *format;
    Overlap *overlap; /* NULL under cpu.model=serial */
    Meter *meter;     /* NULL unless the run is metered or profiled */
    bool paged;
    bool bare;               /* its caller plays the OS */
    bool has_finished;       /* its traces have run to their end */
    bool is_dry_run;         /* it runs a trace ahead of the real machine, with frames to spare */
    bool given_is_due;       /* the given.* state is to be installed before the next reference */
    bool coarser_than_trace; /* its pages are too large for the trace's mappings */
    Memory memory;
    TableMemory tables;
    PageTable host; /* the hypervisor's, in a virtual machine */
    Disk disk;
    Os os;
    unsigned page_shift;
    Settings settings; /* resolved */
    RepeatedHits hits;
    /* By the low bits of a page: the frame that it last had. It only guides host prefetches. */
    uint32_t likely_frames[LIKELY_FRAMES];

    ARRAY_OF(Job) jobs;
    Job *job; /* the one that ran last; NULL until the run begins */
    uint64_t last_process_id;
    Prescan prescan;
    Future future;        /* for OPT: that of the first trace */
    uint64_t place;       /* the current record's line or number in the trace */
    uint64_t code_blocks; /* that the traces have described */
    bool has_told_of_addresses, has_met_huge_block;
    uint64_t refusals;    /* invalid accesses, reported or not */
    uint64_t warm_up_end; /* the reference after which the statistics start over, or 0 */

    Error error;
    Remarks remarks;
    Messages invalid_accesses;
    MmusimInvalidReason invalid_reason; /* of the latest */
    MmusimGeometry geometry;
};

/* By MmusimInvalidReason. Each ends the sentence "a read of 0x1000, which ...". */
extern const char *const invalid_reason_texts[];

/* Builds from resolved settings. A policy that learns or needs the future finds it in `future`,
 * or in the machine's own if that is NULL. */
Machine *machine_build(const Settings *settings, const Policy *policy, Future *future,
                       Error *error);

/* These run the machine's `job`, and set its `error` when they fail. machine_run_batch runs to the
 * end of the batch, unless the job loses the processor. */
bool machine_run_batch(Machine *machine, const Batch *batch);
bool machine_run_reference(Machine *machine, const Piece *whole);
bool machine_run_in_instruction(Machine *machine, const Piece *whole);
bool machine_resume_reference(Machine *machine);
bool machine_obey(Machine *machine, const Directive *directive);

void machine_reset_statistics(Machine *machine);

/* "gcc.trace:1204", for the record under way. */
static inline Error machine_place(const Machine *machine) {
    return trace_place(machine->job->trace, machine->place);
}
