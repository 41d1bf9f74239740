/* The layout of the state of the Bayesian trend filter; bayes/engine/kalman.h says what it means.
 */
#ifndef TF_BAYES_STATE_H
#define TF_BAYES_STATE_H

#include "base/linear.h"

enum { TF_LEVEL, TF_SLOPE, TF_CURVATURE, TF_LINE, TF_NOISE_1, TF_NOISE_2, TF_STATES };

enum {
    TF_DEGREES = TF_LINE,        /* Brownian motions in the trend: one in each of its states */
    TF_COMPONENTS = TF_LINE + 1, /* of the signal: those, and the line process */
    TF_PAIRS = TF_STATES * (TF_STATES + 1) / 2
};

/* A repeating term has a cosine and a sine for each harmonic. */
enum { TF_HARMONICS = 10, TF_WAVES = 2 * TF_HARMONICS };

/* The estimation cuts a series into this many lanes, and each lane into blocks of this many nodes.
 * A block is filtered again from a saved state while it is in the cache, and has its own level of
 * noise. */
enum { TF_LANES = 8, TF_BLOCK_ROWS = 16 };

typedef enum { TF_VECTORS_WIDEST, TF_VECTORS_AVX2, TF_VECTORS_PORTABLE } tf_vectors;

#endif
