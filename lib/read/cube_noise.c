#include "read/cube_noise.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/order.h"
#include "model/scatter.h"
#include "table/load.h"

/* So many points give a correlation to about 0.02. A spectrum with a quarter of them needs no
 * help. Many spaxels may be blank, so up to TRIES times as many as are needed are read. */
enum { POINTS = 4000, LEAST_SPAXELS = 4, TRIES = 4 };

/* Bright lines in short spectra bias the estimate low, by up to 0.2, so one below this is no better
 * than each spaxel's own. */
#define LEAST_CORRELATION 0.1

/* A line is this far from the median, and goes on for so many more channels. */
#define LINE_SIGMAS 4.0
enum { WING = 2 };

/* Multiples of this fraction are spread evenly, however many are taken. */
#define GOLDEN 0.6180339887498949

/* The spectra end to end, with a break after each. */
typedef struct {
    size_t n, nspaxels;
    double x[2 * POINTS], y[2 * POINTS], w[2 * POINTS];
    double scratch[POINTS];
} pool;

/* Masks bright lines, whose roughness would pass for white noise, and blanks that were set to 0. */
static void mask_lines(tf_series *s, double *scratch)
{
    size_t count = 0;

    for (size_t i = 0; i < s->n; i++) {
        s->mask[i] = s->y[i] == 0 ? TF_MASK_Y : s->mask[i];
        if (s->mask[i] == TF_MASK_NONE)
            scratch[count++] = s->y[i];
    }

    const double median = count > 0 ? tf_order_median(count, scratch) : 0;
    for (size_t i = 0; i < count; i++)
        scratch[i] -= median;

    const double limit = LINE_SIGMAS * tf_scatter_of(count, scratch);
    for (size_t i = 0; i < s->n; i++)
        for (size_t j = i > WING ? i - WING : 0; j <= i + WING && j < s->n; j++)
            if (fabs(s->y[j] - median) > limit)
                s->mask[i] = TF_MASK_SAMPLE;
}

/* Without errors, each spectrum is put in units of its own scatter. */
static void add_spaxel(tf_series *s, pool *p)
{
    const size_t first = p->n;
    size_t count = 0;

    mask_lines(s, p->scratch);
    for (size_t i = 1; i + 1 < s->n; i++)
        if (!s->mask[i - 1] && !s->mask[i] && !s->mask[i + 1])
            p->scratch[count++] = s->y[i - 1] - 2 * s->y[i] + s->y[i + 1];

    const double scatter = tf_scatter_of(count, p->scratch);
    for (size_t i = 0; scatter > 0 && i < s->n; i++) {
        p->x[p->n] = (double)(2 * s->n * p->nspaxels + i);
        p->y[p->n] = s->sigma ? s->y[i] : s->y[i] / scatter;
        p->w[p->n] = s->sigma ? 1 / (s->sigma[i] * s->sigma[i]) : 1;
        p->n += s->mask[i] == TF_MASK_NONE;
    }
    p->nspaxels += p->n > first;
}

static tf_status gather(const tf_group *group, const tf_read_request *request, pool *p,
                        bool *weighted, tf_error *err)
{
    tf_group whole = *group;
    tf_grid *grid = &whole.grid;
    tf_series series = {0};
    tf_status status = TF_OK;

    for (int a = 0; a < grid->naxes; a++) {
        if (a != grid->axis) {
            grid->start[a] = 0;
            grid->step[a] = 1;
            grid->count[a] = grid->shape[a];
        }
    }

    const int64_t all = tf_grid_series(grid), tries = TRIES * POINTS / grid->count[grid->axis];
    for (int64_t k = 0; status == TF_OK && k < all && k < tries && p->n < POINTS; k++) {
        const int64_t index =
            all <= tries / TRIES ? k : (int64_t)(fmod((double)k * GOLDEN, 1) * (double)all);

        tf_series_clear(&series);
        status = tf_series_load(&whole, request, index, NULL, &series, err);
        if (status == TF_OK)
            add_spaxel(&series, p);
        *weighted |= series.sigma != NULL;
    }
    tf_series_free(&series);
    return status;
}

static tf_status fit_pool(const pool *p, bool weighted, double gap, double correlation[2],
                          tf_error *err)
{
    const tf_data data = {p->n, p->x, p->y, weighted ? p->w : NULL, NULL};
    tf_options options = tf_options_default();
    tf_work *work = NULL;
    tf_result result = {0};
    tf_posterior *posterior = NULL;
    double level[3];

    options.gap = gap;
    options.bootstrap = TF_BOOTSTRAP_NONE;
    options.nthreads = 1;

    tf_status status = tf_work_new(&work, err);
    if (status == TF_OK)
        status = tf_bayes_fit(work, &data, &options, &result, &posterior, err);
    if (status == TF_OK)
        tf_posterior_noise(posterior, level, correlation);
    if (correlation[0] < LEAST_CORRELATION)
        correlation[0] = correlation[1] = 0;
    tf_posterior_free(posterior);
    tf_result_free(&result);
    tf_work_free(work);
    return status == TF_ENOMEM ? status : TF_OK;
}

tf_status tf_cube_noise(const tf_group *group, const tf_read_request *request,
                        double correlation[2], tf_error *err)
{
    const int64_t n = group->grid.count[group->grid.axis];
    bool weighted = false;

    correlation[0] = correlation[1] = 0;
    if (n > POINTS / LEAST_SPAXELS)
        return TF_OK;

    pool *p = calloc(1, sizeof *p);
    if (!p)
        return tf_no_memory(err);

    tf_status status = gather(group, request, p, &weighted, err);
    if (status == TF_OK && p->nspaxels >= LEAST_SPAXELS)
        status = fit_pool(p, weighted, (double)n, correlation, err);
    free(p);
    return status;
}
