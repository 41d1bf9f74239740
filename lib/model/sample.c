#include "model/sample.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"
#include "model/scatter.h"
#include "solve/problem.h"

/* Two consecutive steps in x match if one is a whole multiple of the other, at most MAX_SKIP, to
 * within STEP_TOLERANCE. That allows for missing points and slowly changing steps. Sampling is
 * regular if REGULAR_FRACTION of the pairs match; at random times only about a fifth do. */
#define MAX_SKIP 4
#define STEP_TOLERANCE 0.12
#define REGULAR_FRACTION 0.7

static bool positive(const double *values, size_t i)
{
    return !values || (values[i] > 0 && isfinite(values[i]));
}

bool tf_sample_usable(const tf_data *data, tf_family family, size_t i)
{
    return isfinite(data->x[i]) && isfinite(data->y[i]) && positive(data->w, i) &&
           (family != TF_FAMILY_POISSON || positive(data->exposure, i));
}

static double folded(const tf_sample *sample, double x)
{
    const double phase =
        rint(tf_phase(x, sample->period, sample->epoch) / TF_PHASE_STEP) * TF_PHASE_STEP;

    return phase < 0.5 ? phase : -0.5;
}

static bool gather(tf_sample *sample, const tf_data *data, const tf_options *options,
                   const unsigned char *state)
{
    double low = INFINITY, high = -INFINITY;
    size_t n = 0;

    if (!tf_doubles_reserve(&sample->store, 3 * data->n + TF_PADDING) ||
        !tf_array_reserve(&sample->row, &sample->row_room, data->n, sizeof *sample->row))
        return false;
    sample->t = sample->store.at;
    sample->y = sample->t + data->n + TF_PADDING;
    sample->w = sample->y + data->n;
    for (size_t i = 0; i < data->n; i++) {
        if (tf_sample_usable(data, options->family, i) &&
            !(state && state[i] == TF_POINT_REJECTED)) {
            sample->t[n] = sample->period != 0 ? folded(sample, data->x[i]) : data->x[i];
            sample->row[n++] = i;
            low = data->x[i] < low ? data->x[i] : low;
            high = data->x[i] > high ? data->x[i] : high;
        }
    }
    sample->n = n;
    sample->cycles = sample->period != 0 ? (high - low) / sample->period : 0;
    if (!tf_order_sort(n, sample->t, sample->row))
        return false;

    const double *w = sample->poisson ? data->exposure : data->w;
    sample->distinct = 0;
    for (size_t i = 0; i < n; i++) {
        sample->y[i] = data->y[sample->row[i]];
        sample->w[i] = w ? w[sample->row[i]] : 1;
        sample->distinct += i == 0 || sample->t[i] != sample->t[i - 1];
    }
    return true;
}

/* Where the fit breaks between two neighbours; NaN if it does not. A point at a given break
 * goes with those before it. */
static double break_between(const tf_options *options, double below, double above)
{
    for (size_t j = 0; j < options->nbreaks; j++)
        if (options->breaks[j] >= below && options->breaks[j] < above)
            return options->breaks[j];
    return above - below > options->gap ? fmin(below + (above - below) / 2, nextafter(above, below))
                                        : NAN;
}

static bool add_segment(tf_sample *sample, size_t first, double from)
{
    if (!tf_array_reserve(&sample->segments, &sample->segment_room, sample->nsegments + 2,
                          sizeof *sample->segments))
        return false;
    sample->segments[sample->nsegments++] = (tf_segment){first, ldexp(from, -sample->t_exponent)};
    sample->segments[sample->nsegments] = (tf_segment){sample->n, INFINITY};
    return true;
}

static bool find_segments(tf_sample *sample, const tf_options *options)
{
    sample->nsegments = 0;
    if (!add_segment(sample, 0, sample->period != 0 ? -0.5 : sample->t[0]))
        return false;
    for (size_t i = 1; i < sample->n && (options->nbreaks > 0 || !isnan(options->gap)); i++) {
        const double from = break_between(options, sample->t[i - 1], sample->t[i]);
        if (!isnan(from) && !add_segment(sample, i, from))
            return false;
    }
    return true;
}

static int exponent_of(double value)
{
    int exponent = 0;

    frexp(value, &exponent);
    return exponent < -1000 ? -1000 : exponent > 1000 ? 1000 : exponent;
}

/* Scales y and w, and returns the root mean square of sqrt(w) y afterwards. */
static double scale_values(tf_sample *sample)
{
    const size_t n = sample->n;
    double *y = sample->y, *w = sample->w, max_weight = 0, weight = 0, sum = 0, max_difference = 0,
           squares = 0;
    size_t anchor = 0;

    for (size_t i = 0; i < n; i++) {
        anchor = w[i] > max_weight ? i : anchor;
        max_weight = w[i] > max_weight ? w[i] : max_weight;
    }

    /* Summing differences from one of the values makes the mean of constant data exact. */
    const int w_exponent = exponent_of(max_weight);
    const double w_scale = ldexp(1, -w_exponent);
    for (size_t i = 0; i < n; i++) {
        const double difference = y[i] - y[anchor];
        w[i] = w[i] * w_scale > 0x1p-500 ? w[i] * w_scale : 0x1p-500;
        weight += w[i];
        sum += w[i] * difference;
        max_difference = fabs(difference) > max_difference ? fabs(difference) : max_difference;
    }
    sample->y_offset = y[anchor] + sum / weight;

    const int y_exponent = max_difference > 0 ? exponent_of(max_difference) : -w_exponent / 2;
    const double y_scale = ldexp(1, -y_exponent);
    for (size_t i = 0; i < n; i++) {
        y[i] = (y[i] - sample->y_offset) * y_scale;
        squares += w[i] * y[i] * y[i];
    }
    sample->y_unit = ldexp(1, y_exponent);
    sample->chi2_unit = ldexp(1, 2 * y_exponent + w_exponent);
    sample->gamma_exponent += y_exponent + w_exponent;
    return sqrt(squares / (double)n);
}

double tf_scatter_at_lag(const tf_sample *sample, size_t lag)
{
    const double *t = sample->t, *y = sample->y, *w = sample->w;
    const size_t stride = sample->n / TF_SCATTER_POINTS + 1;
    double *scratch = sample->scratch.at;
    size_t count = 0;

    for (size_t i = lag; i + lag < sample->n; i += stride) {
        const size_t a = i - lag, b = i + lag;
        const double part = t[b] > t[a] ? (t[i] - t[a]) / (t[b] - t[a]) : 0.5, rest = 1 - part;

        scratch[count++] = (rest * (y[i] - y[a]) + part * (y[i] - y[b])) /
                           sqrt(1 / w[i] + rest * rest / w[a] + part * part / w[b]);
    }
    return tf_scatter_of(count, scratch);
}

/* The noise level for the solver's tolerances: the smaller of the scatter and the stated errors.
 * Noise-free data have no scatter, so it counts as at least 1e-4 of the spread of y. The result is
 * at least 1e-8 of the spread, since the solver's tolerance of 1e-8 times that is already the
 * precision of a double. */
static double noise_scale(const tf_sample *sample, double spread)
{
    const double stated = sample->errors_known ? tf_sample_stated_sigma(sample) : INFINITY;
    const double noise = fmax(fmin(fmax(sample->scatter, 1e-4 * spread), stated), 1e-8 * spread);

    return noise > 0 ? noise : 1;
}

static tf_status to_rates(tf_sample *sample, tf_error *err)
{
    for (size_t i = 0; i < sample->n; i++) {
        if (sample->y[i] < 0)
            return tf_error_set(err, TF_EDATA,
                                "point %zu has %g counts; family=poisson needs counts without "
                                "background subtraction, so give those or use family=gaussian",
                                sample->row[i] + 1, sample->y[i]);
        sample->y[i] /= sample->w[i];
    }
    sample->y_unit = sample->chi2_unit = sample->noise = 1;
    sample->y_offset = sample->scatter = 0;
    return TF_OK;
}

tf_status tf_sample_prepare(tf_sample *sample, const tf_data *data, const tf_options *options,
                            const unsigned char *state, tf_error *err)
{
    const int k = sample->k = options->degree;

    sample->poisson = options->family == TF_FAMILY_POISSON;
    sample->errors_known = data->w != NULL && !sample->poisson;
    sample->period = isnan(options->period) ? 0 : options->period;
    sample->epoch = sample->period == 0 || isnan(options->epoch) ? 0 : options->epoch;
    if (!gather(sample, data, options, state))
        return tf_fit_out_of_memory(data->n, err);
    if (sample->distinct <= (size_t)k)
        return tf_error_set(err, TF_EDATA,
                            "too few points: degree=%d needs %d usable ones at different x, and "
                            "there are %zu%s",
                            k, k + 1, sample->distinct, sample->distinct ? "; lower degree" : "");

    const size_t n = sample->n;
    sample->t_exponent =
        sample->period != 0 ? 0 : exponent_of(sample->t[n - 1] / 2 - sample->t[0] / 2);
    sample->gamma_exponent = 1 + k * sample->t_exponent;
    if (!find_segments(sample, options))
        return tf_fit_out_of_memory(n, err);

    const double t_scale = ldexp(1, -sample->t_exponent);
    for (size_t i = 0; i < n + TF_PADDING; i++)
        sample->t[i] = i < n ? sample->t[i] * t_scale : sample->t[n - 1];
    sample->end = sample->t[n - 1];
    if (sample->poisson)
        return to_rates(sample, err);

    const double spread = scale_values(sample);
    if (!isfinite(spread))
        return tf_error_set(err, TF_EDATA, "y reaches the limit of a double; rescale it");
    if (!tf_doubles_reserve(&sample->scratch, TF_SCATTER_POINTS))
        return tf_fit_out_of_memory(n, err);
    sample->scatter = tf_scatter_at_lag(sample, 1);
    sample->noise = noise_scale(sample, spread);
    return TF_OK;
}

bool tf_sample_is_regular(const tf_sample *sample)
{
    const double *t = sample->t;
    size_t matching = 0;

    for (size_t i = 2; i < sample->n; i++) {
        const double a = t[i - 1] - t[i - 2], b = t[i] - t[i - 1], ratio = a > b ? a / b : b / a;
        matching += ratio < MAX_SKIP + 0.5 && fabs(ratio - (int)(ratio + 0.5)) <= STEP_TOLERANCE;
    }
    return (double)matching >= REGULAR_FRACTION * ((double)sample->n - 2);
}

tf_sample tf_sample_units(const tf_sample *sample)
{
    tf_sample units = *sample;

    units.t = units.y = units.w = NULL;
    units.row = NULL;
    units.segments = NULL;
    units.store = units.scratch = (tf_doubles){0};
    units.row_room = units.segment_room = 0;
    return units;
}

void tf_sample_restore(const tf_sample *sample, tf_curve *curve)
{
    const size_t order = (size_t)curve->degree + 1;
    const double t_unit = ldexp(1, sample->t_exponent);
    double unit[TF_MAX_DEGREE + 1];

    for (size_t m = 0; m < order; m++)
        unit[m] = ldexp(sample->y_unit, -(int)m * sample->t_exponent);
    for (size_t j = 0; j < curve->npieces; j++) {
        curve->start[j] *= t_unit;
        curve->origin[j] *= t_unit;
        for (size_t m = 0; m < order; m++)
            curve->coef[j * order + m] *= curve->coef[j * order + m] != 0 ? unit[m] : 1;
        curve->coef[j * order] += sample->y_offset;
    }
    curve->end = sample->period != 0 ? 0.5 : sample->end * t_unit;
    curve->period = sample->period;
    curve->epoch = sample->epoch;
    curve->logarithmic = sample->poisson;
}

void tf_sample_free(tf_sample *sample)
{
    free(sample->store.at);
    free(sample->scratch.at);
    free(sample->row);
    free(sample->segments);
    *sample = (tf_sample){0};
}
