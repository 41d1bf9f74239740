#include "continuum/model/model.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"
#include "base/string/ranges.h"
#include "bayes/pieces.h"
#include "continuum/model/period.h"
#include "continuum/model/search.h"
#include "solve/problem.h"

/* A value this many times the central range of y from its middle is a feature at any size, and is
 * brought in to there before it can cost the others their digits. */
#define FARTHEST 1e4

/* How far the trend may go beyond the data, over their range. */
#define MOST_BEYOND 0.3

/* A cycle of a rotation has at least this many bins. */
enum { BINS_IN_CYCLE = 64 };

/* Rounds in which the chain learns its habits about a known trend. */
enum { HABIT_ROUNDS = 3 };

/* The Bayesian fit's part of the progress. */
#define FIRST_SHARE 0.2

tf_status tf_continuum_sample(const tf_continuum_points *p, const tf_options *options,
                              double farthest, tf_sample *sample, tf_error *err)
{
    const tf_data *data = p->data;
    const double sign = p->options->magnitudes ? -1 : 1;
    double *y = tf_array_new(data->n, sizeof *y);

    if (!y)
        return TF_ENOMEM;
    for (size_t i = 0; i < p->n; i++)
        y[i] = data->y[p->row[i]];

    const double low = tf_order_quantile(p->n, y, 0.1), high = tf_order_quantile(p->n, y, 0.9);
    const double reach = high > low ? farthest * (high - low) : INFINITY;
    for (size_t row = 0; row < data->n; row++)
        y[row] = NAN;
    for (size_t i = 0; i < p->n; i++)
        y[p->row[i]] = sign * fmin(fmax(data->y[p->row[i]], low - reach), high + reach);

    const tf_status status = tf_sample_prepare(
        sample, &(tf_data){data->n, data->x, y, data->w, NULL}, options, NULL, err);
    sample->y_unit *= sign;
    sample->y_offset *= sign;
    free(y);
    return status;
}

static int by_place(const void *a, const void *b)
{
    const double s = ((const tf_blank *)a)->t, t = ((const tf_blank *)b)->t;

    return (s > t) - (s < t);
}

static bool make_bins(const tf_continuum_points *p, const tf_sample *sample,
                      const tf_bayes_model *fit, double period, tf_bins *bins)
{
    const tf_data *data = p->data;
    tf_blank *blanks = tf_array_new(data->n - p->n + 1, sizeof *blanks);
    size_t count = 0;

    if (!blanks)
        return false;
    for (size_t row = 0; row < data->n; row++) {
        const bool left_out = tf_points_is_left_out(p, row);

        if (left_out ||
            (isfinite(data->x[row]) && !tf_sample_usable(data, TF_FAMILY_GAUSSIAN, row)))
            blanks[count++] = (tf_blank){ldexp(data->x[row], -sample->t_exponent), left_out};
    }
    qsort(blanks, count, sizeof *blanks, by_place);

    const bool ok = tf_bins_make(sample, fit, period > 0 ? period / BINS_IN_CYCLE : INFINITY, count,
                                 blanks, bins);
    free(blanks);
    return ok;
}

/* Under features a trend is a guess, which can swing. */
static void confine(tf_continuum_model *m)
{
    tf_interval range = {INFINITY, -INFINITY};

    for (size_t i = 0; i < m->bins.n; i++)
        tf_interval_include(&range, m->bins.bin[i].y);

    const double margin = MOST_BEYOND * (range.high - range.low);
    for (size_t i = 0; i < m->bins.n; i++)
        m->fit.bin[i][TF_FIT] =
            fmin(fmax(m->fit.bin[i][TF_FIT], range.low - margin), range.high + margin);
}

static tf_status search(const tf_continuum_points *p, double period, const tf_team *team,
                        tf_continuum_model *m, tf_error *err)
{
    m->error = tf_array_new(m->bins.n, sizeof *m->error);

    const tf_status status =
        m->error ? tf_search_run(&m->bins, p->options, period, team, &m->fit, m->error) : TF_ENOMEM;
    for (size_t i = 0; status == TF_OK && i < m->bins.n; i++) {
        m->error[i] = sqrt(m->fit.bin[i][TF_VARIANCE] * m->bins.constants->last_weight /
                               m->bins.constants->tau +
                           m->error[i] * m->error[i]);
        m->df += tf_trial_df(&m->bins, &m->fit, i);
        if (!isfinite(m->fit.bin[i][TF_FIT] + m->error[i]))
            return tf_error_set(
                err, TF_ESOLVE,
                "the trend overflowed; look for absurd values or errors, or set df");
    }
    if (status == TF_OK)
        confine(m);
    return status == TF_ESTOPPED ? tf_error_set(err, status, "stopped") : status;
}

/* Only the features are left to find. */
static tf_status follow(const tf_continuum_points *p, tf_continuum_model *m)
{
    tf_trials trials;
    const bool ok = tf_trials_open(&m->bins, p->options, false, TF_VECTORS_WIDEST, &trials) &&
                    (m->error = tf_array_new(m->bins.n, sizeof *m->error)) &&
                    (m->fit.bin = tf_array_new(m->bins.n, sizeof *m->fit.bin));

    for (size_t i = 0; ok && i < m->bins.n; i++) {
        const double x = ldexp(m->bins.bin[i].t, m->units.t_exponent);

        m->error[i] = tf_known_error(p->options->known, x) / m->units.y_unit;
        m->fit.bin[i][TF_FIT] = tf_sample_working_y(&m->units, tf_known_at(p->options->known, x));
        m->fit.bin[i][TF_NOISE] = 1;
    }
    if (ok) {
        tf_trials_load(&trials, &m->fit);
        for (int round = 0; round < HABIT_ROUNDS; round++) {
            tf_trials_set_habits(&trials, round > 0);
            tf_trials_fit_features(&trials);
        }
        tf_trials_take(&trials, 0, &m->fit);
    }
    m->df = fmax(p->options->known->df, 1);
    for (size_t i = 0; ok && i < m->bins.n; i++) /* so that tf_trial_df shares that out evenly */
        m->fit.bin[i][TF_VARIANCE] =
            m->df / (double)m->bins.n * m->bins.bin[i].variance / m->fit.bin[i][TF_WEIGHT];
    tf_trials_close(&trials);
    return ok ? TF_OK : TF_ENOMEM;
}

tf_status tf_continuum_model_fit(const tf_continuum_points *p, const tf_options *options,
                                 tf_continuum_model *m, tf_error *err)
{
    tf_team team = {1, options->progress, options->context, "finding the features", 0, FIRST_SHARE};
    tf_sample sample = {0};
    tf_bayes_model fit = {0};
    tf_noise_found found;
    double period = 0;
    tf_status status = tf_continuum_sample(p, options, FARTHEST, &sample, err);

    m->bins.constants = &tf_constants[p->kind == TF_CONTINUUM_LIGHT_CURVE];
    m->bins.floor = p->options->niterate > 0 ? m->bins.constants->floor : 0;
    if (status == TF_OK)
        status = tf_bayes_estimate(&sample, &team, (tf_bayes_choices){0}, &fit, &found, err);
    if (status == TF_OK) {
        period = p->options->known             ? 0
                 : isnan(p->options->rotation) ? tf_period_find(&fit)
                                               : ldexp(p->options->rotation, -sample.t_exponent);
        status =
            !isnan(period) && make_bins(p, &sample, &fit, period, &m->bins) ? TF_OK : TF_ENOMEM;
    }
    m->units = tf_sample_units(&sample);
    m->noise = fit.noise;
    tf_bayes_model_free(&fit);
    tf_sample_free(&sample);
    team.from = FIRST_SHARE;
    team.to = 1;
    if (status == TF_OK)
        status = p->options->known ? follow(p, m) : search(p, period, &team, m, err);
    return status == TF_ENOMEM ? tf_fit_out_of_memory(p->data->n, err) : status;
}

/* The cubic through the four bins nearest to step i among bins first to last; or a line. */
static tf_cubic piece_at(const tf_bins *bins, const double *values, size_t first, size_t last,
                         size_t i, double start)
{
    const bool cubic = last - first >= 3;
    const size_t from = !cubic ? i : i <= first ? first : i + 2 > last ? last - 3 : i - 1;
    tf_cubic piece = {.start = start};

    for (size_t k = 0; k < 4; k++) {
        const size_t j = from + (cubic ? k : k > 0 && i < last);

        piece.t[k] = bins->bin[j].t;
        piece.value[k] = values[j];
    }
    return piece;
}

/* Gaps are crossed by straight lines, and a run that ends at one keeps its level up to a break. */
tf_status tf_continuum_model_curve(const tf_continuum_model *m, const double *values,
                                   tf_curve *curve, tf_error *err)
{
    const tf_bins *bins = &m->bins;
    const tf_bin *bin = bins->bin;
    tf_cubic *piece = tf_array_new(2 * bins->n, sizeof *piece);
    size_t count = 0;

    if (!piece)
        return tf_fit_out_of_memory(bins->n, err);
    for (size_t first = 0, last = 0; first < bins->n; first = ++last) {
        while (!tf_continuum_model_breaks(m, last) && bin[last].gap == 0)
            last++;
        for (size_t i = first; i < last; i++)
            piece[count++] = piece_at(bins, values, first, last, i, bin[i].t);
        if (last + 1 == bins->n)
            break;
        if (!tf_continuum_model_breaks(m, last)) {
            piece[count++] = piece_at(bins, values, last, last + 1, last, bin[last].t);
            continue;
        }
        piece[count++] = piece_at(bins, values, last, last, last, bin[last].t);
        piece[count++] = piece_at(bins, values, last + 1, last + 1, last + 1, bin[last].end);
    }

    const tf_status status = tf_cubics_to_curve(&m->units, count, piece, curve, err);
    free(piece);
    return status;
}

double tf_continuum_model_error(const tf_continuum_model *m, double t)
{
    const tf_bin *bin = m->bins.bin;
    size_t low = 0, high = m->bins.n - 1;

    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(bin[middle].t <= t ? &low : &high) = middle;
    }

    const double part = fmin(fmax((t - bin[low].t) / (bin[high].t - bin[low].t), 0), 1);
    return (1 - part) * m->error[low] + part * m->error[high];
}

void tf_continuum_model_free(tf_continuum_model *m)
{
    free(m->bins.bin);
    free(m->fit.bin);
    free(m->error);
}
