/* The nodes and steps of bayes/model.h in the terms of bayes/engine/kalman.h, for plain doubles. */
#ifndef TF_BAYES_STEPS_H
#define TF_BAYES_STEPS_H

typedef double real;

#include "bayes/engine/kalman.h"
#include "bayes/model.h"

/* What the smoother holds for a node and the step after it. */
struct tf_step_moments {
    moments filtered; /* after the node's observation */
    moments adjoint;  /* at the step's end */
    transition step;
    innovation in;
    double start[TF_DEGREES]; /* the smoothed trend, if a segment starts at the node */
};

KALMAN observation node_observation(const tf_bayes_model *model, size_t i)
{
    const tf_noise_shape *noise = &model->noise;
    const double sigma = model->node[i].sigma;

    return (observation){model->node[i].amplitude,
                         {sigma * noise->tap[0], sigma * noise->tap[1], sigma * noise->tap[2]},
                         sigma * sigma * noise->white};
}

KALMAN transition whole_step(const tf_bayes_model *model, size_t i)
{
    const tf_node *node = &model->node[i];
    transition step = {node->span,
                       {node->rate[0], node->rate[1], node->rate[2]},
                       .decay = node->decay,
                       .link = node->linked};

    step.extra[TF_LEVEL] = node->broken ? 0 : tf_gap_variance(model, i) + node->jump;
    return step;
}

/* The part of step i, which is `whole` and no break, between two fractions of its length. */
KALMAN transition part_of_step(const tf_bayes_model *model, size_t i, const transition *whole,
                               double from, double to)
{
    transition step = *whole;

    step.span = tf_step_span(model, i, to) - tf_step_span(model, i, from);
    step.extra[TF_LEVEL] *= to - from;
    step.decay = to - from == 0.5 ? sqrt(whole->decay) : tf_step_decay(model, i, to - from);
    step.link = to == 1 ? whole->link : 1;
    return step;
}

/* The amplitude of the lines changes linearly along a step. */
KALMAN double amplitude_within(const tf_bayes_model *model, size_t i, double fraction)
{
    return (1 - fraction) * model->node[i].amplitude +
           fraction * model->node[tf_step_end(model, i)].amplitude;
}

/* The prediction for node i when nothing is known of those before it. */
KALMAN moments start_state(const tf_bayes_model *model, size_t i)
{
    double mean[TF_DEGREES], variance[TF_DEGREES];

    tf_start_prior(model, i, mean, variance);

    moments state = initial_state(mean[TF_LEVEL], variance);
    state.v[TF_SLOPE] = mean[TF_SLOPE];
    state.v[TF_CURVATURE] = mean[TF_CURVATURE];
    return state;
}

#endif
