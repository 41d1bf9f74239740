/* The gaps between the segments of a broken fit. */
#ifndef TF_MODEL_GAPS_H
#define TF_MODEL_GAPS_H

#include "model/sample.h"

/* Where a break lies far from a segment's end, adds a level piece that holds the end's value up to
 * the break: a polynomial carried on there would run away. False if memory ran out. */
bool tf_gaps_level(const tf_sample *sample, tf_curve *curve);

#endif
