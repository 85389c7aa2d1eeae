#include "os/paging/fault.h"
#include "os/paging/readahead.h"
#include "os/spaces/mappings.h"
#include "os/spaces/rmap.h"
#include "support/parts.h"

static Step read_in(Paging *paging, Page page) {
    PageFault fault;
    fault_init(&fault, paging, page, MMUSIM_READ, false);
    return fault_handle(paging, &fault);
}

Test(paging, a_dirty_victim_is_written_before_the_read_starts) {
    Paging *paging = paging_of("mem.frames=1 disk.latency=1us clock.period=10ns");
    AddressSpace *space = paging->spaces->current;
    cr_assert_eq(read_in(paging, 1), STEP_DONE);
    cr_assert(pte_mark(paging->spaces, site_at(space, 1), PAGE_DIRTY));
    cr_assert_eq(read_in(paging, 2), STEP_DONE);
    cr_expect(pte_at(site_at(space, 1)).kind == PTE_ABSENT &&
              pte_at(site_at(space, 2)).kind == PTE_LEAF);
    cr_expect(paging->kernel->counters->disk_writes == 1 && paging->kernel->timeline->now == 300);
}

Test(paging, answers_that_nothing_can_be_freed_and_can_be_asked_again) {
    Paging *paging = paging_of("mem.frames=1");
    cr_assert_eq(read_in(paging, 1), STEP_DONE);
    cr_assert(spaces_lock(paging->spaces, (PageRange){1, 1}, REGION_LOCKED));
    cr_expect_eq(read_in(paging, 2), STEP_NO_FRAME);
    cr_assert(spaces_lock(paging->spaces, (PageRange){1, 1}, 0));
    cr_expect_eq(read_in(paging, 2), STEP_DONE);
}

Test(paging, a_task_that_can_sleep_is_not_kept_waiting_for_its_read) {
    Paging *paging = paging_of("");
    Task task = {0};
    paging->tasks->running = &task;
    cr_expect_eq(read_in(paging, 1), STEP_BLOCKED);
    cr_expect(task.waits_for == FOR_PAGE && task.reads == 1 && paging->kernel->timeline->now == 0);
}

Test(paging, a_fault_that_finds_the_disk_idle_leaves_nothing_for_the_daemons) {
    Paging *paging = paging_of("mem.frames=1 disk.latency=1us clock.period=10ns");
    paging->kernel->wake_at = LAST_CYCLE;
    cr_assert(read_in(paging, 1) == STEP_DONE && read_in(paging, 2) == STEP_DONE);
    cr_expect(paging->kernel->timeline->now == 200 && paging->kernel->wake_at == LAST_CYCLE);
    paging->kernel->watermark = 1;
    cr_assert_eq(read_in(paging, 3), STEP_DONE);
    cr_expect_eq(paging->kernel->wake_at, 0);
}

Test(paging, neighbouring_blocks_are_one_request_and_a_fault_waits_behind_it) {
    Paging *paging = paging_of("disk.latency=1us clock.period=10ns");
    cr_assert(readahead_range(paging, (PageRange){1, 3}));
    cr_expect(paging->disk->unfinished == 1 && paging->kernel->timeline->now == 0);
    cr_assert_eq(read_in(paging, 9), STEP_DONE);
    cr_expect_geq(paging->kernel->timeline->now, 200);
    cr_assert_eq(read_in(paging, 3), STEP_DONE);
    cr_expect(paging->counters->major_faults == 1 && paging->counters->minor_faults == 1);
}
