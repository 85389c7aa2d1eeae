/* Half of run.check; backing/versions.h is the other. It tracks which version of each page the
 * program should see, from the trace alone, and does nothing unless the check is on. */
#pragma once

#include "os/spaces/spaces.h"

void expect_zeros(AddressSpace *space, PageRange range);
void expect_zeros_or_same(Spaces *spaces, AddressSpace *space, Page page);
/* Once a private page has been copied for a write, it no longer follows its file. */
void expect_own_copy(Site site);
/* Copies what is expected of a range to another space or place, `shift` pages on. */
void expect_copy(const AddressSpace *from, PageRange range, AddressSpace *to, Page shift);

/* Fails unless the frame that the hardware reached holds the page's last write. */
bool check_access(Spaces *spaces, Page page, Frame frame, Access access);
