/* Reading a list of parameters by their table. */
#include "api/settings.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"

#define AT(field) offsetof(tf_settings, field), sizeof(((tf_settings *)0)->field)

static const tf_setting table[] = {
#include <made/entries.h>
};
static const tf_setting *const table_end = table + sizeof table / sizeof *table;

_Static_assert(sizeof table / sizeof *table < TF_MAX_SETTINGS, "raise TF_MAX_SETTINGS");

const tf_setting *tf_setting_next(const char *task, const tf_setting *last)
{
    for (const tf_setting *which = last ? last + 1 : table; which < table_end; which++)
        if (strcmp(which->task, task) == 0)
            return which;
    return NULL;
}

/* An integer is an int, an enum or 64 bits, and is never negative. */
static void put(tf_settings *settings, const tf_setting *which, const tf_parameter *value)
{
    void *field = (char *)settings + which->offset;
    const double number = which->kind == TF_SETTING_CHOICE
                              ? tf_word_rank(which->choices, value->text)
                              : value->number;

    if (which->kind == TF_SETTING_TEXT)
        *(const char **)field = value->text;
    else if (which->kind == TF_SETTING_REAL)
        *(double *)field = number;
    else if (which->kind == TF_SETTING_FLAG)
        *(bool *)field = number != 0;
    else if (which->size == sizeof(int))
        *(int *)field = isnan(number) ? 0 : (int)number;
    else
        *(uint64_t *)field = isnan(number) ? 0 : (uint64_t)number;
}

tf_parameter tf_settings_get(const tf_settings *settings, const tf_setting *which, tf_word *word)
{
    const void *field = (const char *)settings + which->offset;
    tf_parameter value = {which->usual.name, 0, NULL};

    if (which->kind == TF_SETTING_TEXT)
        value.text = *(const char *const *)field;
    else if (which->kind == TF_SETTING_REAL)
        value.number = *(const double *)field;
    else if (which->kind == TF_SETTING_FLAG)
        value.number = *(const bool *)field;
    else
        value.number =
            which->size == sizeof(int) ? *(const int *)field : (double)*(const uint64_t *)field;
    if (which->kind == TF_SETTING_CHOICE) {
        *word = tf_word_at(which->choices, (int)value.number);
        value.text = word->text;
    }
    return value;
}

static tf_status check_text(const tf_setting *which, const tf_parameter *given, tf_error *err)
{
    tf_string choices = {""};
    tf_word word;

    if (!given->text)
        return tf_error_set(err, TF_EARG, "%s=%g; it takes text, not a number", given->name,
                            given->number);
    if (which->kind == TF_SETTING_TEXT || tf_word_in(which->choices, given->text))
        return TF_OK;
    for (const char *rest = which->choices; (rest = tf_word_next(rest, word.text));)
        tf_string_add(&choices, "%s%s", *choices.text ? ", " : "", word.text);
    return tf_error_set(err, TF_EARG, "%s=\"%.80s\"; it must be one of %s", given->name,
                        given->text, choices.text);
}

static tf_status check_number(const tf_setting *which, tf_taker by, const tf_parameter *given,
                              tf_error *err)
{
    const bool whole = which->kind != TF_SETTING_REAL, stored = by == TF_BY_RESULT;
    const double value = given->number, most = stored && whole ? INT_MAX : which->most;
    const char *name = given->name;

    if (given->text)
        return tf_error_set(err, TF_EARG, "%s=\"%.80s\"; it takes a number, not text", name,
                            given->text);
    if ((which->indef || stored) && (isnan(value) || (whole && value == 0)))
        return TF_OK;
    if (value >= which->least && value <= most)
        return !whole || value == floor(value)
                   ? TF_OK
                   : tf_error_set(err, TF_EARG, "%s=%g; it must be a whole number", name, value);
    if (most < DBL_MAX)
        return tf_error_set(err, TF_EARG, "%s=%g; it must be from %.10g to %.10g", name, value,
                            which->least, most);
    return isfinite(value) ? tf_error_set(err, TF_EARG, "%s=%g; it must be at least %g", name,
                                          value, which->least)
                           : tf_error_set(err, TF_EARG, "%s=%g; it must be finite", name, value);
}

static tf_status take(tf_settings *settings, tf_taker by, const tf_parameter *given, tf_error *err)
{
    const tf_setting *which = NULL;
    tf_error known = {""};

    while ((which = tf_setting_next(settings->task, which)))
        if (which->by <= by && strcmp(which->usual.name, given->name) == 0)
            break;
    if (which) {
        const tf_status status = which->kind >= TF_SETTING_CHOICE
                                     ? check_text(which, given, err)
                                     : check_number(which, by, given, err);
        if (status == TF_OK)
            put(settings, which, given);
        return status;
    }
    while ((which = tf_setting_next(settings->task, which)))
        if (which->by <= by)
            tf_append(known.text, sizeof known.text, " %s", which->usual.name);
    return tf_error_set(err, TF_EARG, "there is no parameter %.80s; the parameters are:%s",
                        given->name, known.text);
}

tf_status tf_settings_read(const char *task, tf_taker by, const tf_parameter *list,
                           tf_settings *settings, tf_error *err)
{
    const int method = tf_word_rank("trendfilt tfcontinuum tffind", task);
    size_t size = 1;

    *settings = (tf_settings){.method = method < 0 ? TF_METHOD_NONE : method};
    for (const tf_setting *which = table_end; which > table; which--)
        put(settings, which - 1, &which[-1].usual);
    for (const tf_setting *which = NULL; (which = tf_setting_next(task, which));) {
        settings->task = which->task;
        put(settings, which, &which->usual);
    }
    if (!settings->task)
        return tf_error_set(err, TF_EARG, "there is no task %.80s", task);
    for (const tf_parameter *given = list; given && given->name; given++)
        size += given->text ? strlen(given->text) + 1 : 0;

    char *text = settings->texts = malloc(size);
    tf_status status = text ? TF_OK : tf_no_memory(err);
    for (const tf_parameter *given = list; status == TF_OK && given && given->name; given++) {
        const tf_parameter copy = {given->name, given->number, given->text ? text : NULL};

        text = given->text ? stpcpy(text, given->text) + 1 : text;
        status = take(settings, by, &copy, err);
    }
    return status;
}

void tf_settings_free(tf_settings *settings)
{
    tf_transits_free(&settings->transits);
    tf_ranges_free(&settings->measure.continuum);
    free(settings->break_values.value);
    free(settings->texts);
    *settings = (tf_settings){0};
}
