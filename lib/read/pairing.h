/* Which column holds the errors of another, from their names. */
#ifndef TF_READ_PAIRING_H
#define TF_READ_PAIRING_H

#include "read/table.h"

/* Whether a column has a value for each of y's. */
bool tf_pairing_alike(const tf_column *column, const tf_column *y);

/* The column that is named after y, as FLUX_ERR, e_Vmag, dm and ERROR2 are; or -1. */
int tf_pairing_named(const tf_table *table, int y);

/* The column with a bare name such as ERR or IVAR, or one like an error just after y; or -1. */
int tf_pairing_bare(const tf_table *table, int y);

/* Whether a column seems to hold errors: by its name, or as dV does beside V. */
bool tf_pairing_is_error(const tf_table *table, int column);

#endif
