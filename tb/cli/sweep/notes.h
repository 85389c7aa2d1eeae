/* Remarks on standard error, from any thread. Many points say the same, so each is made once. */
#pragma once

#include <jansson.h>
#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_mutex_t lock;
    json_t *made;
    bool shows_progress; /* the terminal's last line is the progress, and must be erased */
} Notes;

#define NO_NOTES_YET ((Notes){PTHREAD_MUTEX_INITIALIZER})

void note(Notes *notes, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* For a terminal. With NULL, it erases the line. */
void note_progress(Notes *notes, const char *line);
void notes_free(Notes *notes);
