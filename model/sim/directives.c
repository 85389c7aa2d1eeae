/* Turns a trace's directives into calls on the OS and the hardware. */
#include <inttypes.h>
#include <string.h>

#include "sim/machine.h"
#include "sim/overlap/overlap.h"
#include "trace/directive.h"

/* The directives with which a generated trace brings about exact rates. They take no time. */

/* Evicts an address from the TLBs or a cache, at no cost. */
static void displace(Machine *machine, Address address, uint64_t place) {
    Spaces *spaces = &machine->os.spaces;
    Page page = address >> machine->page_shift;
    PageTable *table = &space_of(spaces, page)->table;
    Address physical;
    if (machine->paged) {
        Pte pte = page_table_covers(table, page) ? page_table_get(table, page) : (Pte){PTE_EMPTY};
        if (pte.kind != PTE_LEAF)
            return;
        if (place == PLACE_TLBS)
            mmu_invalidate(&machine->processor.running->mmu, MMUSIM_SCOPE_PAGE, page, 0, pte.level);
        uint64_t size = pages_in(spaces->kernel, pte.level) << machine->page_shift;
        physical = (pte.number << machine->page_shift) + address % size;
    } else if (machine->format->translate(table, address, address, MMUSIM_READ, &physical)) {
        return;
    }
    Cache *cache = place == PLACE_TLBS
                       ? NULL
                       : processor_cache(&machine->processor, (CacheLevel)(place - PLACE_CACHES));
    if (cache) {
        cache_upkeep(cache, CACHE_CLEAN, physical, physical);
        cache_upkeep(cache, CACHE_INVALIDATE, physical, physical);
    }
}

static bool expect(Machine *machine, const char *counter, uint64_t count) {
    const TraceSettings *narrowing = &machine->job->trace->settings.trace;
    MmusimField field;
    if (!mmusim_look_up(machine, counter, &field, &machine->error))
        return false;
    double value = field.real;
    if (machine->jobs.count > 1)
        return fail(&machine->error, "the trace expects counts of its own, so it must run alone");
    bool is_narrowed =
        narrowing->skip + narrowing->warmup > 0 && !machine->job->trace->origin->source->is_fitted;
    if (is_narrowed && narrowing->skip == 0 && value != (double)count)
        add_caveat(&machine->remarks, CAVEAT_RATE_NOT_MET,
                   "%s has its rates only as a whole, and trace.warmup leaves out its start; pass "
                   "its recipe to --generate",
                   machine->job->trace->name);
    return is_narrowed || value == (double)count ||
           fail(&machine->error,
                "the trace expects %s=%" PRIu64 ", and this machine gives %.0f, so its rates do "
                "not hold here",
                counter, count, value);
}

static bool machine_stage(Machine *machine, const Directive *directive) {
    if (machine->is_dry_run)
        return true;
    if (directive->kind == DIRECTIVE_EXPECT)
        return expect(machine, directive->file, directive->id);
    if (directive->kind == DIRECTIVE_DISPLACE)
        displace(machine, directive->address, directive->id);
    else
        free_frames_withhold(&machine->os.frames.free, directive->id);
    return true;
}

/* ---- The other directives ---- */

/* Every page that the bytes touch. */
static PageRange pages_of(const Machine *machine, Address address, uint64_t length) {
    return (PageRange){address >> machine->page_shift,
                       (address + length - 1) >> machine->page_shift};
}

static void report_unmodelled(Machine *machine, const char *what) {
    add_caveat(&machine->remarks, CAVEAT_NOT_MODELLED, "%s: not modelled: %s",
               machine->job->trace->name, what);
}

static bool map(Machine *machine, const Directive *directive, PageRange pages) {
    unsigned attributes = directive->attributes;
    unsigned flags = directive->rights | (attributes & MAPPING_KERNEL ? 0 : PAGE_USER) |
                     (attributes & MAPPING_GLOBAL ? PAGE_GLOBAL : 0) |
                     (attributes & MAPPING_SHARED ? REGION_SHARED : 0) |
                     (attributes & MAPPING_STACK ? REGION_STACK : 0) |
                     (attributes & MAPPING_HUGE ? REGION_HUGE : 0);
    machine->timeline.counters.slack_bytes +=
        ((pages.last - pages.first + 1) << machine->page_shift) - directive->length;
    FileIdentity file = {*directive->file ? directive->file : NULL, directive->id,
                         attributes & MAPPING_DISKLESS,
                         directive->new_length >> machine->page_shift};
    if ((attributes & MAPPING_HUGE) && (file.name || (attributes & MAPPING_SHARED)))
        report_unmodelled(machine, "huge pages in a file or in shared memory; it gets base pages");
    Region region = {pages, flags};
    return spaces_map(&machine->os.spaces, region, file,
                      directive->offset >> machine->page_shift) &&
           readahead_start_of(&machine->os.paging, region) &&
           (!(attributes & MAPPING_POPULATE) || populate_range(&machine->os.processes, pages));
}

static bool remap(Os *os, PageRange from, PageRange to) {
    uint64_t kept = from.last - from.first + 1;
    bool ok = spaces_remap(&os->spaces, from, to) &&
              (to.last - to.first < kept ||
               populate_locked(&os->processes, (PageRange){to.first + kept, to.last}));
    spaces_sweep_objects(&os->spaces, IN_FOREGROUND);
    return ok;
}

static bool set_break(Os *os, Address end) {
    Region growth;
    return spaces_set_break(&os->spaces, end, &growth) &&
           (growth.pages.first > growth.pages.last ||
            (spaces_map(&os->spaces, growth, (FileIdentity){0}, 0) &&
             readahead_start_of(&os->paging, growth)));
}

static bool advise(Os *os, Advice advice, PageRange pages) {
    enum { PATTERN = REGION_RANDOM | REGION_SEQUENTIAL, SIZE = REGION_HUGE | REGION_NEVER_HUGE };
    switch (advice) {
    case ADVICE_RANDOM:
        return spaces_change(&os->spaces, pages, PATTERN, REGION_RANDOM);
    case ADVICE_SEQUENTIAL:
        return spaces_change(&os->spaces, pages, PATTERN, REGION_SEQUENTIAL);
    case ADVICE_HUGEPAGE:
        return !os->kernel.settings->os.huge_advice ||
               spaces_change(&os->spaces, pages, SIZE, REGION_HUGE);
    case ADVICE_NOHUGEPAGE:
        return spaces_change(&os->spaces, pages, SIZE, REGION_NEVER_HUGE);
    case ADVICE_WILLNEED:
        return readahead_range(&os->paging, pages);
    case ADVICE_DONTNEED:
        return madvise_give_up(&os->paging, pages, GIVE_UP_NOW);
    case ADVICE_DONTNEED_LOCKED:
        return madvise_give_up(&os->paging, pages, GIVE_UP_EVEN_IF_LOCKED);
    case ADVICE_FREE:
        return madvise_give_up(&os->paging, pages, GIVE_UP_LAZILY);
    case ADVICE_COLD:
        return madvise_give_up(&os->paging, pages, GIVE_UP_LATER);
    case ADVICE_PAGEOUT:
        return madvise_give_up(&os->paging, pages, GIVE_UP_FRAMES);
    case ADVICE_REMOVE:
        return page_cache_punch_hole(&os->paging, pages);
    case ADVICE_DONTFORK:
    case ADVICE_DOFORK:
        return spaces_change(&os->spaces, pages, REGION_NO_FORK,
                             advice == ADVICE_DOFORK ? 0 : REGION_NO_FORK);
    case ADVICE_WIPEONFORK:
        return spaces_change(&os->spaces, pages, REGION_WIPED_ON_FORK, REGION_WIPED_ON_FORK);
    case ADVICE_KEEPONFORK:
        return spaces_change(&os->spaces, pages, REGION_WIPED_ON_FORK, 0);
    case ADVICE_POPULATE_READ:
        return populate_touch(&os->processes, pages, MMUSIM_READ, false);
    case ADVICE_POPULATE_WRITE:
        return populate_touch(&os->processes, pages, MMUSIM_WRITE, false);
    case ADVICE_COLLAPSE:
        return huge_pages_collapse(&os->spaces, pages);
    default:
        return spaces_change(&os->spaces, pages, PATTERN, 0);
    }
}

/* These directives have no effect on a machine without paging. */
static bool change_mappings(Machine *machine, const Directive *directive) {
    Os *os = &machine->os;
    PageRange pages = pages_of(machine, directive->address, directive->length);
    bool alters = directive->kind == DIRECTIVE_PROTECT || directive->kind == DIRECTIVE_ADVISE ||
                  directive->kind == DIRECTIVE_UNLOCK;
    if (alters && !spaces_map_any(&os->spaces, pages))
        add_note(&machine->remarks, "%s: %s has no effect, since none of its range is mapped",
                 machine_place(machine).message, directive_name(directive->kind));
    switch (directive->kind) {
    case DIRECTIVE_MAP:
        return map(machine, directive, pages);
    case DIRECTIVE_UNMAP:
        return spaces_unmap(&os->spaces, pages);
    case DIRECTIVE_PROTECT:
        return spaces_change(&os->spaces, pages, PAGE_RWX, directive->rights) &&
               (!(directive->rights & PAGE_WRITE) || populate_locked(&os->processes, pages));
    case DIRECTIVE_REMAP:
        return remap(os, pages, pages_of(machine, directive->new_address, directive->new_length));
    case DIRECTIVE_BRK:
        return set_break(os, directive->address);
    case DIRECTIVE_ADVISE:
        return advise(os, (Advice)directive->id, pages);
    case DIRECTIVE_LOCK:
        return spaces_lock(&os->spaces, pages, REGION_LOCKED) &&
               populate_range(&os->processes, pages);
    case DIRECTIVE_LOCK_ON_FAULT:
        return spaces_lock(&os->spaces, pages, REGION_LOCKED | REGION_ON_FAULT);
    case DIRECTIVE_UNLOCK:
        return spaces_lock(&os->spaces, pages, 0);
    case DIRECTIVE_MSYNC:
        return page_cache_sync(&os->paging, pages);
    case DIRECTIVE_ALLOCATED_AT:
        if (strcmp(directive->file, machine->settings.os.huge_block.text) != 0)
            return true;
        machine->has_met_huge_block = true;
        return spaces_change(&os->spaces, pages, REGION_HUGE | REGION_NEVER_HUGE, REGION_HUGE);
    case DIRECTIVE_PRELOAD:
        return populate_preload(&os->processes, pages);
    default:
        return true;
    }
}

/* The range is virtual. Its resident pages are looked up in no time. */
static bool tend_caches(Machine *machine, const Directive *directive) {
    CacheUpkeep upkeep = directive->kind == DIRECTIVE_CACHE_CLEAN ? CACHE_CLEAN : CACHE_INVALIDATE;
    PageTable *table = &machine->os.spaces.current->table;
    Address first = directive->address;
    Address last = first + directive->length - 1;
    if (directive->length == UINT64_MAX) {
        processor_upkeep(&machine->processor, upkeep, 0, UINT64_MAX);
        return true;
    }
    if (!machine->paged) {
        Address physical;
        if (!machine->format->translate(table, first, last, MMUSIM_READ, &physical))
            processor_upkeep(&machine->processor, upkeep, physical, physical + (last - first));
        return true;
    }
    return spaces_tend_caches(&machine->os.spaces, upkeep, first, last);
}

/* If the trace's pages are smaller, mappings with different rights may share a page, and fault. */
static void compare_page_sizes(Machine *machine, uint64_t traced) {
    if (!machine->paged || machine->coarser_than_trace || traced >= machine->settings.page_size)
        return;
    machine->coarser_than_trace = true;
    add_caveat(&machine->remarks, CAVEAT_NOT_MODELLED,
               "the trace's mappings were made for pages of %s, so with page.size=%s "
               "they are ignored and all memory is private",
               format_size(traced).text, format_size(machine->settings.page_size).text);
}

static bool use_file(Machine *machine, const Directive *directive) {
    FileRequest request = {directive->kind == DIRECTIVE_FILE_READ ? MMUSIM_READ : MMUSIM_WRITE,
                           directive->attributes & MAPPING_RAW,
                           {directive->file, directive->id},
                           directive->offset,
                           directive->length,
                           directive->address};
    if (!machine->paged)
        return fail(&machine->error, "%s needs a machine with pages",
                    directive_name(directive->kind));
    return processes_use_file(&machine->os.processes, &request);
}

static bool begin_instruction(Machine *machine, uint64_t references) {
    if (machine->os.frames.policy->needs_future)
        return fail(&machine->error,
                    "os.policy=opt cannot foresee how often an instruction restarts");
    machine->job->instruction = (Restartable){.length = machine->paged ? references : 0};
    return true;
}

static void launch(Kernel *kernel) {
    kernel->counters->minor_faults += kernel->settings->os.launch_faults;
    kernel_spend(kernel, kernel->settings->os.launch_latency.cycles, IN_FOREGROUND);
}

/* `id` is set to the process that the directive names, if any. */
static bool dispatch(Machine *machine, const Directive *directive, uint64_t *id) {
    switch (directive->kind) {
    case DIRECTIVE_PROCESS:
        return machine_process_id(machine, machine->job, directive->id, id) &&
               processes_switch(&machine->os.processes, *id);
    case DIRECTIVE_THREAD:
        return processes_switch_thread(&machine->os.processes, directive->id);
    case DIRECTIVE_KERNEL:
    case DIRECTIVE_USER:
        machine->job->in_kernel = directive->kind == DIRECTIVE_KERNEL;
        processor_set_mode(&machine->processor, !machine->job->in_kernel);
        return true;
    case DIRECTIVE_FLUSH:
        tlbs_invalidate(&machine->os.spaces, &machine->os.spaces.global, 0, 0, 0, IN_FOREGROUND);
        return true;
    case DIRECTIVE_CACHE_CLEAN:
    case DIRECTIVE_CACHE_INVALIDATE:
        return tend_caches(machine, directive);
    case DIRECTIVE_RESET:
        machine_reset_statistics(machine);
        return true;
    case DIRECTIVE_FORK:
    case DIRECTIVE_VFORK:
        return !machine->paged ||
               (machine_process_id(machine, machine->job, directive->id, id) &&
                processes_fork(&machine->os.processes, *id, directive->kind == DIRECTIVE_VFORK));
    case DIRECTIVE_EXEC:
        return !machine->paged || processes_clear(&machine->os.processes, false);
    case DIRECTIVE_EXIT:
        return processes_clear(&machine->os.processes, true);
    case DIRECTIVE_PAGE_SIZE:
        compare_page_sizes(machine, directive->length);
        return true;
    case DIRECTIVE_KERNEL_READ:
    case DIRECTIVE_KERNEL_WRITE:
        return !machine->paged ||
               populate_touch(
                   &machine->os.processes, pages_of(machine, directive->address, directive->length),
                   directive->kind == DIRECTIVE_KERNEL_READ ? MMUSIM_READ : MMUSIM_WRITE, true);
    case DIRECTIVE_CODE:
        if (machine->code_blocks++ == 0)
            launch(&machine->os.kernel);
        return true;
    case DIRECTIVE_SPAWN:
    case DIRECTIVE_WAIT:
    case DIRECTIVE_IN_OBJECT:
    case DIRECTIVE_IN_FUNCTION:
    case DIRECTIVE_IN_FILE:
    case DIRECTIVE_AT_LINES:
    case DIRECTIVE_PC:
        return true;
    case DIRECTIVE_FILE_READ:
    case DIRECTIVE_FILE_WRITE:
        return use_file(machine, directive);
    case DIRECTIVE_RESTARTABLE:
        return begin_instruction(machine, directive->id);
    case DIRECTIVE_DISPLACE:
    case DIRECTIVE_LEAVE_FRAMES:
    case DIRECTIVE_EXPECT:
        return machine_stage(machine, directive);
    case DIRECTIVE_EXIT_STATUS:
        add_note(&machine->remarks, "%s: the program exited with status %" PRIu64,
                 machine->job->trace->name, directive->id);
        return true;
    case DIRECTIVE_UNMODELLED:
        report_unmodelled(machine, directive->file);
        return true;
    default:
        return !machine->paged || machine->coarser_than_trace ||
               change_mappings(machine, directive);
    }
}

/* Whether a directive is still obeyed when its process has been killed. */
static bool outlives_its_process(DirectiveKind kind) {
    return kind == DIRECTIVE_PROCESS || kind == DIRECTIVE_FORK || kind == DIRECTIVE_VFORK ||
           kind == DIRECTIVE_RESET || kind == DIRECTIVE_KERNEL || kind == DIRECTIVE_USER;
}

NEVER_INLINE bool machine_obey(Machine *machine, const Directive *directive) {
    if (machine->os.processes.dropping && !outlives_its_process(directive->kind))
        return true;
    accounts_close_reference(&machine->os.processes.accounts);
    Overlap *overlap = directive->kind == DIRECTIVE_RESET ? NULL : machine->overlap;
    uint64_t id = 0;
    if (overlap)
        overlap_begin(overlap, processes_current_id(&machine->os.processes));
    bool ok = dispatch(machine, directive, &id);
    tlbs_finish_shootdown(&machine->os.spaces, IN_FOREGROUND);
    if (overlap) {
        ok = ok && (overlap_obey(overlap, &machine->os.processes, directive, id) ||
                    fail_no_memory(&machine->error));
        overlap_end_directive(overlap);
    }
    return ok && (machine->timeline.now < LAST_CYCLE || fail_time_overflows(&machine->error));
}
