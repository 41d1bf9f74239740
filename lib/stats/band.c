#include "stats/band.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/order.h"
#include "base/random.h"
#include "curve/curve.h"
#include "curve/tails.h"
#include "stats/correlation.h"

/* The fraction of the progress report given to refitting; the quantiles get the rest. */
#define REFIT_SHARE 0.9

/* The most replicates for each thread in one batch: few enough to stay in the cache, and enough to
 * balance the threads' loads. */
enum { MAX_ROUNDS = 20 };

typedef struct {
    tf_run *run;
    double *fit;       /* at the sample's points, in working units */
    double *noise;     /* there: standardised and inflated residuals, or else the errors */
    size_t nresiduals; /* in noise, for the block bootstrap */
    tf_ziggurat strips;

    tf_tails tails;
    size_t n;            /* rows that the curve covers */
    size_t *row;         /* [n] */
    double *t;           /* [n] their x or phase, rising; replaced by the band's lower edge */
    double *upper;       /* [n] */
    size_t batch, first; /* the curves hold a batch of replicates, from this one on */
    tf_curve *curves;
} band;

/* Prepares to resample about the workspace's estimate, and sets the result's blocklength. */
static bool prepare_noise(band *b)
{
    const tf_run *run = b->run;
    const tf_sample *sample = &run->work->sample;
    const tf_curve *curve = &run->work->estimate.curve;
    tf_result *result = run->result;
    const size_t n = sample->n;

    if (!(b->fit = tf_array_new(n, 2 * sizeof *b->fit)))
        return false;
    tf_curve_at(curve, 0, n, sample->t, b->fit);
    b->noise = b->fit + n;
    if (result->bootstrap != TF_BOOTSTRAP_WILD && result->bootstrap != TF_BOOTSTRAP_BLOCK) {
        const double sigma = tf_sample_assumed_sigma(sample);

        tf_ziggurat_build(&b->strips);
        for (size_t i = 0; i < n; i++)
            b->noise[i] = sigma / sqrt(sample->w[i]);
        return true;
    }

    double *residual = b->noise;
    tf_residuals_standardise(sample, curve, residual);
    b->nresiduals = n;
    if (result->bootstrap == TF_BOOTSTRAP_BLOCK &&
        !tf_correlation_drop_bias(&b->nresiduals, residual))
        return false;

    const size_t count = b->nresiduals, given = run->options->blocklength;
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
    return true;
}

static void draw_gaussian(const band *b, tf_random *random, double *y)
{
    const tf_sample *sample = &b->run->work->sample;

    tf_random_normals(random, &b->strips, sample->n, y);
    for (size_t i = 0; i < sample->n; i++)
        y[i] = b->fit[i] + b->noise[i] * y[i];
}

static void draw_poisson(const band *b, tf_random *random, double *y)
{
    const tf_sample *sample = &b->run->work->sample;
    const double *exposures = b->run->data->exposure;

    for (size_t i = 0; i < sample->n; i++) {
        const double given = exposures ? exposures[sample->row[i]] : 1;
        const double exposure = given > 0 && isfinite(given) ? given : 1;
        const double rate =
            sample->poisson ? exp(b->fit[i]) : b->fit[i] * sample->y_unit + sample->y_offset;

        y[i] = tf_sample_working_y(sample, tf_random_poisson(random, rate * exposure) / exposure);
    }
}

/* Mammen's two-point factor, whose mean is 0 and whose variance and skewness are 1. */
static void draw_wild(const band *b, tf_random *random, double *y)
{
    const tf_sample *sample = &b->run->work->sample;
    const double root = sqrt(5), chance = (root - 1) / (2 * root);

    for (size_t i = 0; i < sample->n; i++) {
        const double factor = tf_random_uniform(random) < chance ? (1 + root) / 2 : (1 - root) / 2;
        y[i] = b->fit[i] + factor * b->noise[i] / sqrt(sample->w[i]);
    }
}

/* A circular block bootstrap. The first block has a random length, so that the boundaries between
 * blocks differ from one replicate to the next. */
static void draw_blocks(const band *b, tf_random *random, double *y)
{
    const tf_sample *sample = &b->run->work->sample;
    const size_t length = b->run->result->blocklength, n = b->nresiduals;
    size_t left = 1 + tf_random_below(random, length), from = tf_random_below(random, n);

    for (size_t i = 0; i < sample->n; i++, left--, from = from + 1 < n ? from + 1 : 0) {
        if (left == 0) {
            left = length;
            from = tf_random_below(random, n);
        }
        y[i] = b->fit[i] + b->noise[from] / sqrt(sample->w[i]);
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

/* Draws a replicate into the fitter's arrays, which must be reserved. */
static tf_values draw(const band *b, size_t replicate, tf_fitter *fitter)
{
    const tf_run *run = b->run;
    const tf_sample *sample = &run->work->sample;
    tf_random random = tf_random_stream(run->options->seed, replicate);

    switch (run->result->bootstrap) {
    case TF_BOOTSTRAP_NONPARAMETRIC:
        draw_rows(sample, &random, fitter->w.at);
        return (tf_values){sample->y, fitter->w.at, NULL};
    case TF_BOOTSTRAP_WILD:
        draw_wild(b, &random, fitter->y.at);
        break;
    case TF_BOOTSTRAP_BLOCK:
        draw_blocks(b, &random, fitter->y.at);
        break;
    default:
        if (sample->poisson || run->options->noise == TF_FAMILY_POISSON)
            draw_poisson(b, &random, fitter->y.at);
        else
            draw_gaussian(b, &random, fitter->y.at);
    }
    return (tf_values){fitter->y.at, sample->w, NULL};
}

static bool make_grid(band *b)
{
    const tf_data *data = b->run->data;
    const tf_curve *curve = &b->run->result->curve;

    b->row = tf_array_new(data->n, sizeof *b->row);
    b->t = tf_array_new(data->n, 2 * sizeof *b->t);
    if (!b->row || !b->t)
        return false;
    b->upper = b->t + data->n;
    for (size_t i = 0; i < data->n; i++) {
        if (tf_curve_covers(curve, data->x[i])) {
            b->t[b->n] = tf_curve_variable(curve, data->x[i]);
            b->row[b->n++] = i;
        }
    }
    return tf_order_sort(b->n, b->t, b->row);
}

/* Every replicate starts from the original fit, never from the previous replicate on its thread, so
 * that the result does not depend on the number of threads. */
static tf_status refit(void *context, int member, size_t index, size_t link, tf_error *err)
{
    const band *b = context;
    const tf_work *work = b->run->work;
    tf_fitter *fitter = &work->fitters[member];
    tf_status status = tf_fitter_reserve(fitter, work->sample.n, err);

    (void)link;
    if (status == TF_OK)
        status = tf_estimate_copy(&work->sample, &b->run->estimator, &work->estimate,
                                  &fitter->estimate, err);
    if (status != TF_OK)
        return status;

    const tf_values values = draw(b, b->first + index, fitter);
    status = tf_estimator_fit(fitter, &work->sample, &b->run->estimator, values.y, values.w, true,
                              &fitter->estimate, err);
    if (status != TF_OK) {
        tf_error_prefix(err, "bootstrap replicate %zu: ", b->first + index + 1);
        return status;
    }
    tf_curve_swap(&fitter->estimate.curve, &b->curves[index]);
    tf_sample_restore(&work->sample, &b->curves[index]);
    return TF_OK;
}

/* Assigns the next fraction of the progress report to the team's next run. */
static const tf_team *advance_progress(const band *b, double part)
{
    tf_team *team = &b->run->team;

    team->from = team->to;
    team->to = fmin(team->from + part, 1);
    return team;
}

static tf_status find_edges(band *b, size_t budget, tf_error *err)
{
    const size_t nboot = b->run->options->nboot;
    const size_t each = (b->tails.low + b->tails.high) * sizeof(double);
    const size_t nparts = b->batch < nboot ? b->n / (budget / each + 1) + 1 : 1;
    const size_t part = (b->n + nparts - 1) / nparts;
    double *heaps = b->batch < nboot ? tf_array_new(part, each) : NULL;
    tf_status status = TF_OK;

    if (b->batch < nboot && !heaps)
        return tf_error_set(err, TF_ENOMEM, "no memory for the band");
    for (size_t from = 0; from < b->n && status == TF_OK; from += part) {
        const size_t n = b->n - from < part ? b->n - from : part;

        for (b->first = 0; b->first < nboot && status == TF_OK; b->first += b->batch) {
            const size_t count = nboot - b->first < b->batch ? nboot - b->first : b->batch;
            const double share = (double)count / (double)(nboot * nparts);
            const tf_tails_batch batch = {b->tails,
                                          count,
                                          b->curves,
                                          .n = n,
                                          b->t + from,
                                          b->t + from,
                                          b->upper + from,
                                          heaps,
                                          .follows = b->first > 0,
                                          .precedes = b->first + count < nboot};

            status = tf_team_run(advance_progress(b, REFIT_SHARE * share), count, 1, refit, b, err);
            if (status == TF_OK)
                status = tf_tails_add(advance_progress(b, (1 - REFIT_SHARE) * share), batch, err);
        }
    }
    free(heaps);
    return status;
}

/* All the curves at once if they take less room than the tails, or must be kept anyway. */
static size_t batch_size(const tf_run *run, tf_tails tails, tf_band_budget budget)
{
    const tf_curve *curve = &run->result->curve;
    const size_t nboot = run->options->nboot, threads = (size_t)run->team.size;
    const size_t curve_bytes = (curve->npieces + 8) * (size_t)(curve->degree + 3) * sizeof(double);
    const size_t tail_bytes = run->data->n * (tails.low + tails.high) * sizeof(double);
    const size_t room = budget.curves / curve_bytes, rounds = room / threads;

    if (run->options->ensemble || (nboot <= room && nboot * curve_bytes <= tail_bytes))
        return nboot;

    const size_t batch = threads * (rounds < 1 ? 1 : rounds < MAX_ROUNDS ? rounds : MAX_ROUNDS);
    return batch < nboot ? batch : nboot;
}

static bool store_band(const band *b)
{
    tf_result *result = b->run->result;
    const size_t n = b->run->data->n;

    result->lower = tf_array_new(n, sizeof *result->lower);
    result->upper = tf_array_new(n, sizeof *result->upper);
    if (!result->lower || !result->upper)
        return false;
    for (size_t i = 0; i < n; i++)
        result->lower[i] = result->upper[i] = NAN;
    for (size_t i = 0; i < b->n; i++) {
        result->lower[b->row[i]] = b->t[i];
        result->upper[b->row[i]] = b->upper[i];
    }
    return true;
}

tf_status tf_band_make(tf_run *run, tf_band_budget budget, tf_error *err)
{
    const size_t nboot = run->options->nboot;
    const tf_tails tails = tf_tails_for(nboot, run->options->level);
    band b = {.run = run, .tails = tails, .batch = batch_size(run, tails, budget)};

    run->team.stage = "bootstrap";
    run->team.to = 0;
    b.curves = calloc(b.batch, sizeof *b.curves);

    tf_status status = b.curves && prepare_noise(&b) && make_grid(&b)
                           ? find_edges(&b, budget.tails, err)
                           : tf_error_set(err, TF_ENOMEM, "no memory for the band");
    free(b.fit);
    if (status == TF_OK && run->options->ensemble) {
        run->result->ensemble = b.curves;
        run->result->nensemble = nboot;
    } else {
        for (size_t i = 0; b.curves && i < b.batch; i++)
            tf_curve_free(&b.curves[i]);
        free(b.curves);
    }
    if (status == TF_OK && !store_band(&b))
        status = tf_error_set(err, TF_ENOMEM, "no memory for the band");
    free(b.row);
    free(b.t);
    return status;
}
