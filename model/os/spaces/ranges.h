/* Iterates over the pages of a range, splitting huge pages where needed. */
#pragma once

#include "os/spaces/spaces.h"

/* Splits a huge page into base pages, in every space that maps it. Its descriptor becomes the first
 * one's. Spaces other than `asking`, which may be NULL, become Bystanders. */
bool huge_page_split(Spaces *spaces, PageFrame *huge, const AddressSpace *asking, Charge charge);
/* These split the huge pages that a range would cut, and all that it reaches. */
bool range_split_ends(Spaces *spaces, AddressSpace *space, PageRange range, Charge charge);
bool range_split_all(Spaces *spaces, AddressSpace *space, PageRange range, Charge charge);

/* Calls `visit` for each page of a range that has a PTE, after range_split_ends. */
typedef bool PageVisitor(Spaces *spaces, Site site, void *context);
bool range_each_page(Spaces *spaces, AddressSpace *space, PageRange range, PageVisitor *visit,
                     void *context);
/* Forgets a range's pages, and keeps its regions. */
bool range_discard(Spaces *spaces, AddressSpace *space, PageRange range, Charge charge);
/* Frees the tables that serve some of `range` and nothing outside `unused`, which has no PTE. */
void range_free_tables(Spaces *spaces, AddressSpace *space, PageRange range, PageRange unused,
                       Charge charge);

/* Cleans or drops the cache lines of some of the current process's virtual addresses. */
bool spaces_tend_caches(Spaces *spaces, CacheUpkeep upkeep, Address first, Address last);
