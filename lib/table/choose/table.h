/* Planning the series of a table. */
#ifndef TF_TABLE_CHOOSE_TABLE_H
#define TF_TABLE_CHOOSE_TABLE_H

#include "table/plan/plan.h"

/* Adds the groups of a table. It sets `confidence` even when it fails. */
tf_status tf_plan_table(tf_plan *plan, const tf_table *table, tf_confidence *confidence,
                        tf_error *err);

#endif
