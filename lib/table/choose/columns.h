/* Choosing the columns of a table that hold x, y and the errors, from their names. */
#ifndef TF_TABLE_CHOOSE_COLUMNS_H
#define TF_TABLE_CHOOSE_COLUMNS_H

#include "table/plan/plan.h"

enum { TF_NO_COLUMN = -1 };

typedef struct {
    int x; /* TF_NO_COLUMN if x counts the rows or bins, or is a tf_cell_axis */
    int y, error;
} tf_column_set;

typedef struct {
    int nsets; /* several for RATE1, RATE2 and so on, or for the columns of each order */
    tf_column_set set[TF_MAX_TEXT_COLUMNS];
    bool bins; /* x is the middle of the bins that its column starts */
    tf_confidence confidence;
    char *notes; /* see tf_note; the caller frees them */
} tf_choice;

/* Status: TF_EDATA, with a few candidates, and after TF_ADVICE the parameters for the likeliest;
 * confidence is still set. */
tf_status tf_choose_columns(const tf_table *table, const tf_read_request *request,
                            tf_choice *choice, tf_error *err);

#endif
