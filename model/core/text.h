/* Small helpers for building messages. */
#pragma once

#include <stdarg.h>
#include <stdio.h>

#include "core/types.h"

/* In a function whose last parameters are `format, ...`: prints them into an array. */
#define FORMAT_INTO(array, format)                                                                 \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(array, sizeof(array), format, arguments);                                        \
        va_end(arguments);                                                                         \
    } while (0)

/* Adds to the string in `buffer`, cutting what does not fit. */
void text_append(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3);

/* Replaces control characters, so that a user's text cannot break a line or drive a terminal. */
void text_make_printable(char *text);

/* Cuts the blanks off both ends, in place. */
char *text_trim(char *text);

/* Keeps the first few messages, and drops the rest. */
enum { MESSAGES_KEPT = 8 };
typedef struct {
    MmusimError lines[MESSAGES_KEPT];
    size_t count;
} Messages;

void messages_add(Messages *messages, const char *format, ...) PRINTF_LIKE(2);
const char *messages_at(const Messages *messages, size_t index);
