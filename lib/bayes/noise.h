/* Estimating the noise: its level along the series, and the correlation of neighbours. */
#ifndef TF_BAYES_NOISE_H
#define TF_BAYES_NOISE_H

#include "bayes/model.h"

/* What the smoother found in a block of consecutive nodes, with the noise as it then was. */
typedef struct {
    size_t first;                 /* of the nodes; only the first guess reads it */
    double seen[3], wanted[3];    /* as in lane_block */
    double tied_squares, tied_df; /* of points about the mean of their node, at a level of 1 */
    double level;                 /* the noise's variance over that of the nodes' sigma */
    double most;                  /* to which it may rise by itself */
    double energy, df, sum[2];    /* scratch */
} tf_noise_block;

typedef struct {
    size_t nblocks;
    tf_noise_block *block; /* [nblocks] */
    double linked;         /* the fraction of steps across which noise may be correlated */
    double least, most;    /* levels; the second binds only the series as a whole */
    tf_noise_shape shape;
    bool shared; /* the shape is given, and only the level is estimated */
} tf_noise;

/* Fixes the correlation at that which other series have shown, unless it is 0. Returns the
 * part of such noise that the scatter of neighbours shows; 1 if nothing is shared. */
double tf_noise_share(tf_noise *noise, const double correlation[2]);

/* One step towards the maximum of the marginal likelihood. The level may also change along the
 * series. */
void tf_noise_update(tf_noise *noise);

#endif
