#include "table/choose/error_column.h"

#include <string.h>

#include "base/string/append.h"
#include "table/choose/pairing.h"

static bool is_free(const tf_table *table, int c, int x, int y)
{
    const tf_column_info *column = &table->column[c];

    return c != x && column->numeric && tf_pairing_alike(column, &table->column[y]) &&
           (!column->error_of || column->error_of == y + 1);
}

/* Whether a column of unknown name stands where errors would, in a narrow table or in y's unit. */
static bool stands_like_errors(const tf_table *table, int c, int y)
{
    const tf_column_info *column = &table->column[c];
    const bool same_unit = column->unit[0] && strcmp(column->unit, table->column[y].unit) == 0;

    if (c != y + 1 || !(same_unit || table->ncolumns <= 4) || column->dates ||
        tf_pairing_share_word(column, &table->column[y]) || tf_name_is_known(&column->name) ||
        tf_name_has(&column->name, TF_ANCILLARY) ||
        tf_name_has(&column->name, "airmass seeing fwhm baseline snr sn fracexp"))
        return false;
    const tf_column_survey survey = tf_table_survey(table, c);
    return survey.fractional && !survey.negative;
}

static bool is_like_errors(const tf_table *table, int c, int y)
{
    const tf_column_info *column = &table->column[c];

    return !column->title[0] || tf_pairing_is_error(table, c) ||
           tf_name_has(&column->name, "rms dev scatter prec precision") ||
           stands_like_errors(table, c, y);
}

/* A systematic or total error of y, beside the one that is used. */
static bool is_further_error(const tf_table *table, int c, int y)
{
    char word[TF_TEXT_SIZE];
    const tf_name *name = &table->column[c].name;
    bool further = false;

    for (const char *rest = name->words; (rest = tf_word_next(rest, word));) {
        const bool marked = tf_word_in("sys syst systematic syserr syserror tot total", word);

        if (!marked && !tf_word_in(TF_SIGMAS, word) && !tf_name_has(&table->column[y].name, word))
            return false;
        further |= marked;
    }
    return further && tf_name_error_kind(name) == TF_ERRORS_SIGMA &&
           !tf_table_survey(table, c).zero;
}

/* The first rule's column that is in y's unit, or else the first rule's. A y of a standard name
 * owns a generic ERR more surely than a column that shares a word with it. */
static int paired(const tf_table *table, int x, int y, bool usual_y)
{
    const tf_column_info *own = &table->column[y];
    const bool standard =
        tf_word_in(TF_FLUXES, own->name.key) || tf_word_in(TF_RATES, own->name.key);
    int generic = tf_pairing_generic(table, y), first = -1;

    if (!usual_y && !tf_pairing_follows(table, generic, y))
        generic = -1;
    const int stem = tf_pairing_by_stem(table, y);
    const int found[] = {tf_pairing_named(table, y), standard ? generic : stem,
                         standard ? stem : generic};
    for (size_t i = 0; i < sizeof found / sizeof *found; i++) {
        if (found[i] < 0 || found[i] == x)
            continue;
        if (!tf_pairing_units_differ(&table->column[found[i]], own))
            return found[i];
        first = first < 0 ? found[i] : first;
    }
    return first;
}

int tf_error_column_choose(const tf_table *table, int x, int y, bool usual_y, char **notes)
{
    const int error = paired(table, x, y, usual_y);
    char list[200] = "";
    int count = 0, first = -1;

    for (int c = 0; c < table->ncolumns; c++) {
        if (c == error || !is_free(table, c, x, y) ||
            !(error < 0 ? is_like_errors(table, c, y) : is_further_error(table, c, y)))
            continue;
        first = count++ ? first : c;
        tf_append(list, sizeof list, count > 1 ? ", " : "");
        tf_table_title(table, c, list, sizeof list);
    }
    const bool by_place =
        error < 0 && count == 1 && first == y + 1 && !table->column[first].title[0];
    if (notes && by_place)
        tf_note(notes,
                "the columns have no names, so column %d is taken as the errors; errcolumn=none "
                "ignores it",
                first + 1);
    else if (notes && count > 0 && error < 0)
        tf_note(notes, "no errors are used; to use some, set errcolumn (%s)", list);
    else if (notes && count > 0)
        tf_note(notes, "the errors in %s are not used; errcolumn can choose them", list);
    return by_place ? first : error;
}
