/* From a series as it was read to the numbers that the library fits. */
#ifndef TF_RUN_DATA_H
#define TF_RUN_DATA_H

#include "continuum/points/options.h"
#include "table/common/series.h"

typedef struct {
    tf_data data; /* points into the series, and at `made` */
    double *made; /* weights, counts, or y with its masked points NaN; the caller frees it */
} run_data;

/* Uses n, x, y, sigma, exposure, y_kind and mask. The fit to the data is in the unit of y. */
tf_status run_data_prepare(const tf_series *series, tf_family family, run_data *out, tf_error *err);

/* TF_EDATA, with the reasons for masking, if the series has no usable point. */
tf_status run_data_check(const tf_series *series, tf_error *err);

/* tf_bayes_fit for a series, which may gain a warning. */
tf_status run_data_fit_bayes(tf_work *work, tf_series *series, const tf_options *options,
                             tf_result *result, tf_posterior **posterior, tf_error *err);

/* tf_trend_fit for a series. */
tf_status run_data_fit(tf_work *work, tf_series *series, const tf_options *options,
                       tf_result *result, tf_error *err);

/* A tf_progress that shows it on the terminal. */
bool run_show_progress(void *context, const char *stage, double fraction);

/* Counts by tf_mask as text, such as "3 not finite, 131 flagged". */
void run_describe_masks(const size_t masked[TF_MASK_REASONS], char text[TF_NOTE_SIZE]);

/* The Julian date at x = 0, by the header; NaN if it does not say. */
double run_time_zero(const tf_series *series);

/* The kind that was asked for or, for auto, the one that the name and unit of x show. */
tf_continuum_kind run_kind_of(const tf_series *series, tf_continuum_kind asked);

/* The size of a unit of magnitudes: 0.001 for mmag, and 1 if it is unknown. */
double run_unit_in_mag(const char *unit);

#endif
