#include "table/choose/links.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "table/choose/pairing.h"

typedef enum { NEITHER, UPPER, LOWER } side;

/* Swift's light curves have Ratepos and Rateneg, with no word for an error; but FLUX_HI and FLUX_LO
 * would be bounds. astropy writes QDP's errors as a_perr and a_nerr. */
static const char *const WORDS[] = {[UPPER] = "positive plus pos upper high hi up max p u h",
                                    [LOWER] = "negative minus neg lower low lo down min m n l"};
static const char SIGNS[] = "positive plus pos negative minus neg";

typedef struct {
    side side;
    tf_name name; /* without the side */
} sided_name;

/* Whether cutting [start, end) out of the words leaves the name of an error. */
static bool cut(const char *words, size_t start, size_t end, bool sign, tf_name *name)
{
    char text[2 * TF_TEXT_SIZE] = "";

    tf_append(text, sizeof text, "%.*s %s", (int)start, words, words + end);
    *name = tf_name_parse(text);
    if (sign && name->key[0] && tf_name_error_kind(name) == TF_ERRORS_NONE) {
        tf_append(text, sizeof text, " err");
        *name = tf_name_parse(text);
    }
    return tf_name_error_kind(name) == TF_ERRORS_SIGMA;
}

/* The mark may be one of the words, or else start or end one. */
static bool find_mark(const char *words, const char *mark, bool whole, tf_name *name)
{
    const size_t length = strlen(mark);

    for (const char *at = words; (at = strstr(at, mark)); at++) {
        const bool starts = at == words || at[-1] == ' ', ends = !at[length] || at[length] == ' ';
        const size_t start = (size_t)(at - words);

        if ((whole ? starts && ends : starts || ends) &&
            cut(words, start, start + length, tf_word_in(SIGNS, mark), name))
            return true;
    }
    return false;
}

/* As in err+ and err-, and in VizieR's E_mag and e_mag. */
static side side_of_title(const tf_column_info *column)
{
    const tf_span title = {column->title, column->title + column->name.length};

    if (title.start == title.end || tf_name_error_kind(&column->name) != TF_ERRORS_SIGMA)
        return NEITHER;
    if (tf_span_find(title, '+') || strncmp(title.start, "E_", 2) == 0)
        return UPPER;
    return *title.start == '-' || title.end[-1] == '-' || strncmp(title.start, "e_", 2) == 0
               ? LOWER
               : NEITHER;
}

static sided_name side_of(const tf_column_info *column, side wanted)
{
    sided_name found = {wanted, column->name};
    char mark[TF_TEXT_SIZE];

    if (!column->numeric || column->error_of)
        return (sided_name){NEITHER, column->name};
    for (int whole = 1; whole >= 0; whole--) {
        for (const char *rest = WORDS[wanted]; (rest = tf_word_next(rest, mark));)
            if (find_mark(column->name.words, mark, whole, &found.name))
                return found;
        if (side_of_title(column) == wanted)
            return (sided_name){wanted, column->name};
    }
    return (sided_name){NEITHER, column->name};
}

static void rename_column(tf_column_info *column, const tf_name *name)
{
    memcpy(column->name.key, name->key, sizeof name->key);
    memcpy(column->name.words, name->words, sizeof name->words);
}

/* A UCD's first word says what a column is (IVOA, "An IVOA Standard for Unified Content
 * Descriptors"). The utypes are those of the Spectrum data model. */
static void read_ucd(tf_column_info *column)
{
    static const struct {
        const char *ucds, *utype;
        tf_meaning meaning;
    } MEANINGS[] = {
        {"stat.error", "StatError", TF_MEANS_ERROR},
        {"em.wl", "SpectralAxis.Value", TF_MEANS_WAVELENGTH},
        {"em.freq em.energy em.wavenumber", NULL, TF_MEANS_SPECTRAL},
        {"time.epoch", "TimeAxis.Value", TF_MEANS_TIME},
        {"phot.flux", "FluxAxis.Value", TF_MEANS_FLUX},
        {"phot.count", NULL, TF_MEANS_COUNTS},
        {"phot.mag", NULL, TF_MEANS_MAGNITUDE},
        {"meta.code.qual", NULL, TF_MEANS_FLAGS},
        {"instr.filter instr.bandpass meta.id;instr.filter", NULL, TF_MEANS_FILTER},
        {"meta.id;meta.main", NULL, TF_MEANS_OBJECT},
    };

    column->meaning = TF_MEANS_NOTHING;
    for (size_t i = 0; i < sizeof MEANINGS / sizeof *MEANINGS && !column->meaning; i++)
        if (tf_word_skip(&(const char *){column->utype}, MEANINGS[i].ucds) ||
            (MEANINGS[i].utype && strstr(column->utype, MEANINGS[i].utype)))
            column->meaning = MEANINGS[i].meaning;
}

/* The key without the first of the list's words that starts or ends it; false if none does. */
static bool without_end(const char *key, const char *list, tf_word *rest)
{
    char word[TF_TEXT_SIZE];

    while ((list = tf_word_next(list, word))) {
        const char *at = strstr(key, word);

        if (at && (at == key || !at[strlen(word)]))
            return snprintf(rest->text, TF_TEXT_SIZE, "%.*s%s", (int)(at - key), key,
                            at + strlen(word)) >= 0;
    }
    return false;
}

/* As in START and STOP, Ph_Min and Ph_Max, or a time whose cells alone have two elements. */
static void link_ends(const tf_table *table, int c)
{
    tf_column_info *own = &table->column[c], *next = own + 1;
    tf_word first, second;
    int npairs = 0;

    for (int other = 0; own->repeat == 2 && other < table->ncolumns; other++)
        npairs += table->column[other].repeat == 2;
    if (npairs == 1 && table->nrows > 2 && tf_name_x_kind(&own->name) == TF_X_TIME) {
        own->has_ends = true;
        own->repeat = own->length = 1;
    }
    if (c + 1 < table->ncolumns && table->nrows * own->repeat > 1 && own->numeric &&
        next->numeric && tf_pairing_alike(next, own) &&
        without_end(own->name.key, "start begin beg min lower low lo left", &first) &&
        without_end(next->name.key, "stop end max upper high hi right", &second) &&
        strcmp(first.text, second.text) == 0 && !table->column[c].is_error &&
        !tf_name_is_brightness(&own->name)) {
        own->end = c + 2;
        next->is_end = true;
    }
}

tf_status tf_links_make(const tf_table *table, tf_error *err)
{
    tf_column_info *column = table->column;
    sided_name *lower = calloc((size_t)table->ncolumns + 1, sizeof *lower);

    if (!lower)
        return tf_no_memory(err);
    for (int c = 0; c < table->ncolumns; c++) {
        read_ucd(&column[c]);
        lower[c] = side_of(&column[c], LOWER);
    }
    for (int c = 0; c < table->ncolumns; c++) {
        const sided_name upper = side_of(&column[c], UPPER);

        for (int other = 0; upper.side && other < table->ncolumns; other++) {
            if (!lower[other].side || column[c].lower || column[c].is_lower ||
                column[other].lower || column[other].is_lower ||
                !tf_pairing_alike(&column[other], &column[c]) ||
                strcmp(upper.name.key, lower[other].name.key) != 0)
                continue;
            column[c].lower = other + 1;
            column[other].is_lower = true;
            rename_column(&column[c], &upper.name);
            rename_column(&column[other], &upper.name);
        }
    }
    free(lower);
    for (int c = 0; c < table->ncolumns; c++) {
        const tf_name *name = &column[c].name;

        column[c].is_error =
            column[c].error_of || column[c].meaning == TF_MEANS_ERROR ||
            tf_name_error_kind(name) != TF_ERRORS_NONE ||
            (name->key[0] && strchr("de", name->key[0]) && tf_pairing_owner(table, c) >= 0);
        link_ends(table, c);
    }
    return TF_OK;
}
