/* The directed-random bench: the RTL must match the model in every cycle, through malformed tables,
 * stale entries, memory stalls, and upsets in the middle of a walk. */
#include "rtl/entries.h"

enum { SPACES = 3, PAGES = 20, ROUNDS = 10, OPERATIONS = 120 };

typedef struct {
    Address address;
    Address slots[SPACES]; /* of its leaves; 0 where a flaw ends the walk before it */
    unsigned levels[SPACES];
    bool global;
} Spot;

/* Address spaces over the same pages. They share the global tables below one top entry. */
typedef struct {
    Bench *bench;
    const TableFormat *format;
    Random random;
    Frame frames, all_frames; /* that have memory, and that an entry can name */
    Frame roots[SPACES];
    unsigned asids[SPACES];
    Spot spots[PAGES];
    bool calm; /* no fences or upsets, so that the TLBs and the walk cache fill up */
    size_t causes[16], walks, updates;
} World;

static void renew_leaf(World *world, const Spot *spot, size_t space) {
    Frame frame = random_below(&world->random, world->all_frames);
    uint64_t leaf = random_leaf(&world->random, world->format, frame, spot->levels[space]);
    if (spot->slots[space])
        bench_poke(world->bench, spot->slots[space], leaf | (spot->global ? G : 0));
}

/* Follows what is there already, and makes the rest of the way to a leaf. */
static void map(World *world, Spot *spot, size_t space) {
    Random *random = &world->random;
    Frame table = world->roots[space];
    for (unsigned level = world->format->levels; level-- > 0 && table < world->frames;) {
        Address slot = slot_for(world->format, table, spot->address, level);
        uint64_t entry = bench_peek(world->bench, slot);
        bool shared = spot->global && level == world->format->levels - 1;
        if (shared && space > 0) {
            entry = bench_peek(world->bench,
                               slot_for(world->format, world->roots[0], spot->address, level));
        } else if (!entry && (level == 0 || (!shared && one_in(random, 6)))) {
            spot->slots[space] = slot;
            spot->levels[space] = level;
            renew_leaf(world, spot, space);
            return;
        } else if (!entry) {
            Frame next = random_below(random, world->frames);
            entry = random_pointer(random, world->format, next, world->frames + next / 3);
        }
        bench_poke(world->bench, slot, entry);
        if (entry & (R | W | X))
            return;
        table = entry >> PPN_SHIFT & low_bits(44);
    }
}

static void build(World *world) {
    const TableFormat *format = world->format;
    Random *random = &world->random;
    for (size_t space = 0; space < SPACES; space++) {
        world->roots[space] = random_below(random, world->frames);
        world->asids[space] = (unsigned)((random_below(random, 1 << 14) << 2) + space);
    }
    unsigned top_shift = format->address_bits - format->level_bits;
    for (size_t i = 0; i < PAGES; i++) {
        /* Most pages share their upper tables with an earlier one. */
        unsigned own_levels = 1 + (unsigned)random_below(random, format->levels);
        uint64_t own = i ? low_bits(12 + own_levels * format->level_bits) : UINT64_MAX;
        Address near = world->spots[random_below(random, i)].address;
        Spot *spot = &world->spots[i];
        *spot = (Spot){canonical(format, (near & ~own) | (random_next(random) & own))};
        spot->global = spot->address >> top_shift == world->spots[0].address >> top_shift;
        for (size_t space = 0; space < SPACES; space++)
            map(world, spot, space);
    }
    bench_fence(world->bench, (Fence){0});
}

static Fence random_fence(World *world, const Spot *spot) {
    Random *random = &world->random;
    unsigned scope = one_in(random, 4) ? 0 : MMUSIM_SCOPE_PAGE;
    scope |= one_in(random, 3) ? 0 : MMUSIM_SCOPE_ASID;
    if (one_in(random, 2))
        spot = &world->spots[random_below(random, PAGES)];
    return (Fence){scope, spot->address, world->asids[random_below(random, SPACES)]};
}

static void translate(World *world, const Spot *spot, size_t space) {
    Random *random = &world->random;
    Address nearby = spot->address ^ random_below(random, one_in(random, 8) ? 1 << 21 : 1 << 12);
    MmusimRequest request = random_request(random, world->format, nearby);
    request.root = world->roots[space];
    request.asid = world->asids[space];
    Upset upset = {.fence = random_fence(world, spot), .flipped = 0x100};
    upset.step = (unsigned)random_below(random, 5);
    if (!world->calm && one_in(random, 3))
        upset.kind = 1 + random_below(random, UPSET_KINDS - 1);
    if (upset.kind == UPSET_RESET && !one_in(random, 3))
        upset.kind = UPSET_RIVAL_WRITE;

    Answer answer = bench_translate(world->bench, request, upset);
    world->causes[answer.cause]++;
    world->walks += answer.reads > 0;
    world->updates += answer.writes;
}

static void operate(World *world, const Spot *spot, size_t space) {
    Random *random = &world->random;
    translate(world, spot, space);
    if (one_in(random, 10))
        renew_leaf(world, spot, space); /* with no fence, so stale entries stay in use */
    Fence fence = random_fence(world, spot);
    if (one_in(random, 8))
        fence.address = random_request(random, world->format, spot->address).address;
    if (!world->calm && one_in(random, 10))
        (one_in(random, 2) ? bench_fence : bench_fence_at_once)(world->bench, fence);
}

static const Vectors *exercise(const char *settings, uint64_t seed) {
    World world = {bench_of(settings, seed), .random = {~seed}};
    Machine *machine = bench_machine(world.bench);
    world.format = machine->format;
    /* Three quarters of the physical addresses have memory, far more than mem.frames allows. */
    world.all_frames = UINT64_C(1) << (world.format->physical_bits - 12);
    world.frames = world.all_frames / 4 * 3;
    machine->tables.end = world.frames << 12;

    Random *random = &world.random;
    for (size_t round = 0; round < ROUNDS; round++) {
        build(&world);
        world.calm = round % 3 == 1;
        size_t space = 0;
        for (size_t i = 0; i < OPERATIONS; i++) {
            space = one_in(random, 12) ? random_below(random, SPACES) : space;
            size_t choice = one_in(random, world.calm ? 2 : 3) ? PAGES : 6;
            operate(&world, &world.spots[random_below(random, choice)], space);
        }
    }
    expect_rtl_agrees(bench_vectors(world.bench));

    const size_t *causes = world.causes;
    cr_expect(causes[0] > 100 && causes[12] && causes[13] && causes[15], "too few of some answer");
    cr_expect(causes[1] + causes[5] + causes[7] > 0 && world.walks < ROUNDS * OPERATIONS - 50);
    cr_expect_eq(world.updates > 0, machine->settings.walker.updates == UPDATES_HARDWARE);
    return bench_vectors(world.bench);
}

Test(rtl_random, sv32_with_one_lru_tlb) {
    exercise("pagetable.format=sv32 tlb.entries=4", 1);
}

Test(rtl_random, sv32_that_faults_for_a_and_d) {
    exercise("pagetable.format=sv32 walker.updates=fault tlb.entries=3 tlb.policy=random "
             "walker.cache_entries=1",
             2);
}

Test(rtl_random, sv39_with_every_part) {
    expect_netlist_agrees(
        exercise("pagetable.format=sv39 tlb.entries=3 tlb.policy=plru itlb.entries=2 "
                 "itlb.policy=fifo stlb.entries=6 stlb.ways=3 walker.cache_entries=3",
                 3));
}

Test(rtl_random, sv39_that_faults_for_a_and_d) {
    exercise("pagetable.format=sv39 walker.updates=fault tlb.entries=2 tlb.ways=1 stlb.entries=4 "
             "stlb.policy=plru",
             4);
}

Test(rtl_random, sv48_with_three_sets) {
    exercise("pagetable.format=sv48 tlb.entries=6 tlb.ways=2 tlb.policy=fifo itlb.entries=1 "
             "walker.cache_entries=2",
             5);
}

Test(rtl_random, sv48_with_a_tree_of_five_ways) {
    exercise("pagetable.format=sv48 tlb.entries=5 tlb.policy=plru", 6);
}

Test(rtl_random, sv57_with_random_victims) {
    exercise("pagetable.format=sv57 tlb.entries=4 tlb.ways=2 tlb.policy=random stlb.entries=3 "
             "walker.cache_entries=4",
             7);
}
