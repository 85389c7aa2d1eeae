#include "trace/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *folder(void) {
    const char *named = getenv("TMPDIR");
    return named && *named ? named : "/tmp";
}

static bool fail_to_keep(Error *error) {
    return fail(error, "cannot keep a copy of the trace in %s: %s; TMPDIR names another folder",
                folder(), strerror(errno));
}

Spool *spool_new(Error *error) {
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
    return spool;
}

void spool_free(Spool *spool) {
    if (spool)
        close(spool->descriptor);
    free(spool);
}

static bool put(Spool *spool, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t more =
            pwrite(spool->descriptor, (const char *)bytes + done, size - done, (off_t)spool->end);
        if (more <= 0)
            return false;
        done += (size_t)more;
        spool->end += (size_t)more;
    }
    return true;
}

static bool get(const Spool *spool, uint64_t *offset, void *bytes, size_t size) {
    bool ok = size == 0 || pread(spool->descriptor, bytes, size, (off_t)*offset) == (ssize_t)size;
    *offset += size;
    return ok;
}

bool spool_append(Spool *spool, const Batch *batch, Error *error) {
    return (put(spool, batch, offsetof(Batch, records) + batch->count * sizeof(Record)) &&
            put(spool, batch->directives, batch->directive_count * sizeof(Directive))) ||
           fail_to_keep(error);
}

bool spool_read(const Spool *spool, uint64_t *offset, Batch *batch, Error *error) {
    return (get(spool, offset, batch, offsetof(Batch, records)) &&
            get(spool, offset, batch->records, batch->count * sizeof(Record)) &&
            get(spool, offset, batch->directives, batch->directive_count * sizeof(Directive))) ||
           fail_to_keep(error);
}
