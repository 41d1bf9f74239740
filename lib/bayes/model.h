/* The Gaussian model of the Bayesian trend filter, in the working units of model/sample.h.
 * help/bayes.md describes it.
 *
 * The signal is a trend plus lines. The trend's level, slope and curvature each move by Brownian
 * motion, at rates that differ from step to step. The lines are an Ornstein-Uhlenbeck process of
 * unit variance, times an amplitude that differs from point to point. The noise is a moving average
 * of three points, with a little white noise. */
#ifndef TF_BAYES_MODEL_H
#define TF_BAYES_MODEL_H

#include "bayes/state.h"
#include "model/sample.h"

/* A distinct value of t, and the step from it to the next. The last node's step leads round to the
 * first if the series is folded, and is otherwise a break. */
typedef struct {
    double t;
    double y, sigma;  /* the mean of the points here, and the standard deviation of its noise */
    double level;     /* of the noise here, over its median along the series */
    double amplitude; /* of the lines */

    double rate[TF_DEGREES];
    double jump;    /* a variance added to the level, for a sudden change */
    double span;    /* the step's length for the trend: less than in t across a gap; 0 at a break */
    double spacing; /* the usual distance between nodes near here */
    double decay;   /* of the line process */

    /* 0 and 1, unless the posterior is tied to a stored fit; see stats/restore.c. */
    double offset;     /* of the fit from the model's own mean */
    double band_scale; /* multiplies the posterior's deviations */

    uint32_t segment;
    bool linked; /* it joins neighbouring pixels or bins, whose noise may be correlated */
    bool broken;
    bool merged; /* it stands for many, and no curve is wanted along it; see measure/local.h */
} tf_node;

/* The nodes between two breaks. */
typedef struct {
    double from;              /* t above this goes with it */
    double start[TF_DEGREES]; /* the fitted state of the trend at its first node */
} tf_node_segment;

/* The noise of a node is sigma (tap[0] w_i + tap[1] w_i-1 + tap[2] w_i-2 + sqrt(white) w), where
 * the w are independent and have unit variance. */
typedef struct {
    double correlation[2]; /* at lags 1 and 2 */
    double tap[3], white;
} tf_noise_shape;

enum { TF_MOST_LAPS = 6 };

/* Start from {0}. */
typedef struct {
    size_t n;
    tf_node *node; /* [n] */
    tf_node_segment *segment;
    bool counts; /* the signal is the logarithm of a rate */
    bool widened;
    double widening; /* the band's variances over the fit's */
    tf_noise_shape noise;
    double spread; /* a robust variance of y: how far the signal may wander where it is not seen */
    double crowding; /* nodes in a spacing: 1 unless folded */
    int laps;        /* 0 unless folded: the cycles that a filter needs to forget its start */
} tf_bayes_model;

/* The standard deviation of sqrt(w) y in a model that has just been built. */
static inline double tf_built_sigma(const tf_sample *sample)
{
    return sample->errors_known ? tf_sample_stated_sigma(sample) : 1;
}

/* Makes the nodes of a sample, with white noise. False if memory ran out. */
bool tf_bayes_model_build(const tf_sample *sample, tf_bayes_model *model);

/* Once y and sigma are set: gives the signal rough starting variances. False if memory ran out. */
bool tf_bayes_model_start(tf_bayes_model *model);

/* The widening that the estimates need in noise of this shape. */
double tf_widening(const tf_noise_shape *noise);

/* Raises the variances from the estimates, which give the fit, to those that give its band. The
 * segments' starts must be set. */
void tf_bayes_model_widen(tf_bayes_model *model);

/* Where step i ends in t, and its length. */
static inline double tf_step_end_t(const tf_bayes_model *model, size_t i)
{
    return i + 1 < model->n ? model->node[i + 1].t : model->node[0].t + 1;
}

static inline double tf_step_length(const tf_bayes_model *model, size_t i)
{
    return tf_step_end_t(model, i) - model->node[i].t;
}

/* The node at the end of step i. */
static inline size_t tf_step_end(const tf_bayes_model *model, size_t i)
{
    return i + 1 < model->n ? i + 1 : 0;
}

/* The last node at or below t, or else the first. */
size_t tf_node_at(const tf_bayes_model *model, double t);

/* Whether step i is so long that the trend may not be continued across it. */
bool tf_step_is_gap(const tf_bayes_model *model, size_t i);

/* The span of gap i at these rates: the distance over which the trend could wander as far as the
 * data's spread, or the gap's length if that is less. */
double tf_gap_span(const tf_bayes_model *model, size_t i, const double rate[TF_DEGREES]);

/* The variance that the level gains over the part of step i that its span leaves out. */
double tf_gap_variance(const tf_bayes_model *model, size_t i);

/* The part of step i's span that lies within the first `fraction` of its length. The trend moves
 * at its normal speed near both ends of a gap, and slowly in the middle. */
double tf_step_span(const tf_bayes_model *model, size_t i, double fraction);

/* The decay of the line process over a fraction of step i. */
double tf_step_decay(const tf_bayes_model *model, size_t i, double fraction);

/* The variance of the signal at a distance beyond node i, if nothing is known on the far side, less
 * its variance at the node. */
double tf_variance_beyond(const tf_bayes_model *model, size_t i, int side, double distance);

/* Prior variances of the level, slope and curvature at node i that are so wide that the data alone
 * decide them, for a level centred on `centre`. */
void tf_diffuse_prior(const tf_bayes_model *model, size_t i, double centre,
                      double variance[TF_DEGREES]);

/* The prior of the trend at node i, where a segment starts. */
void tf_start_prior(const tf_bayes_model *model, size_t i, double mean[TF_DEGREES],
                    double variance[TF_DEGREES]);

static inline bool tf_node_starts_segment(const tf_bayes_model *model, size_t i)
{
    return i > 0 ? model->node[i - 1].broken : model->laps == 0;
}

/* Whether step i is one of the first two of a segment. */
static inline bool tf_step_is_early(const tf_bayes_model *model, size_t i)
{
    return i < 2 || model->node[i - 1].broken || model->node[i - 2].broken;
}

/* The harmonic mean of the noise's variances around step i, which stays sensible beside a node with
 * a huge error. */
double tf_variance_near(const tf_bayes_model *model, size_t i);

/* False if memory ran out. Free the copy in either case. */
bool tf_bayes_model_copy(const tf_bayes_model *from, tf_bayes_model *to);

void tf_bayes_model_free(tf_bayes_model *model);

#endif
