#include "stats/correlation.h"

#include <math.h>
#include <stdlib.h>

#include "curve/curve.h"
#include "model/scatter.h"

/* The "growth" is the factor by which the scatter rises when the lag is doubled. For independent
 * noise it is 1, with a standard deviation of 1.1 / sqrt(n) in simulations. For autoregressive
 * noise with correlation r between neighbours, the variance at lag L is proportional to 3 - 4 r^L +
 * r^(2 L). The two limits below are empirical. Lower ones would catch weaker correlation, but would
 * more often mistake narrow features for it.
 *
 * The scatter has levelled off if the growth is below this, which at lag 1 is r = 0.12. */
#define PLATEAU_GROWTH 1.08

/* Correlation is significant if the growth exceeds this (r = 0.24) by 4 / sqrt(n), which is 3.6
 * standard deviations for independent noise. */
#define SIGNIFICANT_GROWTH 1.15

enum {
    SHORT_LAG = 4, /* interpolation onto a new grid mixes only a few neighbouring points */
    MAX_LAG = 64,  /* a practical limit on the search for a plateau */
    MAX_CORRELATION_LAG = 1000 /* bounds the time, since each lag is a pass over the data */
};

/* A run of residuals is biased if its sum is this many times the scatter of such sums, which
 * Gaussian noise gives once in 15,000 runs. Shorter runs than the first count are spikes, which
 * belong to the noise; the second is how many runs it takes to know their scatter. */
#define BIAS_SIGMAS 4.0
enum { SHORTEST_BIAS = 4, LEAST_RUNS = 60 };

static double growth_at(const tf_sample *sample, size_t lag)
{
    const double near = tf_scatter_at_lag(sample, lag);

    return near > 0 ? tf_scatter_at_lag(sample, 2 * lag) / near : 1;
}

/* 1 for independent noise. */
static double first_growth(const tf_sample *sample)
{
    return sample->poisson ? 1 : growth_at(sample, 1);
}

/* As the lag increases, the scatter grows while the noise is correlated, levels off, and then grows
 * again because of the signal. The lag of least growth is taken as the correlation length. Lags
 * stop at n / 100, so that blocks of twice the lag number at least 50. */
static size_t correlation_length(const tf_sample *sample, double *least)
{
    size_t length = 1;

    for (size_t lag = 2; *least > PLATEAU_GROWTH && lag <= MAX_LAG && 100 * lag <= sample->n;
         lag *= 2) {
        const double growth = growth_at(sample, lag);
        if (growth > PLATEAU_GROWTH * *least)
            break;
        length = growth < *least ? lag : length;
        *least = fmin(*least, growth);
    }
    return length;
}

/* Twice the correlation length puts the middle of a held-out block one length from the points that
 * are fitted. Longer blocks would hide whole features from the fit. */
size_t tf_correlation_cvblock(const tf_sample *sample)
{
    double growth = first_growth(sample);

    return growth > PLATEAU_GROWTH ? 2 * correlation_length(sample, &growth) : 1;
}

bool tf_correlation_is_significant(const tf_sample *sample)
{
    return first_growth(sample) > SIGNIFICANT_GROWTH + 4 / sqrt((double)sample->n);
}

bool tf_correlation_is_short(const tf_sample *sample)
{
    double growth = INFINITY;

    return tf_correlation_is_significant(sample) &&
           correlation_length(sample, &growth) <= SHORT_LAG && growth <= PLATEAU_GROWTH;
}

void tf_residuals_standardise(const tf_sample *sample, const tf_curve *curve, double *residuals)
{
    double mean = 0;

    tf_curve_at(curve, 0, sample->n, sample->t, residuals);
    for (size_t i = 0; i < sample->n; i++) {
        residuals[i] = (sample->y[i] - residuals[i]) * sqrt(sample->w[i]);
        mean += residuals[i] / (double)sample->n;
    }
    for (size_t i = 0; i < sample->n; i++)
        residuals[i] -= mean;
}

double tf_correlation_at(size_t n, const double *residuals, size_t lag)
{
    double products = 0, squares = 0;

    for (size_t i = 0; i < n; i++) {
        squares += residuals[i] * residuals[i];
        products += i >= lag ? residuals[i] * residuals[i - lag] : 0;
    }
    return squares > 0 ? products / squares : 0;
}

/* The last lag at which the correlation is still positive, if below the limit. */
static size_t last_positive_lag(size_t n, const double *residuals, double limit)
{
    size_t lag = 0;

    while ((double)lag + 1 <= limit && lag < MAX_CORRELATION_LAG &&
           tf_correlation_at(n, residuals, lag + 1) > 0)
        lag++;
    return lag;
}

/* Marks the runs of this length whose sum stands out from the others', and as far again on both
 * sides. sums is [n + 1] and scratch [n]. */
static void mark_biased(size_t n, const double *sums, size_t length, double *scratch, bool *biased)
{
    const size_t count = n + 1 - length;

    for (size_t i = 0; i < count; i++)
        scratch[i] = sums[i + length] - sums[i];

    const double limit = BIAS_SIGMAS * tf_scatter_of(count, scratch);
    for (size_t i = 0, marked = 0; i < count; i++) {
        if (!(fabs(sums[i + length] - sums[i]) > limit))
            continue;
        marked = i > marked + length ? i - length : marked;
        for (; marked < i + 2 * length && marked < n; marked++)
            biased[marked] = true;
    }
}

bool tf_correlation_drop_bias(size_t *n, double *residuals)
{
    double *sums = tf_array_new(*n + 1, 2 * sizeof *sums), mean = 0;
    bool *biased = tf_array_new(*n, sizeof *biased);
    const bool ok = sums && biased;
    size_t kept = 0;

    for (size_t i = 0; ok && i < *n; i++)
        sums[i + 1] = sums[i] + residuals[i];
    for (size_t length = SHORTEST_BIAS; ok && length * LEAST_RUNS <= *n; length *= 2)
        mark_biased(*n, sums, length, sums + *n + 1, biased);
    for (size_t i = 0; ok && i < *n; i++)
        kept += !biased[i];
    if (kept < *n && kept > *n / 4) {
        kept = 0;
        for (size_t i = 0; i < *n; i++)
            if (!biased[i])
                mean += residuals[kept++] = residuals[i];
        for (size_t i = 0; i < kept; i++)
            residuals[i] -= mean / (double)kept;
        *n = kept;
    }
    free(sums);
    free(biased);
    return ok;
}

/* Correlated noise loses much of its correlation from lag 1 to lag 3, unless it is so smooth that
 * it has little white part. The difference has a standard error of sqrt(2 / n). */
bool tf_correlation_is_bias(size_t n, const double *residuals)
{
    const double near = tf_correlation_at(n, residuals, 1);

    return near < 0.5 && near - tf_correlation_at(n, residuals, 3) < 3 * sqrt(2 / (double)n);
}

/* A block must span the correlation on both sides of a point. Lags stop at n / df, the length of a
 * piece, because the fit has removed slower variations from the residuals. */
size_t tf_correlation_blocklength(size_t n, const double *residuals, double df)
{
    return 1 + 2 * last_positive_lag(n, residuals, (double)n / df);
}

/* The variance of the fit depends on the noise power at low frequencies, which is the sum of the
 * autocovariance over all lags. Resampled residuals have too little of it, for two reasons. The fit
 * absorbs the fraction df / n of the spectrum, which lowers the residuals' autocovariance at each
 * short lag by that fraction of the power. And resampling in blocks loses the covariance across
 * their boundaries. */
double tf_correlation_inflation(size_t n, const double *residuals, double df, size_t blocklength)
{
    const double absorbed = df / (double)n;
    /* The lowered autocovariance also crosses zero too early, so the sum goes twice as far. The
     * limit of 0.3 n / df keeps the correction below, 1 - (2 max_lag + 1) df / n, away from
     * zero. */
    const size_t apparent = last_positive_lag(n, residuals, (double)blocklength - 1);
    const size_t max_lag =
        (size_t)fmin((double)(apparent > 0 ? 2 * apparent + 1 : 0), 0.3 / absorbed);
    double power = 1, in_blocks = 1;

    for (size_t lag = 1; (lag < blocklength || lag <= max_lag) && lag <= MAX_CORRELATION_LAG;
         lag++) {
        const double correlation = tf_correlation_at(n, residuals, lag);
        power += lag <= max_lag ? 2 * correlation : 0;
        in_blocks += 2 * correlation * fmax(1 - (double)lag / (double)blocklength, 0);
    }
    /* Both corrections divide by noisy estimates, so they are capped: the first at 4 in variance,
     * and the total at 4 in amplitude. The caps are safeguards, not derived values. */
    power /= fmax(1 - (double)(2 * max_lag + 1) * absorbed, 0.25);
    return sqrt(fmin(fmax(power / fmax(in_blocks, 1e-3), 1), 16));
}
