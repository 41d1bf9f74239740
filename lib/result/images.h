/* TF_MODEL, TF_LOWER and TF_UPPER: a set for each image HDU that was fitted, with its shape and
 * coordinates. TF_MODEL has the observation's keywords too. Pixels without a fit are NaN. */
#ifndef TF_RESULT_IMAGES_H
#define TF_RESULT_IMAGES_H

#include "base/file/atomic_file.h"
#include "fits/header.h"
#include "table/common/series.h"

typedef struct tf_images tf_images;

/* Given:    output  the file that they are for; it must outlive them
 *           band    whether TF_LOWER and TF_UPPER are wanted
 *           compact an input in single precision gets images in single precision
 */
tf_status tf_images_new(const char *output, bool band, bool compact, tf_images **out,
                        tf_error *err);

/* Puts the fit and band of a series, which lies in an image, in their places. */
tf_status tf_images_add(tf_images *images, const tf_series *series, const tf_result *result,
                        tf_error *err);

/* After the last series, call this with each header of the input, numbered from 0. */
void tf_images_take_header(tf_images *images, int hdu, const tf_header *header);

/* Writes them all, with `cards` in their headers, at the end of the file. */
tf_status tf_images_write(tf_images *images, const tf_header *cards, tf_atomic_file *atomic,
                          tf_error *err);

void tf_images_free(tf_images *images);

#endif
