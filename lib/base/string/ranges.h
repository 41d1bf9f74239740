/* Lists of ranges, in the syntax of IRAF's `sample` and `apertures` parameters. */
#ifndef TF_BASE_STRING_RANGES_H
#define TF_BASE_STRING_RANGES_H

#include "trendfilt.h"

typedef struct {
    double low, high;
} tf_interval;

/* Widens an interval, which may start as {INFINITY, -INFINITY}, to hold a value if it is finite. */
void tf_interval_include(tf_interval *interval, double value);

typedef struct {
    double low, high; /* inclusive, low <= high; infinite for an open end */
    double step;      /* 0 for every value; otherwise only low + a multiple of step */
} tf_range;

#define TF_WHOLE_RANGE ((tf_range){-INFINITY, INFINITY, 0})

/* No ranges at all, as in a zeroed struct, means everything. */
typedef struct {
    size_t count;
    tf_range *range;
} tf_ranges;

typedef enum {
    TF_RANGE_REAL,   /* "4000:4500, 6e3:INDEF", "-3:-1", "5000-5100", ":0.5" */
    TF_RANGE_INTEGER /* from 1, with open ends and steps: "1,3,5-9", "10-", "1-99x2"; or "all" */
} tf_range_kind;

/* Parses the value of the parameter `name`: ranges separated by commas or blanks, with their ends
 * in either order. NULL, "" and "*" mean everything. Status: TF_EARG; TF_ENOMEM. */
tf_status tf_ranges_parse(const char *name, const char *text, tf_range_kind kind, tf_ranges *ranges,
                          tf_error *err);

bool tf_ranges_contain(const tf_ranges *ranges, double value);

/* Frees the contents and leaves a list that means everything. */
void tf_ranges_free(tf_ranges *ranges);

#endif
