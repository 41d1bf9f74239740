/* The coordinate along one axis of an image, in the header's own unit. */
#ifndef TF_READ_WCS_AXIS_COORDS_H
#define TF_READ_WCS_AXIS_COORDS_H

#include "fits/file.h"
#include "table/common/series.h"

typedef struct tf_wcs_axis tf_wcs_axis;

typedef struct {
    tf_x_kind kind; /* TF_X_PIXEL if the header gives no coordinates */
    char name[TF_TEXT_SIZE], unit[TF_TEXT_SIZE], source[TF_TEXT_SIZE];
} tf_wcs_axis_info;

/* Reads the keywords of an axis, from 0. Warnings about them are added to notes (see tf_note).
 * Close the result even after a failure. */
tf_status tf_wcs_axis_open(tf_fits *file, int hdu, int along, tf_wcs_axis **axis,
                           tf_wcs_axis_info *info, char **notes, tf_error *err);

/* Fills x[n] for the pixels from position, from 0 on each axis, onward in steps along the axis.
 * Returned: calibrated  false for a multispec line that has no wavelengths
 * Status:   TF_EDATA if a multispec header leaves out this line */
tf_status tf_wcs_axis_values(tf_wcs_axis *axis, const int64_t *position, int64_t step, size_t n,
                             double *x, bool *calibrated, tf_error *err);

/* IRAF's aperture number for the line at position. False if the image has none. */
bool tf_wcs_axis_aperture(const tf_wcs_axis *axis, const int64_t *position, int64_t *aperture);

void tf_wcs_axis_close(tf_wcs_axis *axis);

#endif
