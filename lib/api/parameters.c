#include "api/parameters.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/string/append.h"
#include "base/string/word_list.h"

#define REFUSE(p, ...) ((p)->status = tf_error_set((p)->err, TF_EARG, __VA_ARGS__))

tf_parameters tf_parameters_open(const tf_parameter *list, tf_error *err)
{
    tf_parameters p = {.list = list, .err = err, .plain = newlocale(LC_ALL_MASK, "C", (locale_t)0)};

    if (p.plain)
        p.previous = uselocale(p.plain);
    else
        p.status = tf_error_set(err, TF_ENOMEM, "no memory to read the parameters");
    return p;
}

static bool is_known(const tf_parameters *p, const char *name)
{
    const int rank = tf_word_rank(p->known, name);

    return rank >= 0 && strcmp(tf_word_at(p->known, rank).text, name) == 0;
}

tf_status tf_parameters_close(tf_parameters *p)
{
    if (p->plain) {
        uselocale(p->previous);
        freelocale(p->plain);
    }
    for (const tf_parameter *given = p->list; p->status == TF_OK && given && given->name; given++)
        if (!is_known(p, given->name))
            REFUSE(p, "there is no parameter %.80s; the parameters are: %s", given->name, p->known);
    return p->status;
}

/* The last of that name; NULL if there is none, or after a fault. */
static const tf_parameter *find(tf_parameters *p, const char *name, bool text)
{
    const tf_parameter *found = NULL;

    if (!is_known(p, name))
        tf_append(p->known, sizeof p->known, "%s%s", *p->known ? " " : "", name);
    for (const tf_parameter *given = p->list; p->status == TF_OK && given && given->name; given++)
        if (strcmp(given->name, name) == 0)
            found = given;
    if (found && text && !found->text)
        REFUSE(p, "%s=%g; it takes text, not a number", name, found->number);
    else if (found && !text && found->text)
        REFUSE(p, "%s=\"%.80s\"; it takes a number, not text", name, found->text);
    return p->status == TF_OK ? found : NULL;
}

double tf_parameters_real(tf_parameters *p, const char *name, double usual)
{
    const tf_parameter *given = find(p, name, false);

    return given ? given->number : usual;
}

double tf_parameters_within(tf_parameters *p, const char *name, double usual, double least,
                            double most)
{
    const double value = tf_parameters_real(p, name, usual);

    if (isnan(value) ? isnan(usual) : isfinite(value) && value >= least && value <= most)
        return value;
    if (isfinite(most))
        REFUSE(p, "%s=%g; it must be from %.10g to %.10g", name, value, least, most);
    else if (value < least)
        REFUSE(p, "%s=%g; it must be at least %g", name, value, least);
    else
        REFUSE(p, "%s=%g; it must be finite", name, value);
    return usual;
}

double tf_parameters_level(tf_parameters *p, double usual)
{
    const double level = tf_parameters_real(p, "level", NAN);

    if (level <= 0 || level >= 1)
        REFUSE(p, "level=%g; it must lie between 0 and 1", level);
    return isnan(level) ? usual : level;
}

int tf_parameters_whole(tf_parameters *p, const char *name, int usual, int least, int most)
{
    const double value = tf_parameters_within(p, name, usual, least, most);

    if (value == floor(value))
        return (int)value;
    REFUSE(p, "%s=%g; it must be a whole number", name, value);
    return usual;
}

bool tf_parameters_flag(tf_parameters *p, const char *name)
{
    return tf_parameters_whole(p, name, 0, 0, 1);
}

int tf_parameters_choice(tf_parameters *p, const char *name, int usual, const char *words,
                         int count)
{
    const tf_parameter *given = find(p, name, true);
    const int rank = given ? tf_word_rank(words, given->text) : usual;
    char choices[TF_TEXT_SIZE] = "";

    if (!given || (rank >= 0 && rank < count))
        return rank;
    for (int i = 0; i < count; i++)
        tf_append(choices, sizeof choices, "%s%s", i > 0 ? ", " : "", tf_word_at(words, i).text);
    REFUSE(p, "%s=\"%.80s\"; it must be one of %s", name, given->text, choices);
    return usual;
}

const char *tf_parameters_text(tf_parameters *p, const char *name)
{
    const tf_parameter *given = find(p, name, true);

    return given ? given->text : "";
}

tf_ranges tf_parameters_ranges(tf_parameters *p, const char *name)
{
    const char *text = tf_parameters_text(p, name);
    tf_ranges ranges = {0};

    if (p->status == TF_OK)
        p->status = tf_ranges_parse(name, text, TF_RANGE_REAL, &ranges, p->err);
    return ranges;
}

tf_numbers tf_parameters_numbers(tf_parameters *p, const char *name)
{
    const char *text = tf_parameters_text(p, name);
    tf_numbers numbers = {0};

    if (p->status == TF_OK &&
        (p->status = tf_numbers_add(&numbers, text, SIZE_MAX, p->err)) != TF_OK)
        tf_error_prefix(p->err, "%s: ", name);
    return numbers;
}
