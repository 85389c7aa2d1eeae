/* The kinds of madvise with which a program gives pages up. */
#pragma once

#include "os/paging/paging.h"

typedef enum {
    GIVE_UP_NOW,
    GIVE_UP_EVEN_IF_LOCKED,
    GIVE_UP_LAZILY, /* when memory is short, unless they are written first */
    GIVE_UP_LATER,  /* they keep their data, and are marked as not recently used */
    GIVE_UP_FRAMES, /* they keep their data, and are evicted */
} GivingUp;

bool madvise_give_up(Paging *paging, PageRange range, GivingUp how);
