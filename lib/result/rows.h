/* The rows that one series adds to each table of a result. */
#ifndef TF_RESULT_ROWS_H
#define TF_RESULT_ROWS_H

#include "result/format.h"

typedef struct {
    const tf_settings *settings;
    const tf_fit *fit;
    bool thin;           /* its Bayesian curve is stored with fewer pieces */
    const char *failure; /* NULL, or why there is no fit */
} tf_fitted;

/* Given:    which  the extension that the table will be */
tf_status tf_rows_add(tf_bintable *table, tf_extension which, const tf_fitted *fitted,
                      tf_error *err);

#endif
