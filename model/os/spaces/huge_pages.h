/* Where huge pages come from. One is anonymous, private and resident, though after a fork several
 * address spaces may map it. */
#pragma once

#include "os/spaces/spaces.h"

/* The page size for a first touch. `empty_level` is the level of the walk's first empty entry. */
unsigned huge_page_choose_level(Spaces *spaces, Site site, unsigned empty_level);
/* Restores the huge pages of Bystanders that no longer share them. */
bool huge_pages_rejoin(Spaces *spaces, Charge charge);
/* Collapses each aligned huge-page range that has pages, all resident, into a huge page. */
bool huge_pages_collapse(Spaces *spaces, PageRange range);
