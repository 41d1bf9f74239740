/* Choosing the column that holds the errors of a y. */
#ifndef TF_TABLE_CHOOSE_ERROR_COLUMN_H
#define TF_TABLE_CHOOSE_ERROR_COLUMN_H

#include "table/plan/table.h"

/* The column of errors, or -1.
 *
 * Given:    x, y     columns; x may be -1
 *           usual_y  whether a generic name such as ERR belongs to this y
 */
int tf_error_column_choose(const tf_table *table, int x, int y, bool usual_y);

#endif
