/* The rows that one series adds to each table of a result. */
#ifndef TF_RESULT_ROWS_H
#define TF_RESULT_ROWS_H

#include "result/settings.h"

typedef struct {
    const tf_settings *settings;
    const tf_series *series;
    const tf_result *result;       /* zeroed if there is no fit */
    const tf_posterior *posterior; /* NULL unless there is a Bayesian fit */
    bool thin;                     /* its curve is stored with fewer pieces */
    const char *failure;           /* NULL, or why there is none */
} tf_fitted;

/* Given:    which  the extension that the table will be */
tf_status tf_rows_add(tf_bintable *table, tf_extension which, const tf_fitted *fitted,
                      tf_error *err);

#endif
