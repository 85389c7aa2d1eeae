/* The data check can fail: each test links the command with one broken copy of an OS file. */
#include "support/support.h"

#ifndef __SANITIZE_ADDRESS__
static Outcome run_with_bug(const char *file, const char *right, const char *wrong,
                            const char *options) {
    copy_with_bug(text_of(SOURCE_DIR "/model/os/%s", file), "broken.c", right, wrong);
    output_of(
        "cc -D_GNU_SOURCE -DMMUSIM_VERSION='\"\"' -I\"$SOURCE\"/{model,model/include,tb} broken.c "
        "\"$SOURCE/tb/cosim/absent.c\" @\"$BINARIES/../command-objects\" "
        "\"$BINARIES/../model/libmmusim.a\" "
        "$(pkg-config --libs libarchive libzstd zlib jansson) -lbz2 -lm -fno-lto -o broken");
    cr_expect_eq(shell("mmusim run t --check %s", options).status, 0, "it passes without the bug");
    cr_expect_eq(shell("./broken run t %s", options).status, 0, "nothing else notices the bug");
    return shell("./broken run t --check %s", options);
}

Test(data_check, catches_a_dropped_write_back) {
    file_with("t", "W 0x1000\nR 0x2000\nR 0x1000\n");
    Outcome outcome =
        run_with_bug("paging/reclaim.c", "if (is_dirty ||", "if (", "--set mem.frames=1");
    cr_expect_eq(outcome.status, 1);
    expect_text(outcome.err, "t:3: data check: page 0x1 of process 1 should hold write 1, but its "
                             "frame 0 holds write 0");
}

Test(data_check, catches_a_missed_copy) {
    file_with("t", "W 0x1000\nfork 2\nprocess 2\nW 0x1000\nprocess 1\nR 0x1000\n");
    Outcome outcome =
        run_with_bug("spaces/rmap.c", "(page->marks & PAGE_AWAITS_WRITE) || must_copy",
                     "false && must_copy", "");
    cr_expect_eq(outcome.status, 1);
    expect_text(outcome.err, "t:6: data check: page 0x1 of process 1 should hold write 1, but its "
                             "frame 0 holds write 2");
}
#endif

Test(data_check, sees_every_access) {
    expect_text(output_of("mmusim run --refs '1w 2 1' --check"),
                "The data check found the last write on all 3 accesses.");
}
