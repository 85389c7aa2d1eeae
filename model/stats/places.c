#include "stats/places.h"

#include <stdlib.h>
#include <string.h>

bool places_init(Places *places) {
    return places->rows.count > 0 || array_push(&places->rows, (Row){0});
}

void places_free(Places *places) {
    context_free(&places->names);
    free(places->rows.items);
    map_free(&places->numbers);
    map_free(&places->name_numbers);
}

static uint64_t mix(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

const char *places_keep(Places *places, const char *name) {
    if (!name)
        return NULL;
    uint64_t key = 1;
    for (const char *at = name; *at; at++)
        key = mix(key, (unsigned char)*at);
    for (uint64_t known; (known = map_get(&places->name_numbers, key)); key++)
        if (strcmp(places->names.blocks.items[known - 1], name) == 0)
            return places->names.blocks.items[known - 1];
    char *copy = context_adopt(&places->names, strdup(name));
    places->is_out_of_memory |=
        !copy || !map_put(&places->name_numbers, key, places->names.blocks.count);
    return copy;
}

static bool is_same(const MmusimPlace *a, const MmusimPlace *b) {
    return a->object == b->object && a->function == b->function && a->file == b->file &&
           a->line == b->line && a->pc == b->pc;
}

uint32_t places_row(Places *places, MmusimPlace place) {
    uint64_t key = mix(mix(mix(mix(mix(1, (uintptr_t)place.object), (uintptr_t)place.function),
                               (uintptr_t)place.file),
                           place.line),
                       place.pc);
    for (uint64_t known; (known = map_get(&places->numbers, key)); key++) {
        MmusimPlace *same = &places->rows.items[known].place;
        if (is_same(same, &place)) {
            same->bytes = max_u64(same->bytes, place.bytes);
            return (uint32_t)known;
        }
    }
    if (array_push(&places->rows, ((Row){.place = place})) &&
        map_put(&places->numbers, key, places->rows.count - 1))
        return (uint32_t)places->rows.count - 1;
    places->is_out_of_memory = true;
    return 0;
}
