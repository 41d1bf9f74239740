/* Filling in a tf_series. */
#ifndef TF_READ_STORE_H
#define TF_READ_STORE_H

#include "read/series.h"
#include "read/span.h"

typedef struct {
    bool sigma, exposure;
    const int64_t *rows; /* [n] to copy into the layout; or NULL */
} tf_series_needs;

/* Empties a series, keeping its memory. */
void tf_series_clear(tf_series *series);

/* Gives a series arrays for n points, of which only the mask is cleared. */
tf_status tf_series_reserve(tf_series *series, size_t n, tf_series_needs needs, tf_error *err);

/* Adds a warning for each line of the text. */
void tf_series_warn(tf_series *series, const char *format, ...) TF_PRINTF(2, 3);

#endif
