/* A first guess at the noise, from the scatter of neighbours. Starting too low is the greater
 * danger: the signal then takes up the noise, and the likelihood is slow to ask for it back. */
#ifndef TF_BAYES_GUESS_H
#define TF_BAYES_GUESS_H

#include "bayes/noise.h"

/* Standard deviations of sqrt(w) y, in working units. */
typedef struct {
    double start, least, most;
    bool trusted; /* errors are given, and are not clearly too large */
} tf_noise_guess;

/* With `white`, all but the finest scatter is taken for signal. Overwrites the sample's scratch. */
tf_noise_guess tf_noise_guess_whole(const tf_sample *sample, bool white);

/* Sets the noise's limits, and the level of each block, which is 1 unless it clearly differs from
 * the whole. The blocks' first nodes must be set. False if memory ran out. */
bool tf_noise_guess_levels(const tf_bayes_model *model, tf_noise_guess guess, tf_noise *noise);

#endif
