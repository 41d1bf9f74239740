#include "read/field.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "read/words.h"

enum { LONGEST_NUMBER = 400 }; /* %f of the largest double */

static const uint64_t LIMIT_BITS = 0x7ff8000000000001;
static const char MISSING[] =
    "nan -nan +nan null none na n/a indef masked missing - -- --- ... . ? "
    "\\n \\nodata #n/a #nv #div/0! #value! #num! #ref! \xe2\x80\x93 "
    "\xe2\x80\x94 \xe2\x80\xa6";

double tf_limit(void)
{
    double value;

    memcpy(&value, &LIMIT_BITS, sizeof value);
    return value;
}

bool tf_is_limit(double value)
{
    uint64_t bits;

    memcpy(&bits, &value, sizeof bits);
    return bits == LIMIT_BITS;
}

tf_span tf_field_unquote(tf_span field)
{
    field = tf_span_trim(field);
    if (tf_span_length(field) >= 2 && (*field.start == '"' || *field.start == '\'') &&
        field.end[-1] == *field.start)
        return tf_span_trim((tf_span){field.start + 1, field.end - 1});
    return field;
}

/* Steps past the first of the list's words that text starts with. */
static bool skip_any(const char **text, const char *list)
{
    while (*list) {
        size_t length = strcspn(list, " ");

        if (**text == *list && strncmp(*text, list, length) == 0) {
            *text += length;
            return true;
        }
        list += length + (list[length] == ' ');
    }
    return false;
}

static size_t copy_digits(const char **text, char **out)
{
    size_t count = 0;

    for (; **text >= '0' && **text <= '9'; count++)
        *(*out)++ = *(*text)++;
    return count;
}

static bool copy_sign(const char **text, char **out)
{
    if (!skip_any(text, "- \xe2\x88\x92 \xe2\x80\x93"))
        return skip_any(text, "+");
    *(*out)++ = '-';
    return true;
}

/* Copies the digits before the decimal mark, leaving out separators of thousands. */
static size_t copy_whole_part(const char **text, char decimal, char **out)
{
    bool leading_zero = **text == '0';
    size_t count = copy_digits(text, out);

    if (count == 0 || count > 3 || leading_zero || **text == decimal)
        return count;
    for (;;) {
        const char *group = *text;

        if (*group == (decimal == '.' ? ',' : '.') || (*group == ' ' && decimal == ','))
            group++;
        else if (!skip_any(&group, "' \xe2\x80\x99 \xc2\xa0 \xe2\x80\xaf \xe2\x80\x89"))
            return count;
        if (strspn(group, "0123456789") != 3)
            return count;
        *text = group;
        count += copy_digits(text, out);
    }
}

static bool parse_number(const char *text, char decimal, double *value)
{
    char plain[LONGEST_NUMBER + 2];
    char *out = plain;

    copy_sign(&text, &out);
    size_t ndigits = copy_whole_part(&text, decimal, &out);
    bool fraction = *text == decimal;
    if (fraction) {
        text++;
        *out++ = '.';
        ndigits += copy_digits(&text, &out);
    }
    if (ndigits == 0)
        return false;
    if (*text) {
        /* Fortran drops the letter from an exponent of three digits. */
        bool letter = strchr("eEdD", *text) != NULL;

        text += letter;
        *out++ = 'e';
        bool sign = copy_sign(&text, &out);
        ndigits = copy_digits(&text, &out);
        if (*text || ndigits == 0 || !(letter || (fraction && sign && ndigits == 3)))
            return false;
    }
    *out = '\0';
    *value = strtod(plain, NULL);
    return true;
}

/* Reads from least to most digits, if they make a number no greater than highest. */
static bool read_part(const char **text, size_t least, size_t most, long highest, long *value)
{
    size_t length = strspn(*text, "0123456789");

    if (length < least || length > most)
        return false;
    *value = strtol(*text, NULL, 10);
    *text += length;
    return *value <= highest;
}

static double read_fraction(const char **text)
{
    double fraction = 0, place = 1;

    if (skip_any(text, ". ,"))
        for (; isdigit((unsigned char)**text); ++*text)
            fraction += (**text - '0') * (place /= 10);
    return fraction;
}

/* The time of day, with any offset from UTC taken out, in days. */
static bool read_clock(const char **text, double *days)
{
    long hour, minute, second = 0;

    if (!read_part(text, 1, 2, 24, &hour) || !skip_any(text, ":") ||
        !read_part(text, 2, 2, 59, &minute))
        return false;
    if (skip_any(text, ":") && !read_part(text, 2, 2, 60, &second))
        return false;
    *days = ((double)(3600 * hour + 60 * minute + second) + read_fraction(text)) / 86400;
    double sign = **text == '-' ? -1 : 1;
    if (skip_any(text, "+ -")) {
        if (!read_part(text, 2, 2, 14, &hour) || !skip_any(text, ":") ||
            !read_part(text, 2, 2, 59, &minute))
            return false;
        *days -= sign * (double)(60 * hour + minute) / 1440;
    }
    skip_any(text, "Z");
    return true;
}

static long days_in_month(long year, long month)
{
    if (month == 2)
        return 28 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    return 30 + (month + month / 8) % 2;
}

static bool read_month_name(const char **text, long *month)
{
    static const char *const NAMES[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    size_t length = 0;

    while (isalpha((unsigned char)(*text)[length]))
        length++;
    for (*month = 1; length >= 3 && *month <= 12; ++*month)
        if (strncasecmp(*text, NAMES[*month - 1], length) == 0) {
            *text += length;
            return true;
        }
    return false;
}

static bool skip_gap(const char **text)
{
    size_t length = strspn(*text, " ,-");

    *text += length;
    return length > 0;
}

/* Reads a day in the order of `form`: Y, m and d are numbers, b is a month's name, a dash is also a
 * slash, and a blank is also a dash or a comma. */
static bool read_day(const char **text, const char *form, long *year, long *month, long *day)
{
    const char *at = *text;
    bool good = true;

    for (; good && *form; form++)
        good = *form == 'Y'   ? read_part(&at, 4, 4, 9999, year)
               : *form == 'm' ? read_part(&at, 1, 2, 12, month)
               : *form == 'd' ? read_part(&at, 1, 2, 31, day)
               : *form == 'b' ? read_month_name(&at, month)
               : *form == '-' ? skip_any(&at, "- /")
               : *form == '.' ? skip_any(&at, ".")
                              : skip_gap(&at);
    if (!good || *month == 0 || *day == 0 || *day > days_in_month(*year, *month))
        return false;
    *text = at;
    return true;
}

static bool parse_date(const char *text, double *mjd)
{
    /* Nothing tells the last two apart. */
    static const char *const FORMS[] = {"Y-m-d", "Y b d", "d b Y", "b d Y",
                                        "d.m.Y", "d-m-Y", "m-d-Y"};
    enum { NFORMS = sizeof FORMS / sizeof *FORMS };
    long year = 0, month = 0, day = 0;
    size_t form = 0;

    while (form < NFORMS && !read_day(&text, FORMS[form], &year, &month, &day))
        form++;
    if (form == NFORMS)
        return false;
    double part = read_fraction(&text);
    if (*text == 'T' || *text == ' ') {
        text++;
        if (!read_clock(&text, &part))
            return false;
    }
    /* Gregorian days, counting years from March so that the leap day comes last. */
    year -= month < 3;
    month = (month + 9) % 12;
    long days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    *mjd = form < NFORMS - 2 ? (double)(days - 678882) + part : NAN;
    return *text == '\0';
}

static tf_field_kind parse_word(const char *text, double *value)
{
    *value = NAN;
    if (tf_word_in(MISSING, text) || !text[strspn(text, "*")])
        return TF_FIELD_MISSING;
    if (tf_word_in("inf +inf -inf infinity +infinity -infinity", text)) {
        *value = *text == '-' ? -INFINITY : INFINITY;
        return TF_FIELD_NUMBER;
    }
    bool yes = tf_word_in("true yes t < >", text);
    if (!yes && !tf_word_in("false no f", text))
        return TF_FIELD_TEXT;
    *value = yes;
    return TF_FIELD_TRUTH;
}

tf_field_kind tf_field_parse(tf_span field, char decimal, double *value)
{
    char text[LONGEST_NUMBER];
    const char *rest = text;

    *value = NAN;
    field = tf_field_unquote(field);
    if (tf_span_length(field) >= sizeof text)
        return TF_FIELD_TEXT;
    tf_span_copy(field, text, sizeof text);
    if (parse_number(text, decimal, value))
        return TF_FIELD_NUMBER;
    if (skip_any(&rest, "<= >= < > \xe2\x89\xa4 \xe2\x89\xa5") &&
        parse_number(rest + strspn(rest, " "), decimal, value)) {
        *value = tf_limit();
        return TF_FIELD_LIMIT;
    }
    return parse_date(text, value) ? TF_FIELD_DATE : parse_word(text, value);
}
