/* Distinguishing cosmic rays from lines. A spike lies far from the running median of five points,
 * while that median shows no feature of its own. A line or a transit moves its neighbours too. */
#ifndef TF_STATS_SPIKES_H
#define TF_STATS_SPIKES_H

#include "model/sample.h"

/* Marks each of the sample's rows in state as TF_POINT_REJECTED or TF_POINT_USED.
 *
 * Given:    fit      in the caller's units and order, or NULL before there is one
 * Returned: changed  how many marks changed; if state is NULL, how many spikes there are
 */
tf_status tf_spikes_mark(const tf_sample *sample, const double *fit, unsigned char *state,
                         size_t *changed, tf_error *err);

#endif
