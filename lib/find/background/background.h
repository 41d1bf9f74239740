/* What a series is without its features: a trend and noise, as one Gaussian process. With S the
 * inverse of its covariance, a residual r has the chi-squared r' S r, in which the trend is free.
 *
 * The model is that of bayes/model.h without its lines, and with the rotation of the continuum's.
 * Units are those of model/sample.h, and y rises with brightness. */
#ifndef TF_FIND_BACKGROUND_H
#define TF_FIND_BACKGROUND_H

#include "base/string/ranges.h"
#include "bayes/noise.h"

/* What the filter does at a node, whatever the data. */
typedef struct {
    double span, link, kept; /* of the step to it; kept is 0 after a break, and otherwise 1 */
    double gain[TF_STATES];
    double tap[2]; /* of the last two deviates of the noise */
    double root;   /* of the innovation's precision */
} tf_gain;

/* The variances that are learnt: the trend's three, and each harmonic's drift. */
enum { TF_LEARNT = TF_DEGREES + TF_HARMONICS };

/* Start from {0}. */
typedef struct {
    size_t n;
    tf_sample units; /* without its arrays */
    tf_bayes_model model;
    tf_noise noise;
    double *t;              /* [n] as in the nodes */
    double *stated;         /* [n] their sigma at a noise level of 1 */
    double *trend;          /* [n] as last fitted */
    double *start;          /* [n] as at first */
    unsigned char *suspect; /* [n] not 0 where there seemed at first to be a feature */
    bool pinned;            /* the trend is taken as known, and stays as it is */
    tf_interval *segment;   /* the range of t in each */
    double quantum;         /* the y of one count if the data are Poisson's, or else 0 */

    int nwaves; /* two for each harmonic */
    double period, drift[TF_HARMONICS], amplitude[TF_HARMONICS];
    double price; /* of a degree of freedom of the trend; 0 keeps its variances */

    tf_gain *gain; /* [n] */
    double *wave;  /* [n][2][nwaves] the waves, and their gains */

    /* At the end of each stretch of `stride` nodes: what those beyond say of the state, as the
     * smoother's N, and the variance of the trend. */
    size_t stride;
    double *beyond, *variance;
    double energy[TF_LEARNT], df[TF_LEARNT];
} tf_background;

/* Allocates the rest, once the model and nwaves are set. False if memory ran out. */
bool tf_background_open(tf_background *b);

/* Runs the filter and smoother on a residual [n], which sets the gains and the trend.
 *
 * Given:    doubt  [n] variances to add to the noise, or NULL
 * Returned: u      [n] S times the residual */
void tf_background_run(tf_background *b, const double *residual, const double *doubt, double *u);

/* Moves the variances towards their greatest likelihood in the last run. Run again afterwards. */
void tf_background_learn(tf_background *b);

/* For counts: sets the noise to that of the trend plus these features [n], which may be NULL. */
void tf_background_expect(tf_background *b, const double *features);

/* The first node at or above t, or n. */
size_t tf_background_node(const tf_background *b, double t);

/* That node, or else the last. */
const tf_node *tf_background_near(const tf_background *b, double t);

/* Whether a range passes an end of the data or a break, or has an eighth of itself in one gap. */
bool tf_background_lacks(const tf_background *b, tf_interval range);

/* The least end of a stretch that is not below `end`, which is above 0. */
static inline size_t tf_background_end(const tf_background *b, size_t end)
{
    end = (end + b->stride - 1) / b->stride * b->stride;
    return end < b->n ? end : b->n;
}

/* N for the stretch that has this end. Its order is the state and then the waves. */
static inline double *tf_background_beyond(const tf_background *b, size_t end)
{
    return b->beyond + (end - 1) / b->stride * (size_t)tf_pair(TF_STATES + b->nwaves, 0);
}

void tf_background_free(tf_background *b);

#endif
