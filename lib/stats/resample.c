#include "stats/resample.h"

#include <math.h>
#include <string.h>

#include "curve/curve.h"
#include "stats/correlation.h"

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

tf_status tf_resampler_open(tf_resampler *resampler, const tf_run *run, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    const tf_curve *curve = &run->work->estimate.curve;
    tf_result *result = run->result;
    const size_t n = sample->n;

    *resampler = (tf_resampler){.run = run, .fit = tf_array_new(n, 2 * sizeof(double))};
    if (!resampler->fit)
        return tf_error_set(err, TF_ENOMEM, "no memory to resample %zu points", n);
    tf_curve_at(curve, 0, n, sample->t, resampler->fit);
    resampler->noise = resampler->fit + n;
    if (result->bootstrap != TF_BOOTSTRAP_WILD && result->bootstrap != TF_BOOTSTRAP_BLOCK) {
        const double sigma = tf_sample_assumed_sigma(sample);

        tf_ziggurat_build(&resampler->strips);
        for (size_t i = 0; i < n; i++)
            resampler->noise[i] = sigma / sqrt(sample->w[i]);
        return TF_OK;
    }

    double *residual = resampler->noise;
    tf_residuals_standardise(sample, curve, residual);
    resampler->nresiduals = n;
    if (result->bootstrap == TF_BOOTSTRAP_BLOCK &&
        !tf_correlation_drop_bias(&resampler->nresiduals, residual))
        return tf_error_set(err, TF_ENOMEM, "no memory to resample %zu points", n);

    const size_t count = resampler->nresiduals, given = run->options->blocklength;
    const double df = count < n ? result->df * (double)count / (double)n : result->df;
    const bool correlated =
        result->bootstrap == TF_BOOTSTRAP_BLOCK && !tf_correlation_is_bias(count, residual);
    if (result->bootstrap == TF_BOOTSTRAP_BLOCK) {
        result->blocklength = given > 0     ? given
                              : !correlated ? 1
                                            : tf_correlation_blocklength(count, residual, df);
        result->blocklength = result->blocklength < n ? result->blocklength : n;
    }

    const double inflation =
        tf_correlation_inflation(count, residual, df, correlated ? result->blocklength : 1);
    for (size_t i = 0; i < count; i++)
        residual[i] *= inflation;
    return TF_OK;
}

static void draw_gaussian(const tf_resampler *resampler, tf_random *random, double *y)
{
    const tf_sample *sample = &resampler->run->work->sample;

    tf_random_normals(random, &resampler->strips, sample->n, y);
    for (size_t i = 0; i < sample->n; i++)
        y[i] = resampler->fit[i] + resampler->noise[i] * y[i];
}

static void draw_poisson(const tf_resampler *resampler, tf_random *random, double *y)
{
    const tf_sample *sample = &resampler->run->work->sample;
    const double *exposures = resampler->run->data->exposure;

    for (size_t i = 0; i < sample->n; i++) {
        const double given = exposures ? exposures[sample->row[i]] : 1;
        const double exposure = given > 0 && isfinite(given) ? given : 1;
        const double rate = sample->poisson ? exp(resampler->fit[i])
                                            : resampler->fit[i] * sample->y_unit + sample->y_offset;

        y[i] = tf_sample_working_y(sample, tf_random_poisson(random, rate * exposure) / exposure);
    }
}

/* Mammen's two-point factor, whose mean is 0 and whose variance and skewness are 1. */
static void draw_wild(const tf_resampler *resampler, tf_random *random, double *y)
{
    const tf_sample *sample = &resampler->run->work->sample;
    const double root = sqrt(5), chance = (root - 1) / (2 * root);

    for (size_t i = 0; i < sample->n; i++) {
        const double factor = tf_random_uniform(random) < chance ? (1 + root) / 2 : (1 - root) / 2;
        y[i] = resampler->fit[i] + factor * resampler->noise[i] / sqrt(sample->w[i]);
    }
}

/* A circular block bootstrap. The first block has a random length, so that the boundaries between
 * blocks differ from one replicate to the next. */
static void draw_blocks(const tf_resampler *resampler, tf_random *random, double *y)
{
    const tf_sample *sample = &resampler->run->work->sample;
    const size_t length = resampler->run->result->blocklength, n = resampler->nresiduals;
    size_t left = 1 + tf_random_below(random, length), from = tf_random_below(random, n);

    for (size_t i = 0; i < sample->n; i++, left--, from = from + 1 < n ? from + 1 : 0) {
        if (left == 0) {
            left = length;
            from = tf_random_below(random, n);
        }
        y[i] = resampler->fit[i] + resampler->noise[from] / sqrt(sample->w[i]);
    }
}

/* Drawing a row m times is the same as giving it m times the weight. Each segment is resampled
 * separately. */
static void draw_rows(const tf_sample *sample, tf_random *random, double *w)
{
    memset(w, 0, sample->n * sizeof *w);
    for (size_t j = 0; j < sample->nsegments; j++) {
        const size_t first = sample->segments[j].first, n = sample->segments[j + 1].first - first;

        for (size_t draw = 0; draw < n; draw++) {
            const size_t i = first + tf_random_below(random, n);
            w[i] += sample->w[i];
        }
    }
}

tf_values tf_resampler_draw(const tf_resampler *resampler, size_t replicate, tf_fitter *fitter)
{
    const tf_run *run = resampler->run;
    const tf_sample *sample = &run->work->sample;
    tf_random random = tf_random_stream(run->options->seed, replicate);

    switch (run->result->bootstrap) {
    case TF_BOOTSTRAP_NONPARAMETRIC:
        draw_rows(sample, &random, fitter->w.at);
        return (tf_values){sample->y, fitter->w.at, NULL};
    case TF_BOOTSTRAP_WILD:
        draw_wild(resampler, &random, fitter->y.at);
        break;
    case TF_BOOTSTRAP_BLOCK:
        draw_blocks(resampler, &random, fitter->y.at);
        break;
    default:
        if (sample->poisson || run->options->noise == TF_FAMILY_POISSON)
            draw_poisson(resampler, &random, fitter->y.at);
        else
            draw_gaussian(resampler, &random, fitter->y.at);
    }
    return (tf_values){fitter->y.at, sample->w, NULL};
}
