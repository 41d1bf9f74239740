/* Choosing the columns of a table that mark points as bad, or as only limits. */
#ifndef TF_TABLE_CHOOSE_FLAGS_H
#define TF_TABLE_CHOOSE_FLAGS_H

#include "table/plan/plan.h"

/* Whether a column's name or UCD is like that of flags. */
bool tf_flags_are_named(const tf_table *table, int column);

/* Plans the group's flags, its limits and the conditions of `useif`. */
tf_status tf_plan_flags(const tf_read_request *request, const tf_table *table,
                        const tf_column_info *y, tf_group *group, tf_error *err);

#endif
