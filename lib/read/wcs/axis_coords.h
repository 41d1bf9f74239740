/* The coordinate along one axis of an image, in the header's own unit. */
#ifndef TF_READ_WCS_AXIS_COORDS_H
#define TF_READ_WCS_AXIS_COORDS_H

#include "fits/file.h"
#include "table/plan/plan.h"

typedef struct {
    tf_x_kind kind; /* TF_X_PIXEL if the header gives no coordinates */
    char name[TF_TEXT_SIZE], unit[TF_TEXT_SIZE], source[TF_TEXT_SIZE];
} tf_wcs_axis_info;

/* Reads the keywords of an axis, from 0. Warnings about them are added to notes (see tf_note).
 * Close the result even after a failure. */
tf_status tf_wcs_axis_open(tf_fits *file, int hdu, int along, tf_coordinates **opened,
                           tf_wcs_axis_info *info, char **notes, tf_error *err);

#endif
