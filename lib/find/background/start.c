#include "find/background/start.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"
#include "bayes/guess.h"
#include "continuum/model/model.h"
#include "curve/curve.h"

/* See tf_continuum_sample. A double then still holds the noise. */
#define FARTHEST 1e8

/* A running median spans so many nodes, or this part of a short series. */
enum { MEDIAN_NODES = 120, LEAST_MEDIANS = 6 };

/* A node is suspect this many sigma from it, and so are its neighbours. */
#define SUSPECT 3.0

/* The level's and the slope's variances start from at least those of a bandwidth of so many nodes.
 */
#define STIFFEST 300.0

/* A degree of freedom costs a spectrum's trend this much, where the likelihood alone has 1. */
#define SPECTRUM_PRICE 1.2

static bool start_noise(const tf_sample *sample, tf_background *b)
{
    const tf_noise_guess guess = tf_noise_guess_whole(sample, false);
    const size_t n = b->n, nblocks = (n - 1) / TF_BLOCK_ROWS + 1;
    tf_noise *noise = &b->noise;
    tf_node *node = b->model.node;

    *noise =
        (tf_noise){nblocks, tf_array_new(nblocks, sizeof *noise->block), .shape = b->model.noise};
    for (size_t i = 0; i < n; i++) {
        b->stated[i] = node[i].sigma *= guess.start / tf_built_sigma(sample);
        noise->linked += node[i].linked / (double)n;
    }
    for (size_t k = 0; noise->block && k < nblocks; k++)
        noise->block[k].first = k * TF_BLOCK_ROWS;
    if (!noise->block || !tf_noise_guess_levels(&b->model, guess, noise))
        return false;
    for (size_t i = 0; i < n; i++)
        node[i].sigma *= sqrt(noise->block[i / TF_BLOCK_ROWS].level);
    return tf_bayes_model_start(&b->model);
}

static bool make_nodes(const tf_sample *sample, tf_background *b)
{
    if (!tf_bayes_model_build(sample, &b->model))
        return false;
    b->n = b->model.n;
    b->units = tf_sample_units(sample);
    if (!(b->t = tf_array_new(b->n, 4 * sizeof *b->t)) || !(b->suspect = calloc(b->n, 1)))
        return false;
    b->stated = b->t + b->n;
    b->trend = b->stated + b->n;
    b->start = b->trend + b->n;
    for (size_t i = 0; i < b->n; i++)
        b->t[i] = b->model.node[i].t;
    return start_noise(sample, b);
}

/* The variance of a mean of the noise over a unit of t, and the usual step. */
static double noise_density(tf_background *b, double *step)
{
    for (size_t i = 0; i < b->n; i++)
        b->trend[i] = b->model.node[i].spacing;
    *step = tf_order_median(b->n, b->trend);
    for (size_t i = 0; i < b->n; i++)
        b->trend[i] = b->model.node[i].sigma;
    return pow(tf_order_median(b->n, b->trend), 2) * *step;
}

static void copy_model(const tf_continuum_model *m, tf_background *b)
{
    const double unit = pow(m->units.y_unit / b->units.y_unit, 2) / m->bins.constants->tau;
    const double *global = m->fit.global;

    for (size_t i = 0, k = 0; i < b->n; i++) {
        tf_node *node = &b->model.node[i];

        while (node->t > m->bins.bin[k].end)
            k++;
        b->suspect[i] = m->fit.bin[k][TF_BELOW] + m->fit.bin[k][TF_ABOVE] > 0.5;
        node->rate[TF_LEVEL] = unit * global[TF_LEVEL_RATE];
        node->rate[TF_SLOPE] = unit * global[TF_SLOPE_RATE];
        node->rate[TF_CURVATURE] = unit * m->fit.bin[k][TF_RATE];
        for (size_t j = k; i + 1 < b->n && m->bins.bin[j].end < node[1].t; j++)
            node->jump += unit * m->fit.bin[j][TF_JUMP];
    }
    b->period = m->fit.period;
    for (int h = 0; b->period > 0 && h < TF_HARMONICS; h++) {
        b->drift[h] = unit * global[TF_DRIFT + h];
        b->amplitude[h] = unit * global[TF_AMPLITUDE + h];
        b->nwaves = b->amplitude[h] > 0 ? 2 * h + 2 : b->nwaves;
    }
}

static tf_status from_continuum(const tf_continuum_points *points, const tf_options *options,
                                tf_background *b, tf_error *err)
{
    tf_continuum_model m = {0};
    tf_curve curve = {0};
    tf_status status = tf_continuum_model_fit(points, options, &m, err);

    for (size_t k = 0; status == TF_OK && k < m.bins.n; k++)
        m.error[k] = m.fit.bin[k][TF_FIT];
    if (status == TF_OK)
        status = tf_continuum_model_curve(&m, m.error, &curve, err);
    if (status == TF_OK)
        copy_model(&m, b);
    for (size_t i = 0; status == TF_OK && i < b->n; i++) {
        const double x = ldexp(b->t[i], b->units.t_exponent);

        tf_curve_at(&curve, 0, 1, &x, &b->trend[i]);
        b->trend[i] = tf_sample_working_y(&b->units, b->trend[i]);
    }
    tf_curve_free(&curve);
    tf_continuum_model_free(&m);
    return status;
}

/* Straight lines between the medians of stretches that overlap by half; for counts, their means. */
static void running_median(tf_background *b, size_t length)
{
    const size_t n = b->n, count = 2 + 2 * (n - length) / length;
    double *values = b->start, last = 0;

    for (size_t k = 0, i = 0, from = 0; k <= count; k++) {
        const size_t first = k * (n - length) / count, middle = first + length / 2;
        double mean = 0;

        for (size_t j = 0; j < length; j++)
            mean += (values[j] = b->model.node[first + j].y) / (double)length;

        const double now = b->quantum > 0 ? mean : tf_order_median(length, values);
        for (; i < (k < count ? middle : n); i++)
            b->trend[i] = k == 0 || i >= middle
                              ? now
                              : last + (now - last) * (double)(i - from) / (double)(middle - from);
        last = now;
        from = middle;
    }
}

static void from_median(tf_background_plan how, double density, double step, tf_background *b)
{
    const size_t n = b->n;
    const double wanted =
        how.bandwidth > 0 ? 6 * how.bandwidth * fabs(b->t[n / 2]) / step : MEDIAN_NODES;
    const size_t length =
        (size_t)fmin(fmax(fmin(wanted, (double)n / LEAST_MEDIANS), 16), (double)n);
    tf_node *node = b->model.node;

    running_median(b, length);
    if (b->quantum > 0)
        tf_background_expect(b, NULL);
    for (size_t i = 0; i < n; i++) {
        const double bandwidth =
            how.bandwidth > 0 ? how.bandwidth * fabs(node[i].t) : step * (double)length / 2;

        node[i].rate[TF_LEVEL] = node[i].rate[TF_SLOPE] = 0;
        node[i].rate[TF_CURVATURE] = density / pow(bandwidth, 6);
        if (fabs(node[i].y - b->trend[i]) > SUSPECT * (node[i].sigma + b->quantum))
            b->suspect[i - (i > 0)] = b->suspect[i] = b->suspect[i + (i + 1 < n)] = 1;
    }
}

tf_status tf_background_start(const tf_continuum_points *points, const tf_options *options,
                              tf_background_plan how, tf_background *b, tf_error *err)
{
    tf_sample sample = {0};
    tf_status status = tf_continuum_sample(points, options, FARTHEST, &sample, err);
    double step;

    if (status == TF_OK && !make_nodes(&sample, b))
        status = TF_ENOMEM;
    tf_sample_free(&sample);
    if (status != TF_OK)
        return status;
    b->quantum = how.quantum / fabs(b->units.y_unit);
    b->price = how.bandwidth > 0 ? 0 : points->kind == TF_CONTINUUM_SPECTRUM ? SPECTRUM_PRICE : 1;

    const double density = noise_density(b, &step);
    if (how.quantum > 0 || how.quick || how.bandwidth > 0)
        from_median(how, density, step, b);
    else
        status = from_continuum(points, options, b, err);
    for (tf_node *node = b->model.node; node < b->model.node + b->n; node++) {
        node->amplitude = 0;
        for (int k = 0; k < TF_CURVATURE && b->price > 0; k++)
            node->rate[k] = fmax(node->rate[k], density / pow(STIFFEST * step, 2 * k + 2));
    }

    memcpy(b->start, b->trend, b->n * sizeof *b->start);

    /* The filter's waves are for white noise. */
    b->noise.linked *= b->nwaves == 0;
    return status == TF_OK && !tf_background_open(b) ? TF_ENOMEM : status;
}
