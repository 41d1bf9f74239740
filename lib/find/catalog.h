/* The inside of a tf_catalog: the features of a series, in the caller's units. */
#ifndef TF_FIND_CATALOG_H
#define TF_FIND_CATALOG_H

#include "find/lines/list.h"
#include "find/parts/shape.h"

/* A row's numbers, in order. */
enum { TF_FOUND_NUMBERS = 23 };

#define TF_COLUMN_WORDS                                                                        \
    "center center_err width width_err depth depth_err area area_err eqwidth eqwidth_err snr " \
    "xmin xmax rest z z_err velocity velocity_err period period_err epoch epoch_err group"

/* A listed line is seen above this signal-to-noise. */
#define TF_SEEN 3.0

/* A broad part is at least so many times wider than its line. Wings are centred on it to this share
 * of their width. */
#define TF_BROADER 1.8
#define TF_CENTRED 0.15

typedef struct {
    union {
        double number[TF_FOUND_NUMBERS]; /* NaN where there is none */
        struct {
            double center, center_err, width, width_err, depth, depth_err, area, area_err;
            double eqwidth, eqwidth_err, snr, xmin, xmax, rest, z, z_err, velocity, velocity_err;
            double period, period_err, epoch, epoch_err, group;
        };
    };
    tf_shape shape;
    int line; /* in the list, or -1 */
    char name[TF_LINE_NAME + 8], flags[48];
    size_t first, count; /* its parts */
} tf_found;

struct tf_catalog {
    size_t count;
    tf_found *row; /* by rising centre */
    tf_part *part; /* in working units, and without their ties */
    tf_sample units;
    double z, z_error, z_rival;
    size_t n;
    double *trend; /* [2][n] at the caller's points: the trend, and that plus the features */
    tf_error summary, warnings;
};

#endif
