/* The page cache: the pages of files and of shared memory, whoever maps them. */
#pragma once

#include "os/paging/paging.h"

/* For a warm page that has just been given a frame: its data is there, with no read. */
void page_cache_claim(Paging *paging, Site site, PageFrame *page, Charge charge);
/* Maps the neighbours of a page that has faulted, where they are in memory already. */
bool page_cache_map_around(Paging *paging, Site site, Charge charge);

/* These two reach the pages behind a range's shared mappings. */
/* Writes dirty pages to their files, and waits. The next write to each faults. */
bool page_cache_sync(Paging *paging, PageRange range);
/* Turns the pages into zeros, for all who map them. */
bool page_cache_punch_hole(Paging *paging, PageRange range);
