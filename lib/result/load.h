/* The arrays of one stored series: the inverse of rows.h and images.h. Each function fills its
 * part of a series whose entry and options are set. A failure is recorded in the file, as
 * extensions.h describes, and the series must then only be freed. */
#ifndef TF_RESULT_LOAD_H
#define TF_RESULT_LOAD_H

#include "result/extensions.h"

/* Given:    form  the period, epoch and link of the file's curves */
void tf_load_curve(tf_extensions *file, const tf_curve *form, tf_stored_series *series);
void tf_load_ensemble(tf_extensions *file, const tf_curve *form, tf_stored_series *series);

void tf_load_risk(tf_extensions *file, tf_stored_series *series);
void tf_load_variances(tf_extensions *file, tf_stored_series *series);

/* From TF_FIT and TF_BAND. */
void tf_load_samples(tf_extensions *file, tf_stored_series *series);

/* For a cube, whose series has been read from the result's copy of the input. The fit is read pixel
 * by pixel, which is slow. */
void tf_load_spaxel(tf_extensions *file, bool with_fit, tf_stored_series *series);

#endif
