/* Reads the recorder's pipe, and turns Linux's system calls into directives. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "core/map.h"
#include "core/text.h"
#include "trace/directive.h"
#include "trace/format.h"
#include "trace/formats/recorder_wire.h"

enum { HOST_PAGE = 4096 };

typedef struct {
    Source source;
    Stream *stream;
    const char *name;
    Batch *batch;
    uint64_t count;
    /* Processes are numbered from 1 as they appear, so that a recording repeats. */
    Map by_pid, by_token;
    uint64_t processes, current;
    uint64_t words[WIRE_MOST_WORDS + 1];
} Recording;

static bool recognizes(const Stream *stream) {
    return stream->peek_end >= sizeof(uint64_t) &&
           memcmp(stream->peeked, &(uint64_t){WIRE_MAGIC}, sizeof(uint64_t)) == 0;
}

static bool add(Recording *recording, Directive directive, Error *error) {
    batch_add_directive(recording->batch, &directive, ++recording->count);
    return directive_check(&directive, error);
}

static bool add_references(Recording *recording, size_t count, Error *error) {
    const uint64_t sign = UINT64_C(1) << (WIRE_ADDRESS_BITS - 1);
    for (size_t i = 0; i < count; i++) {
        uint64_t word = recording->words[i];
        uint64_t access = word >> (WIRE_ADDRESS_BITS + WIRE_SIZE_BITS);
        uint64_t size = word >> WIRE_ADDRESS_BITS & low_bits(WIRE_SIZE_BITS);
        if (UNLIKELY(access >= ACCESS_KINDS || size == 0))
            return fail(error, "the recorder sent a reference that makes no sense");
        batch_add(recording->batch, (unsigned)access,
                  ((word & low_bits(WIRE_ADDRESS_BITS)) ^ sign) - sign, size, ++recording->count);
    }
    return true;
}

static PageFlags rights_of(uint64_t protection) {
    return (protection & PROT_READ ? PAGE_READ : 0) | (protection & PROT_WRITE ? PAGE_WRITE : 0) |
           (protection & PROT_EXEC ? PAGE_EXECUTE : 0);
}

static void describe_mapping(Directive *map, const uint64_t *words) {
    uint64_t flags = words[3];
    map->rights = rights_of(words[2]);
    map->attributes = (flags & MAP_SHARED ? MAPPING_SHARED : 0) |
                      (flags & MAP_HUGETLB ? MAPPING_HUGE : 0) |
                      (flags & MAP_GROWSDOWN && !(flags & MAP_SHARED) ? MAPPING_STACK : 0) |
                      (flags & MAP_POPULATE ? MAPPING_POPULATE : 0);
    const char *name = (const char *)&words[WIRE_MMAP_WORDS];
    size_t length = strlen(name);
    size_t kept = min_u64(length, FILE_NAME_SIZE - 1); /* the end of a path tells files apart */
    memcpy(map->file, name + length - kept, kept);
    text_make_printable(map->file);
    map->offset = length ? words[4] : 0;
}

/* False for advice that says nothing of paging. */
static bool translate_advice(uint64_t linux_advice, uint64_t *advice) {
    static const int known[ADVICE_KINDS] = {
        [ADVICE_NORMAL] = MADV_NORMAL,         [ADVICE_RANDOM] = MADV_RANDOM,
        [ADVICE_SEQUENTIAL] = MADV_SEQUENTIAL, [ADVICE_WILLNEED] = MADV_WILLNEED,
        [ADVICE_DONTNEED] = MADV_DONTNEED,     [ADVICE_HUGEPAGE] = MADV_HUGEPAGE,
        [ADVICE_NOHUGEPAGE] = MADV_NOHUGEPAGE, [ADVICE_FREE] = MADV_FREE,
    };
    for (*advice = 0; *advice < ADVICE_KINDS; ++*advice)
        if ((uint64_t)known[*advice] == linux_advice)
            return true;
    return false;
}

static uint64_t whole_pages(uint64_t length) {
    return divide_up(length, HOST_PAGE) * HOST_PAGE;
}

static bool add_range_call(Recording *recording, WireType type, Error *error) {
    const uint64_t *words = recording->words;
    Directive directive = {.address = words[0], .length = whole_pages(words[1])};
    if (type == WIRE_MMAP) {
        directive.kind = DIRECTIVE_MAP;
        describe_mapping(&directive, words);
    } else if (type == WIRE_MUNMAP) {
        directive.kind = DIRECTIVE_UNMAP;
    } else if (type == WIRE_MPROTECT) {
        directive.kind = DIRECTIVE_PROTECT;
        directive.rights = rights_of(words[2]);
    } else if (type == WIRE_MREMAP) {
        directive.kind = DIRECTIVE_REMAP;
        directive.new_address = words[2];
        directive.new_length = whole_pages(words[3]);
    } else if (type == WIRE_MLOCK) {
        directive = (Directive){words[2] ? DIRECTIVE_LOCK : DIRECTIVE_UNLOCK, .address = words[0],
                                .length = words[1]};
    } else if (type == WIRE_MADVISE) {
        directive.kind = DIRECTIVE_ADVISE;
        if (!translate_advice(words[2], &directive.id))
            return true;
    } else {
        return fail(error, "the recorder sent a packet of unknown type");
    }
    return directive.length == 0 || add(recording, directive, error);
}

static bool add_packet(Recording *recording, uint64_t pid, WireType type, size_t count,
                       Error *error) {
    const uint64_t *words = recording->words;
    uint64_t known = map_get(&recording->by_pid, pid);
    uint64_t process = type == WIRE_BORN ? map_get(&recording->by_token, words[0]) : known;
    if (process == 0)
        process = ++recording->processes;
    if (!map_put(&recording->by_pid, pid, type == WIRE_EXIT ? 0 : process))
        return fail_no_memory(error);
    if (process != recording->current)
        add(recording, (Directive){DIRECTIVE_PROCESS, .id = recording->current = process}, error);

    switch (type) {
    case WIRE_REFERENCES:
        return add_references(recording, count, error);
    case WIRE_START:
        return add(recording,
                   known ? (Directive){DIRECTIVE_EXEC}
                         : (Directive){DIRECTIVE_PAGE_SIZE, .length = HOST_PAGE},
                   error);
    case WIRE_FORKING:
        return (map_put(&recording->by_token, words[0], ++recording->processes) ||
                fail_no_memory(error)) &&
               add(recording, (Directive){DIRECTIVE_FORK, .id = recording->processes}, error);
    case WIRE_BORN:
        return true;
    case WIRE_EXIT:
        return add(recording, (Directive){DIRECTIVE_EXIT}, error);
    case WIRE_THREAD:
        return add(recording, (Directive){DIRECTIVE_THREAD, .id = words[0]}, error);
    case WIRE_BRK:
        return add(recording, (Directive){DIRECTIVE_BRK, .address = words[0]}, error);
    default:
        return add_range_call(recording, type, error);
    }
}

static bool read_packets(Recording *recording, Error *error) {
    while (batch_has_room(recording->batch) &&
           recording->batch->count + WIRE_MOST_WORDS < BATCH_RECORDS) {
        uint64_t header[WIRE_HEADER_WORDS] = {0};
        size_t got;
        if (!stream_read(recording->stream, header, sizeof header, &got, error))
            return false;
        if (got == 0)
            return true;
        size_t count = header[1] & UINT16_MAX;
        if (got < sizeof header || header[0] != WIRE_MAGIC || count > WIRE_MOST_WORDS)
            return fail(error, "the recorder's data is corrupt");
        memset(recording->words, 0, (WIRE_MMAP_WORDS + 1) * sizeof(uint64_t));
        recording->words[count] = 0;
        if (!stream_read(recording->stream, recording->words, count * sizeof(uint64_t), &got,
                         error))
            return false;
        if (got < count * sizeof(uint64_t))
            return fail(error, "the recorder's data is truncated");
        if (!add_packet(recording, header[1] >> 32, header[1] >> 16 & UINT16_MAX, count, error))
            return false;
    }
    return true;
}

static bool fill(Source *source, Batch *batch, Error *error) {
    Recording *recording = (Recording *)source;
    recording->batch = batch;
    batch->first_place = recording->count;
    return read_packets(recording, error) ||
           fail_at(error, "%s: byte %" PRIu64, recording->name, recording->stream->position);
}

static void describe(const Source *source, char *text, size_t size) {
    uint64_t processes = ((const Recording *)source)->processes;
    text_append(text, size, "recorded as it ran, %" PRIu64 " process%s", processes,
                processes == 1 ? "" : "es");
}

static void release(Source *source) {
    map_free(&((Recording *)source)->by_pid);
    map_free(&((Recording *)source)->by_token);
}

static Source *open_source(Stream *stream, const char *name, const Settings *settings,
                           Error *error) {
    (void)settings;
    Recording *recording = allocate(sizeof *recording, error);
    if (!recording)
        return NULL;
    *recording = (Recording){{fill, describe, release}, stream, name};
    return &recording->source;
}

const TraceFormat recorder_format = {
    .name = "recorder",
    .recognizes = recognizes,
    .open = open_source,
};
