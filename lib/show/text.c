#include "show/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char digits[] = "0123456789";

static bool continues(unsigned char byte)
{
    return (byte & 0xC0) == 0x80;
}

/* The length of the character at s, or 0 if it is not one that cairo accepts. */
static size_t decode(const unsigned char *s, unsigned long *code)
{
    static const unsigned long least[] = {0, 0, 0xA0, 0x800, 0x10000};

    *code = *s;
    if (*s < 0x80)
        return 1;
    if (*s < 0xC2 || *s > 0xF4)
        return 0;
    size_t length = *s < 0xE0 ? 2 : *s < 0xF0 ? 3 : 4;
    unsigned long c = *s & (0xFFU >> (length + 1));
    for (size_t i = 1; i < length; i++) {
        if (!continues(s[i]))
            return 0;
        c = c << 6 | (s[i] & 0x3FU);
    }
    bool surrogate = c >= 0xD800 && c <= 0xDFFF;
    bool reserved = (c >= 0xFDD0 && c <= 0xFDEF) || (c & 0xFFFE) == 0xFFFE;
    if (c < least[length] || c > 0x10FFFF || surrogate || reserved)
        return 0;
    *code = c;
    return length;
}

unsigned long tf_text_next(const char **rest)
{
    unsigned long code = 0;
    size_t length = decode((const unsigned char *)*rest, &code);

    *rest += length ? length : 1;
    return code;
}

void tf_text_add(tf_text *to, const char *format, ...)
{
    char raw[2 * sizeof to->text];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);

    size_t used = strlen(to->text);
    for (const char *rest = raw; *rest && used + 4 < sizeof to->text;) {
        const char *start = rest;
        unsigned long code = tf_text_next(&rest);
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

void tf_text_shorten(tf_text *text)
{
    size_t length = strlen(text->text);

    while (length > 0 && continues((unsigned char)text->text[--length]))
        ;
    text->text[length] = '\0';
}

/* Appends the whole number at s, which may stand in brackets, as an exponent after `base`.
 * Returns the text after it, or NULL, adding nothing, if there is no such number. */
static const char *add_exponent(tf_text *to, const char *base, const char *s)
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
    tf_text_add(to, "%s%s", base, negative ? "\u207B" : "");
    while (*s == '0' && s + 1 < end)
        s++;
    for (; s < end; s++)
        tf_text_add(to, "%s", raised[*s - '0']);
    return end + bracket;
}

/* Appends the word of letters at s, with any exponent that follows it, as in "cm-2". */
static const char *add_word(tf_text *to, const char *s)
{
    size_t length = 0;

    while (isalpha((unsigned char)s[length]))
        length++;
    bool angstrom = length >= 3 && strncasecmp(s, "angstroms", length) == 0;
    if (angstrom || (length == 2 && strncmp(s, "AA", 2) == 0))
        tf_text_add(to, "\u00C5");
    else if (length == 2 && strncmp(s, "um", 2) == 0)
        tf_text_add(to, "\u00B5m");
    else
        tf_text_add(to, "%.*s", (int)length, s);
    s += length;

    /* One digit alone, so that "BJD-2457000" is left as it is. */
    const char *digit = s + (*s == '-');
    const char *after = strspn(digit, digits) == 1 ? add_exponent(to, "", s) : NULL;
    return after ? after : s;
}

static const char *add_power(tf_text *to, const char *s)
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
static const char *add_other(tf_text *to, const char *s)
{
    const char *end = s + strspn(s, "0123456789.");

    if (end > s && tolower((unsigned char)end[0]) == 'e' && end[1] == '-')
        end += 2;
    if (end == s && tf_text_next(&end) == '*' && *end == '*')
        end++;
    tf_text_add(to, "%.*s", (int)(end - s), *s == '*' && end == s + 1 ? " " : s);
    return end;
}

void tf_text_add_unit(tf_text *to, const char *unit)
{
    while (*unit) {
        const char *after =
            isalpha((unsigned char)*unit) ? add_word(to, unit) : add_power(to, unit);
        unit = after ? after : add_other(to, unit);
    }
}
