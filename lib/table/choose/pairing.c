#include "table/choose/pairing.h"

#include <string.h>

#include "table/conventions/units.h"

/* In order of preference. */
static const char *const ERROR_WORDS[] = {TF_SIGMAS, TF_IVARS, TF_VARIANCES, "e d"};

/* The words that an error's name may have in place of y's, as ERR_REDUCED has for FLUX_REDUCED. */
static const char QUANTITIES[] = "flux rate counts magnitude mag";

bool tf_pairing_alike(const tf_column_info *column, const tf_column_info *y)
{
    return column != y && !column->empty && column->repeat == y->repeat &&
           column->varying == y->varying;
}

/* Whether key is head + an error word + tail; if so, the word's rank, in which each list of
 * ERROR_WORDS counts 100, more than any list's length. Otherwise -1. */
static int rank_between(const char *key, tf_span head, const char *tail, size_t nlists)
{
    char word[TF_TEXT_SIZE];
    size_t length = strlen(key), before = tf_span_length(head), after = strlen(tail);

    if (length <= before + after || strncmp(key, head.start, before) != 0 ||
        strcmp(key + length - after, tail) != 0)
        return -1;
    tf_span_copy((tf_span){key + before, key + length - after}, word, sizeof word);
    for (size_t i = 0; i < nlists; i++) {
        int rank = tf_word_rank(ERROR_WORDS[i], word);

        if (rank >= 0)
            return 100 * (int)i + rank;
    }
    return -1;
}

/* How well key names the errors of y; lower is better, and -1 is not at all. From the most
 * specific: y's whole name with an error word (below 1000), y's name with the error word beside or
 * in place of its quantity (from 1000), and a listed pair (2000). */
static int rank_as_error_of(const char *key, const char *y)
{
    char first[TF_TEXT_SIZE], second[TF_TEXT_SIZE];
    int rank = rank_between(key, tf_span_of(y), "", 4);

    if (rank >= 0 || (rank = rank_between(key, tf_span_of(""), y, 4)) >= 0)
        return rank;
    for (const char *rest = QUANTITIES; (rest = tf_word_next(rest, first));) {
        const char *word = strstr(y, first);

        if (!word || strlen(y) == strlen(first))
            continue;
        const char *tail = word + strlen(first);
        if ((rank = rank_between(key, (tf_span){y, tail}, tail, 3)) >= 0 ||
            (rank = rank_between(key, (tf_span){y, word}, tail, 3)) >= 0)
            return 1000 + rank;
    }
    for (const char *rest = TF_ERROR_PAIRS;
         (rest = tf_word_next(rest, first)) && (rest = tf_word_next(rest, second));)
        if (strcmp(y, first) == 0 && strcmp(key, second) == 0)
            return 2000;
    return -1;
}

int tf_pairing_owner(const tf_table *table, int column)
{
    const char *key = table->column[column].name.key;

    for (int c = 0; c < table->ncolumns; c++)
        if (c != column && table->column[c].name.key[0] &&
            rank_as_error_of(key, table->column[c].name.key) >= 0)
            return c;
    return table->column[column].error_of - 1;
}

/* If the rest of an error's name is found, in order, among y's words, a rank that is lower the
 * more they share; otherwise -1. Weights and "stat" are too often something else. */
static int rank_by_stem(const tf_name *error, const tf_name *y)
{
    char word[TF_TEXT_SIZE], own[TF_TEXT_SIZE];
    const char *unmatched = y->words;
    int shared = 0, kind = -1;

    for (const char *rest = error->words; (rest = tf_word_next(rest, word));) {
        const int rank = rank_between(word, tf_span_of(""), "", 3);

        if (rank >= 0 || strcmp(word, "e") == 0) {
            kind = tf_word_in("weight weights wht stat", word) ? kind : rank < 0 ? 0 : rank / 100;
            continue;
        }
        do
            unmatched = tf_word_next(unmatched, own);
        while (unmatched && strcmp(own, word) != 0);
        if (!unmatched)
            return -1;
        shared++;
    }
    return shared > 0 && kind >= 0 ? 1000 - 10 * shared + kind : -1;
}

bool tf_pairing_units_differ(const tf_column_info *error, const tf_column_info *y)
{
    return tf_name_error_kind(&error->name) <= TF_ERRORS_SIGMA &&
           !tf_word_in("% percent", error->unit) && tf_units_differ(error->unit, y->unit);
}

typedef enum { NAMED, GENERIC, BY_STEM } error_rule;

static int rank_by(error_rule rule, const tf_table *table, int c, int y)
{
    const tf_column_info *column = &table->column[c], *own = &table->column[y];

    if (column->error_of || !own->name.key[0])
        return rule == NAMED && column->error_of == y + 1 ? 0 : -1;
    if (rule == BY_STEM) {
        const int rank = rank_by_stem(&column->name, &own->name);

        return rank >= 0 && tf_pairing_owner(table, c) < 0 ? rank : -1;
    }
    return rule == NAMED ? rank_as_error_of(column->name.key, own->name.key)
                         : rank_between(column->name.key, tf_span_of(""), "", 3);
}

static int best_error(const tf_table *table, int y, error_rule rule)
{
    const tf_column_info *own = &table->column[y];
    int best = -1, best_rank = 0;

    for (int c = 0; c < table->ncolumns; c++) {
        const tf_column_info *column = &table->column[c];

        if (!column->numeric || column->is_lower || !tf_pairing_alike(column, own))
            continue;
        int rank = rank_by(rule, table, c, y);
        if (rank < 0)
            continue;

        /* A wrong unit counts for more than any name, and two sides lose to a single error. */
        rank += (tf_pairing_units_differ(column, own) ? 10000 : 0) + (column->lower ? 50 : 0);

        /* Of columns with the same name, the one that follows y is its own. */
        if (best < 0 || rank < best_rank || (rank == best_rank && best < y)) {
            best = c;
            best_rank = rank;
        }
    }
    return best;
}

int tf_pairing_named(const tf_table *table, int y)
{
    return best_error(table, y, NAMED);
}

int tf_pairing_by_stem(const tf_table *table, int y)
{
    return tf_name_has(&table->column[y].name, TF_ANCILLARY) ? -1 : best_error(table, y, BY_STEM);
}

/* Whether a word in an error column's name is compatible with y. MAG_ERR is not the error of FLUX,
 * nor is FLUX_OVER_ERROR or SIG_TO_NOISE. */
static bool suits(char *word, const tf_column_info *y)
{
    const char *quantities = tf_name_y_kind(&y->name, y->unit) == TF_Y_MAGNITUDE
                                 ? "mag magnitude m"
                                 : "flux f rate counts density";
    char *suffix = word;

    while (*suffix && rank_between(suffix, tf_span_of(""), "", 3) < 0)
        suffix++;
    *suffix = '\0';
    if (tf_word_in(quantities, word) ||
        tf_word_in("e 1 one in of on the inv total tot statistical photometric phot photon "
                   "measurement standard formal mean rms bar bars",
                   word))
        return true;
    /* The first four letters identify one of y's own words, even if it is abbreviated. */
    word[strnlen(word, 4)] = '\0';
    return strstr(y->name.key, word) != NULL;
}

static bool may_be_errors_of(const tf_column_info *column, const tf_column_info *y)
{
    char word[TF_TEXT_SIZE];

    if (column->meaning == TF_MEANS_ERROR)
        return !tf_name_has(&column->name, "lo low lower hi high upper");
    for (const char *rest = column->name.words; (rest = tf_word_next(rest, word));)
        if (!suits(word, y))
            return false;
    return tf_name_error_kind(&column->name) != TF_ERRORS_NONE &&
           !(tf_name_has(&column->name, TF_SIGMAS) && tf_name_has(&column->name, "inv inverse"));
}

int tf_pairing_generic(const tf_table *table, int y)
{
    int best = best_error(table, y, GENERIC);

    if (best >= 0 || y + 1 == table->ncolumns)
        return best;
    int after = y + 1;
    for (int c = 0; c < table->ncolumns; c++)
        after = table->column[c].lower == y + 2 ? c : after;
    const tf_column_info *next = &table->column[after];
    bool follows = next->numeric && tf_pairing_alike(next, &table->column[y]) &&
                   may_be_errors_of(next, &table->column[y]);
    return follows && tf_pairing_owner(table, after) < 0 ? after : -1;
}

bool tf_pairing_follows(const tf_table *table, int error, int y)
{
    return error >= 0 && (error == y + 1 || table->column[error].lower == y + 2);
}

bool tf_pairing_has_errors(const tf_table *table, int y)
{
    return tf_pairing_named(table, y) >= 0 ||
           tf_pairing_follows(table, tf_pairing_generic(table, y), y) ||
           tf_pairing_by_stem(table, y) >= 0;
}

int tf_pairing_prefer(const tf_table *table, int flux, int magnitude)
{
    if (flux < 0 || magnitude < 0)
        return flux < 0 ? magnitude : flux;
    bool flux_errors = tf_pairing_has_errors(table, flux);
    if (flux_errors != tf_pairing_has_errors(table, magnitude))
        return flux_errors ? flux : magnitude;
    return flux < magnitude ? flux : magnitude;
}

bool tf_pairing_share_word(const tf_column_info *a, const tf_column_info *b)
{
    const char *last = strrchr(a->name.words, ' '), *other = strrchr(b->name.words, ' ');

    return last && other && tf_pairing_alike(a, b) &&
           (strcmp(last, other) == 0 ||
            strncmp(a->name.words, b->name.words, strcspn(a->name.words, " ") + 1) == 0);
}

/* Those that say what kind of column it is do not count. */
static int count_shared_words(const tf_name *name, const tf_name *y)
{
    const tf_word stem = tf_name_stem(name);
    char word[TF_TEXT_SIZE];
    int count = 0;

    for (const char *rest = stem.text; (rest = tf_word_next(rest, word));)
        count += tf_word_in(y->words, word);
    return count;
}

tf_whose tf_pairing_whose(const tf_table *table, int column, int y)
{
    const tf_name *name = &table->column[column].name;
    const int own = count_shared_words(name, &table->column[y].name);

    for (int c = 0; c < table->ncolumns; c++)
        if (c != column && count_shared_words(name, &table->column[c].name) > own &&
            tf_name_is_brightness(&table->column[c].name) && !table->column[c].is_error &&
            !tf_name_has(&table->column[c].name, TF_LIMIT_FLAGS))
            return TF_ANOTHERS;
    return own > 0 ? TF_OWN : TF_SHARED;
}

bool tf_pairing_spans_cells(const tf_column_info *x, const tf_column_info *y)
{
    return x->repeat > 1 && x->repeat != y->length && x->repeat * y->length == y->repeat &&
           x->repeat != y->repeat;
}

bool tf_pairing_may_be_x(const tf_table *table, int column, int y)
{
    const tf_column_info *x = &table->column[column], *own = &table->column[y];
    tf_cell_axis axis;

    if (x->varying || x->repeat > 1 || (own->repeat == 1 && !own->varying))
        return x->varying ? own->varying
                          : x->repeat == own->repeat || x->repeat == own->length ||
                                tf_pairing_spans_cells(x, own);
    if (strcmp(x->name.key, "crval1") == 0 ||
        (tf_name_x_kind(&x->name) == TF_X_SPECTRAL && tf_table_find(table, TF_STEPS) >= 0))
        return true;
    /* Fermi GBM's count spectra have a row for each time, however few. */

    return tf_name_x_kind(&x->name) != TF_X_OTHER &&
           (own->repeat <= table->nrows || tf_table_find(table, "endtime") >= 0) &&
           !tf_table_cell_axis(table, y, &axis);
}
