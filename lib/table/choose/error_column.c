#include "table/choose/error_column.h"

#include "table/choose/pairing.h"
#include "table/choose/probe.h"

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

/* Whether the column after y has no name, and is the only such or else fits y's scatter. */
static bool is_errors_by_place(const tf_table *table, int x, int y)
{
    int count = 0;
    tf_probe probe;

    for (int c = table->ncolumns - 1; c >= 0; c--) {
        const tf_column_info *column = &table->column[c];
        const bool unnamed = c != x && column->numeric && !column->title[0] && !column->error_of &&
                             tf_pairing_alike(column, &table->column[y]);

        if (c == y + 1 && !unnamed)
            return false;
        count += unnamed;
    }
    if (y + 1 == table->ncolumns || count == 1)
        return y + 1 < table->ncolumns;
    tf_probe_take(table, x, y, NULL, &probe);
    return tf_probe_like_errors(&probe, y + 1);
}

int tf_error_column_choose(const tf_table *table, int x, int y, bool usual_y)
{
    const int error = paired(table, x, y, usual_y);

    return error < 0 && is_errors_by_place(table, x, y) ? y + 1 : error;
}
