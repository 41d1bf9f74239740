#include "result/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fits/header_put.h"

static const tf_setting *next_of_result(const tf_setting *which)
{
    do
        which = tf_setting_next("trendfilt", which);
    while (which && !*which->keyword);
    return which;
}

static void put(const tf_settings *settings, const tf_setting *which, tf_header *cards)
{
    tf_word word;
    const tf_parameter value = tf_settings_get(settings, which, &word);

    if (value.text)
        tf_header_put_text(cards, which->keyword, value.text, value.name);
    else if (which->kind == TF_SETTING_REAL)
        tf_header_put_real(cards, which->keyword, value.number, value.name);
    else if (which->kind == TF_SETTING_FLAG)
        tf_header_put_logical(cards, which->keyword, value.number != 0, value.name);
    else
        tf_header_put_integer(cards, which->keyword, (int64_t)value.number, value.name);
}

void tf_settings_put(const tf_settings *settings, const char *names, tf_header *cards)
{
    for (tf_word name; (names = tf_word_next(names, name.text));)
        for (const tf_setting *which = NULL; (which = tf_setting_next(settings->task, which));)
            if (strcmp(which->usual.name, name.text) == 0)
                put(settings, which, cards);
}

int tf_settings_curve_degree(const tf_settings *settings)
{
    return settings->bayes ? TF_MAX_DEGREE : settings->fit.degree;
}

void tf_settings_put_result(const tf_settings *settings, tf_header *cards)
{
    tf_settings shown = *settings;

    shown.fit.degree = tf_settings_curve_degree(settings);
    for (const tf_setting *which = NULL; (which = next_of_result(which));)
        put(&shown, which, cards);
}

void tf_settings_of_result(tf_extensions *file, const tf_header *header, tf_settings *settings)
{
    tf_parameter list[TF_MAX_SETTINGS] = {{0}}, *given = list;

    for (const tf_setting *which = NULL; (which = next_of_result(which));) {
        const char *keyword = which->keyword;

        if (!tf_header_card(header, keyword))
            continue;
        *given++ = (tf_parameter){
            which->usual.name,
            which->kind == TF_SETTING_FLAG ? tf_header_equals(header, keyword, "T")
                                           : tf_header_number(header, keyword, NAN),
            which->usual.text ? tf_extensions_text(file, TF_EXT_KNOTS, keyword) : NULL};
    }
    if (tf_settings_read("trendfilt", TF_BY_RESULT, list, settings, NULL) != TF_OK)
        tf_extensions_record(file, TF_EDATA);
    while (given > list)
        free((char *)(--given)->text);
}

/* Compares the start of each as a header holds it: in ASCII, without trailing blanks. */
static bool same_text(const char *a, const char *b)
{
    char plain[2][4096];
    size_t n[] = {tf_ascii(a, sizeof plain[0], plain[0]), tf_ascii(b, sizeof plain[1], plain[1])};

    for (int i = 0; i < 2; i++)
        while (n[i] > 0 && plain[i][n[i] - 1] == ' ')
            n[i]--;
    return n[0] == n[1] && memcmp(plain[0], plain[1], n[0]) == 0;
}

const char *tf_settings_difference(const tf_settings *a, const tf_settings *b)
{
    for (const tf_setting *which = NULL; (which = next_of_result(which));) {
        tf_word word[2];
        const tf_parameter u = tf_settings_get(a, which, word);
        const tf_parameter v = tf_settings_get(b, which, word + 1);

        if (u.text ? !same_text(u.text, v.text)
                   : u.number != v.number && (isfinite(u.number) || isfinite(v.number)))
            return u.name;
    }
    return NULL;
}
