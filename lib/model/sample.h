/* A series made ready for fitting: its usable points, folded if asked, in rising order, cut into
 * segments at the breaks, and in working units.
 *
 * Working units are the data's own times powers of two, with y's mean taken off, so that every
 * sum stays far from overflow and converting x, w or gamma loses no bit. */
#ifndef TF_MODEL_SAMPLE_H
#define TF_MODEL_SAMPLE_H

#include <math.h>

#include "base/array.h"
#include "trendfilt.h"

/* Phases are rounded to multiples of this. Adding a period is then exact, and points that
 * differ only by the rounding of their times are ties. */
#define TF_PHASE_STEP 0x1p-32

/* Longer series are subsampled evenly to this many points, which gives the scatter to 0.5%. */
#define TF_SCATTER_POINTS 65536

typedef struct {
    size_t first; /* its first point */
    double from;  /* it applies to t above this */
} tf_segment;

/* Start from {0}. */
typedef struct {
    size_t n;
    int k;
    double *t;       /* [n + TF_PADDING] x or phase */
    double *y, *w;   /* [n]; for Poisson data, the rate and the exposure */
    size_t *row;     /* [n] in the caller's data */
    size_t distinct; /* number of different values of t */
    size_t nsegments;
    tf_segment *segments; /* [nsegments + 1]; the last is a sentinel */

    bool poisson, errors_known;
    double period, epoch; /* 0 if not folded */
    double cycles;        /* of the period, from the first x to the last */

    int t_exponent;          /* x is t * 2^t_exponent */
    double end;              /* the greatest t */
    double y_unit, y_offset; /* the caller's y is y * y_unit + y_offset */
    double chi2_unit;        /* the caller's w y^2 is w y^2 * chi2_unit */
    int gamma_exponent;      /* gamma is the solver's lambda * 2^gamma_exponent */

    double scatter; /* of sqrt(w) y between neighbours; 0 if there is none */
    double noise;   /* the same, but positive: the scale for the solver's tolerances */

    tf_doubles store, scratch;
    size_t row_room, segment_room;
} tf_sample;

/* Whether row i of the data can be fitted. */
bool tf_sample_usable(const tf_data *data, tf_family family, size_t i);

/* Fills the sample. If state [data->n] is not NULL, rows marked TF_POINT_REJECTED are left out.
 * Status:   TF_EDATA for too few points or negative counts, TF_ENOMEM */
tf_status tf_sample_prepare(tf_sample *sample, const tf_data *data, const tf_options *options,
                            const unsigned char *state, tf_error *err);

/* A value in the caller's unit of y, converted to working units. */
static inline double tf_sample_working_y(const tf_sample *sample, double y)
{
    return (y - sample->y_offset) / sample->y_unit;
}

/* The standard deviation of sqrt(w) y, in working units, if the stated errors are right. */
static inline double tf_sample_stated_sigma(const tf_sample *sample)
{
    return 1 / sqrt(sample->chi2_unit);
}

/* The same as SURE and the parametric bootstrap assume it: the scatter, if errors are unknown. */
static inline double tf_sample_assumed_sigma(const tf_sample *sample)
{
    return sample->errors_known || sample->poisson ? tf_sample_stated_sigma(sample)
                                                   : sample->scatter;
}

/* The scatter of sqrt(w) y. It is the robust standard deviation of each point's distance from the
 * line through the points `lag` places before and after it, divided by the error of that distance.
 * For independent noise it does not depend on the lag. 0 if there are too few points. Overwrites
 * the sample's scratch. */
double tf_scatter_at_lag(const tf_sample *sample, size_t lag);

/* Whether the steps in t are equal, but for missing points and slow changes. */
bool tf_sample_is_regular(const tf_sample *sample);

/* A copy without the arrays, which is enough to convert units. */
tf_sample tf_sample_units(const tf_sample *sample);

/* Converts a curve that was fitted to the sample into the caller's units. */
void tf_sample_restore(const tf_sample *sample, tf_curve *curve);

void tf_sample_free(tf_sample *sample);

#endif
