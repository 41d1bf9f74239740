/* One range of one stored series, measured as tfmeasure's parameters ask. */
#ifndef TF_TFMEASURE_MEASUREMENT_H
#define TF_TFMEASURE_MEASUREMENT_H

#include "api/measure.h"
#include "result/format.h"
#include "run/stored_fits.h"

typedef struct {
    const stored_fits *source;
    const tf_stored_entry *entry;
    bool overlaps; /* if not, the rest is unset */
    tf_measurement result;
    char unit[TF_QUANTITIES][TF_TEXT_WIDTH];
} range_measurement;

/* Measures a range in the rest frame, if it overlaps the fit, which it then restores.
 *
 * Given:    most_draws  from a posterior, with a seed of the series' own; 0 for the fit's number
 * Returned: covered     is widened to the fit, in the rest frame
 */
tf_status measurement_make(const tf_settings *asked, stored_fits *source, tf_stored_series *series,
                           tf_range range, size_t most_draws, range_measurement *m,
                           tf_interval *covered, tf_error *err);

#endif
