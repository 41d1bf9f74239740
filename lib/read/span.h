/* Pieces of text that are not terminated, and building lines in buffers of fixed size. */
#ifndef TF_READ_SPAN_H
#define TF_READ_SPAN_H

#include "base/error.h"

typedef struct {
    const char *start, *end;
} tf_span;

tf_span tf_span_of(const char *text);

static inline size_t tf_span_length(tf_span span)
{
    return (size_t)(span.end - span.start);
}

/* Without the blanks, tabs and no-break spaces at its ends. */
tf_span tf_span_trim(tf_span span);

/* The first c in the span, or NULL. */
const char *tf_span_find(tf_span span, char c);

/* Whether the span starts with prefix, in either case. */
bool tf_span_starts(tf_span span, const char *prefix);

/* Copies what fits of the span into text[size], with a terminator and no control characters. */
void tf_span_copy(tf_span span, char *text, size_t size);

/* Adds to the string in text[size]. If it does not fit, the string ends in "...". */
void tf_append(char *text, size_t size, const char *format, ...) TF_PRINTF(3, 4);

/* Adds a line to *notes, which is NULL or from malloc. */
void tf_note(char **notes, const char *format, ...) TF_PRINTF(2, 3);

/* Makes room for one more item in an array from malloc that holds count, by doubling at each
 * power of two. Returns the array, or NULL if it could not grow and is unchanged. */
void *tf_grow(void *array, size_t count, size_t item_size);

#define tf_no_memory(err) tf_error_set(err, TF_ENOMEM, "not enough memory to read it")

#endif
