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
    tf_confidence confidence;
    char *notes; /* see tf_note; the caller frees them */
} tf_choice;

/* Status: TF_EDATA, listing the candidates and the parameter to set; confidence is still set. */
tf_status tf_choose_columns(const tf_table *table, const tf_read_request *request,
                            tf_choice *choice, tf_error *err);

#endif
