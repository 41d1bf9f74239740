/* Building strings piece by piece. */
#ifndef TF_BASE_STRING_APPEND_H
#define TF_BASE_STRING_APPEND_H

#include "base/error.h"

/* Adds to the string in text[size]. If it does not fit, the string ends in "...". */
void tf_append(char *text, size_t size, const char *format, ...) TF_PRINTF(3, 4);

/* A line of output that can be passed by value. Start from {""}. */
typedef struct {
    char text[1024];
} tf_string;

#define tf_string_add(string, ...) tf_append((string)->text, sizeof(string)->text, __VA_ARGS__)

/* The text as one word of a shell's command: in single quotes, if it needs them. */
tf_string tf_shell_word(const char *text);

/* Adds a line to a list of warnings, *notes, which is NULL or from malloc. */
void tf_note(char **notes, const char *format, ...) TF_PRINTF(2, 3);

#endif
