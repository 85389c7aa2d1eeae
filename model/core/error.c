#include "core/error.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"

enum { LONGEST_NAME = 63, MOST_NAMES_LISTED = 20 };

/* The size of MmusimError is fixed, so the kind lies in its last byte, beyond the message's end. */
enum { KIND_AT = sizeof(Error) - 1 };

void error_mark(Error *error, MmusimErrorKind kind) {
    error->message[KIND_AT - 1] = '\0';
    error->message[KIND_AT] = (char)kind;
}

MmusimErrorKind mmusim_error_kind(const Error *error) {
    return (MmusimErrorKind)error->message[KIND_AT];
}

RARE void error_set(Error *error, const char *format, ...) {
    FORMAT_INTO(error->message, format);
    text_make_printable(error->message);
    error_mark(error, MMUSIM_ERROR_REFUSED);
}

RARE void error_prefix(Error *error, const char *format, ...) {
    Error cause = *error;
    Error place;
    FORMAT_INTO(place.message, format);
    error_set(error, "%s%s%s", place.message, *place.message ? ": " : "", cause.message);
    error_mark(error, mmusim_error_kind(&cause));
}

void *allocate(size_t size, Error *error) {
    void *memory = calloc(1, size);
    if (!memory)
        (void)fail_no_memory(error);
    return memory;
}

/* The fewest insertions, deletions and changes that turn one into the other. */
static size_t edit_distance(const char *typed, const char *name) {
    size_t length = strnlen(name, LONGEST_NAME);
    size_t row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; typed[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t changed = diagonal + (tolower((unsigned char)typed[i]) != name[j - 1]);
            diagonal = row[j];
            row[j] = min_u64(changed, min_u64(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

const char *nearest_name(const char *typed, NameList *names) {
    const char *nearest = NULL;
    size_t limit = strlen(typed) < 4 ? 2 : 3;
    for (size_t i = 0; names(i); i++) {
        size_t distance = edit_distance(typed, names(i));
        if (distance < limit) {
            limit = distance;
            nearest = names(i);
        }
    }
    return nearest;
}

bool find_name(const char *what, const char *typed, NameList *names, size_t *index, Error *error) {
    size_t count = 0;
    for (; names(count); count++) {
        if (strcasecmp(names(count), typed) == 0) {
            *index = count;
            return true;
        }
    }
    char list[512] = "";
    for (size_t i = 0; count <= MOST_NAMES_LISTED && i < count; i++)
        text_append(list, sizeof list, "%s%s", i ? ", " : "", names(i));
    if (*list)
        return fail_as(error, MMUSIM_ERROR_UNKNOWN_NAME, "unknown %s \"%s\"; choose from %s", what,
                       typed, list);
    const char *nearest = nearest_name(typed, names);
    if (nearest)
        return fail_as(error, MMUSIM_ERROR_UNKNOWN_NAME, "unknown %s \"%s\"; did you mean \"%s\"?",
                       what, typed, nearest);
    return fail_as(error, MMUSIM_ERROR_UNKNOWN_NAME,
                   "unknown %s \"%s\"; `mmusim settings` lists them", what, typed);
}
