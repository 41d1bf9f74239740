/* The non-linear spectral axes of FITS (Greisen et al. 2006), through wcslib. */
#ifndef TF_READ_WCS_NONLINEAR_H
#define TF_READ_WCS_NONLINEAR_H

#include "fits/file.h"

typedef struct tf_nonlinear tf_nonlinear;

/* Sets up one axis, numbered as in the header's keywords. The others are left out, so that their
 * faults do no harm. unit is in FITS spelling if known. Close the result even after a failure.
 * Status: TF_EDATA with wcslib's reason; TF_EIO for a -TAB table; TF_ENOMEM. */
tf_status tf_nonlinear_open(tf_fits *file, const tf_header *header, int number, const char *unit,
                            tf_nonlinear **axis, tf_error *err);

/* Turns x[n] from offsets, (pixel - CRPIX) * CDELT, to coordinates in the header's own unit; NaN
 * where there is none. */
void tf_nonlinear_apply(tf_nonlinear *axis, size_t n, double *x);

void tf_nonlinear_close(tf_nonlinear *axis);

#endif
