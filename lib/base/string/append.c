#include "base/string/append.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"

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

tf_string tf_shell_word(const char *text)
{
    tf_string word = {""};
    bool plain = *text != '\0';

    for (const char *at = text; *at; at++)
        plain &= isalnum((unsigned char)*at) || strchr("_.,:/+-=@", *at);
    tf_string_add(&word, "%s", plain ? "" : "'");
    for (; *text; text++)
        tf_string_add(&word, *text == '\'' ? "'\\'%c" : "%c", *text);
    tf_string_add(&word, "%s", plain ? "" : "'");
    return word;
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
