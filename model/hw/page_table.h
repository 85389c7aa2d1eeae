/* A page table in simulated memory, in its format's real bit layout, as the OS edits it. */
#pragma once

#include "core/settings.h"
#include "hw/table_memory.h"

typedef enum {
    PTE_EMPTY,     /* all zero: the page has never been touched */
    PTE_ABSENT,    /* not present; `number` is the OS's own note of where the page is */
    PTE_LEAF,      /* `number` is a frame */
    PTE_POINTER,   /* `number` is the block of the next table; `flags` limit all below it */
    PTE_MALFORMED, /* the format forbids these bits */
} PteKind;

typedef struct {
    PteKind kind;
    uint16_t level, flags; /* narrow, so that a Pte is passed in registers */
    uint64_t number;
} Pte;

/* Hardware ignores the rest of an entry that is not present. Bit 1 keeps a note of 0 from looking
 * empty, and the note sits above it. */
static inline uint64_t absent_pte(uint64_t note) {
    return note << 2 | 2;
}

static inline uint64_t note_in_pte(uint64_t absent) {
    return absent >> 2;
}

/* Why hardware could not translate. Only the OS can tell whether the program is to blame. */
typedef enum {
    FAULT_NONE,
    FAULT_NOT_PRESENT,
    FAULT_PROTECTION,
    FAULT_STATUS,       /* A or D needs setting, and this hardware leaves that to the OS */
    FAULT_OUT_OF_RANGE, /* not canonical, or beyond a limit register */
    FAULT_MALFORMED,    /* reserved bits, or a misaligned superpage */
    FAULT_ACCESS,       /* no page fault: a table lies outside physical memory */
} Fault;

typedef struct PageTable PageTable;
typedef struct Translation Translation;
typedef struct Walk Walk;
typedef struct Walker Walker;
typedef struct WalkRequest WalkRequest;

/* A page-table format. Bit 0 of an entry says "present" in all of them. */
typedef struct {
    const char *name;
    MmusimTableKind kind;
    const char *level_names[5]; /* of what the walker reads, from the leaf up; each may be NULL */
    const char *machine;        /* a built-in one that has its page size, if that is fixed */
    unsigned address_bits, physical_bits;
    bool sign_extended;       /* the upper address bits must copy the top one */
    bool kernel_fetches_user; /* the kernel may run code in user pages */
    bool invalidates_as_x86;  /* see mmu_invalidate and mmu_walk */
    bool in_registers;        /* it reads no memory, and has no TLB */
    bool one_page_per_frame;  /* those who share a frame must take turns at its entry */
    bool has_any_split;       /* the settings give its levels, and the size of an entry */
    bool top_in_registers;    /* the walker has the top level's entries without reading them */
    bool loads_on_demand;     /* a segment comes into memory at its first use */
    uint64_t page_size;       /* 0 if any will do */
    unsigned levels, level_bits, page_sizes;
    unsigned pte_size;
    uint64_t accessed_bit, dirty_bit;

    uint64_t (*encode)(Pte present);
    Pte (*decode)(uint64_t present, unsigned level);
    /* Follows the table to the page's entry, with walk_read and walk_read_pte. */
    void (*search)(Walk *walk);
    /* NULL, or for speed walk_in with this very format. */
    Fault (*walk)(Walker *walker, PageTable *table, WalkRequest request, Translation *translation);
    /* Writes the page's entry, making whatever leads to it. */
    bool (*store)(PageTable *table, Page page, Pte pte, Error *error);
    /* As page_table_prune. NULL if its tables are freed only all at once. */
    bool (*prune)(PageTable *table, PageRange range, PageRange unused);
    uint64_t (*last_page)(const Settings *settings); /* NULL if there is no length register */

    /* A scheme with no pages has only this, for the bytes up to `last`. */
    Fault (*translate)(PageTable *table, Address address, Address last, Access access,
                       Address *physical);
} TableFormat;

const TableFormat *table_format_at(size_t index);
#define format_of(settings) table_format_at((settings)->pagetable.format)
NameList table_format_name;

/* From resolved settings. */
MmusimGeometry table_geometry(const TableFormat *format, const Settings *settings);
/* The format's own name for a level, or else "VPN[2]" or "table". */
Quantity table_level_name(const TableFormat *format, unsigned level);

/* A page's entry, which is not empty. While it stays so, `word` spares the OS a search. */
typedef struct {
    PageTable *table;
    Page page;
    void *word; /* the host's copy; NULL where entries move, or the OS emulates A and D */
} PteHandle;

/* Where a walk or a search has ended. */
typedef struct {
    void *word; /* as in a PteHandle; NULL too for an entry that is empty */
    unsigned level;
} FoundEntry;

struct PageTable {
    const TableFormat *format;
    const Settings *settings;
    TableMemory *memory;
    uint64_t id; /* never used again, even after this table is gone */
    unsigned page_shift;
    Page lowest_page, page_span, page_mask; /* the pages that it covers, which may wrap round */
    Address root;                           /* 0 until the first entry is set */
    uint64_t root_bytes;                    /* of its tables that are no blocks */
    PageFlags always_allowed;
    Numbers blocks; /* all that it owns */
    Map populated;  /* page / 64 -> a bit for each page whose entry is not empty */
    /* Where the OS emulates A and D, it keeps each leaf here as it means it, and shows hardware one
     * that is absent until A is set and read-only until D is. */
    bool emulates_status;
    Map intended;

    Map stretches;                    /* linear: stretch of pages -> block */
    Address spare;                    /* hashed: the next entry for a collision */
    Map outside;                      /* inverted: the entries of pages that have no frame */
    ARRAY_OF(Descriptor) descriptors; /* segments, and relocation's one */
};

void page_table_init(PageTable *table, const TableFormat *format, const Settings *settings,
                     TableMemory *memory);
void page_table_free(PageTable *table);

/* Whether the format has such a page at all. */
static inline bool page_table_covers(const PageTable *table, Page page) {
    return ((page - table->lowest_page) & table->page_mask) <= table->page_span;
}

/* The entry where the search for a page ends. It takes no time and sets no bits. */
Pte page_table_get(const PageTable *table, Page page);
bool page_table_set(PageTable *table, Page page, Pte pte, Error *error);
PteHandle page_table_handle(PageTable *table, Page page);

/* Frees the lower tables that serve some of `range` and nothing outside `unused`, where no page may
 * have an entry. True if there were any: walk caches may then still point at them. */
bool page_table_prune(PageTable *table, PageRange range, PageRange unused);

/* The pages in a range that have an entry, in order. */
bool page_table_list(const PageTable *table, PageRange range, Numbers *pages);

/* What the hardware will really allow when asked for `flags`: x86-32 cannot forbid a fetch. */
static inline PageFlags page_table_effective(const PageTable *table, PageFlags flags) {
    return flags | table->always_allowed;
}

static inline uint64_t pte_encode(const TableFormat *format, Pte pte) {
    if (pte.kind == PTE_EMPTY)
        return 0;
    return pte.kind == PTE_ABSENT ? absent_pte(pte.number) : format->encode(pte);
}

static ALWAYS_INLINE Pte pte_decode(const TableFormat *format, uint64_t bits, unsigned level) {
    if (bits & 1)
        return format->decode(bits, level);
    return (Pte){bits ? PTE_ABSENT : PTE_EMPTY, level, .number = note_in_pte(bits)};
}

static inline uint64_t pte_status_bits(const TableFormat *format, PageFlags accessed_and_dirty) {
    return (accessed_and_dirty & PAGE_ACCESSED ? format->accessed_bit : 0) |
           (accessed_and_dirty & PAGE_DIRTY ? format->dirty_bit : 0);
}

/* As page_table_get, with no search if the walker has just found the entry. */
static inline void page_table_get_found(const PageTable *table, Page page, const FoundEntry *found,
                                        Pte *pte) {
    uint64_t bits = LIKELY(found->word) ? word_load(found->word, table->format->pte_size) : 0;
    if (LIKELY(bits && !(bits & 1)))
        *pte = (Pte){PTE_ABSENT, found->level, .number = note_in_pte(bits)};
    else
        *pte = bits ? table->format->decode(bits, found->level) : page_table_get(table, page);
}

static inline bool pte_is_present(PteHandle handle) {
    return handle.word ? word_load(handle.word, handle.table->format->pte_size) & 1
                       : page_table_get(handle.table, handle.page).kind == PTE_LEAF;
}

/* The new entry is a leaf of the same level. */
static inline bool pte_replace(PteHandle handle, Pte pte, Error *error) {
    const TableFormat *format = handle.table->format;
    if (UNLIKELY(!handle.word))
        return page_table_set(handle.table, handle.page, pte, error);
    word_store(handle.word, format->pte_size, format->encode(pte));
    return true;
}

/* The same as pte_replace with an entry that is not present, which needs no format to encode it. */
static inline bool pte_make_absent(PteHandle handle, unsigned level, uint64_t note, Error *error) {
    if (UNLIKELY(!handle.word))
        return page_table_set(handle.table, handle.page, (Pte){PTE_ABSENT, level, .number = note},
                              error);
    word_store(handle.word, handle.table->format->pte_size, absent_pte(note));
    return true;
}

/* A leaf's A and D bits. */
static inline PageFlags pte_status(PteHandle leaf) {
    const TableFormat *format = leaf.table->format;
    if (UNLIKELY(!leaf.word))
        return page_table_get(leaf.table, leaf.page).flags & (PAGE_ACCESSED | PAGE_DIRTY);
    uint64_t bits = word_load(leaf.word, format->pte_size);
    return (bits & format->accessed_bit ? PAGE_ACCESSED : 0) |
           (bits & format->dirty_bit ? PAGE_DIRTY : 0);
}

/* Clears a leaf's A or D bit, and says whether it was set. */
bool pte_clear(PteHandle leaf, PageFlags flag);

/* ---- For the formats and the walker ---- */

/* Whether an entry that is not empty stays in one word, and says what the OS means. */
static inline bool page_table_has_handles(const TableFormat *format, const PageTable *table) {
    return !format->one_page_per_frame && !table->emulates_status;
}

/* An entry of any size is kept whole, so where they may be narrow the host spreads them out. */
static inline Address entry_kept_at(const TableFormat *format, Address address) {
    return format->has_any_split ? address * sizeof(uint64_t) : address;
}

static inline unsigned entry_bytes(const TableFormat *format, const PageTable *table) {
    return format->has_any_split ? table->settings->pagetable.split.entry_bytes : format->pte_size;
}

static inline uint64_t page_table_read(const PageTable *table, Address address) {
    return table_memory_read(table->memory, entry_kept_at(table->format, address),
                             table->format->pte_size);
}

/* The bits of an address that lie below a segment's number. */
static inline unsigned segment_shift(const Settings *settings) {
    return settings->pagetable.split.shifts[0];
}

static inline uint64_t segment_number(const Settings *settings, Address address) {
    return segment_shift(settings) < 64 ? address >> segment_shift(settings) : 0;
}

/* Until there is a root, searches read zeros. */
static inline Address page_table_root(const PageTable *table) {
    return table->root ? table->root : table->memory->zeros;
}

/* Does nothing if there is one already. */
bool page_table_make_root(PageTable *table, uint64_t bytes, Error *error);
bool page_table_add_block(PageTable *table, Address *block, Error *error);
void page_table_drop_block(PageTable *table, Address block);
bool page_table_write(PageTable *table, Address address, Pte pte, Error *error);
