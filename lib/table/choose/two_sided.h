/* Finding the pairs of columns that hold an upper and a lower error. */
#ifndef TF_TABLE_CHOOSE_TWO_SIDED_H
#define TF_TABLE_CHOOSE_TWO_SIDED_H

#include "table/plan/table.h"

/* Links each pair, such as FLUX_ERR_HI and FLUX_ERR_LO, through `lower` and `is_lower`. Both keep
 * their titles, but get the name that they share, here FLUX_ERR, so that they are paired with y
 * like any other errors. Status: TF_ENOMEM. */
tf_status tf_two_sided_link(const tf_table *table, tf_error *err);

#endif
