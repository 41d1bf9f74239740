#include "table/common/field.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/string/number.h"
#include "base/string/word_list.h"

static const uint64_t LIMIT_BITS = 0x7ff8000000000001;
static const char MISSING[] =
    "nan -nan +nan null none na n/a indef masked missing - -- --- ... . ? "
    "\\n \\nodata #n/a #nv #div/0! #value! #num! #ref! \xe2\x80\x93 "
    "\xe2\x80\x94 \xe2\x80\xa6";

/* A NaN that stands for a limit, so that a column of doubles can tell limits from gaps. */
static double limit_nan(void)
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

/* Reads from least to most digits, if they make a number no greater than highest. */
static bool read_part(const char **text, size_t least, size_t most, int64_t highest, int64_t *value)
{
    const size_t length = tf_number_scan_integer(text, value);

    return length >= least && length <= most && *value <= highest;
}

static double read_fraction(const char **text)
{
    double fraction = 0, place = 1;

    if (tf_word_skip(text, ". ,"))
        for (; isdigit((unsigned char)**text); ++*text)
            fraction += (**text - '0') * (place /= 10);
    return fraction;
}

/* The time of day, with any offset from UTC taken out, in days. */
static bool read_clock(const char **text, double *days)
{
    int64_t hour, minute, second = 0;

    if (!read_part(text, 1, 2, 24, &hour) || !tf_word_skip(text, ":") ||
        !read_part(text, 2, 2, 59, &minute))
        return false;
    if (tf_word_skip(text, ":") && !read_part(text, 2, 2, 60, &second))
        return false;
    *days = ((double)(3600 * hour + 60 * minute + second) + read_fraction(text)) / 86400;
    double sign = **text == '-' ? -1 : 1;
    if (tf_word_skip(text, "+ -")) {
        if (!read_part(text, 2, 2, 14, &hour) || !tf_word_skip(text, ":") ||
            !read_part(text, 2, 2, 59, &minute))
            return false;
        *days -= sign * (double)(60 * hour + minute) / 1440;
    }
    tf_word_skip(text, "Z");
    return true;
}

static int64_t days_in_month(int64_t year, int64_t month)
{
    if (month == 2)
        return 28 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    return 30 + (month + month / 8) % 2;
}

static bool read_month_name(const char **text, int64_t *month)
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
static bool read_day(const char **text, const char *form, int64_t *year, int64_t *month,
                     int64_t *day)
{
    const char *at = *text;
    bool good = true;

    for (; good && *form; form++)
        good = *form == 'Y'   ? read_part(&at, 4, 4, 9999, year)
               : *form == 'm' ? read_part(&at, 1, 2, 12, month)
               : *form == 'd' ? read_part(&at, 1, 2, 31, day)
               : *form == 'b' ? read_month_name(&at, month)
               : *form == '-' ? tf_word_skip(&at, "- /")
               : *form == '.' ? tf_word_skip(&at, ".")
                              : skip_gap(&at);
    if (!good || *month == 0 || *day == 0 || *day > days_in_month(*year, *month))
        return false;
    *text = at;
    return true;
}

static bool parse_date(const char *text, double *mjd)
{
    /* The last two cannot be told apart, and give NaN. */
    static const char *const FORMS[] = {"Y-m-d", "Y b d", "d b Y", "b d Y",
                                        "d.m.Y", "d-m-Y", "m-d-Y"};
    enum { NFORMS = sizeof FORMS / sizeof *FORMS };
    int64_t year = 0, month = 0, day = 0;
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
    int64_t days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    /* 678882 is that count at 1858-11-17, which is MJD 0. */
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

tf_span tf_field_plus_minus(tf_span field)
{
    for (const char *at = field.start; at < field.end; at++) {
        const char *end = at;

        if ((*at == '+' || *at == '\\' || *at == '\xc2') &&
            tf_word_skip(&end, "\xc2\xb1 +/- +- \\pm") && end <= field.end)
            return (tf_span){at, end};
    }
    return (tf_span){NULL, NULL};
}

void tf_field_copy(tf_span field, char *text)
{
    const bool quoted = tf_span_starts(tf_span_trim(field), "\"");
    char *out = text;

    tf_span_copy(tf_span_unquote(field), text, TF_TEXT_SIZE);
    for (const char *at = text; *at; at++) {
        at += quoted && at[0] == '"' && at[1] == '"';
        *out++ = *at;
    }
    *out = '\0';
}

static bool parse_with_error(tf_span field, char decimal, double *value)
{
    const tf_span sign = tf_field_plus_minus(field);
    char error[TF_TEXT_SIZE];

    if (!sign.start)
        return false;
    tf_span_copy(tf_span_trim((tf_span){sign.end, field.end}), error, sizeof error);
    return (tf_number_parse(tf_span_of(error), decimal, value) || tf_word_in(MISSING, error)) &&
           tf_number_parse((tf_span){field.start, sign.start}, decimal, value);
}

tf_field_kind tf_field_parse(tf_span field, char decimal, double *value)
{
    char text[TF_NUMBER_SIZE];
    const char *rest = text;

    if (tf_number_parse(field, decimal, value))
        return TF_FIELD_NUMBER;
    field = tf_span_unquote(field);
    if (tf_span_length(field) >= sizeof text)
        return TF_FIELD_TEXT;
    if (parse_with_error(field, decimal, value))
        return TF_FIELD_NUMBER;
    tf_span_copy(field, text, sizeof text);
    if (tf_word_skip(&rest, "<= >= < > \xe2\x89\xa4 \xe2\x89\xa5") &&
        tf_number_parse(tf_span_of(rest), decimal, value)) {
        *value = limit_nan();
        return TF_FIELD_LIMIT;
    }
    return parse_date(text, value) ? TF_FIELD_DATE : parse_word(text, value);
}
