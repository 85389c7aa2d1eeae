#include "core/text.h"

#include <ctype.h>
#include <string.h>

void text_append(char *buffer, size_t size, const char *format, ...) {
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

void text_make_printable(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\x7f')
            *text = *text == '\t' ? ' ' : '?';
}

char *text_trim(char *text) {
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

void messages_add(Messages *messages, const char *format, ...) {
    if (messages->count == MESSAGES_KEPT)
        return;
    MmusimError *line = &messages->lines[messages->count++];
    FORMAT_INTO(line->message, format);
    text_make_printable(line->message);
}

const char *messages_at(const Messages *messages, size_t index) {
    return index < messages->count ? messages->lines[index].message : NULL;
}
