#include "plot/label.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/file/path.h"
#include "base/string/utf8.h"

static const char digits[] = "0123456789";

unsigned long tf_label_next(const char **rest)
{
    unsigned long code = 0;
    const size_t length = tf_utf8_decode(*rest, &code);
    const bool noncharacter = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFE) == 0xFFFE;

    if (length == 0 || noncharacter) /* cairo refuses both */
        return (unsigned char)*(*rest)++;
    *rest += length;
    return code;
}

void tf_label_add(tf_label *to, const char *format, ...)
{
    char raw[2 * sizeof to->text];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);

    size_t used = strlen(to->text);
    for (const char *rest = raw; *rest && used + 4 < sizeof to->text;) {
        const char *start = rest;
        unsigned long code = tf_label_next(&rest);
        if (code < ' ' || (code >= 0x7F && code < 0xA0)) {
            to->text[used++] = ' ';
        } else if (code >= 0xA0 && code <= 0xFF) {
            to->text[used++] = (char)(0xC0 | code >> 6);
            to->text[used++] = (char)(0x80 | (code & 0x3F));
        } else {
            memcpy(to->text + used, start, (size_t)(rest - start));
            used += (size_t)(rest - start);
        }
    }
    to->text[used] = '\0';
}

tf_label tf_plot_title(const char *object, const char *path)
{
    tf_label title = {0};

    tf_label_add(&title, "%.80s%s%s", object, *object ? ": " : "", tf_path_base(path));
    return title;
}

void tf_label_shorten(tf_label *text)
{
    size_t length = strlen(text->text);

    while (length > 0 && tf_utf8_continues(text->text[--length]))
        ;
    text->text[length] = '\0';
}

/* Appends the whole number at s, which may stand in brackets, as an exponent after `base`.
 * Returns the text after it, or NULL, adding nothing, if there is no such number. */
static const char *add_exponent(tf_label *to, const char *base, const char *s)
{
    static const char *const raised[] = {"\u2070", "\u00B9", "\u00B2", "\u00B3", "\u2074",
                                         "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};
    bool bracket = *s == '(' || *s == '{';

    s += bracket;
    bool negative = *s == '-';
    s += negative || *s == '+';
    const char *end = s + strspn(s, digits);
    bool fraction = *end == '.' && isdigit((unsigned char)end[1]);
    if (end == s || fraction || (bracket && *end != ')' && *end != '}'))
        return NULL;
    tf_label_add(to, "%s%s", base, negative ? "\u207B" : "");
    while (*s == '0' && s + 1 < end)
        s++;
    for (; s < end; s++)
        tf_label_add(to, "%s", raised[*s - '0']);
    return end + bracket;
}

/* Appends the word of letters at s, with any exponent that follows it, as in "cm-2". */
static const char *add_word(tf_label *to, const char *s)
{
    size_t length = 0;

    while (isalpha((unsigned char)s[length]))
        length++;
    bool angstrom = length >= 3 && strncasecmp(s, "angstroms", length) == 0;
    if (angstrom || (length == 2 && strncmp(s, "AA", 2) == 0))
        tf_label_add(to, "\u00C5");
    else if (length == 2 && strncmp(s, "um", 2) == 0)
        tf_label_add(to, "\u00B5m");
    else
        tf_label_add(to, "%.*s", (int)length, s);
    s += length;

    /* One digit alone, so that "BJD-2457000" is left as it is. */
    const char *digit = s + (*s == '-');
    const char *after = strspn(digit, digits) == 1 ? add_exponent(to, "", s) : NULL;
    return after ? after : s;
}

static const char *add_power(tf_label *to, const char *s)
{
    if (strncmp(s, "**", 2) == 0)
        return add_exponent(to, "", s + 2);
    if (*s == '^')
        return add_exponent(to, "", s + 1);
    if (strncasecmp(s, "1e", 2) == 0)
        return add_exponent(to, "10", s + 2);
    if (strncasecmp(s, "1.0e", 4) == 0)
        return add_exponent(to, "10", s + 4);
    return NULL;
}

/* Appends a number, or else one character. A lone * is a product, and becomes a blank. */
static const char *add_other(tf_label *to, const char *s)
{
    const char *end = s + strspn(s, "0123456789.");

    if (end > s && tolower((unsigned char)end[0]) == 'e' && end[1] == '-')
        end += 2;
    if (end == s && tf_label_next(&end) == '*' && *end == '*')
        end++;
    tf_label_add(to, "%.*s", (int)(end - s), *s == '*' && end == s + 1 ? " " : s);
    return end;
}

void tf_label_add_unit(tf_label *to, const char *unit)
{
    while (*unit) {
        const char *after =
            isalpha((unsigned char)*unit) ? add_word(to, unit) : add_power(to, unit);
        unit = after ? after : add_other(to, unit);
    }
}
