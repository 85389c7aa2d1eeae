/* Every change to a page table goes through here, which keeps PTEs, TLBs and the reverse map in
 * step. The reverse map leads from a page to the PTEs in which it is present. Invalidating a TLB
 * may take time, and `charge` says whose. */
#pragma once

#include "os/spaces/spaces.h"

/* A mark beside A and D: after a fork or an msync, only a fault makes the page writable again. */
enum { PAGE_AWAITS_WRITE = PAGE_DIRTY << 1 };

/* Points an empty PTE at a page's slot, without making it present. */
bool pte_attach(Spaces *spaces, Site site, Slot *slot, Charge charge);
/* As pte_attach, with the slot for the page's first touch. */
Slot *pte_attach_first(Spaces *spaces, Site site, unsigned level, Charge charge);
bool pte_detach(Spaces *spaces, Site site, Charge charge);
/* Makes an attached page present, or updates its rights if it already is. `status` adds A or D.
 * `word` is the PTE's, as in a PteHandle, or NULL to look it up. */
bool pte_map(Spaces *spaces, Site site, void *word, PageFrame *page, PageFlags status,
             Charge charge);
/* Sets A or D in a present page's PTE, as an access would. */
bool pte_mark(Spaces *spaces, Site site, PageFlags status);

/* ---- For all who map a page. `flag` is A or D. ---- */

static inline const Mapper *first_mapper(const PageFrame *page) {
    return page->mapper.space ? &page->mapper : NULL;
}

/* These two change only the page's own marks, and no PTE. */
void rmap_mark(PageFrame *page, PageFlags marks);
void rmap_unmark(PageFrame *page, PageFlags marks);
/* Unmaps the page from every PTE in which it is present. It inherits their A and D. */
bool rmap_unmap(Spaces *spaces, PageFrame *page, Charge charge);
/* Makes the next write fault. */
bool rmap_write_protect(Spaces *spaces, PageFrame *page, Charge charge);
bool rmap_test(const PageFrame *page, PageFlags flag);
bool rmap_test_and_clear(Spaces *spaces, PageFrame *page, PageFlags flag, Charge charge);
/* Tests the page's A bits, and clears them if `clears`. It costs os.scan_latency. */
bool rmap_scan(Spaces *spaces, PageFrame *page, bool clears, Charge charge);

/* ---- TLBs. `scope` is as in MmusimEvent, and `level` is that of the page's leaf. ---- */

void tlbs_invalidate_on(Spaces *spaces, Core *core, unsigned scope, Page page, unsigned level,
                        Asid asid, Charge charge);
/* On each core where the space may have entries. */
void tlbs_invalidate(Spaces *spaces, const AddressSpace *space, unsigned scope, Page page,
                     unsigned level, Charge charge);
/* Invalidates the entry that has just faulted on the running core, unless hardware already has. */
void tlbs_invalidate_after_fault(Spaces *spaces, Page page, unsigned level);
/* Pays for one shootdown, if any invalidation since the last call reached another core. */
void tlbs_finish_shootdown(Spaces *spaces, Charge charge);
