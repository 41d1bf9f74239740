/* Writing one HDU at the end of a file in a single pass, with its checksums.
 *
 * cfitsio would read each HDU back to sum it, and cannot write to a file that has no name.
 */
#ifndef TF_FITS_HDU_WRITE_H
#define TF_FITS_HDU_WRITE_H

#include <string.h>

#include "base/file/spool.h"
#include "fits/header.h"

/* Turns n items, as they were spooled, into their bytes in the file, in place. Returns the number
 * of those bytes. */
typedef size_t tf_hdu_encoder(const void *context, size_t n, unsigned char *bytes);

/* An HDU's data: rows or pixels that wait in a spool. */
typedef struct {
    tf_spool *spool;
    uint64_t first, count; /* in items */
    size_t width;          /* of an item there, in bytes */
    tf_hdu_encoder *encode;
    const void *context;
} tf_hdu_data;

/* Starts an empty header with the mandatory keywords of an "IMAGE" or a "BINTABLE", or for NULL of
 * a primary HDU. */
void tf_hdu_start(tf_header *header, const char *type, int bitpix, int naxes, const int64_t *shape);

/* Adds CHECKSUM, DATASUM and END to the header, writes it and the data, and frees it. */
tf_status tf_hdu_write(tf_atomic_file *atomic, tf_header *header, tf_hdu_data data, tf_error *err);

/* A primary HDU without data. */
tf_status tf_hdu_write_primary(tf_atomic_file *atomic, tf_error *err);

/* The low `width` bytes of bits, most significant first, as FITS stores numbers. */
static inline void tf_hdu_encode(uint64_t bits, size_t width, unsigned char *bytes)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < width; i++)
        bytes[i] = (unsigned char)(bits >> (8 * (width - 1 - i)));
}

static inline uint64_t tf_hdu_bits(double value)
{
    uint64_t bits;

    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* The double that 8 bytes of FITS stand for. */
static inline double tf_hdu_decode(const unsigned char *bytes)
{
    uint64_t bits = 0;
    double value;

#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof bits; i++)
        bits = bits << 8 | bytes[i];
    memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
