#include "support/parts.h"

Test(backing, a_files_page_is_one_page_whoever_names_the_file) {
    Backing *backing = backing_of("");
    Object *file = objects_open(&backing->objects, (FileIdentity){"a", .inode = 7});
    cr_expect_eq(objects_open(&backing->objects, (FileIdentity){"link-to-a", .inode = 7}), file);
    cr_expect_neq(objects_open(&backing->objects, (FileIdentity){"a", .inode = 8}), file);
    cr_expect_null(backing_find(backing, file, 3));
    const Slot *page = backing_first_page(backing, file, 3, 0);
    cr_expect_eq(backing_first_page(backing, file, 3, 0), page);
    cr_expect_eq(backing_first_page(backing, file, 4, 0)->block, page->block + 1);
}

Test(backing, only_what_has_a_disk_behind_it_is_read_at_first_touch) {
    Backing *backing = backing_of("os.first_touch=zero");
    Objects *objects = &backing->objects;
    cr_expect(backing_first_touch_reads(backing, objects_open(objects, (FileIdentity){"a"}), 0));
    cr_expect_not(backing_first_touch_reads(
        backing, objects_open(objects, (FileIdentity){"memfd", .diskless = true}), 0));
    cr_expect_not(backing_first_touch_reads(backing, NULL, 0));
}

Test(backing, swap_refuses_a_page_until_another_gives_up_its_room) {
    Backing *backing = backing_of("swap.size=4KiB");
    Slot *first = backing_new_page(backing, 0);
    Slot *second = backing_new_page(backing, 0);
    cr_expect(swap_reserve(backing, first));
    cr_expect_not(swap_reserve(backing, second));
    cr_expect(swap_drop_home(backing, first));
    cr_expect(swap_reserve(backing, second));
}
