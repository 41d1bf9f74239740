#include "fits/section.h"

#include <inttypes.h>
#include <string.h>

#include "base/error.h"
#include "base/string/number.h"
#include "base/string/span.h"

/* Takes c, and the blanks around it, from the front of text. */
static bool take(tf_span *text, char c)
{
    *text = tf_span_trim(*text);
    if (text->start == text->end || *text->start != c)
        return false;
    text->start++;
    return true;
}

/* A span here ends at a bracket or a comma, so the digits stay inside it. */
static bool take_number(tf_span *text, int64_t *value)
{
    *text = tf_span_trim(*text);
    return tf_number_scan_integer(&text->start, value);
}

static bool is_used_up(tf_span text)
{
    return tf_span_length(tf_span_trim(text)) == 0;
}

static bool parse_section(tf_span text, tf_suffix *suffix)
{
    int naxes = 0;

    do {
        int64_t from = 1, to = 0, step = 1;
        bool reversed = take(&text, '-');
        bool star = take(&text, '*');

        if (naxes == TF_MAX_AXES || (reversed && !star))
            return false;
        if (!star) {
            if (!take_number(&text, &from) || from == 0)
                return false;
            to = from;
            if (take(&text, ':') && (!take_number(&text, &to) || to == 0))
                return false;
        }
        if (take(&text, ':') && (!take_number(&text, &step) || step == 0))
            return false;
        suffix->axis[naxes].from = reversed ? to : from;
        suffix->axis[naxes].to = reversed ? from : to;
        suffix->axis[naxes].step = step;
        suffix->axis[naxes++].whole = star && !reversed && step == 1;
    } while (take(&text, ','));
    if (!is_used_up(text))
        return false;
    suffix->naxes = naxes;
    return true;
}

static bool parse_extension(tf_span text, tf_suffix *suffix)
{
    tf_span rest = text;
    int64_t number = 0;

    if (take_number(&rest, &number) && is_used_up(rest)) {
        suffix->hdu = (int)(number < INT32_MAX ? number : INT32_MAX);
        return true;
    }
    const char *comma = tf_span_find(text, ',');
    number = 0;
    if (comma) {
        rest = (tf_span){comma + 1, text.end};
        if (!take_number(&rest, &number) || !is_used_up(rest) || number > INT32_MAX)
            return false;
        text.end = comma;
    }
    tf_span_copy(tf_span_trim(text), suffix->extname, sizeof suffix->extname);
    suffix->extver = (int)number;
    return suffix->extname[strspn(suffix->extname, "0123456789:- ")] &&
           !strpbrk(suffix->extname, "*[<>=");
}

tf_status tf_suffix_parse(const char *text, tf_suffix *suffix, tf_error *err)
{
    *suffix = (tf_suffix){.hdu = -1};
    for (const char *group = text; *group;) {
        const char *close = strchr(group, ']');
        bool good = *group == '[' && close && suffix->naxes == 0;

        if (good && group == text && parse_extension((tf_span){group + 1, close}, suffix))
            suffix->has_extension = true;
        else if (!good || !parse_section((tf_span){group + 1, close}, suffix))
            return tf_error_set(err, TF_EARG,
                                "%.80s is not an extension or a section; write them as in "
                                "[2], [SCI,2] or [SCI][100:900,3]",
                                group);
        group = close + 1;
    }
    return TF_OK;
}

tf_status tf_grid_cut(tf_grid *grid, const tf_suffix *suffix, tf_error *err)
{
    for (int a = 0; a < suffix->naxes; a++) {
        int64_t length = grid->shape[a];
        int64_t from = suffix->axis[a].from ? suffix->axis[a].from : length;
        int64_t to = suffix->axis[a].to ? suffix->axis[a].to : length;

        if (from > length || to > length)
            return tf_error_set(err, TF_EDATA,
                                "the section reaches pixel %" PRId64 " of axis %d, which has only "
                                "%" PRId64,
                                from > to ? from : to, a + 1, length);
        grid->start[a] = from - 1;
        grid->step[a] = to < from ? -suffix->axis[a].step : suffix->axis[a].step;
        grid->count[a] = (to - from) / grid->step[a] + 1;
    }
    return TF_OK;
}
