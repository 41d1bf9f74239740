/* Noticing an epoch that is counted from another zero than the data's times. */
#ifndef TF_MASK_EPOCH_H
#define TF_MASK_EPOCH_H

#include "mask/masked.h"

/* Julian date less modified Julian date. */
#define TF_MJD_ZERO 2400000.5

/* Adds a warning with the likely value, if the epoch is very far from the series' x.
 *
 * Given:    zero  the Julian date at x = 0, or NaN */
void tf_epoch_check(const tf_masked *series, double zero, double epoch, tf_error *warnings);

#endif
