/* Simulated series for the tests and benchmarks of the numerical library. */
#ifndef TF_TESTS_DESIGNS_H
#define TF_TESTS_DESIGNS_H

#include "trendfilt.h"

typedef struct {
    size_t n;
    double *x, *y, *w, *truth; /* [n] */
} design;

/* Zeroed arrays. Aborts without memory, as do the others. */
design design_new(size_t n);
void design_free(design *d);
tf_data design_data(const design *d);

/* The paper's test signal on (0, 1), with noise of 0.125, evenly or randomly sampled. */
design design_paper(size_t n, bool even, uint64_t seed);

/* Two slow waves on x = 0, 1, 2 ..., with noise of 1 that neighbours share by this correlation. */
design design_wave(size_t n, double correlation, uint64_t seed);

/* Rising x without ties. The seed picks the sampling (even, random, long gaps, nightly clusters,
 * geometric, near ties), the signal (smooth, steps, spikes, none), the noise and the weights. */
design design_random(size_t n, uint64_t seed);

/* The largest sqrt(w) |a - b| over the design's points; infinite if any is NaN. */
double design_distance(const design *d, const double *a, const double *b);

/* The root mean square of fit - truth. */
double design_error(const design *d, const double *fit);

#endif
