/* Copying images and columns as floating point, so that they can hold any value and NaN. */
#ifndef TF_REWRITE_WIDEN_H
#define TF_REWRITE_WIDEN_H

#include "read/plan/fits_source.h"

/* Appends an image to `out`, unscaled and uncompressed, with the rest of its header. Of a `foreign`
 * one, from another file than the input, only the coordinates and unit are taken over, so that the
 * faults of that file's header do not become the copy's. */
tf_status tf_widen_image(tf_fits *file, int hdu, bool foreign, fitsfile *out, tf_error *err);

/* Widens a column, from 1, of out's current HDU, which is a copy of the file's. */
tf_status tf_widen_column(tf_fits *file, int hdu, int column, fitsfile *out, tf_error *err);

/* Writes consecutive elements of such an image or column in out's current HDU, from place->first.
 * It may change values. status is cfitsio's. */
void tf_widen_write(fitsfile *out, const tf_location *place, size_t count, double *values,
                    int *status);

/* Reads them back, with NaN for nulls. */
void tf_widen_read(fitsfile *out, const tf_location *place, size_t count, double *values,
                   int *status);

#endif
