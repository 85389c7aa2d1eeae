/* One part of the OS on its own: each builds that part and those below it, and no machine. */
#pragma once

#include "support/support.h"

Kernel *kernel_of(const char *settings);
Backing *backing_of(const char *settings);
/* Its policy may ask nothing. */
Frames *frames_of(const char *settings, Sharing sharing);
/* With one process, which is current. */
Spaces *spaces_of(const char *settings);
Paging *paging_of(const char *settings);

/* A new page with one user, in the lowest free frame and in that partition. */
PageFrame *loaded_into(Frames *frames, Partition *partition);
Site site_at(AddressSpace *space, Page page);
