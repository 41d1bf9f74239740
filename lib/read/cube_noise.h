/* The correlation of the noise that the spaxels of a cube share. */
#ifndef TF_READ_CUBE_NOISE_H
#define TF_READ_CUBE_NOISE_H

#include "table/plan/plan.h"

/* Estimates it from spaxels all over the group's cube, whatever the section.
 *
 * Returned: correlation  at lags 1 and 2; zeros if the spectra are long enough to show their own,
 *                        if too few can be fitted, or if the noise seems white
 * Status:   as tf_series_load */
tf_status tf_cube_noise(const tf_group *group, const tf_read_request *request,
                        double correlation[2], tf_error *err);

#endif
