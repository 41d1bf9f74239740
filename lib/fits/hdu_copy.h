/* Copying the HDUs of a FITS file without cfitsio, byte for byte and in constant memory. */
#ifndef TF_FITS_HDU_COPY_H
#define TF_FITS_HDU_COPY_H

#include <stdio.h>

#include "base/file/byte_stream.h"
#include "fits/header.h"

/* The HDU that is about to be copied. */
typedef struct {
    tf_byte_stream *bytes;
    int count;        /* of the headers that have been read */
    tf_header header; /* the last of them, repaired, in whole blocks */
    double size;      /* of its data, in bytes, without padding */
    bool skipped;
} tf_hdu_stream;

/* It may change the header, skip the HDU, or fail. */
typedef tf_status tf_copy_visitor(void *context, tf_hdu_stream *from, tf_error *err);

/* Copies a file, unpacking it if it is packed. Anything after the last HDU is left out, and padding
 * that the file's end lacks is supplied. A failure to write stops it, and is left in the error flag
 * of `to`.
 *
 * Status:   TF_EIO; TF_EDATA if it is truncated, or a header claims an impossible size
 */
tf_status tf_copy_hdus(const char *path, FILE *to, tf_copy_visitor *visit, void *context,
                       tf_error *err);

#endif
