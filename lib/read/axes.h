/* What a header says that an image's axes are. Axes count from 0. */
#ifndef TF_READ_AXES_H
#define TF_READ_AXES_H

#include "read/fits.h"

/* The header that holds an image's coordinates: its own, or a primary one that stands for it. */
tf_status tf_axes_header(tf_fits *file, int hdu, const tf_header **header, tf_error *err);

/* The number, from 1, that an axis has in keywords. It differs from axis + 1 where IRAF has cut
 * the image from one with more axes and noted that in WAXMAP01. */
int tf_axes_number(const tf_header *header, int axis);

/* The reverse; -1 if the image has no such axis. */
int tf_axes_numbered(const tf_header *header, const tf_hdu *image, int number);

/* Whether the image is in IRAF's equispec or multispec form: pixels, apertures, bands. */
bool tf_axes_are_iraf(const tf_header *header);
bool tf_axes_are_multispec(const tf_header *header);

/* What the axis with this number measures, by its type, label or unit. */
tf_x_kind tf_axes_kind(const tf_header *header, int number);

/* Its unit as unit[TF_TEXT_SIZE], in the FITS spelling if it is a spectral one; or "". */
void tf_axes_unit(const tf_header *header, int number, char *unit);

/* "Wavelength", "Frequency" and so on, for a spectral axis in this unit. */
const char *tf_axes_quantity(const tf_header *header, int number, const char *unit);

/* The axis along which spectra or light curves run; *sure tells whether the header says so. */
int tf_axes_dispersion(const tf_header *header, const tf_hdu *image, bool *sure);

/* Whether series along this axis belong to places on a plane of the sky. */
bool tf_axes_are_cube(const tf_header *header, const tf_hdu *image, int axis);

/* Whether two headers put their images at the same coordinates; one without any agrees with all. */
bool tf_axes_agree(const tf_header *a, const tf_header *b);

#endif
