/* Turns a trace's directives into calls on the OS and the hardware. */
#include "system/machine.h"

#include "trace/directive.h"

/* Every page that the bytes touch. */
static PageRange pages_of(const Machine *machine, Address address, uint64_t length) {
    return (PageRange){address >> machine->page_shift,
                       (address + length - 1) >> machine->page_shift};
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
    return os_map(&machine->os, (Region){pages, flags}, *directive->file ? directive->file : NULL,
                  directive->offset >> machine->page_shift) &&
           (!(attributes & MAPPING_POPULATE) || os_populate(&machine->os, pages));
}

static bool advise(Os *os, Advice advice, PageRange pages) {
    enum { PATTERN = REGION_RANDOM | REGION_SEQUENTIAL, SIZE = REGION_HUGE | REGION_NEVER_HUGE };
    switch (advice) {
    case ADVICE_RANDOM:
        return os_change(os, pages, PATTERN, REGION_RANDOM);
    case ADVICE_SEQUENTIAL:
        return os_change(os, pages, PATTERN, REGION_SEQUENTIAL);
    case ADVICE_HUGEPAGE:
        return os_change(os, pages, SIZE, REGION_HUGE);
    case ADVICE_NOHUGEPAGE:
        return os_change(os, pages, SIZE, REGION_NEVER_HUGE);
    case ADVICE_WILLNEED:
        return os_prefetch(os, pages);
    case ADVICE_DONTNEED:
    case ADVICE_FREE:
        return os_give_up(os, pages, advice == ADVICE_FREE);
    default:
        return os_change(os, pages, PATTERN, 0);
    }
}

/* These mean nothing on a machine without paging. */
static bool change_mappings(Machine *machine, const Directive *directive) {
    Os *os = &machine->os;
    PageRange pages = pages_of(machine, directive->address, directive->length);
    bool alters = directive->kind == DIRECTIVE_PROTECT || directive->kind == DIRECTIVE_ADVISE ||
                  directive->kind == DIRECTIVE_UNLOCK;
    if (alters && !os_maps_any(os, pages))
        messages_add(&machine->notes, "%s: %s has no effect, since none of its range is mapped",
                     machine_place(machine).message, directive_name(directive->kind));
    switch (directive->kind) {
    case DIRECTIVE_MAP:
        return map(machine, directive, pages);
    case DIRECTIVE_UNMAP:
        return os_unmap(os, pages);
    case DIRECTIVE_PROTECT:
        return os_change(os, pages, PAGE_RWX, directive->rights);
    case DIRECTIVE_REMAP:
        return os_remap(os, pages,
                        pages_of(machine, directive->new_address, directive->new_length));
    case DIRECTIVE_BRK:
        return os_set_break(os, directive->address);
    case DIRECTIVE_ADVISE:
        return advise(os, (Advice)directive->id, pages);
    case DIRECTIVE_LOCK:
    case DIRECTIVE_UNLOCK:
        return os_lock(os, pages, directive->kind == DIRECTIVE_LOCK);
    case DIRECTIVE_PRELOAD:
        return os_preload(os, pages);
    default:
        return true;
    }
}

/* The range is virtual. Its resident pages are looked up in no time. */
static bool tend_caches(Machine *machine, const Directive *directive) {
    CacheUpkeep upkeep = directive->kind == DIRECTIVE_CACHE_CLEAN ? CACHE_CLEAN : CACHE_INVALIDATE;
    const PageTable *table = &machine->os.current->table;
    Address first = directive->address;
    Address last = first + directive->length - 1;
    if (directive->length == UINT64_MAX) {
        processor_upkeep(&machine->processor, upkeep, 0, UINT64_MAX);
        return true;
    }
    if (!machine->paged) {
        Address physical;
        if (machine->format->translate(table, first, last, &physical))
            processor_upkeep(&machine->processor, upkeep, physical, physical + (last - first));
        return true;
    }
    return os_tend_caches(&machine->os, upkeep, first, last);
}

/* Mappings with different rights would share one larger page, and valid accesses would fault. */
static void compare_page_sizes(Machine *machine, uint64_t traced) {
    if (!machine->paged || machine->coarser_than_trace || traced >= machine->settings.page_size)
        return;
    machine->coarser_than_trace = true;
    messages_add(&machine->notes,
                 "the trace's mappings were made for pages of %s, so with page.size=%s "
                 "they are ignored and all memory is private",
                 format_size(traced).text, format_size(machine->settings.page_size).text);
}

static bool dispatch(Machine *machine, const Directive *directive) {
    uint64_t id;
    switch (directive->kind) {
    case DIRECTIVE_PROCESS:
        return machine_process_id(machine, machine->job, directive->id, &id) &&
               os_switch(&machine->os, id);
    case DIRECTIVE_THREAD:
        return os_switch_thread(&machine->os, directive->id);
    case DIRECTIVE_KERNEL:
    case DIRECTIVE_USER:
        machine->job->in_kernel = directive->kind == DIRECTIVE_KERNEL;
        processor_set_mode(&machine->processor, !machine->job->in_kernel);
        return true;
    case DIRECTIVE_FLUSH:
        os_flush_tlbs(&machine->os);
        return true;
    case DIRECTIVE_CACHE_CLEAN:
    case DIRECTIVE_CACHE_INVALIDATE:
        return tend_caches(machine, directive);
    case DIRECTIVE_RESET:
        machine_reset_statistics(machine);
        return true;
    case DIRECTIVE_FORK:
    case DIRECTIVE_VFORK:
        return !machine->paged || (machine_process_id(machine, machine->job, directive->id, &id) &&
                                   os_fork(&machine->os, id, directive->kind == DIRECTIVE_VFORK));
    case DIRECTIVE_EXEC:
        return !machine->paged || os_clear(&machine->os, false);
    case DIRECTIVE_EXIT:
        return os_clear(&machine->os, true);
    case DIRECTIVE_PAGE_SIZE:
        compare_page_sizes(machine, directive->length);
        return true;
    default:
        return !machine->paged || machine->coarser_than_trace ||
               change_mappings(machine, directive);
    }
}

/* A killed process does nothing more, though the trace goes on around it. */
static bool outlives_its_process(DirectiveKind kind) {
    return kind == DIRECTIVE_PROCESS || kind == DIRECTIVE_FORK || kind == DIRECTIVE_VFORK ||
           kind == DIRECTIVE_RESET || kind == DIRECTIVE_KERNEL || kind == DIRECTIVE_USER;
}

bool machine_obey(Machine *machine, const Directive *directive) {
    if (machine->os.dropping && !outlives_its_process(directive->kind))
        return true;
    bool ok = dispatch(machine, directive);
    os_finish_shootdown(&machine->os);
    return ok && (machine->timeline.now < LAST_CYCLE || fail_time_overflows(&machine->error));
}
