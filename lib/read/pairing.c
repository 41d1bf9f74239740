#include "read/pairing.h"

#include <string.h>

/* In order of preference. */
static const char *const ERROR_WORDS[] = {TF_SIGMAS, TF_IVARS, TF_VARIANCES, "e d"};

/* The words that an error's name may have in place of y's, as ERR_REDUCED has for FLUX_REDUCED. */
static const char QUANTITIES[] = "flux rate counts magnitude mag";

bool tf_pairing_alike(const tf_column *column, const tf_column *y)
{
    return column != y && !column->empty && column->repeat == y->repeat &&
           column->ragged == y->ragged;
}

/* Whether key is head + an error word + tail; if so, the word's rank. Otherwise -1. */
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

/* How well key names the errors of y: the lower the better, and -1 if it does not. */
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

static int best_error(const tf_table *table, int y, bool bare)
{
    const tf_column *own = &table->column[y];
    int best = -1, best_rank = 0;

    for (int c = 0; c < table->ncolumns && own->name.key[0]; c++) {
        const tf_column *column = &table->column[c];

        if (!column->numeric || !tf_pairing_alike(column, own))
            continue;
        int rank = bare ? rank_between(column->name.key, tf_span_of(""), "", 3)
                        : rank_as_error_of(column->name.key, own->name.key);

        /* Of columns with the same name, the one that follows y is its own. */
        if (rank >= 0 && (best < 0 || rank < best_rank || (rank == best_rank && best < y))) {
            best = c;
            best_rank = rank;
        }
    }
    return best;
}

int tf_pairing_named(const tf_table *table, int y)
{
    return best_error(table, y, false);
}

/* Whether the column is named as the errors of some other column. */
static bool has_owner(const tf_table *table, int column)
{
    const char *key = table->column[column].name.key;

    for (int c = 0; c < table->ncolumns; c++)
        if (c != column && table->column[c].name.key[0] &&
            rank_as_error_of(key, table->column[c].name.key) >= 0)
            return true;
    return false;
}

int tf_pairing_bare(const tf_table *table, int y)
{
    int best = best_error(table, y, true);

    if (best >= 0 || y + 1 == table->ncolumns)
        return best;
    const tf_column *next = &table->column[y + 1];
    bool follows =
        next->numeric && tf_pairing_alike(next, &table->column[y]) &&
        (tf_name_error_kind(&next->name) != TF_ERRORS_NONE || strstr(next->meaning, "StatError")) &&
        !tf_name_has(&next->name, "lo low lower hi high upper up plus minus pos neg "
                                  "min max sys poisson") &&
        !tf_name_has(&next->name, TF_ANCILLARY) && tf_name_x_kind(&next->name) == TF_X_OTHER;
    return follows && !has_owner(table, y + 1) ? y + 1 : -1;
}

bool tf_pairing_is_error(const tf_table *table, int column)
{
    const tf_name *name = &table->column[column].name;

    return tf_name_error_kind(name) != TF_ERRORS_NONE ||
           (name->key[0] && strchr("de", name->key[0]) && has_owner(table, column));
}
