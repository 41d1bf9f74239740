#include "base/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <string.h>

tf_random tf_random_stream(uint64_t seed, uint64_t stream)
{
    return (tf_random){.seed = seed, .stream = stream};
}

double tf_random_uniform(tf_random *random)
{
    const uint64_t counter = random->position / 2, half = random->position++ % 2;

    if (half == 0) {
        const philox4x32_ctr_t at = {{(uint32_t)counter, (uint32_t)(counter >> 32),
                                      (uint32_t)random->stream, (uint32_t)(random->stream >> 32)}};
        const philox4x32_key_t key = {{(uint32_t)random->seed, (uint32_t)(random->seed >> 32)}};
        const philox4x32_ctr_t block = philox4x32(at, key);
        memcpy(random->block, block.v, sizeof random->block);
    }

    const uint64_t bits = (uint64_t)random->block[2 * half] << 32 | random->block[2 * half + 1];
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

size_t tf_random_below(tf_random *random, size_t n)
{
    const size_t drawn = (size_t)(tf_random_uniform(random) * (double)n);

    return drawn < n ? drawn : n - 1;
}

/* Marsaglia's polar method. */
double tf_random_normal(tf_random *random)
{
    double u, v, square;

    random->has_spare = !random->has_spare;
    if (!random->has_spare)
        return random->spare_normal;
    do {
        u = 2 * tf_random_uniform(random) - 1;
        v = 2 * tf_random_uniform(random) - 1;
        square = u * u + v * v;
    } while (square >= 1);

    const double scale = sqrt(-2 * log(square) / square);
    random->spare_normal = v * scale;
    return u * scale;
}

/* The logarithm of the Poisson probability. lgamma() would set a global. */
static double log_probability(double count, double mean)
{
    if (count < 16) {
        double factorial = 1;
        for (int i = 2; i <= (int)count; i++)
            factorial *= i;
        return count * log(mean) - mean - log(factorial);
    }

    const double stirling = (1 - 1 / (30 * count * count)) / (12 * count);
    return count - mean - count * log1p((count - mean) / mean) - 0.5 * log(2 * M_PI * count) -
           stirling;
}

/* Hormann's (1993) transformed rejection, for a mean of 10 or more. */
static double poisson_by_rejection(tf_random *random, double mean)
{
    const double b = 0.931 + 2.53 * sqrt(mean), a = -0.059 + 0.02483 * b;
    const double hat = 1.1239 + 1.1328 / (b - 3.4), squeeze = 0.9277 - 3.6224 / (b - 2);

    for (;;) {
        const double u = tf_random_uniform(random) - 0.5, v = tf_random_uniform(random);
        const double edge = 0.5 - fabs(u), count = floor((2 * a / edge + b) * u + mean + 0.43);

        if (edge >= 0.07 && v <= squeeze)
            return count;
        if (count >= 0 && log(v * hat / (a / (edge * edge) + b)) <= log_probability(count, mean))
            return count;
    }
}

double tf_random_poisson(tf_random *random, double mean)
{
    if (!(mean > 0 && isfinite(mean)))
        return 0;
    if (mean >= 10)
        return poisson_by_rejection(random, mean);

    double left = tf_random_uniform(random), probability = exp(-mean), count = 0;
    while (left > probability && probability > 0) {
        left -= probability;
        probability *= mean / ++count;
    }
    return count;
}
