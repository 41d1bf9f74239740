/* Accounting for the columns that a group does not use. */
#ifndef TF_TABLE_CHOOSE_UNUSED_H
#define TF_TABLE_CHOOSE_UNUSED_H

#include "table/plan/plan.h"

/* Divides the rows by any identifier or filter whose values separate y. Then notes, with the
 * parameter that would use it, each other column that seems by its name or its values to hold
 * errors, flags, limits, zero points or a key to the rows. The group must be planned. */
tf_status tf_account_for_unused(const tf_read_request *request, const tf_table *table,
                                tf_group *group, tf_error *err);

#endif
