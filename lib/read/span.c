#include "read/span.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "read/series.h"

static const char NO_BREAK_SPACE[] = "\xc2\xa0";

tf_span tf_span_of(const char *text)
{
    return (tf_span){text, text + strlen(text)};
}

tf_span tf_span_trim(tf_span span)
{
    while (span.start < span.end) {
        bool wide = tf_span_length(span) >= 2;

        if (*span.start == ' ' || *span.start == '\t')
            span.start++;
        else if (span.end[-1] == ' ' || span.end[-1] == '\t')
            span.end--;
        else if (wide && memcmp(span.start, NO_BREAK_SPACE, 2) == 0)
            span.start += 2;
        else if (wide && memcmp(span.end - 2, NO_BREAK_SPACE, 2) == 0)
            span.end -= 2;
        else
            break;
    }
    return span;
}

const char *tf_span_find(tf_span span, char c)
{
    return span.start < span.end ? memchr(span.start, c, tf_span_length(span)) : NULL;
}

bool tf_span_starts(tf_span span, const char *prefix)
{
    size_t length = strlen(prefix);

    return tf_span_length(span) >= length && strncasecmp(span.start, prefix, length) == 0;
}

void tf_span_copy(tf_span span, char *text, size_t size)
{
    size_t length = tf_span_length(span) < size ? tf_span_length(span) : size - 1;

    for (size_t i = 0; i < length; i++) {
        text[i] = span.start[i];
        if ((unsigned char)text[i] < ' ')
            text[i] = ' ';
    }
    text[length] = '\0';
}

void tf_append(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    size_t used = strlen(text);

    va_start(arguments, format);
    int wanted = vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
    if (wanted > 0 && (size_t)wanted >= size - used)
        memcpy(text + size - 4, "...", 4);
}

void tf_note(char **notes, const char *format, ...)
{
    va_list arguments;
    char line[TF_NOTE_SIZE];
    size_t used = *notes ? strlen(*notes) : 0;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    size_t room = strlen(line) + 2;
    char *longer = realloc(*notes, used + room);
    if (longer) {
        snprintf(longer + used, room, "%s\n", line);
        *notes = longer;
    }
}

void *tf_grow(void *array, size_t count, size_t item_size)
{
    if (count & (count - 1))
        return array;
    return realloc(array, (count ? 2 * count : 1) * item_size);
}
