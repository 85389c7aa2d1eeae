/* A treap: a search tree by page, in which each node also has a pseudo-random priority that is at
 * most its parent's. That keeps it balanced in whatever order the regions come. */
#include "os/spaces/regions.h"

#include <stdlib.h>

#include "core/random.h"

/* The last region that ends before a page, or NULL. */
static Region *last_before(const Regions *regions, Page page) {
    Region *found = NULL;
    for (RegionNode *node = regions->root; node;) {
        bool is_before = node->region.pages.last < page;
        found = is_before ? &node->region : found;
        node = is_before ? node->above : node->below;
    }
    return found;
}

bool regions_next(const Regions *regions, PageRange *rest, Region *part) {
    const Region *region = regions_from(regions, rest->first);
    if (rest->first > rest->last || !region || region->pages.first > rest->last)
        return false;
    *part = *region;
    part->pages.first = max_u64(part->pages.first, rest->first);
    part->pages.last = min_u64(part->pages.last, rest->last);
    *rest =
        part->pages.last < rest->last ? (PageRange){part->pages.last + 1, rest->last} : NO_PAGES;
    return true;
}

bool regions_overlap(const Regions *regions, PageRange range) {
    const Region *region = regions_from(regions, range.first);
    return region && region->pages.first <= range.last;
}

PageRange regions_gap(const Regions *regions, PageRange unmapped) {
    const Region *below = last_before(regions, unmapped.first);
    const Region *above = regions_from(regions, unmapped.first);
    return (PageRange){below ? below->pages.last + 1 : 0,
                       above ? above->pages.first - 1 : UINT64_MAX};
}

/* ---- The tree ---- */

static RegionNode **link_toward(RegionNode *node, Page first) {
    return first < node->region.pages.first ? &node->below : &node->above;
}

/* The new node goes in where its priority belongs, and what was there is split beneath it. */
bool regions_insert(Regions *regions, Region region) {
    RegionNode *added = malloc(sizeof *added);
    if (!added)
        return false;
    *added = (RegionNode){.region = region, random_next(&(Random){regions->nodes_made++})};
    RegionNode **link = &regions->root;
    while (*link && (*link)->priority >= added->priority)
        link = link_toward(*link, region.pages.first);
    RegionNode **below = &added->below, **above = &added->above;
    for (RegionNode *node = *link; node;) {
        RegionNode ***side = node->region.pages.first < region.pages.first ? &below : &above;
        **side = node;
        *side = link_toward(node, region.pages.first);
        node = **side;
    }
    *below = *above = NULL;
    *link = added;
    if (region.object)
        region.object->regions++;
    return true;
}

/* The node's two subtrees are merged in its place. */
static void delete_at(RegionNode **link) {
    RegionNode *node = *link, *below = node->below, *above = node->above;
    while (below && above) {
        bool takes_below = below->priority >= above->priority;
        *link = takes_below ? below : above;
        link = takes_below ? &below->above : &above->below;
        *(takes_below ? &below : &above) = *link;
    }
    *link = below ? below : above;
    if (node->region.object)
        object_lose_region(node->region.object);
    free(node);
}

void regions_clear(Regions *regions) {
    while (regions->root)
        delete_at(&regions->root);
}

/* ---- Changes ---- */

/* Makes sure that no region straddles the boundary just below a page. */
static bool split_before(Regions *regions, Page page) {
    Region *lower = regions_from(regions, page);
    if (!lower || lower->pages.first >= page)
        return true;
    Region upper = *lower;
    upper.pages.first = page;
    if (!regions_insert(regions, upper))
        return false;
    lower->pages.last = page - 1;
    return true;
}

/* Splits regions until each lies wholly inside the range or wholly outside. */
static bool isolate(Regions *regions, PageRange range) {
    return split_before(regions, range.first) && split_before(regions, range.last + 1);
}

bool regions_remove(Regions *regions, PageRange range) {
    if (!isolate(regions, range))
        return false;
    for (Region part; regions_next(regions, &range, &part);) {
        RegionNode **link = &regions->root;
        while ((*link)->region.pages.first != part.pages.first)
            link = link_toward(*link, part.pages.first);
        delete_at(link);
    }
    return true;
}

bool regions_add(Regions *regions, Region region) {
    if (!regions_remove(regions, region.pages))
        return false;
    Region *below = last_before(regions, region.pages.first);
    if (below && below->flags == region.flags && below->object == region.object &&
        below->origin == region.origin && below->pages.last + 1 == region.pages.first) {
        below->pages.last = region.pages.last; /* a heap that grows stays one region */
        return true;
    }
    return regions_insert(regions, region);
}

bool regions_change(Regions *regions, PageRange range, unsigned mask, unsigned flags) {
    if (!isolate(regions, range))
        return false;
    for (Region part; regions_next(regions, &range, &part);)
        regions_from(regions, part.pages.first)->flags = (part.flags & ~mask) | flags;
    return true;
}
