/* Decimation: choosing a subset of the samples that looks the same as all of them would. */
#ifndef TF_PLOT_DECIMATE_H
#define TF_PLOT_DECIMATE_H

#include "plot/layer.h"
#include "plot/samples.h"

/* Adds the samples in view that have the given state, or their residuals, to the layer.
 *
 * If there are more than `max_points`, it keeps about that many: an even share, which shows where
 * they are dense; one in every cell of a grid over the panel, so that no outlier is lost; and the
 * highest and the lowest in each of its columns, even beyond the panel's `limits`.
 */
void tf_decimate_points(const tf_samples *samples, tf_point state, bool residuals,
                        tf_interval limits, size_t max_points, tf_layer *layer);

/* Adds the used samples in view as the outline of a histogram, which stops where samples are
 * missing. If there are more than `columns`, it keeps the highest and the lowest in each. */
void tf_decimate_steps(const tf_samples *samples, size_t columns, tf_layer *layer);

/* Adds a line through a continuum's rejected samples in view, or through their normalised values:
 * thousands of symbols would hide both the trend and the shapes of the features.
 *
 * Between features it lies on the trend, which is drawn over it, and each run begins and ends
 * there. So it is broken only at the trend's own gaps, which matters to DS9, where every run is a
 * dataset. It keeps the highest and the lowest vertex in each of `columns`.
 */
void tf_decimate_features(const tf_samples *samples, bool normalised, size_t columns,
                          tf_layer *layer);

#endif
