/* Identifying a file, and unpacking FITS files that cfitsio cannot read in place. */
#ifndef TF_FITS_UNPACK_H
#define TF_FITS_UNPACK_H

#include "trendfilt.h"

typedef enum {
    TF_FILE_TEXT,          /* perhaps gzipped; or anything that is none of the others */
    TF_FILE_VOTABLE,       /* perhaps packed */
    TF_FILE_FITS,          /* plain, and in whole blocks */
    TF_FILE_FITS_TO_UNPACK /* FITS that is packed, or whose last block is short */
} tf_file_kind;

/* Status: TF_EIO for a file that is missing, unreadable or not regular; TF_EDATA if it is empty,
 * or is text that is packed other than by gzip. */
tf_status tf_file_identify(const char *path, tf_file_kind *kind, tf_error *err);

/* Copies the HDUs of a FITS file to $TMPDIR, unpacked and repaired; see hdu_copy.h. Each is
 * refused before it is written if it would fill the disk, or pass the limit in help/inputs.md.
 * Returned: name  [TF_PATH_SIZE] of the copy; unlink it even after a failure */
tf_status tf_file_unpack(const char *path, char *name, tf_error *err);

#endif
