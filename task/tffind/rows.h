/* The table TF_FEATURES. Files are worked on together, so the rows of each wait in a spool until
 * those of the files before it are in the table. */
#ifndef TF_TFFIND_ROWS_H
#define TF_TFFIND_ROWS_H

#include "base/file/spool.h"
#include "run/finding.h"
#include "run/table_output.h"

/* The columns that a table has beyond the usual ones. */
typedef struct {
    bool lines, periods, pixels;
} rows_layout;

/* One file's rows. Start from a zeroed struct with spool.output set, and free the spool. */
typedef struct {
    tf_spool spool;
    uint64_t size;
} waiting_rows;

tf_status rows_hold(waiting_rows *rows, const tf_series *series, const tf_catalog *catalog,
                    tf_error *err);

/* Adds them to the table, which gets its header even if there are none. */
tf_status rows_release(waiting_rows *rows, const char *input, rows_layout layout,
                       table_output *table, tf_error *err);

#endif
