/* Choosing what divides a table's rows into series: objects, orders and filters. */
#ifndef TF_TABLE_CHOOSE_GROUPING_H
#define TF_TABLE_CHOOSE_GROUPING_H

#include "table/plan/plan.h"

/* Fills group->parts, for series that run down the rows. The group's arrays must be planned. */
tf_status tf_plan_parts(const tf_read_request *request, const tf_table *table, tf_group *group,
                        tf_error *err);

/* Whether most of a column's words are like the names of filters. */
bool tf_column_holds_filters(const tf_table *table, int column);

#endif
