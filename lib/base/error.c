#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void tf_error_write(tf_error *err, const char *format, ...)
{
    va_list arguments;

    if (!err)
        return;
    va_start(arguments, format);
    vsnprintf(err->text, sizeof err->text, format, arguments);
    va_end(arguments);
}

void tf_error_prefix(tf_error *err, const char *format, ...)
{
    va_list arguments;

    if (!err)
        return;
    tf_error reason = *err;
    va_start(arguments, format);
    vsnprintf(err->text, sizeof err->text, format, arguments);
    va_end(arguments);
    const size_t used = strlen(err->text);
    snprintf(err->text + used, sizeof err->text - used, "%.*s", (int)(sizeof err->text - 1 - used),
             reason.text);
}

void tf_error_add_line(tf_error *lines, const char *format, ...)
{
    size_t used = strlen(lines->text);
    va_list arguments;

    if (used > 0 && used + 1 < sizeof lines->text)
        lines->text[used++] = '\n';
    va_start(arguments, format);
    vsnprintf(lines->text + used, sizeof lines->text - used, format, arguments);
    va_end(arguments);
}
