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

/* The first half has few kinds of record, and the second more than can be packed. */
Test(copies, have_every_field_of_every_record) {
    output_of("awk 'BEGIN { for (i = 1; i < 30000; i++) { high = i < 15000 ? i % 3 : i; "
              "if (i % 700 == 0) print \"\\n# no record\\nthread\", i; "
              "printf \"%s 0x%x%08x %d\\n\", substr(\"RWXM\", i % 4 + 1, 1), high, i * 65599, "
              "i % 5 * 999 + 1 } }' > t");
    static Batch batches[2];
    Error error;
    Trace *alone = mmusim_trace_open("t", settings_of(""), &error);
    Trace *shared = mmusim_trace_open("t", settings_of(""), &error);
    Trace *copy = mmusim_trace_copy(shared, &error);
    while (trace_next(shared, batches, &error) && batches->count > 0)
        continue;

    size_t same = 0;
    while (trace_next(alone, &batches[0], &error) && trace_next(copy, &batches[1], &error) &&
           batches->count > 0) {
        for (size_t i = 0; i < batches->count; i++) {
            Record a = batches[0].records[i];
            Record b = batches[1].records[i];
            same += a.address == b.address && a.size == b.size && a.kind == b.kind &&
                    batches[0].first_place + a.place == batches[1].first_place + b.place &&
                    (a.kind != RECORD_DIRECTIVE ||
                     batches[0].directives[a.address].id == batches[1].directives[a.address].id);
        }
    }
    cr_expect_eq(same, 29999 + 7500 + 42);
    mmusim_trace_free(copy);
    mmusim_trace_free(shared);
    mmusim_trace_free(alone);
}
