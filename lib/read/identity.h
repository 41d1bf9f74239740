/* What a FITS file says of a series' place among others, which decides what may be combined. */
#ifndef TF_READ_IDENTITY_H
#define TF_READ_IDENTITY_H

#include "fits/file.h"
#include "table/common/series.h"

/* Sets is_sum, and the target and band if the series has none.
 *
 * Given:    file   may be NULL
 *           alone  no other series is read from it, so this is not marked as their sum */
tf_status tf_identity_read(tf_fits *file, bool alone, tf_series *series, tf_error *err);

#endif
