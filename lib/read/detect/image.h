/* Planning the series of an image. */
#ifndef TF_READ_DETECT_IMAGE_H
#define TF_READ_DETECT_IMAGE_H

#include "read/detect/planes.h"
#include "read/plan/file_plan.h"

/* One image while its group is being planned. */
typedef struct {
    tf_file_plan *plan;
    const tf_plane *planes; /* of every HDU */
    int hdu;
    tf_bands bands;
    bool usual_band;         /* y is the band that the errors and flags describe */
    char unit[TF_TEXT_SIZE]; /* of y, without any scale keyword */
    tf_group *group;
} tf_image;

/* Adds the group of an image. It sets `confidence` even when it fails. */
tf_status tf_image_plan(tf_file_plan *plan, const tf_plane *planes, int hdu,
                        tf_confidence *confidence, tf_error *err);

/* Gives a role to another band, from 0, of the image; label may be "". */
void tf_image_use_band(tf_image *image, tf_role role, int64_t band, const char *label);

/* Gives a role to an HDU of the same shape. */
void tf_image_use_hdu(tf_image *image, tf_role role, tf_fits *file, int hdu);

/* The HDU that holds the errors by the user's errimage, or -1 if that is a band or a file. */
int tf_image_error_hdu(const tf_file_plan *plan, int hdu, int version);

/* Finds the errors: where errimage says, or in a band, an extension or a file beside the input. */
tf_status tf_image_plan_errors(tf_image *image, tf_error *err);

#endif
