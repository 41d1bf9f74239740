/* Loading a text file and converting it to UTF-8. */
#ifndef TF_BASE_FILE_TEXT_FILE_H
#define TF_BASE_FILE_TEXT_FILE_H

#include "trendfilt.h"

/* Reads a whole file, packed or not, stopping as soon as it passes a limit of base/sizes.h.
 *
 * Returned: bytes  [size + 1] from malloc; free them even after a failure
 * Status:   TF_EIO, TF_EDATA or TF_ENOMEM
 */
tf_status tf_text_file_load(const char *path, char **bytes, size_t *size, tf_error *err);

/* Replaces bytes[size + 1], from malloc, by terminated UTF-8 without a byte-order mark. UTF-16 and
 * UTF-32 are identified by their byte-order marks or zero bytes; other bytes that are not UTF-8 are
 * Windows-1252. Status: TF_EDATA if it is not text; TF_ENOMEM. */
tf_status tf_text_file_decode(char **bytes, size_t *size, tf_error *err);

#endif
