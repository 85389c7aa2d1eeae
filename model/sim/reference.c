/* The path of a reference.
 *
 *   trace -> TLB -- hit ---------------------> caches -> memory
 *             | miss, or write to a clean page    ^
 *             v                                   |
 *           walker (reads PTEs, sets A and D) ----+
 *             | fault
 *             v
 *           handler -> frames, policy -> disk -> restart
 */
#include <inttypes.h>

#include "sim/machine.h"
#include "sim/meter.h"
#include "sim/run_caveats.h"

/* A blocked reference keeps its hit and miss marks, so that it counts once when it resumes. */

static LookupCounts *lookups_at(Machine *machine, size_t index) {
    Counters *counters = &machine->timeline.counters;
    return index < TLB_UNITS ? &counters->tlbs[index]
                             : &counters->caches[index - TLB_UNITS].lookups;
}

static NEVER_INLINE void machine_block_reference(Machine *machine, const Piece *whole,
                                                 uint64_t number) {
    BlockedReference *blocked = &machine->job->blocked;
    blocked->number = number;
    blocked->place = machine->place;
    blocked->whole = *whole;
    for (size_t i = 0; i < COUNT_OF(blocked->looked); i++) {
        blocked->looked[i] = lookups_at(machine, i)->last_seen == machine->timeline.reference;
        blocked->missed[i] = lookups_at(machine, i)->last_missed == machine->timeline.reference;
    }
    REPORT(&machine->timeline, MMUSIM_EVENT_BLOCKED, .value = number);
}

static BlockedReference machine_unblock_reference(Machine *machine) {
    BlockedReference blocked = machine->job->blocked;
    machine->job->blocked.number = 0;
    machine->place = blocked.place;
    for (size_t i = 0; i < COUNT_OF(blocked.looked); i++) {
        lookups_at(machine, i)->last_seen = blocked.looked[i] ? machine->timeline.reference : 0;
        lookups_at(machine, i)->last_missed = blocked.missed[i] ? machine->timeline.reference : 0;
    }
    REPORT(&machine->timeline, MMUSIM_EVENT_RESUMED, .access = blocked.whole.access,
           .address = blocked.whole.address,
           .process = processes_current_id(&machine->os.processes),
           .core = machine->processor.running->number, .value = blocked.number);
    return blocked;
}

/* ---- The path ---- */

/* Enough for random replacement to bring all of an instruction's pages together. */
enum { MOST_RESTARTS = 1000 };

const char *const invalid_reason_texts[] = {
    [MMUSIM_VALID] = "is invalid",
    [MMUSIM_INVALID_NOT_MAPPED] = "is not mapped",
    [MMUSIM_INVALID_GUARD_PAGE] = "is the stack's guard page",
    [MMUSIM_INVALID_NOT_READABLE] = "is not readable",
    [MMUSIM_INVALID_NOT_WRITABLE] = "is not writable",
    [MMUSIM_INVALID_NOT_EXECUTABLE] = "is not executable",
    [MMUSIM_INVALID_KERNEL_ONLY] = "is closed to user mode",
    [MMUSIM_INVALID_NOT_CANONICAL] =
        "is not canonical in this pagetable.format (--machine textbook takes any address)",
    [MMUSIM_INVALID_BEYOND_LIMIT] = "lies beyond the limit register",
    [MMUSIM_INVALID_BEYOND_SEGMENT] = "lies beyond its segment's limit",
    [MMUSIM_INVALID_SEGMENT_RIGHTS] = "its segment does not allow",
};

static RARE void note_invalid(Machine *machine, const Piece *piece, MmusimInvalidReason reason) {
    static const char *const verbs[ACCESS_KINDS] = {"read of", "write to", "fetch from"};
    machine->invalid_reason = reason;
    machine_judge_address(machine, piece->address);
    if (machine->invalid_accesses.count == MESSAGES_KEPT)
        return;
    Error text;
    error_set(&text, "%s 0x%" PRIx64 ", which %s", verbs[piece->access], piece->address,
              invalid_reason_texts[reason]);
    if (machine->job)
        error_prefix(&text, "%s", machine_place(machine).message);
    messages_add(&machine->invalid_accesses, "%s", text.message);
}

static void trap(PageFault *fault, const Machine *machine, const Piece *piece) {
    fault_init(fault, &machine->os.paging, piece->address >> machine->page_shift, piece->intent,
               piece->must_wait);
    fault->is_trap = true;
}

static bool is_too_wide(const TableFormat *format, Address address) {
    return format->address_bits <= 32 && address >> format->address_bits;
}

/* For a fault that no OS could handle. */
static RARE Step fail_at_fault(Machine *machine, Address address) {
    const TableFormat *format = machine->format;
    if (is_too_wide(format, address))
        error_set(&machine->error,
                  "0x%" PRIx64 " is wider than the %u-bit addresses of pagetable.format=%s; "
                  "--machine x86-64 takes 48 bits, and --machine textbook any address",
                  address, format->address_bits, format->name);
    else /* the OS builds no table that leads outside memory, so this can only be the host's */
        error_set(&machine->error, "there is no room left for pagetable.host's tables");
    return STEP_FAILED;
}

/* Notes a fault that was not served. */
static NEVER_INLINE Step note_unserved(Machine *machine, const Piece *piece, Step step,
                                       MmusimInvalidReason reason) {
    machine->refusals += step == STEP_INVALID;
    if (reason)
        note_invalid(machine, piece, reason);
    if (step == STEP_BLOCKED)
        machine->job->blocked.faulted = *piece;
    return step;
}

static NEVER_INLINE bool is_refused(Machine *machine, const Piece *piece) {
    PageFault fault;
    trap(&fault, machine, piece);
    return fault_examine(&machine->os.paging, &fault);
}

/* Sets `loaded` if the page was not present. A modify that may not write is reported once, by its
 * write. */
static NEVER_INLINE FLATTENED Step handle_fault(Machine *machine, const Piece *piece, Fault cause,
                                                bool *loaded) {
    if (UNLIKELY(cause == FAULT_ACCESS || is_too_wide(machine->format, piece->address)))
        return fail_at_fault(machine, piece->address);
    if (UNLIKELY(piece->intent != piece->access) && is_refused(machine, piece))
        return note_unserved(machine, piece, STEP_INVALID, MMUSIM_VALID);
    PageFault fault;
    trap(&fault, machine, piece);
    fault.found = machine->processor.running->mmu.walker.faulted_at;
    Step step = fault_handle(&machine->os.paging, &fault);
    *loaded |= fault.pte.kind != PTE_LEAF;
    if (LIKELY(step == STEP_DONE))
        return step;
    bool lacks_rights = fault.reason && !machine->paged && cause == FAULT_PROTECTION;
    return note_unserved(machine, piece,
                         processes_settle_fault(&machine->os.processes, &fault, step),
                         lacks_rights ? MMUSIM_INVALID_SEGMENT_RIGHTS : fault.reason);
}

static const Translation *look_up(Machine *machine, Core *core, Page page, Access access) {
    if (UNLIKELY(machine->timeline.observer))
        mmu_report_request(&core->mmu, &space_of(&machine->os.spaces, page)->table, page, access);
    return mmu_lookup(&core->mmu, page, access);
}

/* Where os.restart leaves steps out, the handler has loaded the TLB. */
static const Translation *look_up_again(Machine *machine, Core *core, Page page, Access access) {
    uint64_t restart = machine->settings.os.restart;
    const Translation *loaded =
        LIKELY(restart == RESTART_WALK)
            ? NULL
            : mmu_load(&core->mmu, &space_of(&machine->os.spaces, page)->table, page, access);
    return restart == RESTART_ACCESS ? loaded : look_up(machine, core, page, access);
}

static void access_memory(Machine *machine, Core *core, Address physical, const Piece *piece) {
    REPORT(&machine->timeline, MMUSIM_EVENT_TRANSLATED, .access = piece->access,
           .page = piece->address >> machine->page_shift, .frame = physical >> machine->page_shift,
           .address = physical);
    if (LIKELY(!piece->is_aborted))
        port_access(&core->ports[piece->access], physical, piece->size, (Transfer){piece->access});
}

static bool access_page(Machine *machine, Core *core, const Translation *translation,
                        const Piece *piece) {
    unsigned shift = machine->page_shift;
    Frame frame = translation_frame(translation, piece->address >> shift);
    machine->likely_frames[(piece->address >> shift) % LIKELY_FRAMES] = (uint32_t)frame;
    frames_note_use(&machine->os.frames, translation_leaf(translation));
    access_memory(machine, core, frame << shift | (piece->address & low_bits(shift)), piece);
    return LIKELY(!machine->settings.check) || piece->is_aborted ||
           check_access(&machine->os.spaces, piece->address >> shift, frame, piece->access);
}

/* The rest of the path, after a TLB lookup that missed or lacked the rights. */
static bool walk_and_access(Machine *machine, Core *core, const Translation *translation,
                            const Piece *piece, bool loaded) {
    Os *os = &machine->os;
    Page page = piece->address >> machine->page_shift;
    Access access = piece->intent;
    if (machine->settings.os.preload && !translation &&
        !populate_if_untouched(&os->processes, page, access))
        return false;
    if (os->processes.dropping)
        return true;

    Fault fault;
    while (!mmu_suffices(&core->mmu, translation, access) &&
           (fault = mmu_walk(&core->mmu, &space_of(&os->spaces, page)->table, page, access,
                             &translation))) {
        Step step = handle_fault(machine, piece, fault, &loaded);
        if (step != STEP_DONE)
            return step != STEP_FAILED;
        translation = look_up_again(machine, core, page, access);
    }
    if (!access_page(machine, core, translation, piece))
        return false;
    if (loaded && !machine->settings.os.referenced_on_load)
        fault_forget_use(&os->paging, translation_leaf(translation));
    return true;
}

static bool touch_page(Machine *machine, const Piece *piece) {
    Core *core = machine->processor.running;
    Page page = piece->address >> machine->page_shift;
    const Translation *found = look_up(machine, core, page, piece->intent);
    return mmu_suffices(&core->mmu, found, piece->intent)
               ? access_page(machine, core, found, piece)
               : walk_and_access(machine, core, found, piece, false);
}

static Piece after(Piece whole, Piece piece) {
    Address next = piece.address + piece.size;
    return (Piece){next, whole.size - (uint32_t)(next - whole.address), whole.access, whole.intent,
                   .must_wait = whole.must_wait};
}

static NEVER_INLINE bool later_page_refuses_store(Machine *machine, Piece store) {
    Page first = store.address >> machine->page_shift;
    Page last = (store.address + store.size - 1) >> machine->page_shift;
    for (Page offset = 1; offset <= last - first; offset++)
        if (is_refused(machine,
                       &(Piece){(first + offset) << machine->page_shift, .intent = MMUSIM_WRITE}))
            return true;
    return false;
}

/* An access that crosses a page boundary touches each page in turn, unless one is invalid. A store
 * writes all of its bytes or none, as on x86. */
static bool touch_pages(Machine *machine, Piece rest) {
    uint64_t refusals_before = machine->refusals;
    bool is_aborted = rest.intent == MMUSIM_WRITE && rest.size > 0 &&
                      !machine->os.processes.dropping && later_page_refuses_store(machine, rest);
    while (rest.size > 0 && machine->refusals == refusals_before &&
           !machine->os.processes.dropping && !machine->os.tasks.yields &&
           machine->timeline.now <= LAST_CYCLE) {
        uint64_t in_page = (~rest.address & low_bits(machine->page_shift)) + 1;
        Piece piece = {rest.address, (uint32_t)min_u64(rest.size, in_page),
                       rest.access,  rest.intent,
                       is_aborted,   rest.must_wait};
        if (!touch_page(machine, &piece))
            return false;
        rest = after(rest, piece);
    }
    return true;
}

static bool touch_without_paging(Machine *machine, const Piece *whole) {
    Address physical;
    Cycles latency = machine->settings.pagetable.latency.cycles;
    for (;;) {
        if (machine->format->in_registers)
            SPEND(&machine->timeline, PART_WALK, latency, .kind = MMUSIM_EVENT_TABLE_READ);
        Fault fault =
            machine->format->translate(&machine->os.spaces.current->table, whole->address,
                                       whole->address + whole->size - 1, whole->intent, &physical);
        if (!fault)
            break;
        Step step = fault != FAULT_NOT_PRESENT
                        ? handle_fault(machine, whole, fault, &(bool){0})
                        : note_unserved(machine, whole,
                                        processes_handle_segment_fault(
                                            &machine->os.processes, whole->address, whole->intent),
                                        MMUSIM_VALID);
        if (step != STEP_DONE)
            return step != STEP_FAILED;
    }
    access_memory(machine, machine->processor.running, physical, whole);
    return true;
}

static NEVER_INLINE FLATTENED bool touch_otherwise(Machine *machine, const Piece *whole) {
    if (whole->size - 1 > ~whole->address)
        return fail(&machine->error, "the access runs past the end of the 64-bit address space");
    return machine->paged ? touch_pages(machine, *whole) : touch_without_paging(machine, whole);
}

/* Ends the reference, or blocks it if its fault has put the task to sleep. */
static bool end_reference(Machine *machine, const Piece *whole, uint64_t number) {
    Timeline *timeline = &machine->timeline;
    Os *os = &machine->os;
    if (UNLIKELY(machine->overlap))
        overlap_end_reference(machine->overlap, whole->access, whole->address, whole->size);
    bool due = timeline->now >= os->kernel.wake_at || timeline->reference >= os->processes.tick_at;
    if (UNLIKELY(due && os->tasks.yields)) {
        machine_block_reference(machine, whole, number);
        if (!scheduler_attend(&os->processes))
            return false;
    } else {
        if (UNLIKELY(due) && !scheduler_wake(&os->processes))
            return false;
        REPORT(timeline, .kind = MMUSIM_EVENT_DONE);
    }
    if (UNLIKELY(timeline->reference == machine->warm_up_end)) {
        machine->warm_up_end = 0;
        machine_reset_statistics(machine);
    }
    return true;
}

static NEVER_INLINE void begin_overlapped(Machine *machine) {
    overlap_begin(machine->overlap, processes_current_id(&machine->os.processes));
    if (LIKELY(machine->has_told_of_addresses))
        return;
    machine->has_told_of_addresses = true;
    machine_judge_dependences(machine);
}

static void begin_reference(Machine *machine, const Piece *whole) {
    Timeline *timeline = &machine->timeline;
    if (UNLIKELY(machine->overlap))
        begin_overlapped(machine);
    timeline->reference++;
    timeline->counters.accesses[whole->access]++;
    REPORT(timeline, MMUSIM_EVENT_REFERENCE, .access = whole->access, .address = whole->address,
           .process = processes_current_id(&machine->os.processes),
           .core = machine->processor.running->number, .value = timeline->reference);
}

bool machine_run_reference(Machine *machine, const Piece *whole) {
    begin_reference(machine, whole);
    bool in_one_page =
        (whole->address ^ (whole->address + whole->size - 1)) >> machine->page_shift == 0;
    return (LIKELY(in_one_page && machine->paged) ? touch_page(machine, whole)
                                                  : touch_otherwise(machine, whole)) &&
           end_reference(machine, whole, machine->timeline.reference);
}

static uint64_t faults_served(const Machine *machine) {
    return machine->timeline.counters.minor_faults + machine->timeline.counters.major_faults;
}

static uint64_t pages_needed(const Machine *machine, const Restartable *instruction) {
    Map pages = {0};
    for (const Piece *piece = instruction->pieces; piece < instruction->pieces + instruction->count;
         piece++)
        for (uint64_t at = 0; at < piece->size; at++)
            map_put(&pages, (piece->address + at) >> machine->page_shift, true);
    uint64_t count = pages.count;
    map_free(&pages);
    return count;
}

/* After each fault, the instruction starts over from its first reference. */
static bool touch_together(Machine *machine, Restartable *instruction) {
    Processes *processes = &machine->os.processes;
    uint64_t refusals = machine->refusals;
    for (size_t next = instruction->count - 1, restarts = 0; next < instruction->count;) {
        uint64_t faults = faults_served(machine);
        bool ok = touch_otherwise(machine, &instruction->pieces[next++]);
        if (!ok || processes->dropping || machine->refusals != refusals) {
            instruction->length = 0;
            return ok;
        }
        if (faults_served(machine) == faults)
            continue;
        if (++restarts == MOST_RESTARTS)
            return processes_kill_for_livelock(processes, pages_needed(machine, instruction),
                                               restarts);
        next = 0;
    }
    return true;
}

RARE bool machine_run_in_instruction(Machine *machine, const Piece *whole) {
    Restartable *instruction = &machine->job->instruction;
    instruction->pieces[instruction->count] = *whole;
    instruction->pieces[instruction->count++].must_wait = true;
    begin_reference(machine, whole);
    return touch_together(machine, instruction) &&
           end_reference(machine, whole, machine->timeline.reference);
}

/* The handler finishes its work, and the reference restarts at the page that faulted. */
static bool restart(Machine *machine, const Piece *whole, const Piece *piece) {
    Core *core = machine->processor.running;
    Page page = piece->address >> machine->page_shift;
    PageFault fault;
    trap(&fault, machine, piece);
    Step step = machine->paged
                    ? processes_resume_fault(&machine->os.processes, &fault)
                    : processes_resume_segment_fault(&machine->os.processes, piece->address);
    if (step != STEP_DONE)
        return step != STEP_FAILED;
    if (!machine->paged)
        return touch_otherwise(machine, whole);
    return walk_and_access(machine, core, look_up_again(machine, core, page, piece->intent), piece,
                           fault.pte.kind != PTE_LEAF) &&
           touch_pages(machine, after(*whole, *piece));
}

bool machine_resume_reference(Machine *machine) {
    if (machine->overlap)
        begin_overlapped(machine);
    BlockedReference blocked = machine_unblock_reference(machine);
    if (!restart(machine, &blocked.whole, &blocked.faulted) ||
        !end_reference(machine, &blocked.whole, blocked.number))
        return fail_at(&machine->error, "%s", machine_place(machine).message);
    if (machine->meter)
        meter_end_reference(machine);
    return true;
}
