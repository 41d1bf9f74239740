/* FITS images and tables as sources of numbers. Infinities become NaN, and bits a whole number. */
#ifndef TF_READ_PLAN_FITS_SOURCE_H
#define TF_READ_PLAN_FITS_SOURCE_H

#include "fits/file.h"
#include "table/plan/table.h"

/* An image, with the strides of its own shape; and a column, from 1, without strides. */
tf_source tf_fits_image(tf_fits *file, int hdu);
tf_source tf_fits_column(tf_fits *file, int hdu, int column);

/* Describes an HDU. Valid until the file is asked for another header; free it even on failure. */
tf_status tf_fits_table(tf_fits *file, int hdu, tf_table *table, tf_error *err);
void tf_fits_table_free(tf_table *table);

#endif
