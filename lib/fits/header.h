/* What a header says of its place in a FITS file. */
#ifndef TF_FITS_HEADER_H
#define TF_FITS_HEADER_H

#include "base/data/header.h"

/* Whether these bytes, which follow an HDU or open a file, start a header, or a truncated one. */
bool tf_header_starts(const char *bytes, size_t count);

/* The size of the data as the header gives it, in floating point, which cannot overflow. */
double tf_header_data_bytes(const tf_header *header);

#endif
