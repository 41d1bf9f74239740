/* A table of text: CSV, ECSV, columns between blanks, IPAC, the journals' fixed-width form, SNANA
 * or QDP. */
#ifndef TF_READ_TEXT_TEXT_TABLE_H
#define TF_READ_TEXT_TEXT_TABLE_H

#include "base/sizes.h"
#include "read/text/lines.h"
#include "table/plan/table.h"

typedef struct {
    char *bytes; /* [size + 1] the whole file as UTF-8 */
    size_t size;
    tf_dialect dialect;
    size_t nrows, ncolumns, room;
    tf_row_blocks blocks;   /* the rows are not divided if there are fewer than two */
    uint32_t *row;          /* [nrows] where the line of each row of data starts in bytes */
    tf_column_info *column; /* [ncolumns] */
    double **values;        /* [ncolumns] each NULL until tf_text_table_values is asked for it */
    char *decimal;          /* [ncolumns] '.' or ',', for the columns that have values */
    bool marks_known, points, commas;       /* which of those some column shows for certain */
    char *notes;                            /* see tf_note */
    tf_span field[TF_MAX_TEXT_COLUMNS + 1]; /* scratch */
} tf_text_table;

static inline bool tf_column_has_numbers(const tf_column_info *column)
{
    return column->numeric && !column->empty;
}

/* A column, from 0, as values[nrows] that belong to the table. See tf_field_parse.
 * Status: TF_EDATA, naming the line, for a word or a number that is ambiguous; TF_ENOMEM. */
tf_status tf_text_table_values(tf_text_table *text, size_t column, const double **values,
                               tf_error *err);

/* One field as it is written; empty, at the line's end, if the row stops before it. */
tf_span tf_text_table_field(tf_text_table *text, size_t row, size_t column);

tf_table tf_text_table_view(tf_text_table *text);

/* For the code that lays out a table. Status: TF_ENOMEM. */
tf_status tf_text_table_add_row(tf_text_table *text, tf_span line, tf_error *err);

void tf_text_table_free(tf_text_table *text);

#endif
