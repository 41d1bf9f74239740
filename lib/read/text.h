/* A table of text: CSV, ECSV, columns between blanks, IPAC, or the journals' fixed-width form. */
#ifndef TF_READ_TEXT_H
#define TF_READ_TEXT_H

#include "read/bounds.h"
#include "read/column.h"
#include "read/lines.h"

typedef struct {
    char *bytes; /* [size + 1] the whole file as UTF-8 */
    size_t size;
    tf_dialect dialect;
    size_t nrows, ncolumns;
    uint32_t *row;     /* [nrows] where the line of each row of data starts in bytes */
    tf_column *column; /* [ncolumns] */
    double **values;   /* [ncolumns] each NULL until tf_text_numbers is asked for it */
    char *decimal;     /* [ncolumns] '.' or ',', for the columns that have values */
    char *notes;       /* see tf_note */
    tf_span field[TF_MAX_TEXT_COLUMNS + 1]; /* scratch */
} tf_text;

static inline bool tf_text_holds_numbers(const tf_column *column)
{
    return column->numeric && !column->empty;
}

/* Finds the columns, their names and the rows of data.
 *
 * Given:    bytes  [size + 1] from malloc, in any encoding; they pass to the table, or are freed
 * Returned: text   NULL on failure
 * Status:   TF_EDATA, naming the line where there is one; TF_ENOMEM
 */
tf_status tf_text_parse(char *bytes, size_t size, tf_text **text, tf_error *err);

/* A column, from 0, as values[nrows] that belong to the table. See tf_field_parse.
 * Status: TF_EDATA, naming the line, for a word or a number of doubtful meaning; TF_ENOMEM. */
tf_status tf_text_numbers(tf_text *text, size_t column, const double **values, tf_error *err);

/* One field as it is written; empty, at the line's end, if the row stops before it. */
tf_span tf_text_field(tf_text *text, size_t row, size_t column);

void tf_text_free(tf_text *text);

#endif
