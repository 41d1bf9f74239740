/* The posterior mean and variance of the signal in a model, at its nodes and between them.
 *
 * The filter keeps its state only at the start of each stretch of nodes, and runs through the
 * stretch again for the smoother, so memory hardly grows with the series.
 *
 * Variances in the first two steps of a segment are reliable only once the model is widened; see
 * tf_start_prior. */
#ifndef TF_BAYES_SMOOTHER_H
#define TF_BAYES_SMOOTHER_H

#include "bayes/model.h"

typedef struct {
    double mean, variance;
} tf_normal;

/* Nodes first to first + count - 1, and the step after each. */
typedef struct {
    const tf_bayes_model *model;
    size_t first, count;
    const tf_normal *at; /* [count + 1] at each node, and at any after the last */
    double df;           /* these nodes' part of the trace of the smoother */
    const struct tf_step_moments *moments;
} tf_stretch;

/* The posterior at a fraction of the way along the step after node first + k, which is no break. */
tf_normal tf_stretch_between(const tf_stretch *stretch, size_t k, double fraction);

/* Shortens the span of each step over which the filter, coming from the left, would lose track of
 * the level so far that it could not find it again in double precision. That happens where the
 * trend is rough on one side of a few close points, and very smooth on the other. */
void tf_limit_extrapolation(tf_bayes_model *model);

/* Returning false ends the run. */
typedef bool tf_stretch_visitor(void *context, const tf_stretch *stretch);

/* Visits the stretches from the last to the first. False if memory ran out or a visit failed. */
bool tf_smoother_run(const tf_bayes_model *model, tf_stretch_visitor *visit, void *context);

/* A visitor that sets the `start` of the model's segments, to the posterior mean there. */
bool tf_stretch_keep_starts(void *segments, const tf_stretch *stretch);

#endif
