/* A fit on a regular grid as a 1-D image, in a file without extensions, which IRAF opens by its
 * bare name. A logarithmic axis is in IRAF's form: log10 of x, with DC-FLAG = 1. */
#ifndef TF_TFEVAL_IMAGE_OUTPUT_H
#define TF_TFEVAL_IMAGE_OUTPUT_H

#include "base/file/spool.h"
#include "fits/header.h"
#include "run/table_output.h"
#include "tfeval/grid.h"

/* Start from a zeroed struct, and close it even after a failure. */
typedef struct {
    tf_atomic_file *atomic;
    tf_spool pixels;
    size_t n;
    int nbands; /* 0 for a 1-D image; otherwise the values are those of each band in turn */
} image_output;

/* path must outlive the image. */
tf_status image_output_open(image_output *image, const table_output_target *target, tf_error *err);

tf_status image_output_add(image_output *image, size_t n, const double *values, tf_error *err);

/* Given:    cards  the rest of the header */
tf_status image_output_finish(image_output *image, const grid_axis *axis, const char *x_unit,
                              const tf_header *cards, tf_error *err);

void image_output_close(image_output *image);

#endif
