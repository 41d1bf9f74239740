/* Reading the numbers of one series, as its group's plan says. */
#ifndef TF_TABLE_LOAD_H
#define TF_TABLE_LOAD_H

#include "table/plan/plan.h"

/* Fills a cleared series with the arrays, layout and masks of series `index` of the group.
 * slabs[TF_ROLES] are kept from one call to the next. */
tf_status tf_series_load(const tf_group *group, const tf_read_request *request, int64_t index,
                         tf_slab *slabs, tf_series *series, tf_error *err);

#endif
