#include "trace/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct Spool {
    int descriptor;
    _Atomic uint64_t end; /* what lies before it never changes, so it is read with no lock */

    pthread_mutex_t lock; /* over all that follows, and over moving the end */
    Supplier *supply;
    void *context;
    bool ended, failed;
    Error failure;
};

static const char *folder(void) {
    const char *named = getenv("TMPDIR");
    return named && *named ? named : "/tmp";
}

static bool fail_to_keep(Error *error) {
    return fail(error, "cannot keep a copy of the trace in %s: %s; TMPDIR names another folder",
                folder(), strerror(errno));
}

Spool *spool_new(Supplier *supply, void *context, Error *error) {
    char path[4096];
    snprintf(path, sizeof path, "%s/mmusim-XXXXXX", folder());
    Spool *spool = allocate(sizeof *spool, error);
    if (!spool)
        return NULL;
    if ((spool->descriptor = mkostemp(path, O_CLOEXEC)) < 0) {
        fail_to_keep(error);
        free(spool);
        return NULL;
    }
    unlink(path);
    pthread_mutex_init(&spool->lock, NULL);
    spool->supply = supply;
    spool->context = context;
    return spool;
}

void spool_free(Spool *spool) {
    if (!spool)
        return;
    close(spool->descriptor);
    pthread_mutex_destroy(&spool->lock);
    free(spool);
}

uint64_t spool_end(const Spool *spool) {
    return spool->end;
}

static bool put(const Spool *spool, uint64_t *offset, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t more =
            pwrite(spool->descriptor, (const char *)bytes + done, size - done, (off_t)*offset);
        if (more <= 0)
            return false;
        done += (size_t)more;
        *offset += (size_t)more;
    }
    return true;
}

static bool get(const Spool *spool, uint64_t *offset, void *bytes, size_t size) {
    bool ok = size == 0 || pread(spool->descriptor, bytes, size, (off_t)*offset) == (ssize_t)size;
    *offset += size;
    return ok;
}

static bool write_batch(const Spool *spool, uint64_t *offset, const Batch *batch, Error *error) {
    return (put(spool, offset, batch, offsetof(Batch, records) + batch->count * sizeof(Record)) &&
            put(spool, offset, batch->directives, batch->directive_count * sizeof(Directive))) ||
           fail_to_keep(error);
}

static bool read_batch(const Spool *spool, uint64_t *offset, Batch *batch, Error *error) {
    return (get(spool, offset, batch, offsetof(Batch, records)) &&
            get(spool, offset, batch->records, batch->count * sizeof(Record)) &&
            get(spool, offset, batch->directives, batch->directive_count * sizeof(Directive))) ||
           fail_to_keep(error);
}

/* For the reader that is at the end, and holds the lock. */
static bool extend(Spool *spool, uint64_t *offset, Batch *batch, Error *error) {
    batch->count = batch->directive_count = 0;
    if (!spool->ended) {
        spool->failed = !spool->supply(spool->context, batch, &spool->failure) ||
                        (batch->count > 0 && !write_batch(spool, offset, batch, &spool->failure));
        spool->ended = spool->failed || batch->count == 0;
    }
    if (spool->failed)
        *error = spool->failure;
    else
        spool->end = *offset;
    return !spool->failed;
}

bool spool_next(Spool *spool, uint64_t *offset, Batch *batch, Error *error) {
    if (*offset < spool->end)
        return read_batch(spool, offset, batch, error);
    pthread_mutex_lock(&spool->lock);
    bool is_first = *offset >= spool->end;
    bool ok = !is_first || extend(spool, offset, batch, error);
    pthread_mutex_unlock(&spool->lock);
    return is_first ? ok : read_batch(spool, offset, batch, error);
}
