/* The reader's options, parsed. */
#ifndef TF_READ_OPTIONS_H
#define TF_READ_OPTIONS_H

#include "read/input.h"
#include "read/ranges.h"

typedef struct {
    const char *xcolumn, *ycolumn, *errcolumn, *errimage; /* NULL where the reader chooses */
    bool no_errors;
    tf_error_kind error_kind; /* TF_ERRORS_NONE where the reader chooses */
    bool has_bitmask;
    uint64_t bitmask;
    tf_ranges apertures, sample;
    bool poisson;
} tf_request;

/* Status: TF_EARG, naming the parameter. Free the request even after a failure. */
tf_status tf_request_parse(const tf_read_options *options, tf_request *request, tf_error *err);

void tf_request_free(tf_request *request);

/* The value of text if it is nothing but digits, or else -1. */
int tf_request_number(const char *text);

#endif
