#include "table/choose/grouping.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/string/append.h"

/* Filters whose names follow no pattern. */
static const char FILTER_NAMES[] =
    "vis visual cv cr tg tb tr sg sr si su sz ri ha ks rc ic bp rp zg zr zi up gp ip zp zs nuv fuv "
    "clear white open unfiltered red green blue cyan orange";

typedef enum { OTHER_WORDS, FILTER_WORDS, NUMBERED_WORDS, WORD_KINDS } word_kind;

/* A filter is a letter, alone or after its system's name. A name with letters and a number may be
 * a filter such as F555W, or an object. */
static word_kind kind_of_word(const char *text)
{
    const tf_name name = tf_name_parse(text);
    const char *last = strrchr(name.words, ' ');

    if (!name.key[strspn(name.key, "0123456789")])
        return OTHER_WORDS;
    if (strpbrk(name.key, "0123456789"))
        return NUMBERED_WORDS;
    return strlen(last ? last + 1 : name.words) == 1 || tf_word_in(FILTER_NAMES, name.key)
               ? FILTER_WORDS
               : OTHER_WORDS;
}

/* OTHER_WORDS if over half of a sample of the rows are such, or are empty; or else the commoner
 * kind. */
static word_kind kind_of_column(const tf_table *table, int column)
{
    enum { SAMPLES = 200 };
    char word[TF_TEXT_SIZE];
    int count[WORD_KINDS] = {0};

    for (int64_t row = 0; row < table->nrows; row += 1 + table->nrows / SAMPLES)
        if (tf_table_word(table, column, row, word, NULL) == TF_OK)
            count[kind_of_word(word)]++;
    if (count[OTHER_WORDS] > count[FILTER_WORDS] + count[NUMBERED_WORDS])
        return OTHER_WORDS;
    return count[FILTER_WORDS] >= count[NUMBERED_WORDS] ? FILTER_WORDS : NUMBERED_WORDS;
}

static bool holds_untitled_words(const tf_table *table, int c)
{
    return !table->column[c].numeric && !table->column[c].empty && !table->column[c].title[0];
}

/* Among many columns of words, those with numbers after the first are charts, comparison stars and
 * the like, as in the AAVSO's downloads (data/PTF11kly.tsv in VStar). */
static bool is_remark(const tf_table *table, int column)
{
    enum { MANY = 4 };
    int count = 0, before = 0;

    for (int c = 0; c < table->ncolumns; c++) {
        count += holds_untitled_words(table, c);
        before += c < column && holds_untitled_words(table, c);
    }
    return holds_untitled_words(table, column) && count >= MANY && before > 0;
}

static bool is_listed_key(const tf_column_info *column)
{
    return tf_word_in(TF_OBJECTS, column->name.key) || tf_word_in(TF_ORDERS, column->name.key) ||
           tf_word_in(TF_FILTERS, column->name.key);
}

/* In a table without titles, any column of words may be the filter. */
static int list_keys(const tf_table *table, const tf_group *group, int *key)
{
    const char *const lists[] = {TF_OBJECTS, TF_ORDERS, TF_FILTERS, ""};
    const int meanings[] = {TF_MEANS_OBJECT, -1, TF_MEANS_FILTER, -1};
    int nkeys = 0;

    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        const int listed = tf_table_find(table, lists[i]);

        for (int c = 0; c < table->ncolumns && nkeys < TF_MAX_KEYS; c++) {
            const tf_column_info *column = &table->column[c];
            const bool wanted = !*lists[i] ? holds_untitled_words(table, c) && !column->meaning
                                : c == listed
                                    ? !column->numeric || strcmp(column->name.key, "f") != 0
                                    : (int)column->meaning == meanings[i] && !is_listed_key(column);

            if (wanted && !tf_group_uses(group, c) && tf_column_is_scalar(column))
                key[nkeys++] = c;
        }
    }
    return nkeys;
}

/* A column with fewer than two rows to a value, on average, labels the rows and does not group
 * them. Without a title, words that are not like filters may well be observers, and letters
 * after the filter are codes of some other kind. */
static bool divides(const tf_table *table, int column, size_t nvalues, bool *has_filter,
                    char **notes)
{
    const tf_column_info *about = &table->column[column];

    if (tf_word_in(TF_FILTERS, about->name.key) || about->meaning == TF_MEANS_FILTER)
        return true;
    const word_kind kind = about->title[0] ? NUMBERED_WORDS : kind_of_column(table, column);
    const bool second_filter = kind == FILTER_WORDS && *has_filter;

    *has_filter |= kind == FILTER_WORDS;
    if (nvalues <= 1 || 2 * nvalues > (size_t)table->nrows)
        return false;
    if (kind == FILTER_WORDS ? !second_filter : kind == NUMBERED_WORDS && !is_remark(table, column))
        return true;
    tf_note(notes,
            "the words in column %d do not divide the rows into series; for that, give splitby the "
            "numbers of all the columns that should",
            column + 1);
    return false;
}

bool tf_column_holds_filters(const tf_table *table, int column)
{
    return kind_of_column(table, column) == FILTER_WORDS;
}

/* In SNANA's FITS photometry a row with an MJD of -777 ends each object, as in sncosmo's
 * snana_fits_example_phot.fits. */
static tf_status find_separators(const tf_table *table, const tf_source *mjd, tf_row_blocks *blocks,
                                 tf_error *err)
{
    enum { BLOCK = 1000 };
    tf_row_block object = {.object = "1"};
    tf_status status = tf_row_blocks_add(blocks, &object, err);
    int64_t count = 1;

    for (int64_t first = 0; status == TF_OK && first < table->nrows; first += BLOCK) {
        const int64_t n = table->nrows - first < BLOCK ? table->nrows - first : BLOCK;
        double x[BLOCK];

        status = tf_source_block(mjd, &(tf_location){.first = first}, (size_t)n, x, err);
        for (int64_t i = 0; status == TF_OK && i < n; i++) {
            if (x[i] != -777)
                continue;
            object.first = first + i + 1;
            snprintf(object.object, TF_TEXT_SIZE, "%" PRId64, ++count);
            status = tf_row_blocks_add(blocks, &(tf_row_block){.first = first + i, .skipped = true},
                                       err);
            if (status == TF_OK)
                status = tf_row_blocks_add(blocks, &object, err);
        }
    }
    if (count == 1)
        blocks->count = 0;
    return status;
}

static tf_status divide(const tf_table *table, const tf_row_blocks *blocks, tf_group *group,
                        tf_error *err)
{
    int key[TF_MAX_KEYS], kept = 0;
    int nkeys = list_keys(table, group, key);
    bool has_filter = false;

    for (int k = 0; k < nkeys; k++) {
        tf_status status = tf_partition_make(table, NULL, &key[k], 1, &group->parts, err);

        if (status != TF_OK)
            return status;
        if (divides(table, key[k], group->parts.count, &has_filter, &group->notes))
            key[kept++] = key[k];
        if (kept == 1 && nkeys == 1 && blocks->count == 0)
            return TF_OK;
        tf_partition_free(&group->parts);
    }
    if (kept == 0 && blocks->count == 0)
        return TF_OK;
    return tf_partition_make(table, blocks, key, kept, &group->parts, err);
}

static tf_status divide_as_asked(const tf_table *table, const char *list, tf_group *group,
                                 tf_error *err)
{
    int key[TF_MAX_KEYS], nkeys = 0;
    char title[TF_TEXT_SIZE];

    for (const char *at = list; *at; at += *at == ',') {
        const char *start = at;

        at += strcspn(at, ",");
        tf_span_copy(tf_span_trim((tf_span){start, at}), title, sizeof title);
        if (nkeys == TF_MAX_KEYS)
            return tf_error_set(err, TF_EARG, "splitby=%s: give at most %d columns", list,
                                TF_MAX_KEYS);
        if (tf_table_require(table, "splitby", title, &key[nkeys], err) != TF_OK)
            return TF_EDATA;
        if (!tf_column_is_scalar(&table->column[key[nkeys++]]))
            return tf_error_set(err, TF_EDATA, "splitby: %s has more than one value in a row",
                                title);
    }
    return tf_partition_make(table,
                             table->blocks && table->blocks->count > 1 ? table->blocks : NULL, key,
                             nkeys, &group->parts, err);
}

tf_status tf_plan_parts(const tf_read_request *request, const tf_table *table, tf_group *group,
                        tf_error *err)
{
    const tf_source *x = &group->array[TF_ROLE_X];
    tf_row_blocks separated = {.title = "object"};
    tf_status status = TF_OK;

    tf_partition_free(&group->parts);
    if (request->splitby)
        return strcasecmp(request->splitby, "none")
                   ? divide_as_asked(table, request->splitby, group, err)
                   : TF_OK;
    if (table->blocks && table->blocks->count > 1)
        return divide(table, table->blocks, group, err);
    if (x->column > 0 && strcmp(table->column[x->column - 1].name.key, "mjd") == 0)
        status = find_separators(table, x, &separated, err);
    if (status == TF_OK)
        status = divide(table, &separated, group, err);
    free(separated.block);
    return status;
}
