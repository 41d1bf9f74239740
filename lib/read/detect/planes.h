/* What each image of a file, and each band or row of an image, holds. */
#ifndef TF_READ_DETECT_PLANES_H
#define TF_READ_DETECT_PLANES_H

#include "fits/file.h"
#include "table/conventions/names.h"

typedef enum {
    TF_PLANE_NONE, /* a table, an empty image, a result, or ancillary data such as the sky */
    TF_PLANE_UNKNOWN,
    TF_PLANE_DATA,
    TF_PLANE_ERROR,
    TF_PLANE_FLAG,
    TF_PLANE_X
} tf_plane_role;

typedef struct {
    tf_plane_role role;
    tf_error_kind error_kind;
    char label[FLEN_VALUE];
    char stem[FLEN_VALUE]; /* the label without its role: "b" for both B_FLUX and B_IVAR */
    int version;           /* EXTVER, or the count of HDUs with this name */

    /* Of an HDU, the others that go with it, or -1; see companions.h. */
    int companion[TF_PLANE_X + 1]; /* by role */
    int spare[TF_PLANE_X + 1];     /* errors or flags that are not known to be another image's */
    int x_table[TF_MAX_AXES];      /* the first table with a wavelength for each pixel of an axis */
} tf_plane;

tf_plane tf_plane_of_label(const char *label);

/* An image's own BUNIT as unit[TF_TEXT_SIZE], without a label such as APOGEE's "Error (...)". */
void tf_plane_unit(const tf_header *header, char *unit);

/* Returned: planes [file->nhdus], without their companions, from malloc; free them even after a
 * failure. */
tf_status tf_planes_of_file(tf_fits *file, tf_plane **planes, tf_error *err);

enum {
    TF_MAX_UNLABELLED_ROWS = 8
}; /* x, y, errors and a few more; a larger image is a set of spectra */

/* Whether a line along an axis could be wavelengths: longer than that, positive and strictly
 * monotonic. It is the image's first line, or the next on the axis `beside` if that is not -1.
 */
bool tf_planes_monotonic(tf_fits *file, int hdu, int along, int beside);

/* The bands of an image that hold different quantities for the same spectra. */
typedef struct {
    int axis;                       /* -1 if there are none */
    int64_t band[TF_PLANE_X + 1];   /* by role, from 0; -1 for none */
    tf_plane plane[TF_PLANE_X + 1]; /* by role */
    bool labelled;                  /* the header or a convention names them */
} tf_bands;

/* From the header's BANDIDn, ARRAYn, ROWn or COLn, or the convention of the survey. */
tf_bands tf_bands_find(const tf_header *header, const tf_hdu *image);

/* From a comma list of labels for the bands along an axis. */
tf_bands tf_bands_listed(int axis, int64_t count, const char *labels);

#endif
