/* The largest inputs that are read. help/inputs.md states them. */
#ifndef TF_READ_BOUNDS_H
#define TF_READ_BOUNDS_H

enum {
    TF_MAX_POINTS = 1000000000, /* in a series */
    TF_MAX_SERIES = 1000000000, /* in a file */
    TF_MAX_HDUS = 100000,
    TF_MAX_HEADER_CARDS = 1000000,
    TF_MAX_TEXT_BYTES = 1 << 30,
    TF_MAX_LINE_BYTES = 1 << 20,
    TF_MAX_TEXT_COLUMNS = 2000
};

#endif
