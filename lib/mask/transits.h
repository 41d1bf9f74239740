/* Leaving known transits out of a fit. */
#ifndef TF_MASK_TRANSITS_H
#define TF_MASK_TRANSITS_H

#include "base/string/number.h"
#include "mask/masked.h"

/* One of each for every planet. Start from a zeroed struct, and free it even after a failure. */
typedef struct {
    tf_numbers period, epoch, duration;
} tf_transits;

/* From the parameters of those names. Status: TF_EARG, TF_ENOMEM */
tf_status tf_transits_parse(const char *period, const char *epoch, const char *duration,
                            tf_transits *transits, tf_error *err);

/* Puts the usable points that lie in a transit outside the sample, and returns how many. Each epoch
 * is checked as by tf_epoch_check. */
size_t tf_transits_mask(const tf_transits *transits, const tf_masked *series, double zero,
                        tf_error *warnings);

void tf_transits_free(tf_transits *transits);

#endif
