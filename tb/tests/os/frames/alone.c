#include "support/parts.h"

static Frame victim_of(const Frames *frames, const Partition *partition) {
    return partition_frame(partition,
                           frames->policy->choose_victim(partition->policy_state, IN_FOREGROUND));
}

Test(frame_table, hands_out_the_lowest_free_frame) {
    Frames *frames = frames_of("mem.frames=3", SHARED_BY_ALL);
    PageFrame *pages[3];
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        cr_expect_eq((pages[i] = loaded_into(frames, &frames->global))->slot->frame, i);
    cr_expect_not(frames_find(frames, 0, 1, &(Frame){0}));
    frames_drop_user(frames, pages[2]->slot, false, IN_FOREGROUND);
    frames_drop_user(frames, pages[1]->slot, false, IN_FOREGROUND);
    cr_expect_eq(loaded_into(frames, &frames->global)->slot->frame, 1);
}

Test(frame_table, a_pinned_page_is_out_of_the_policys_reach) {
    Frames *frames = frames_of("os.policy=fifo", SHARED_BY_ALL);
    PageFrame *oldest = loaded_into(frames, &frames->global);
    loaded_into(frames, &frames->global);
    cr_expect_eq(victim_of(frames, &frames->global), 0);
    frames_pin(frames, oldest->slot, true, IN_FOREGROUND);
    cr_expect_eq(victim_of(frames, &frames->global), 1);
}

Test(frame_table, a_modified_page_keeps_its_frame_until_it_has_been_written) {
    Frames *frames = frames_of("mem.frames=1", SHARED_BY_ALL);
    PageFrame *page = loaded_into(frames, &frames->global);
    frames_deactivate(frames, page, MODIFIED);
    cr_assert_eq(frames_oldest(frames, MODIFIED), page);
    frames_begin_write(frames, page);
    cr_expect(frames_available(frames) == 0 && frames_available_soon(frames) == 1);
    frames_end_write(frames, page);
    cr_expect(frames_available(frames) == 1 && page->slot->frame == NO_FRAME);
}

Test(frame_table, the_partition_over_its_quota_gives_first_and_the_global_one_inherits) {
    Frames *frames = frames_of("os.policy=fifo", IN_FIXED_SHARES);
    static const VirtualTime stopped;
    Partition *modest = frames_open_partition(frames, &stopped, 2, NULL);
    Partition *greedy = frames_open_partition(frames, &stopped, 1, NULL);
    loaded_into(frames, modest);
    loaded_into(frames, greedy);
    loaded_into(frames, greedy);
    cr_expect_eq(frames_choose_donor(frames, modest), greedy);
    cr_expect_eq(victim_of(frames, greedy), 1);
    frames_close_partition(frames, greedy, IN_FOREGROUND);
    cr_expect(frames->global.held == 2 && frames_choose_donor(frames, modest) == &frames->global);
}
