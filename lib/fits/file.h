/* A FITS file open for reading: its list of HDUs and their headers. */
#ifndef TF_FITS_FILE_H
#define TF_FITS_FILE_H

#include <fitsio.h>

#include "base/sizes.h"
#include "fits/header.h"
#include "fits/section.h"
#include "fits/unpack.h"

typedef struct {
    bool is_image, compressed;
    int bitpix, naxes; /* naxes is 0 for a table, and for an image without pixels */
    int64_t shape[TF_MAX_AXES];
    char name[FLEN_VALUE]; /* EXTNAME, or "" */
    int version;           /* EXTVER, or 1 */
    int first_of_name;     /* the first HDU with this name */
    int repeats;           /* earlier HDUs with this name and version */
} tf_hdu;

typedef struct {
    fitsfile *handle;
    int nhdus;
    size_t room;
    tf_hdu *hdu;      /* [nhdus] */
    tf_hdu **by_name; /* [nhdus + 1] in order of name, version and place; then NULL */
    tf_header primary, other;
    int other_hdu; /* whose header is in `other`; 0 for none */
} tf_fits;

/* Call it before any thread starts: cfitsio would otherwise set itself up, unguarded, in whichever
 * threads first open a file. */
void tf_fits_initialise(void);

/* Opens the file by its plain name, and checks that it holds all the data that its headers declare.
 */
tf_status tf_fits_open(const char *path, tf_file_kind kind, tf_fits **file, tf_error *err);

/* The same for a file that has not been identified. Status: also TF_EDATA if it is not FITS. */
tf_status tf_fits_open_path(const char *path, tf_fits **file, tf_error *err);

/* The same for a file that cfitsio has open at its first HDU. The handle passes to the result, or
 * is closed. */
tf_status tf_fits_adopt(fitsfile *handle, tf_fits **file, tf_error *err);

void tf_fits_close(tf_fits *file);

/* TF_OK for a cfitsio status of 0; otherwise TF_EIO, with "cannot <doing>: <cause>". */
tf_status tf_fits_check(int status, const char *doing, tf_error *err);

/* Makes an HDU, from 0, cfitsio's current one. */
tf_status tf_fits_move(tf_fits *file, int hdu, tf_error *err);

/* An HDU's header, valid until that of another extension is asked for. */
tf_status tf_fits_header(tf_fits *file, int hdu, const tf_header **header, tf_error *err);

/* A keyword's text of any length, from malloc; NULL if it is missing. */
char *tf_fits_text(tf_fits *file, int hdu, const char *keyword);

/* The HDU that the suffix names. Status: TF_EDATA, listing the HDUs that there are. */
tf_status tf_fits_find(const tf_fits *file, const tf_suffix *suffix, int *hdu, tf_error *err);

/* Adds "[FLUX]", "[SCI,2]" or "[3]", as a user would name the HDU, to text[size]. */
void tf_fits_name(const tf_fits *file, int hdu, char *text, size_t size);

bool tf_hdu_same_shape(const tf_hdu *a, const tf_hdu *b);

#endif
