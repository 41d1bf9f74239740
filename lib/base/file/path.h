/* The parts of a file name. */
#ifndef TF_BASE_FILE_PATH_H
#define TF_BASE_FILE_PATH_H

#include <stdbool.h>

/* The name without its directory. */
const char *tf_path_base(const char *path);

/* Where the file extension starts, counting that of compression with it: at ".fits" in a.fits.gz.
 * The end of the name if it has none. */
const char *tf_path_extension(const char *path);

/* Whether the last file extension, in either case, is in a word list such as ".txt .dat". */
bool tf_path_ends_in(const char *path, const char *extensions);

/* Whether it ends as the name of a FITS file does, compressed or not. */
bool tf_path_is_fits(const char *path);

/* $TMPDIR, or else /tmp. */
const char *tf_path_temporary(void);

/* Whether two names lead to one existing file. */
bool tf_path_same_file(const char *a, const char *b);

#endif
