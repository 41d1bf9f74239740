#include "base/random.h"

#define R123_USE_SSE 0 /* unused, and its headers are slow to compile */
#include <Random123/philox.h>
#include <math.h>
#include <string.h>

tf_random tf_random_stream(uint64_t seed, uint64_t stream)
{
    return (tf_random){.seed = seed, .stream = stream};
}

static inline philox4x32_ctr_t block_at(const tf_random *random, uint64_t counter)
{
    const philox4x32_ctr_t at = {{(uint32_t)counter, (uint32_t)(counter >> 32),
                                  (uint32_t)random->stream, (uint32_t)(random->stream >> 32)}};
    const philox4x32_key_t key = {{(uint32_t)random->seed, (uint32_t)(random->seed >> 32)}};

    return philox4x32(at, key);
}

double tf_random_uniform(tf_random *random)
{
    const uint64_t counter = random->position / 2, half = random->position++ % 2;

    if (half == 0) {
        const philox4x32_ctr_t block = block_at(random, counter);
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

/* Marsaglia and Tsang's ziggurat: the bell is covered by strips of equal area, of which the
 * lowest holds the tail beyond TAIL. */
#define TAIL 3.442619855899
#define STRIP_AREA 9.91256303526217e-3

void tf_ziggurat_build(tf_ziggurat *strips)
{
    double *width = strips->width, *height = strips->height;

    width[0] = STRIP_AREA / exp(-TAIL * TAIL / 2);
    width[1] = TAIL;
    width[TF_STRIPS] = height[0] = 0;
    for (size_t i = 1; i <= TF_STRIPS; i++) {
        height[i] = exp(-width[i] * width[i] / 2);
        if (i + 1 < TF_STRIPS)
            width[i + 1] = sqrt(-2 * log(STRIP_AREA / width[i] + height[i]));
    }
}

/* Decides a point z that lies beyond the part of its strip that is wholly under the bell. */
static double normal_at_edge(tf_random *random, const double *height, size_t layer, double z)
{
    if (layer > 0) {
        const double low = height[layer], high = height[layer + 1];
        const bool under = low + tf_random_uniform(random) * (high - low) < exp(-z * z / 2);
        return under ? z : tf_random_normal(random);
    }
    for (;;) {
        const double beyond = -log(tf_random_uniform(random)) / TAIL;
        if (beyond * beyond < -2 * log(tf_random_uniform(random)))
            return copysign(TAIL + beyond, z);
    }
}

void tf_random_normals(tf_random *random, const tf_ziggurat *strips, size_t n, double *values)
{
    const uint64_t first_block = (random->position + 1) / 2;
    const double *width = strips->width;

    /* Each deviate takes a quarter of a block; the edges draw from the blocks after those. */
    random->position = 2 * (first_block + (n + 3) / 4);
    for (size_t i = 0; i < n; i += 4) {
        const philox4x32_ctr_t block = block_at(random, first_block + i / 4);

        for (size_t j = 0; j < 4 && i + j < n; j++) {
            const size_t layer = block.v[j] % TF_STRIPS;
            const double z = (((block.v[j] >> 7) + 0.5) * 0x1p-24 - 1) * width[layer];
            values[i + j] =
                fabs(z) < width[layer + 1] ? z : normal_at_edge(random, strips->height, layer, z);
        }
    }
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
