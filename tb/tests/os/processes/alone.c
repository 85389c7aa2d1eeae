#include "os/processes/faults.h"
#include "os/spaces/mappings.h"
#include "support/parts.h"

static Step fault_in(Processes *processes, uint64_t id, Page page) {
    cr_assert(processes_switch(processes, id) &&
              spaces_lock(processes->spaces, (PageRange){page, page}, REGION_LOCKED));
    PageFault fault;
    fault_init(&fault, processes->paging, page, MMUSIM_READ, false);
    return processes_settle_fault(processes, &fault, fault_handle(processes->paging, &fault));
}

Test(process_table, when_paging_can_free_nothing_the_largest_process_dies) {
    Processes processes;
    processes_init(&processes, paging_of("mem.frames=3"));
    for (Page page = 0; page < 3; page++)
        cr_expect_eq(fault_in(&processes, 1, page), STEP_DONE);
    cr_expect_eq(fault_in(&processes, 2, 0), STEP_DONE);
    cr_expect(processes.all.items[0]->killed && !processes.dropping);
    cr_expect_eq(fault_in(&processes, 2, 1), STEP_DONE);
    cr_expect_eq(fault_in(&processes, 2, 2), STEP_DONE);
    cr_expect_eq(fault_in(&processes, 2, 3), STEP_KILLED);
    processes_free(&processes);
}

Test(process_table, each_is_charged_with_its_own_faults) {
    Processes processes;
    processes_init(&processes, paging_of(""));
    const uint64_t turns[] = {7, 9, 7};
    for (Page page = 0; page < COUNT_OF(turns); page++)
        fault_in(&processes, turns[page], page);
    for (size_t i = 0; i < 2; i++)
        cr_expect_eq(
            accounts_of(&processes.accounts, processes.all.items[i]).of[ACCOUNT_MAJOR_FAULTS],
            2 - i);
    processes_free(&processes);
}
