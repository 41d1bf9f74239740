/* Matched filters: a ladder of shapes and widths, each tried all along the series.
 *
 * A template t has the signal-to-noise t' u / sqrt(t' S t), which the trend does not bias. The
 * thresholds share the chance of a false alarm among the rungs. */
#ifndef TF_FIND_SCAN_H
#define TF_FIND_SCAN_H

#include <stdint.h>

#include "find/parts/shape.h"

enum { TF_RUNGS = 64, TF_TEMPLATE = 512 };

typedef struct {
    tf_shape shape;
    double width;     /* in steps */
    size_t stride;    /* its templates are at every so many nodes */
    double threshold; /* for Gaussian noise that the background describes */
    double scale;     /* the scatter of the signal-to-noise, if it is clearly above 1 */
    double red;       /* the trend's share of its variance */
    double freedom;   /* the degrees of freedom with which its variance is known */
    float *norm;      /* 1 / sqrt(t' S t) for each template; 0 if it is of no use */
    float *snr;
    double from, to;              /* of the template, in its widths */
    float value[TF_TEMPLATE + 2]; /* at equal steps between those */
} tf_rung;

typedef struct {
    double rank, information;
    double snr; /* over the rung's scale */
    tf_part part;
    int rung;
    size_t place; /* among its templates */
} tf_peak;

/* Start from {0}. */
typedef struct {
    const tf_background *b;
    int count, side;
    tf_rung *rung;
    double relief[2]; /* taken off the square of every threshold, for dips and for peaks */
    size_t npeaks, room;
    tf_peak *peak;   /* by falling rank */
    uint64_t *tried; /* [n] a bit for each rung that was tried in vain at a node */
} tf_scan;

/* `side` is the sign of the features that are wanted, or 0. False if memory ran out. */
bool tf_scan_open(const tf_background *b, bool light_curve, int side, double falsealarm,
                  tf_scan *scan);

/* After the background has changed. Also forgets what was tried. */
void tf_scan_prepare(tf_scan *scan);

/* Sets the signal-to-noise and the scales, and lists the peaks that are above a share of their
 * threshold. False if memory ran out. */
bool tf_scan_run(const double *u, double share, tf_scan *scan);

/* Brings a peak's area and signal-to-noise up to date with u. */
void tf_scan_refresh(const tf_scan *scan, const double *u, tf_peak *peak);

/* The rung that is most like a part. */
const tf_rung *tf_scan_rung(const tf_scan *scan, const tf_part *part);

/* What a part must lower chi-squared by, to be more than noise. */
double tf_scan_price(const tf_scan *scan, const tf_part *part);

void tf_scan_free(tf_scan *scan);

#endif
