#include "continuum/match.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "solve/problem.h"

/* The weight of a stand-in, as a fraction of a measured point's. */
#define STAND_IN 0.25

/* Each step in gamma changes df by about a quarter. The walk in one direction ends after PATIENCE
 * steps that bring the fit no nearer. */
#define DF_STEP 1.25
enum { PATIENCE = 2, MAX_STEPS = 24 };

/* The nearest fit still has noise of its own, most of all at the ends, and rounds sharp corners.
 * Adding back what it misses (Bregman's iteration) brings it to the pilot. That is repeated until
 * no point is MISS sigma off. Steps or straight lines could get there only by breaking at most
 * points, so they are left. */
#define MISS 0.5
enum { LEAST_ADD_BACKS = 3, MAX_ADD_BACKS = 12 };

typedef struct {
    tf_work *work;
    const tf_pilot *pilot;
    tf_data data;
    tf_options options;
    double *y, *w, *target; /* [data.n] */
    double *breaks;
    double gamma, distance; /* of the nearest fit so far */
} match;

static double weight_of(const tf_pilot *p, size_t i)
{
    const tf_data *data = p->points->data;

    return data->w ? p->precision[i] * p->precision[i] * p->median_weight : 1;
}

static void fill_in(match *m)
{
    const tf_pilot *p = m->pilot;
    const tf_continuum_points *points = p->points;
    const tf_data *data = points->data;

    for (size_t row = 0; row < data->n; row++)
        m->y[row] = NAN;
    for (size_t i = 0; i < points->n; i++) {
        const size_t row = points->row[i];

        m->target[row] = p->y_offset + p->y_unit * p->spline.fit[i];
        m->y[row] = points->rejected[i] ? m->target[row] : data->y[row];
        m->w[row] = weight_of(p, i) * (points->rejected[i] ? STAND_IN : 1);
    }
    for (size_t row = 0; row < data->n; row++) {
        const size_t i = isnan(m->y[row]) ? tf_points_before(points, data->x[row]) : 0;

        if (i == 0 || i == points->n || points->edge[i] >= TF_EDGE_STEP)
            continue;

        const double part = (data->x[row] - points->x[i - 1]) / (points->x[i] - points->x[i - 1]);
        m->target[row] = m->y[row] =
            p->y_offset + p->y_unit * tf_spline_between(&p->spline, i - 1, i, part);
        m->w[row] = STAND_IN * fmin(weight_of(p, i - 1), weight_of(p, i));
    }
}

/* Puts a break in the middle of each edge, where `gap` would. */
static void list_breaks(match *m, const tf_options *given)
{
    const tf_continuum_points *points = m->pilot->points;
    size_t count = given->nbreaks;

    if (count > 0)
        memcpy(m->breaks, given->breaks, count * sizeof *m->breaks);
    for (size_t i = 1; i < points->n; i++)
        if (points->edge[i] == TF_EDGE_STEP)
            m->breaks[count++] = points->x[i - 1] + (points->x[i] - points->x[i - 1]) / 2;
    m->options.breaks = m->breaks;
    m->options.nbreaks = count;
}

/* Fits with the options as they stand, and notes the gamma if it is the nearest so far. */
static tf_status try_fit(match *m, tf_error *err)
{
    tf_result result;
    const tf_status status = tf_trend_fit(m->work, &m->data, &m->options, &result, err);
    double distance = 0;

    if (status != TF_OK)
        return status;
    for (size_t row = 0; row < m->data.n; row++)
        if (!isnan(m->y[row]))
            distance += m->w[row] * pow(result.fit[row] - m->target[row], 2);
    if (isnan(m->gamma) || distance < m->distance * (1 - 1e-6)) {
        m->gamma = result.gamma;
        m->distance = distance;
    }
    tf_result_free(&result);
    return TF_OK;
}

static tf_status find_gamma(match *m, tf_error *err)
{
    const double ratio = pow(DF_STEP, m->options.degree + 1);

    m->options.df = fmax(1, round(tf_spline_variance(&m->pilot->spline, m->pilot->scratch)));

    tf_status status = try_fit(m, err);
    const double start = m->gamma;

    m->options.df = NAN;
    for (int sign = -1; status == TF_OK && sign <= 1 && m->gamma == start; sign += 2)
        for (int step = 1, idle = 0; status == TF_OK && step <= MAX_STEPS && idle < PATIENCE;
             step++) {
            m->options.gamma = start * pow(ratio, sign * step);
            status = try_fit(m, err);
            idle = m->gamma == m->options.gamma ? 0 : idle + 1;
        }
    return status == TF_ESOLVE && !isnan(m->gamma) ? TF_OK : status;
}

/* Adds to the data what their fit misses of the pilot. */
static tf_status add_back(match *m, tf_error *err)
{
    const tf_pilot *p = m->pilot;
    double worst = INFINITY;

    for (int round = 0; round < LEAST_ADD_BACKS || (round < MAX_ADD_BACKS && worst > MISS);
         round++) {
        tf_result result;
        const tf_status status = tf_trend_fit(m->work, &m->data, &m->options, &result, err);

        if (status != TF_OK)
            return status;
        worst = 0;
        for (size_t i = 0; i < p->points->n; i++) {
            const size_t row = p->points->row[i];

            worst =
                fmax(worst, fabs((m->target[row] - result.fit[row]) / p->y_unit) * p->precision[i]);
        }
        for (size_t row = 0; row < m->data.n; row++)
            m->y[row] += m->target[row] - result.fit[row];
        tf_result_free(&result);
    }
    return TF_OK;
}

tf_status tf_match_fit(tf_work *work, const tf_pilot *pilot, const tf_options *options,
                       tf_result *result, tf_error *err)
{
    const tf_data *data = pilot->points->data;
    double *store = tf_array_new(4 * data->n + options->nbreaks, sizeof *store);

    if (!store)
        return tf_fit_out_of_memory(data->n, err);

    match m = {.work = work,
               .pilot = pilot,
               .options = *options,
               .y = store,
               .w = store + data->n,
               .target = store + 2 * data->n,
               .breaks = store + 3 * data->n,
               .gamma = NAN};
    m.data = (tf_data){.n = data->n, .x = data->x, .y = m.y, .w = data->w ? m.w : NULL};
    m.options.bootstrap = TF_BOOTSTRAP_NONE;
    fill_in(&m);
    list_breaks(&m, options);

    tf_status status = find_gamma(&m, err);
    m.options.gamma = m.gamma;
    if (status == TF_OK && options->degree > 1)
        status = add_back(&m, err);
    m.options.bootstrap = options->bootstrap;
    if (status == TF_OK)
        status = tf_trend_fit(work, &m.data, &m.options, result, err);
    free(store);
    return status;
}
