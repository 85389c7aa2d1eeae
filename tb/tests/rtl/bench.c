#include "rtl/bench.h"

#include <setjmp.h>
#include <stdlib.h>

struct Bench {
    Machine *machine;
    Random random;
    bool stalls;
    Vectors vectors;
    /* The request under way. */
    MmusimRequest request;
    Upset upset;
    Answer answer;
    unsigned steps, flags;
    bool first_access;
    bool rewalking;    /* the model looks up again, where the RTL only walks again */
    jmp_buf abandoned; /* an upset cuts the model's translation short */
};

static bool chance(Bench *bench, unsigned one_in) {
    return random_below(&bench->random, one_in) == 0;
}

static Vector *last_cycle(const Bench *bench) {
    return &bench->vectors.cycles.items[bench->vectors.cycles.count - 1];
}

static Vector *idle_cycle(Bench *bench) {
    cr_assert(array_push(&bench->vectors.cycles, idle_vector(&bench->random)));
    return last_cycle(bench);
}

static Vector *busy_cycle(Bench *bench) {
    const MmusimRequest *request = &bench->request;
    Vector *cycle = idle_cycle(bench);
    cycle->valid = true;
    cycle->address = request->address;
    cycle->store = request->access == MMUSIM_WRITE;
    cycle->fetch = request->access == MMUSIM_FETCH;
    cycle->user = request->user;
    cycle->sum = request->sum;
    cycle->mxr = request->mxr;
    cycle->adue = bench->machine->settings.walker.updates == UPDATES_HARDWARE;
    cycle->asid = request->asid;
    cycle->root = request->root;
    return cycle;
}

static void fence_in(Bench *bench, Vector *cycle, Fence fence) {
    cycle->fence = true;
    cycle->by_page = (fence.scope & MMUSIM_SCOPE_PAGE) != 0;
    cycle->by_asid = (fence.scope & MMUSIM_SCOPE_ASID) != 0;
    cycle->fence_address = fence.address;
    cycle->fence_asid = fence.asid;
    mmusim_fence(bench->machine, fence.scope, fence.address, fence.asid);
}

static void reset_in(Bench *bench, Vector *cycle) {
    Machine *machine = bench->machine;
    Mmu *mmu = &machine->processor.running->mmu;
    Port port = mmu->walker.port;
    cycle->reset = true;
    machine->settings.seed = cycle->seed;
    mmu_free(mmu);
    cr_assert(mmu_init(mmu, &machine->timeline, &machine->settings, 0, port, NULL));
}

/* Whether the request's upset is of this kind, and due. It strikes only once. */
static bool strikes(Bench *bench, unsigned kind) {
    bool due = bench->upset.kind == kind && bench->steps >= bench->upset.step;
    if (due)
        bench->upset.kind = UPSET_NONE;
    return due;
}

static _Noreturn void start_over(Bench *bench, bool rewalking) {
    bench->rewalking = rewalking;
    longjmp(bench->abandoned, 1);
}

static void note_lookup(Bench *bench, const MmusimEvent *event) {
    Vector *cycle = busy_cycle(bench);
    bench->flags = event->flags;
    if (event->unit == MMUSIM_UNIT_TLB) {
        cycle->hit = event->hit;
        cycle->hit_entry = event->entry;
    }
    if (strikes(bench, UPSET_RESET)) {
        reset_in(bench, cycle);
        start_over(bench, false);
    }
    if (!event->hit && strikes(bench, UPSET_FENCE))
        fence_in(bench, cycle, bench->upset.fence);
}

/* Shows the access on the memory port, where it waits. */
static Vector *waiting(const Bench *bench, Vector *cycle, const MmusimEvent *access) {
    cycle->mem_ready = false;
    cycle->mem_valid = true;
    cycle->mem_write = access->kind == MMUSIM_EVENT_TABLE_WRITE;
    cycle->mem_address = access->address;
    cycle->mem_wdata = access->value;
    mmusim_peek(bench->machine, access->address, &cycle->mem_expected);
    return cycle;
}

static void complete(Bench *bench, Vector *cycle, const MmusimEvent *access) {
    uint64_t entry;
    cycle->mem_ready = true;
    cycle->mem_error = !mmusim_peek(bench->machine, access->address, &entry);
    if (cycle->mem_write)
        cycle->mem_changed = false;
    else if (!cycle->mem_error)
        cycle->mem_rdata = entry;
    bench->answer.reads += !cycle->mem_write;
    bench->answer.writes += cycle->mem_write;
}

/* An access ends as usual though a fence or a withdrawal comes first, but its answer is void. */
static _Noreturn void end_in_vain(Bench *bench, const MmusimEvent *access, bool fenced) {
    Vector *(*next_cycle)(Bench *) = fenced ? busy_cycle : idle_cycle;
    Vector *cycle = waiting(bench, next_cycle(bench), access);
    if (fenced)
        fence_in(bench, cycle, bench->upset.fence);
    while (bench->stalls && chance(bench, 2))
        cycle = waiting(bench, next_cycle(bench), access);
    complete(bench, cycle, access);
    if (!cycle->mem_error)
        bench_poke(bench, access->address, access->value ^ bench->upset.flipped);
    start_over(bench, fenced);
}

static void note_access(Bench *bench, const MmusimEvent *access) {
    bool fenced = strikes(bench, UPSET_FENCE);
    bool void_answer = fenced || strikes(bench, UPSET_WITHDRAWAL);
    if (void_answer && bench->first_access) /* or it would never have gone out */
        waiting(bench, busy_cycle(bench), access);
    bench->first_access = false;
    while (bench->stalls && chance(bench, 4))
        waiting(bench, busy_cycle(bench), access);
    if (void_answer)
        end_in_vain(bench, access, fenced);

    Vector *cycle = waiting(bench, busy_cycle(bench), access);
    complete(bench, cycle, access);
    if (strikes(bench, UPSET_RESET)) {
        cycle->mem_ready = !cycle->mem_write && chance(bench, 2);
        reset_in(bench, cycle);
        start_over(bench, false);
    }
    if (strikes(bench, UPSET_BUS_ERROR)) {
        cycle->mem_error = true;
        bench->answer.cause = cycle->fetch ? 1 : cycle->store ? 7 : 5;
        longjmp(bench->abandoned, 1);
    }
    if (cycle->mem_write && strikes(bench, UPSET_RIVAL_WRITE)) {
        cycle->mem_changed = true;
        bench_poke(bench, access->address, cycle->mem_expected ^ bench->upset.flipped);
        start_over(bench, true);
    }
}

static void note(void *context, const MmusimEvent *event) {
    Bench *bench = context;
    switch (event->kind) {
    case MMUSIM_EVENT_TLB_LOOKUP:
        if (!bench->rewalking)
            note_lookup(bench, event);
        break;
    case MMUSIM_EVENT_WALK:
        bench->first_access = true;
        if (strikes(bench, UPSET_FENCE))
            fence_in(bench, busy_cycle(bench), bench->upset.fence);
        if (strikes(bench, UPSET_WITHDRAWAL)) {
            idle_cycle(bench);
            start_over(bench, false);
        }
        break;
    case MMUSIM_EVENT_TABLE_READ:
    case MMUSIM_EVENT_TABLE_WRITE:
        note_access(bench, event);
        break;
    case MMUSIM_EVENT_TLB_FILL:
        bench->flags = event->flags;
        if (event->unit == MMUSIM_UNIT_TLB)
            last_cycle(bench)->victim = event->entry;
        return;
    default:
        return;
    }
    bench->steps++;
}

static void free_bench(void *object) {
    Bench *bench = object;
    mmusim_machine_free(bench->machine);
    free(bench->vectors.cycles.items);
    free(bench);
}

Bench *bench_of(const char *settings, uint64_t seed) {
    Bench *bench = kept(calloc(1, sizeof *bench), free_bench);
    Error error;
    *bench = (Bench){mmusim_bare_machine_new(settings_of(settings), &error), {seed}, seed != 0};
    cr_assert_not_null(bench->machine, "%s", error.message);
    bench->vectors.machine = bench->machine;
    mmusim_observe(bench->machine, note, bench);
    reset_in(bench, idle_cycle(bench));
    return bench;
}

Machine *bench_machine(const Bench *bench) {
    return bench->machine;
}

uint64_t bench_peek(const Bench *bench, Address address) {
    uint64_t entry = 0;
    cr_assert(mmusim_peek(bench->machine, address, &entry));
    return entry;
}

void bench_poke(Bench *bench, Address address, uint64_t entry) {
    Error error;
    cr_assert(mmusim_poke(bench->machine, address, entry, &error), "%s", error.message);
}

Answer bench_translate(Bench *bench, MmusimRequest request, Upset upset) {
    bench->request = request;
    bench->upset = upset;
    bench->answer = (Answer){0};
    bench->steps = 0;
    bench->rewalking = false;
    while (bench->stalls && chance(bench, 8))
        idle_cycle(bench);

    (void)setjmp(bench->abandoned);
    Answer *answer = &bench->answer;
    if (!answer->cause)
        answer->cause = mmusim_translate(bench->machine, &bench->request, &answer->physical);
    Vector *cycle = last_cycle(bench);
    cycle->ready = true;
    cycle->cause = answer->cause;
    cycle->physical = answer->physical;
    cycle->flags = bench->flags;
    return *answer;
}

void bench_fence(Bench *bench, Fence fence) {
    fence_in(bench, idle_cycle(bench), fence);
}

void bench_fence_at_once(Bench *bench, Fence fence) {
    Vector *last = last_cycle(bench);
    fence_in(bench, last->ready && !last->mem_valid && !last->fence ? last : idle_cycle(bench),
             fence);
}

const Vectors *bench_vectors(const Bench *bench) {
    return &bench->vectors;
}
