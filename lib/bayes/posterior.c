#include "bayes/posterior.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/order.h"
#include "bayes/smoother.h"
#include "curve/curve.h"

/* The added deviation over the shift. It amounts to a standard error of 1.8 in the logarithm of a
 * variance; see WIDENING in model.c. */
#define SHIFT_WEIGHT 4.5

/* However uncertain the variances, the signal is known from one point to within this many sigma. */
#define LARGEST_SHIFT 3.0

double tf_shift_deviation(const tf_bayes_model *model, size_t i, bool at_node, double shift)
{
    const double sigma = model->node[i].sigma, next = model->node[tf_step_end(model, i)].sigma;
    const double limit = LARGEST_SHIFT * (at_node ? sigma : fmax(sigma, next)),
                 deviation = SHIFT_WEIGHT * (shift + model->node[i].offset);

    return deviation / sqrt(1 + deviation * deviation / (limit * limit));
}

double tf_band_scale(const tf_bayes_model *model, size_t i, double t)
{
    const double here = model->node[i].band_scale;
    const double change = model->node[tf_step_end(model, i)].band_scale - here;

    if (change == 0 || (model->node[i].broken && i + 1 == model->n) || t <= model->node[i].t)
        return here;
    return here + change * (t - model->node[i].t) / tf_step_length(model, i);
}

static tf_status complete(const tf_sample *sample, tf_posterior *p, tf_error *err)
{
    if (!tf_cubics_of_mean(&p->model, false, &p->mean, &p->df))
        return tf_fit_out_of_memory(sample->n, err);
    if (!isfinite(p->df))
        return tf_error_set(err, TF_ESOLVE,
                            "the Bayesian fit overflowed; look for absurd values or errors");
    p->units = tf_sample_units(sample);
    tf_bayes_model_widen(&p->model);
    return tf_cubics_to_curve(&p->units, p->mean.count, p->mean.piece, &p->curve, err);
}

tf_status tf_posterior_make(const tf_sample *sample, const tf_team *team, tf_bayes_choices choices,
                            tf_posterior *p, tf_error *err)
{
    const tf_status status = tf_bayes_estimate(sample, team, choices, &p->model, &p->noise, err);

    if (status != TF_OK)
        return status;
    return tf_variances_round(sample, &p->model, &p->noise, &p->variances)
               ? complete(sample, p, err)
               : tf_fit_out_of_memory(sample->n, err);
}

tf_status tf_posterior_restore(const tf_sample *sample, const tf_variances *variances,
                               tf_posterior *p, tf_error *err)
{
    const tf_status status = tf_variances_restore(sample, variances, &p->model, &p->noise);

    if (status == TF_ENOMEM)
        return tf_fit_out_of_memory(sample->n, err);
    return status == TF_OK ? complete(sample, p, err) : status;
}

/* The counts are linear in the pseudo-observations of Laplace's approximation, and not in their
 * exponentials, so a freed range keeps the counts only if its rate is taken to first order too. */
tf_status tf_posterior_curve(const tf_posterior *posterior, size_t count, tf_cubic *piece,
                             tf_curve *curve, tf_error *err)
{
    for (size_t j = 0; posterior->linearised && j < 4 * count; j++) {
        const double t = piece[j / 4].t[j % 4];
        double rate = posterior->units.period != 0 ? t - floor(t + 0.5)
                                                   : ldexp(t, posterior->units.t_exponent);

        tf_curve_at(posterior->linearised, 0, 1, &rate, &rate);
        piece[j / 4].value[j % 4] = rate * (1 + piece[j / 4].value[j % 4] - log(rate));
    }

    const tf_status status = tf_cubics_to_curve(&posterior->units, count, piece, curve, err);
    curve->logarithmic &= !posterior->linearised;
    return status;
}

static bool is_within(const tf_bayes_model *model, double t, double low, double high)
{
    return (model->laps > 0 ? t - floor(t - low) : t) >= low &&
           (model->laps > 0 ? t - floor(t - low) : t) <= high;
}

tf_status tf_posterior_free_range(const tf_posterior *posterior, double low, double high,
                                  double freedom, tf_posterior **freed, tf_error *err)
{
    const tf_bayes_model *model = &posterior->model;
    const double *correlation = model->noise.correlation;
    const double amplitude =
        freedom * sqrt(fmax(1 + 2 * (correlation[0] + correlation[1]), 1) / model->crowding);
    tf_posterior *p = *freed = calloc(1, sizeof *p);

    if (!p || !tf_bayes_model_copy(model, &p->model))
        return tf_fit_out_of_memory(model->n, err);
    p->units = posterior->units;
    p->noise = posterior->noise;
    p->nthreads = posterior->nthreads;
    low = ldexp(low, -p->units.t_exponent);
    high = ldexp(high, -p->units.t_exponent);

    /* The outermost nodes stay as they are, so that the curve at the range's ends does. */
    for (size_t i = 0; i < model->n; i++) {
        tf_node *node = &p->model.node[i];
        const size_t before = (i > 0 ? i : model->laps > 0 ? model->n : 1) - 1;
        const size_t after = model->laps > 0 || i + 1 < model->n ? tf_step_end(model, i) : i;

        if (is_within(model, model->node[before].t, low, high) &&
            is_within(model, node->t, low, high) &&
            is_within(model, model->node[after].t, low, high))
            node->amplitude = hypot(
                node->amplitude, amplitude * fmin(node->sigma, sqrt(tf_variance_near(model, i))));
    }
    if (!tf_cubics_of_mean(&p->model, true, &p->mean, &p->df))
        return tf_fit_out_of_memory(model->n, err);

    tf_cubic *copy = tf_array_new(p->mean.count, sizeof *copy);
    if (!copy)
        return tf_fit_out_of_memory(model->n, err);
    memcpy(copy, p->mean.piece, p->mean.count * sizeof *copy);
    p->linearised = model->counts ? &posterior->curve : NULL;

    const tf_status status = tf_posterior_curve(p, p->mean.count, copy, &p->curve, err);
    free(copy);
    return status;
}

void tf_posterior_free(tf_posterior *posterior)
{
    if (!posterior)
        return;
    tf_bayes_model_free(&posterior->model);
    free(posterior->mean.piece);
    free(posterior->variances.code);
    tf_curve_free(&posterior->curve);
    free(posterior);
}

tf_sample tf_posterior_reweight(const tf_posterior *posterior, const tf_sample *sample)
{
    const tf_node *node = posterior->model.node;
    tf_sample view = *sample;
    double level = 1; /* a point that has no node takes that of the one before */

    view.w = tf_array_new(sample->n, sizeof *view.w);
    view.errors_known = false;
    view.scatter = view.noise = 1;
    for (size_t first = 0, end = 0; view.w && first < sample->n; first = end) {
        double weight = 0;

        for (; end < sample->n && sample->t[end] == sample->t[first]; end++)
            weight += sample->w[end];
        if (sample->t[first] == node->t) {
            level = node->sigma * node->sigma * weight;
            node++;
        }
        for (size_t i = first; i < end; i++)
            view.w[i] = sample->w[i] / level;
    }
    return view;
}

/* Places at which the posterior is wanted, in rising order. */
typedef struct {
    size_t left; /* those before this one are still to do */
    const double *t;
    const size_t *row;
    double *mean, *sd; /* by row; the mean comes in working units */
} queries;

static double variance_at(const tf_stretch *s, size_t k, double t, double mean)
{
    const size_t i = s->first + k;
    const tf_node *node = &s->model->node[i];
    tf_normal at = s->at[k];

    if (node->broken && i + 1 < s->model->n && t > s->model->segment[node[1].segment].from) {
        at = s->at[k + 1];
        at.variance += tf_variance_beyond(s->model, i + 1, -1, node[1].t - t);
    } else if (t < node->t || (t > node->t && node->broken)) {
        at.variance += tf_variance_beyond(s->model, i, t < node->t ? -1 : 1, fabs(t - node->t));
    } else if (t > node->t && s->model->counts && node->linked) {
        const double part = (t - node->t) / tf_step_length(s->model, i);
        const tf_normal next = s->at[k + 1];
        const double weight = fabs(next.mean - at.mean) > TF_STEEP_COUNTS ? part > 0.5 : part;

        at = (tf_normal){at.mean + weight * (next.mean - at.mean),
                         at.variance + weight * (next.variance - at.variance)};
    } else if (t > node->t) {
        at = tf_stretch_between(s, k, fmin((t - node->t) / tf_step_length(s->model, i), 1));
    }

    const double added = tf_shift_deviation(s->model, i, t == node->t, at.mean - mean);
    const double variance = at.variance + added * added;
    if (!s->model->counts)
        return variance;

    /* Laplace's approximation fails where there are next to no counts. There the band goes no
     * higher than one bin alone allows, mu + 2 sqrt(mu) + 4 counts, but for what a gap adds. */
    const double sigma = fmax(node->sigma, t > node->t && node->linked ? node[1].sigma : 0);
    const double unseen = t == node->t || node->linked ? 0 : 2 * s->model->spread;
    return sigma < 1 ? variance
                     : fmin(variance, pow(log1p(2 * sigma + 4 * sigma * sigma) / 2, 2) + unseen);
}

static bool answer(void *context, const tf_stretch *s)
{
    queries *q = context;

    for (size_t k = s->count; k-- > 0;) {
        const size_t i = s->first + k;

        for (; q->left > 0 && (i == 0 || q->t[q->left - 1] >= s->model->node[i].t); q->left--) {
            const size_t row = q->row[q->left - 1];
            const double t = q->t[q->left - 1];

            q->sd[row] = tf_band_scale(s->model, i, t) * sqrt(variance_at(s, k, t, q->mean[row]));
        }
    }
    return true;
}

bool tf_posterior_moments(const tf_posterior *p, size_t n, const double *x, double *mean,
                          double *sd)
{
    const double scale = ldexp(1, -p->units.t_exponent), first = p->model.node[0].t;
    double *t = tf_array_new(n + 1, sizeof *t);
    size_t *row = tf_array_new(n + 1, sizeof *row);
    queries q = {0, t, row, mean, sd};
    tf_curve linear = p->curve;
    bool ok = t && row;

    linear.logarithmic = false;
    for (size_t i = 0; ok && i < n; i++) {
        const double place = tf_curve_variable(&linear, x[i]);

        mean[i] = isfinite(place) ? fmax(linear.start[0], fmin(place, linear.end)) : NAN;
        sd[i] = NAN;
        t[q.left] = place * scale + (linear.period != 0 && place < first);
        row[q.left] = i;
        q.left += isfinite(place);
    }
    if (ok)
        tf_curve_at(&linear, 0, n, mean, mean);
    for (size_t i = 0; ok && i < n; i++)
        mean[i] = tf_sample_working_y(&p->units, mean[i]);
    ok = ok && tf_order_sort(q.left, t, row) && tf_smoother_run(&p->model, answer, &q);
    for (size_t i = 0; ok && i < n; i++) {
        mean[i] = mean[i] * p->units.y_unit + p->units.y_offset;
        sd[i] *= p->units.y_unit;
    }
    free(t);
    free(row);
    return ok;
}

void tf_posterior_noise(const tf_posterior *posterior, double level[3], double correlation[2])
{
    const double unit = posterior->units.poisson ? NAN : sqrt(posterior->units.chi2_unit);

    level[0] = posterior->noise.lowest * unit;
    level[1] = posterior->noise.level * unit;
    level[2] = posterior->noise.highest * unit;
    correlation[0] = posterior->model.noise.correlation[0];
    correlation[1] = posterior->model.noise.correlation[1];
}
