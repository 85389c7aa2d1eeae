/* CLOCK-Pro (Jiang, Chen and Zhang, USENIX 2005). Where the paper and its authors' simulator
 * differ, this follows the simulator.
 *
 * Pages are hot or cold, and only cold ones are evicted. New pages are hot until the hot set is
 * full. After that a new page is cold, and in its test period until the hot hand passes it. If it
 * is evicted meanwhile, it stays on the clock as a ghost. A page that is used again in its test
 * period becomes hot, and a hot page that has not been used becomes cold. Ghosts that return call
 * for more cold pages, and ghosts that expire for fewer.
 *
 * The cold hand needs only the resident cold pages, and the test hand only the ghosts, so each has
 * a queue of its own and never has to walk past the others. */
#include "core/map.h"
#include "os/frames/frame_queue.h"
#include "os/frames/policy.h"

/* The last three are cold. A COLD page has been passed by the hot hand, and is off the clock. */
typedef enum { HOT, COLD_IN_TEST, DEMOTED, COLD } Status;

/* Frame n is node n, and the ghosts are the nodes above the frames. */
typedef struct {
    uint64_t identity;
    uint32_t next_spare;
    uint8_t status;
    bool is_spared;        /* treated as referenced, whatever its A bit says */
    bool awaits_first_use; /* its A bit, when next found set, is from the access that loaded it */
    bool is_arrival;
} Node;

typedef struct {
    PolicyContext context;
    FrameQueue *clock;         /* the hot hand is at its oldest node */
    FrameQueue *cold, *ghosts; /* the cold hand and the test hand are at their oldest nodes */
    FrameQueue *arrivals;      /* pages loaded since the last eviction */
    Map ghost_of;              /* identity -> node */
    size_t count[COLD + 1];
    size_t arrival_count, cold_target;
    int64_t cold_wanted; /* how many more cold pages the ghosts have called for */
    uint32_t spare, nodes_made;
    Frame victim;
    Node nodes[];
} ClockPro;

static void release(void *self) {
    ClockPro *pro = self;
    free(pro->clock);
    free(pro->cold);
    free(pro->ghosts);
    free(pro->arrivals);
    map_free(&pro->ghost_of);
}

static void *create(const PolicyContext *context) {
    size_t nodes = 2 * context->frames + 1;
    ClockPro *pro = calloc(1, sizeof *pro + nodes * sizeof(Node));
    if (!pro)
        return NULL;
    *pro = (ClockPro){*context,
                      frame_queue_new(nodes),
                      frame_queue_new(context->frames),
                      frame_queue_new(nodes),
                      frame_queue_new(context->frames),
                      .nodes_made = (uint32_t)context->frames,
                      .victim = NO_VICTIM};
    if (pro->clock && pro->cold && pro->ghosts && pro->arrivals)
        return pro;
    release(pro);
    free(pro);
    return NULL;
}

/* Tests and clears the page's A bit. */
static bool was_reused(ClockPro *pro, Frame frame, Charge charge) {
    Node *node = &pro->nodes[frame];
    bool accessed =
        pro->context.ask->test_and_clear_accessed(pro->context.partition, frame, charge);
    bool reused = (accessed && !node->awaits_first_use) || node->is_spared;
    node->awaits_first_use &= !accessed;
    node->is_spared = false;
    return reused;
}

static size_t cold_count(const ClockPro *pro) {
    return pro->count[COLD_IN_TEST] + pro->count[DEMOTED] + pro->count[COLD];
}

static size_t resident(const ClockPro *pro) {
    return pro->count[HOT] + cold_count(pro);
}

/* The minimum cold set: 1% of the pages, but at least two if that leaves one hot page. */
static size_t fewest_cold(size_t pages) {
    return max_u64(pages / 100, pages > 2 ? 2 : 1);
}

static uint64_t share_of(const ClockPro *pro) {
    return pro->context.ask->share(pro->context.partition);
}

/* ---- The queues ---- */

static void enter(ClockPro *pro, Frame frame, Status status) {
    pro->nodes[frame].status = (uint8_t)status;
    pro->count[status]++;
    if (status != COLD)
        frame_queue_append(pro->clock, frame);
    if (status >= COLD_IN_TEST)
        frame_queue_append(pro->cold, frame);
}

static void leave(ClockPro *pro, Frame frame) {
    Status status = pro->nodes[frame].status;
    pro->count[status]--;
    if (status != COLD)
        frame_queue_remove(pro->clock, frame);
    if (status >= COLD_IN_TEST)
        frame_queue_remove(pro->cold, frame);
}

static void move_to_head(ClockPro *pro, Frame frame, Status status) {
    leave(pro, frame);
    enter(pro, frame, status);
}

static void drop_ghost(ClockPro *pro, uint64_t ghost) {
    frame_queue_remove(pro->clock, ghost);
    frame_queue_remove(pro->ghosts, ghost);
    map_put(&pro->ghost_of, pro->nodes[ghost].identity, 0);
    pro->nodes[ghost].next_spare = pro->spare;
    pro->spare = (uint32_t)ghost;
}

/* A resident page keeps its place before the cold hand. */
static void end_test(ClockPro *pro, uint64_t node) {
    if (node >= pro->context.frames) {
        drop_ghost(pro, node);
        pro->cold_wanted--;
        return;
    }
    frame_queue_remove(pro->clock, node);
    pro->count[pro->nodes[node].status]--;
    pro->nodes[node].status = COLD;
    pro->count[COLD]++;
}

static void leave_ghost(ClockPro *pro, Frame frame) {
    if (pro->ghost_of.count >= share_of(pro))
        end_test(pro, frame_queue_oldest(pro->ghosts));
    uint32_t ghost = pro->spare ? pro->spare : pro->nodes_made;
    if (!map_put(&pro->ghost_of, pro->nodes[frame].identity, ghost))
        return;
    pro->nodes_made += !pro->spare;
    pro->spare = pro->nodes[ghost].next_spare;
    pro->nodes[ghost] = (Node){pro->nodes[frame].identity, .status = COLD_IN_TEST};
    frame_queue_insert_after(pro->clock, frame, ghost);
    frame_queue_append(pro->ghosts, ghost);
}

static void drop_arrival(ClockPro *pro, Frame frame) {
    frame_queue_remove(pro->arrivals, frame);
    pro->nodes[frame].is_arrival = false;
    pro->arrival_count--;
}

/* ---- The hands ---- */

/* Turns one hot page cold, to make room for the node `candidate`, and ends the tests that it
 * passes. False if it comes to the candidate first: then every hot page was used more recently. */
static bool run_hot_hand(ClockPro *pro, uint64_t candidate, Charge charge) {
    bool demoted = false, is_done = false;
    while (!is_done || pro->count[HOT] > 0) {
        uint64_t node = frame_queue_oldest(pro->clock);
        if (pro->nodes[node].status != HOT) {
            end_test(pro, node);
            is_done |= node == candidate;
        } else if (is_done) {
            break;
        } else {
            is_done = demoted = !was_reused(pro, node, charge);
            move_to_head(pro, node, demoted ? DEMOTED : HOT);
        }
    }
    return demoted;
}

/* For a cold page that was used in its test period. This is also when the cold set changes size:
 * it shrinks by a promotion with no demotion, and grows by the reverse. Growth spares the next page
 * on the clock, so that it goes on through a run of cold pages. */
static void promote(ClockPro *pro, Frame frame, Charge charge) {
    if (pro->cold_wanted > 0 ? cold_count(pro) >= resident(pro) * 99 / 100
                             : cold_count(pro) <= fewest_cold(resident(pro)))
        pro->cold_wanted = 0;
    bool grows = pro->cold_wanted > 0;
    if (pro->cold_wanted < 0) {
        pro->cold_wanted++;
        pro->cold_target -= pro->cold_target > 0;
    } else if (!run_hot_hand(pro, frame, charge)) {
        return;
    } else if (grows) {
        pro->cold_wanted--;
        pro->cold_target = max_u64(pro->cold_target, fewest_cold(resident(pro))) + 1;
        if (pro->nodes[frame].status == COLD)
            return;
        pro->nodes[frame_queue_after(pro->clock, frame)].is_spared = true;
    }
    move_to_head(pro, frame, grows ? COLD_IN_TEST : HOT);
}

/* ---- The policy ---- */

static void on_load(void *self, Frame frame, Charge charge) {
    ClockPro *pro = self;
    uint64_t identity = pro->context.ask->facts(pro->context.partition, frame).identity;
    uint64_t ghost = map_get(&pro->ghost_of, identity);
    uint64_t share = share_of(pro);
    bool is_hot = pro->count[HOT] + max_u64(pro->cold_target, fewest_cold(share)) < share;
    if (ghost && !is_hot) {
        is_hot = run_hot_hand(pro, ghost, charge);
        pro->cold_wanted += is_hot;
    }
    if (ghost && map_get(&pro->ghost_of, identity))
        drop_ghost(pro, ghost);
    bool starts_accessed = pro->context.settings->os.referenced_on_load;
    pro->nodes[frame] =
        (Node){identity, .awaits_first_use = starts_accessed, .is_arrival = starts_accessed};
    enter(pro, frame, is_hot ? HOT : COLD_IN_TEST);
    if (starts_accessed) {
        frame_queue_append(pro->arrivals, frame);
        pro->arrival_count++;
    }
}

static void on_free(void *self, Frame frame) {
    ClockPro *pro = self;
    if (frame == pro->victim && pro->nodes[frame].status == COLD_IN_TEST)
        leave_ghost(pro, frame);
    if (pro->nodes[frame].is_arrival)
        drop_arrival(pro, frame);
    pro->victim = NO_VICTIM;
    leave(pro, frame);
}

static Frame choose_victim(void *self, Charge charge) {
    ClockPro *pro = self;
    /* Accesses that closely follow a page's fault count as one use. */
    while (pro->arrival_count > 0) {
        Frame frame = frame_queue_oldest(pro->arrivals);
        drop_arrival(pro, frame);
        if (pro->nodes[frame].awaits_first_use)
            was_reused(pro, frame, charge);
    }
    /* Frames that are kept free, pinned or given up come out of the hot set. */
    while (cold_count(pro) < fewest_cold(resident(pro))) {
        run_hot_hand(pro, NO_VICTIM, charge);
        pro->cold_target = share_of(pro) - min_u64(pro->count[HOT], share_of(pro));
    }
    for (;;) {
        Frame frame = frame_queue_oldest(pro->cold);
        if (pro->nodes[frame].status != COLD_IN_TEST || !was_reused(pro, frame, charge))
            return pro->victim = frame;
        promote(pro, frame, charge);
    }
}

const Policy clock_pro_policy = {"clock-pro", create,        on_load,
                                 on_free,     choose_victim, .release = release};
