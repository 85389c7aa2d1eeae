/* Linux's active and inactive lists. A new page is inactive, and must be found used twice there to
 * become active, so a page that is read once never displaces the working set. The oldest active
 * pages move down whenever the inactive list is the shorter, and one more use brings them back. */
#include "os/frames/frame_queue.h"
#include "os/frames/policy.h"

typedef enum { INACTIVE, INACTIVE_SEEN_ONCE, ACTIVE } Standing;

typedef struct {
    PolicyContext context;
    size_t inactive_count, active_count;
    uint8_t *standing; /* by frame */
    FrameQueue *active, inactive[];
} TwoList;

static void *create(const PolicyContext *context) {
    size_t links = context->frames + 1;
    TwoList *lists = calloc(1, sizeof *lists + links * (2 * sizeof(FrameQueue) + 1));
    if (lists)
        *lists = (TwoList){*context, .standing = (uint8_t *)&lists->inactive[2 * links],
                           .active = &lists->inactive[links]};
    return lists;
}

static void add(TwoList *lists, Frame frame, Standing standing) {
    lists->standing[frame] = (uint8_t)standing;
    frame_queue_append(standing == ACTIVE ? lists->active : lists->inactive, frame);
    ++*(standing == ACTIVE ? &lists->active_count : &lists->inactive_count);
}

static void on_load(void *self, Frame frame, MAYBE_UNUSED Charge charge) {
    add(self, frame, INACTIVE);
}

static void on_free(void *self, Frame frame) {
    TwoList *lists = self;
    bool active = lists->standing[frame] == ACTIVE;
    frame_queue_remove(active ? lists->active : lists->inactive, frame);
    --*(active ? &lists->active_count : &lists->inactive_count);
}

static Frame choose_victim(void *self, Charge charge) {
    TwoList *lists = self;
    const PolicyContext *context = &lists->context;
    for (;;) {
        bool demotes = lists->inactive_count < lists->active_count;
        Frame frame = frame_queue_oldest(demotes ? lists->active : lists->inactive);
        bool used = context->ask->test_and_clear_accessed(context->partition, frame, charge);
        if (!demotes && !used)
            return frame;
        bool promotes = !demotes && lists->standing[frame] == INACTIVE_SEEN_ONCE;
        on_free(lists, frame);
        add(lists, frame, promotes ? ACTIVE : INACTIVE_SEEN_ONCE);
    }
}

const Policy two_list_policy = {"two-list", create, on_load, on_free, choose_victim};
