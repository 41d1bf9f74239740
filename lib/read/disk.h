/* Files on disk: what kind they are, and plain copies of compressed ones. */
#ifndef TF_READ_DISK_H
#define TF_READ_DISK_H

#include "trendfilt.h"

enum { TF_PATH_SIZE = 1024, TF_FITS_BLOCK = 2880 };

typedef enum {
    TF_DISK_TEXT,  /* perhaps gzipped; or anything else that is not FITS */
    TF_DISK_FITS,  /* ready for cfitsio */
    TF_DISK_ROUGH, /* FITS that is gzipped, or whose last block is short */
    TF_DISK_PACKED /* by bzip2 or compress, which cfitsio unpacks in memory */
} tf_disk_kind;

/* Status: TF_EIO for a file that is missing, unreadable or not regular; TF_EDATA if empty. */
tf_status tf_disk_probe(const char *path, tf_disk_kind *kind, tf_error *err);

/* A pattern for mkstemp or mkdtemp in $TMPDIR, as name[TF_PATH_SIZE]. */
void tf_disk_scratch_pattern(char *name);

/* Makes an empty file in $TMPDIR, which the caller must unlink.
 * Returned: name [TF_PATH_SIZE]; descriptor, open for reading and writing */
tf_status tf_disk_scratch(char *name, int *descriptor, tf_error *err);

/* Copies a file to a descriptor, undoing any gzip and filling up its last FITS block.
 * Returned: size  in bytes, without the filling */
tf_status tf_disk_unpack(const char *path, int descriptor, int64_t *size, tf_error *err);

#endif
