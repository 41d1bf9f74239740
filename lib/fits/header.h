/* The cards that give an HDU its place and size in a FITS file: reading, repairing, validating. */
#ifndef TF_FITS_HEADER_H
#define TF_FITS_HEADER_H

#include "base/data/header.h"

/* Whether these bytes, which follow an HDU or open a file, start a header, or a truncated one. */
bool tf_header_starts(const char *bytes, size_t count);

/* The size of the data as the header gives it, in floating point, which cannot overflow. */
double tf_header_data_bytes(const tf_header *header);

/* TF_EDATA if it has more cards than the limit. */
tf_status tf_header_check_length(size_t ncards, tf_error *err);

/* Adds END, and fills the last block. */
void tf_header_end(tf_header *header);

/* Repairs the breaches of the standard that astropy passes over, but that stop cfitsio.
 *
 * It puts the required cards first and in order. On the way, it supplies an extension's PCOUNT and
 * GCOUNT, and takes SIMPLE out of an extension, which becomes an image if it has no XTENSION. A
 * header that is in order already, or lacks BITPIX or an axis, is left as it is.
 *
 * Given and returned: header  whole blocks of cards, with END; `failed` if memory ran out
 */
void tf_header_repair(tf_header *header, bool extension);

/* Checks a table or a tile-compressed image before cfitsio reaches it, since that allocates what
 * they claim and divides by the size of a tile. Status: TF_EDATA, naming the keyword. */
tf_status tf_fits_validate(const tf_header *header, tf_error *err);

#endif
