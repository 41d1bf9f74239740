#include "stats/correlation.h"

#include <math.h>

#include "model/scatter.h"

/* The scatter has levelled off when doubling the lag raises it by less than this. */
#define LEVEL_GROWTH 1.08

/* It clearly grows above this, which is raised by its own noise. */
#define CLEAR_GROWTH 1.15

enum { SHORT_LAG = 4, MAX_LAG = 64, MAX_CORRELATION_LAG = 1000 };

static double growth_at(const tf_sample *sample, size_t lag)
{
    const double near = tf_scatter_at_lag(sample, lag, sample->scratch.at);

    return near > 0 ? tf_scatter_at_lag(sample, 2 * lag, sample->scratch.at) / near : 1;
}

/* 1 for independent noise. */
static double first_growth(const tf_sample *sample)
{
    return sample->poisson ? 1 : growth_at(sample, 1);
}

/* With the lag, the scatter grows while the noise is correlated, levels off, and grows again with
 * the signal. The lag at which it grows least is the correlation's length. */
static size_t correlation_length(const tf_sample *sample, double *least)
{
    size_t length = 1;

    for (size_t lag = 2; *least > LEVEL_GROWTH && lag <= MAX_LAG && 100 * lag <= sample->n;
         lag *= 2) {
        const double growth = growth_at(sample, lag);
        if (growth > LEVEL_GROWTH * *least)
            break;
        length = growth < *least ? lag : length;
        *least = fmin(*least, growth);
    }
    return length;
}

/* Longer blocks would hide whole features from the fit. */
size_t tf_correlation_cvblock(const tf_sample *sample)
{
    double growth = first_growth(sample);

    return growth > LEVEL_GROWTH ? 2 * correlation_length(sample, &growth) : 1;
}

bool tf_correlation_is_clear(const tf_sample *sample)
{
    return first_growth(sample) > CLEAR_GROWTH + 4 / sqrt((double)sample->n);
}

bool tf_correlation_is_short(const tf_sample *sample)
{
    double growth = INFINITY;

    return tf_correlation_is_clear(sample) && correlation_length(sample, &growth) <= SHORT_LAG &&
           growth <= LEVEL_GROWTH;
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
static size_t correlation_reach(size_t n, const double *residuals, double limit)
{
    size_t lag = 0;

    while ((double)lag + 1 <= limit && lag < MAX_CORRELATION_LAG &&
           tf_correlation_at(n, residuals, lag + 1) > 0)
        lag++;
    return lag;
}

/* Long enough to hold the correlation; but the fit has taken out whatever varies more slowly
 * than its pieces, so longer blocks would only sum to less. */
size_t tf_correlation_blocklength(size_t n, const double *residuals, double df)
{
    return 1 + 2 * correlation_reach(n, residuals, (double)n / df);
}

/* The fit responds to the noise's power at low frequencies, the sum of its autocovariance. It
 * absorbs the part df / n of the spectrum, which lowers the residuals' autocovariance at each
 * short lag by that part of the power; and blocks lose the covariance across their joints. */
double tf_correlation_inflation(size_t n, const double *residuals, double df, size_t blocklength)
{
    const double absorbed = df / (double)n;
    /* That lowering also makes the correlation seem to end early, so the sum goes on further. */
    const size_t seeming = correlation_reach(n, residuals, (double)blocklength - 1);
    const size_t reach = (size_t)fmin((double)(seeming > 0 ? 2 * seeming + 1 : 0), 0.3 / absorbed);
    double power = 1, in_blocks = 1;

    for (size_t lag = 1; (lag < blocklength || lag <= reach) && lag <= MAX_CORRELATION_LAG; lag++) {
        const double correlation = tf_correlation_at(n, residuals, lag);
        power += lag <= reach ? 2 * correlation : 0;
        in_blocks += 2 * correlation * fmax(1 - (double)lag / (double)blocklength, 0);
    }
    power /= fmax(1 - (double)(2 * reach + 1) * absorbed, 0.25);
    return sqrt(fmin(fmax(power / fmax(in_blocks, 1e-3), 1), 16));
}
