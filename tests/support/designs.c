#include "support/designs.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"

design design_new(size_t n)
{
    double *store = calloc(4 * n + 1, sizeof *store);

    if (!store)
        abort();
    return (design){n, store, store + n, store + 2 * n, store + 3 * n};
}

void design_free(design *d)
{
    free(d->x);
    *d = (design){0};
}

tf_data design_data(const design *d)
{
    return (tf_data){.n = d->n, .x = d->x, .y = d->y, .w = d->w};
}

static double paper_signal(double t)
{
    const double u = t - 0.5;
    double value = 6 * (u + u * u + u * u * u);

    for (int j = 1; j <= 4; j++) {
        const double bump = fmax(1 - pow((t - j / 5.0) / 0.015, 2), 0);
        value += (j % 2 ? -2.5 : 2.5) * bump * bump * bump;
    }
    return value;
}

design design_paper(size_t n, bool even, uint64_t seed)
{
    tf_random random = tf_random_stream(seed, 1000001);
    design d = design_new(n);
    double sum = 0;

    /* Sums of exponential steps are sorted uniform draws. */
    for (size_t i = 0; i < n; i++)
        d.x[i] = sum += even ? 1 : -log(tf_random_uniform(&random));
    for (size_t i = 0; i < n; i++) {
        d.x[i] /= sum + 1;
        d.truth[i] = paper_signal(d.x[i]);
        d.y[i] = d.truth[i] + 0.125 * tf_random_normal(&random);
        d.w[i] = 64;
    }
    return d;
}

static double random_step(size_t sampling, size_t i, size_t n, double gap, tf_random *random)
{
    const double chance = tf_random_uniform(random), step = 1e-3 - log(tf_random_uniform(random));

    switch (sampling) {
    case 0:
        return 1;
    case 1:
        return step;
    case 2:
        return chance * (double)n < 3 ? gap : 1;
    case 3:
        return chance < 0.12 ? gap * step : step;
    case 4:
        return pow(gap, (double)i / (double)n);
    default:
        return chance < 0.2 ? step / gap : step;
    }
}

design design_wave(size_t n, double correlation, uint64_t seed)
{
    design d = design_new(n);
    tf_random random = tf_random_stream(seed, 0);
    double noise = tf_random_normal(&random);

    for (size_t i = 0; i < n; i++) {
        noise =
            correlation * noise + sqrt(1 - correlation * correlation) * tf_random_normal(&random);
        d.x[i] = (double)i;
        d.truth[i] = 5 * sin(4 * M_PI * (double)i / (double)n);
        d.y[i] = d.truth[i] + noise;
        d.w[i] = 1;
    }
    return d;
}

design design_random(size_t n, uint64_t seed)
{
    tf_random random = tf_random_stream(seed, 1000002);
    design d = design_new(n);
    const size_t sampling = tf_random_below(&random, 6), shape = tf_random_below(&random, 4);
    const double gap = pow(10, 1 + 4.5 * tf_random_uniform(&random));
    const double height = pow(10, 4 * tf_random_uniform(&random));
    const double weight_range = tf_random_below(&random, 3) == 0 ? 1e4 : 1.5;
    const bool noisy = tf_random_below(&random, 8) > 0;
    double level = 0;

    for (size_t i = 0; i < n; i++) {
        const bool event = tf_random_uniform(&random) * (double)n < 4;
        const double sigma = pow(weight_range, tf_random_uniform(&random) - 0.5);

        d.x[i] = (i > 0 ? d.x[i - 1] : 0) + random_step(sampling, i, n, gap, &random);
        level = event ? tf_random_normal(&random) : shape == 1 ? level : 0;
        d.truth[i] = height * (shape == 0  ? sin(9.0 * (double)i / (double)n)
                               : shape < 3 ? level
                                           : 0);
        d.y[i] = d.truth[i] + (noisy || shape == 3 ? sigma * tf_random_normal(&random) : 0);
        d.w[i] = 1 / (sigma * sigma);
    }
    return d;
}

double design_distance(const design *d, const double *a, const double *b)
{
    double worst = 0;

    for (size_t i = 0; i < d->n; i++) {
        const double distance = sqrt(d->w[i]) * fabs(a[i] - b[i]);
        worst = isnan(distance) ? INFINITY : fmax(worst, distance);
    }
    return worst;
}

double design_error(const design *d, const double *fit)
{
    double sum = 0;

    for (size_t i = 0; i < d->n; i++)
        sum += (fit[i] - d->truth[i]) * (fit[i] - d->truth[i]);
    return sqrt(sum / (double)d->n);
}
