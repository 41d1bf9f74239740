/* What a header says that an image's axes are. Axes count from 0. */
#ifndef TF_READ_WCS_AXIS_TYPE_H
#define TF_READ_WCS_AXIS_TYPE_H

#include "fits/file.h"
#include "table/common/series.h"

/* The header that holds an image's coordinates: its own, or a primary one that stands for it. */
tf_status tf_wcs_header(tf_fits *file, int hdu, const tf_header **header, tf_error *err);

/* The number, from 1, that an axis has in keywords. It differs from axis + 1 where IRAF has cut
 * the image from one with more axes and noted that in WAXMAP01. */
int tf_wcs_axis_number(const tf_header *header, int axis);

/* The reverse; -1 if the image has no such axis. */
int tf_wcs_image_axis(const tf_header *header, const tf_hdu *image, int number);

/* Whether the image is in IRAF's equispec or multispec form: pixels, apertures, bands. */
bool tf_wcs_is_iraf(const tf_header *header);
bool tf_wcs_is_multispec(const tf_header *header);

/* What the axis with this number measures, by its type, label or unit. */
tf_x_kind tf_wcs_kind(const tf_header *header, int number);

/* Its unit as unit[TF_TEXT_SIZE], in the FITS spelling if it is a spectral one; or "". */
void tf_wcs_unit(const tf_header *header, int number, char *unit);

/* "Wavelength", "Frequency" and so on, for a spectral axis in this unit. */
const char *tf_wcs_quantity(const tf_header *header, int number, const char *unit);

/* The axis along which spectra or light curves run; *stated tells whether the header says so. */
int tf_wcs_dispersion_axis(const tf_header *header, const tf_hdu *image, bool *stated);

/* Whether series along this axis belong to places on a plane of the sky. */
bool tf_wcs_is_cube(const tf_header *header, const tf_hdu *image, int axis);

/* Whether two headers put their images at the same coordinates; one without any agrees with all. */
bool tf_wcs_agree(const tf_header *a, const tf_header *b);

#endif
