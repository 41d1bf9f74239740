/* Keeping a baseline off the features around a range, by the continuum's model of the data there.
 */
#ifndef TF_MEASURE_BASELINE_H
#define TF_MEASURE_BASELINE_H

#include "measure/feature.h"
#include "measure/ordered.h"

/* What the model found. Heights are in y's unit, and 0 where there is no feature. */
typedef struct {
    double end_height[2]; /* of the fit from the continuum, at the range's low and high ends */
    double step, step_at; /* the continuum's jumps within the range, in all; the largest's place */
    double rest_height;   /* the mean height of features where the baseline still rests on them */
    double offset; /* between the continuum on the two sides, beyond its slope; 0 unless clear */
    double bend;   /* the most that the continuum is off its own baseline, in the range */
} tf_surroundings;

/* Gives a feature that has a flank, and no rests yet, the nearest continuum of that length on each
 * side, short of any step. A side that has none keeps its flank. False if memory ran out. */
bool tf_baseline_place(tf_feature *feature, const tf_curve *fit, const tf_ordered *points,
                       tf_surroundings *found);

#endif
