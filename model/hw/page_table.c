#include "hw/page_table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "hw/walk.h"

enum { GROUP = 64 }; /* pages for each word of `populated` */

void page_table_init(PageTable *table, const TableFormat *format, const Settings *settings,
                     TableMemory *memory) {
    *table = (PageTable){
        .format = format,
        .settings = settings,
        .memory = memory,
        .id = ++memory->tables_made,
        .page_shift = settings_page_shift(settings),
        .emulates_status = settings->walker.updates == UPDATES_EMULATED,
        .page_span = format->last_page ? format->last_page(settings) : UINT64_MAX,
        .page_mask = UINT64_MAX,
    };
    if (format->address_bits < 64) {
        table->page_mask >>= table->page_shift;
        table->page_span = low_bits(format->address_bits) >> table->page_shift;
        table->lowest_page = format->sign_extended ? ~(table->page_span / 2) : 0;
    }
    unsigned bits = settings->pagetable.split.address_bits;
    if (format->address_bits == 64 && bits < 64)
        table->page_span = min_u64(table->page_span, low_bits(bits) >> table->page_shift);
    if (format->encode) {
        Pte read_only = format->decode(format->encode((Pte){PTE_LEAF, .flags = PAGE_READ}), 0);
        Pte execute_only =
            format->decode(format->encode((Pte){PTE_LEAF, .flags = PAGE_EXECUTE}), 0);
        table->always_allowed = read_only.flags & execute_only.flags;
    }
}

void page_table_free(PageTable *table) {
    for (size_t i = 0; i < table->blocks.count; i++)
        table_memory_release_block(table->memory, table->blocks.items[i]);
    free(table->blocks.items);
    free(table->descriptors.items);
    map_free(&table->stretches);
    map_free(&table->populated);
    map_free(&table->intended);
    map_free(&table->outside);
    if (table->root_bytes)
        table->memory->bytes_used -= table->root_bytes;
}

bool page_table_make_root(PageTable *table, uint64_t bytes, Error *error) {
    if (!table->root && !table_memory_allocate(table->memory, bytes, &table->root, error))
        return false;
    table->root_bytes = bytes;
    return true;
}

bool page_table_write(PageTable *table, Address address, Pte pte, Error *error) {
    const TableFormat *format = table->format;
    return table_memory_write(table->memory, entry_kept_at(format, address), format->pte_size,
                              pte_encode(format, pte)) ||
           fail_no_memory(error);
}

bool page_table_add_block(PageTable *table, Address *block, Error *error) {
    return table_memory_allocate(table->memory, TABLE_BLOCK, block, error) &&
           (array_push(&table->blocks, *block) || fail_no_memory(error));
}

/* Short-lived tables are the usual ones to go, and they are near the end. */
void page_table_drop_block(PageTable *table, Address block) {
    size_t at = --table->blocks.count;
    while (table->blocks.items[at] != block)
        at--;
    table->blocks.items[at] = table->blocks.items[table->blocks.count];
    table_memory_release_block(table->memory, block);
}

bool page_table_prune(PageTable *table, PageRange range, PageRange unused) {
    return table->format->prune && table->root && table->format->prune(table, range, unused);
}

static NEVER_INLINE Walk search(const PageTable *table, Page page) {
    Walk walk = {.table = table, .page = page};
    table->format->search(&walk);
    return walk;
}

static Page first_page(const PageTable *table, Page page, unsigned level) {
    return page & ~low_bits(level * table->format->level_bits);
}

NEVER_INLINE Pte page_table_get(const PageTable *table, Page page) {
    Pte pte = search(table, page).pte;
    uint64_t intended = map_get(&table->intended, first_page(table, page, pte.level));
    return intended ? table->format->decode(intended, pte.level) : pte;
}

static Pte as_hardware_sees(Pte leaf) {
    if (!(leaf.flags & PAGE_ACCESSED))
        return (Pte){PTE_ABSENT, leaf.level};
    if (!(leaf.flags & PAGE_DIRTY))
        leaf.flags &= ~(PageFlags)PAGE_WRITE;
    return leaf;
}

NEVER_INLINE bool page_table_set(PageTable *table, Page page, Pte pte, Error *error) {
    bool disguised = table->emulates_status && pte.kind == PTE_LEAF;
    uint64_t bit = UINT64_C(1) << page % GROUP;
    uint64_t others = map_get(&table->populated, page / GROUP) & ~bit;
    if (!map_put(&table->populated, page / GROUP, pte.kind == PTE_EMPTY ? others : others | bit) ||
        !map_put(&table->intended, page, disguised ? table->format->encode(pte) : 0))
        return fail_no_memory(error);
    return table->format->store(table, page, disguised ? as_hardware_sees(pte) : pte, error);
}

NEVER_INLINE PteHandle page_table_handle(PageTable *table, Page page) {
    return (PteHandle){table, page,
                       page_table_has_handles(table->format, table) ? search(table, page).word
                                                                    : NULL};
}

bool pte_clear(PteHandle leaf, PageFlags flag) {
    PageTable *table = leaf.table;
    if (!(pte_status(leaf) & flag))
        return false;
    if (table->emulates_status) {
        Pte pte = page_table_get(table, leaf.page);
        pte.flags &= ~flag;
        return page_table_set(table, leaf.page, pte, &(Error){0});
    }
    void *word = leaf.word ? leaf.word : search(table, leaf.page).word;
    unsigned size = table->format->pte_size;
    word_store(word, size, word_load(word, size) & ~pte_status_bits(table->format, flag));
    return true;
}

static bool list_group(uint64_t group, uint64_t bits, PageRange range, Numbers *pages) {
    for (; bits; bits &= bits - 1) {
        Page page = group * GROUP + (unsigned)__builtin_ctzll(bits);
        if (page >= range.first && page <= range.last && !array_push(pages, page))
            return false;
    }
    return true;
}

bool page_table_list(const PageTable *table, PageRange range, Numbers *pages) {
    Numbers groups = {0};
    bool ok = map_keys_in(&table->populated, range.first / GROUP, range.last / GROUP, &groups);
    for (size_t i = 0; ok && i < groups.count; i++)
        ok = list_group(groups.items[i], map_get(&table->populated, groups.items[i]), range, pages);
    free(groups.items);
    return ok;
}

Quantity table_level_name(const TableFormat *format, unsigned level) {
    Quantity name = {"table"};
    if (level < COUNT_OF(format->level_names) && format->level_names[level])
        snprintf(name.text, sizeof name.text, "%s", format->level_names[level]);
    else if (format->kind == MMUSIM_TABLE_RADIX)
        snprintf(name.text, sizeof name.text, "VPN[%u]", level);
    return name;
}

MmusimGeometry table_geometry(const TableFormat *format, const Settings *settings) {
    const Split *split = &settings->pagetable.split;
    bool is_hashed = format->kind == MMUSIM_TABLE_HASHED || format->kind == MMUSIM_TABLE_INVERTED;
    MmusimGeometry geometry = {
        .format = format->name,
        .kind = format->kind,
        .is_paged = !format->translate,
        .is_sign_extended = format->sign_extended,
        .has_custom_levels = format->has_any_split,
        .address_bits = split->address_bits,
        .offset_bits = format->translate ? segment_shift(settings) : settings_page_shift(settings),
        .page_sizes = format->page_sizes,
        .entry_bytes = split->entry_bytes,
        .frames = settings_frames(settings),
        .level_count = is_hashed ? 0 : split->levels,
    };
    for (unsigned i = 0; i < split->levels; i++) {
        MmusimTableLevel *level = &geometry.levels[i];
        snprintf(level->name, sizeof level->name, "%.15s",
                 split->levels > 1 ? table_level_name(format, i).text : "table");
        level->shift = geometry.offset_bits + split->shifts[i];
        level->bits = split->shifts[i + 1] - split->shifts[i];
        level->entries = ldexp(1, (int)level->bits);
        if (format->last_page && settings->pagetable.length != OPTION_WORD)
            level->entries = fmin(level->entries, (double)settings->pagetable.length);
        level->tables = ldexp(1, (int)(split->shifts[split->levels] - split->shifts[i + 1]));
        geometry.full_bytes += is_hashed ? 0 : level->tables * level->entries * split->entry_bytes;
    }
    return geometry;
}
