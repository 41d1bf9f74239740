/* What a result records of its input, so that another input, or a changed one, can be told from it.
 * Only contents count: names and dates change when files are moved. */
#ifndef TF_RESULT_FINGERPRINT_H
#define TF_RESULT_FINGERPRINT_H

#include "fits/header.h"
#include "table/common/series.h"

/* Start from a zeroed struct. The sums are zlib's CRC-32. */
typedef struct {
    uint64_t size; /* of the file; 0 if it is unknown */
    uint32_t file_sum, error_sum;
    bool outside_errors; /* some came from another file, and error_sum is of their values */
} tf_fingerprint;

/* Reads the whole file. If that fails, the size stays 0. */
void tf_fingerprint_file(tf_fingerprint *print, const char *path);

/* Call it for each series, in order. */
void tf_fingerprint_add(tf_fingerprint *print, const tf_series *series);

void tf_fingerprint_put(const tf_fingerprint *print, tf_header *cards);
tf_fingerprint tf_fingerprint_get(const tf_header *header);

#endif
