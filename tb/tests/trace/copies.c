#include <pthread.h>

#include "support/support.h"

enum { READERS = 4 };

typedef struct {
    pthread_t thread;
    Trace *copy;
    uint64_t references, sum;
    bool ok;
    Error error;
    Batch batch;
} Reader;

static void *read_all(void *context) {
    Reader *reader = context;
    const Batch *batch = &reader->batch;
    while ((reader->ok = trace_next(reader->copy, &reader->batch, &reader->error)) && batch->count)
        for (size_t i = 0; i < batch->count; i++)
            reader->sum += ++reader->references * batch->records[i].address;
    return NULL;
}

static const Reader *read_together(const char *path) {
    static Reader readers[READERS];
    Error error;
    Trace *trace = mmusim_trace_open(path, settings_of(""), &error);
    cr_assert_not_null(trace, "%s", error.message);
    for (size_t i = 0; i < READERS; i++) {
        cr_assert_not_null(readers[i].copy = mmusim_trace_copy(trace, &error));
        cr_assert_eq(pthread_create(&readers[i].thread, NULL, read_all, &readers[i]), 0);
    }
    for (size_t i = 0; i < READERS; i++) {
        pthread_join(readers[i].thread, NULL);
        mmusim_trace_free(readers[i].copy);
    }
    mmusim_trace_free(trace);
    return readers;
}

Test(copies, each_thread_reads_every_record_in_order) {
    const uint64_t n = 100000;
    output_of("seq -f 'R %.0f' 100000 > t");
    const Reader *readers = read_together("t");
    for (size_t i = 0; i < READERS; i++) {
        cr_expect(readers[i].ok);
        cr_expect_eq(readers[i].sum, n * (n + 1) * (2 * n + 1) / 6);
    }
}

Test(copies, each_thread_meets_the_same_bad_line) {
    output_of("(seq -f 'R %.0f' 100000; echo 'Q 1'; echo 'R 1') > t");
    const Reader *readers = read_together("t");
    for (size_t i = 0; i < READERS; i++) {
        cr_expect_not(readers[i].ok);
        expect_text(readers[i].error.message, "t:100001:");
    }
}
