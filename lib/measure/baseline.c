#include "measure/baseline.h"

#include <math.h>
#include <stdlib.h>

#include "continuum/continuum.h"
#include "continuum/model/model.h"
#include "measure/arc.h"

/* Beyond the range and its flanks, the model sees this many points on each side, or this share of
 * their own number. With fewer than the last in all it is not asked. */
enum { LEAST_BEYOND = 50, LEAST_POINTS = 20 };
#define BEYOND 1.5

/* Chances of a feature. A baseline keeps off the first if it can: the model gives as little to a
 * line of 3 sigma in all, which under a short flank would cost more than the area's error. */
#define SUSPECT 0.01
#define LIKELY 0.5

/* An offset is sought out to so many half ranges from the middle, and must be so many sigma. */
#define OFFSET_REACH 7.0
#define CLEAR_OFFSET 4.5

typedef struct {
    tf_continuum_model model;
    const tf_curve *fit;
    tf_interval extent; /* of the points */
} neighbourhood;

static double end_of(const neighbourhood *near, size_t k)
{
    return fmin(ldexp(near->model.bins.bin[k].end, near->model.units.t_exponent),
                near->extent.high);
}

static double start_of(const neighbourhood *near, size_t k)
{
    return k > 0 ? end_of(near, k - 1) : near->extent.low;
}

static size_t bin_at(const neighbourhood *near, double t)
{
    size_t k = 0;

    while (k + 1 < near->model.bins.n && end_of(near, k) < t)
        k++;
    return k;
}

/* Of a feature; 0 for a k that is no bin. */
static double chance_of(const tf_continuum_model *m, size_t k)
{
    return k < m->bins.n ? m->fit.bin[k][TF_BELOW] + m->fit.bin[k][TF_ABOVE] : 0;
}

static double trend_of(const tf_continuum_model *m, size_t k)
{
    return m->fit.bin[k][TF_FIT] * m->units.y_unit + m->units.y_offset;
}

static double height_at(const neighbourhood *near, double t)
{
    const size_t k = bin_at(near, t);

    return chance_of(&near->model, k) > LIKELY
               ? tf_arc_value_at(near->fit, t) - trend_of(&near->model, k)
               : 0;
}

/* Adds rests from the range's low (side = -1) or high (1) end outwards, in bins with at most that
 * chance of a feature. The bin beside a feature holds its wing, and the half of one beside a step
 * the fit's way up it. False if there is no continuum. */
static bool add_rests(const neighbourhood *near, int side, double chance, tf_feature *f)
{
    const tf_continuum_model *m = &near->model;
    const size_t before = f->nrests;
    double at = side < 0 ? f->low : f->high, left = f->flank;

    for (size_t k = bin_at(near, at); k < m->bins.n && left > 0; k += (size_t)side) {
        const bool last_bin = k >= (side < 0) && tf_continuum_model_breaks(m, k - (side < 0));
        const double edge = last_bin   ? ldexp(m->bins.bin[k].t, m->units.t_exponent)
                            : side < 0 ? start_of(near, k)
                                       : end_of(near, k);
        const double length = side * (edge - at);

        if (length > 0 &&
            fmax(chance_of(m, k), fmax(chance_of(m, k - 1), chance_of(m, k + 1))) <= chance) {
            const double to = length < left ? edge : at + side * left;
            tf_interval *last = f->nrests > before ? &f->rest[f->nrests - 1] : NULL;

            if (last && (side < 0 ? last->low : last->high) == at)
                tf_interval_include(last, to);
            else if (f->nrests - before < TF_RESTS / 2)
                f->rest[f->nrests++] = (tf_interval){fmin(at, to), fmax(at, to)};
            left -= length;
        }
        at = length > 0 ? edge : at;
        if (last_bin)
            break;
    }
    return f->nrests > before;
}

static double overlap_of(const neighbourhood *near, size_t k, tf_interval range)
{
    return fmax(fmin(end_of(near, k), range.high) - fmax(start_of(near, k), range.low), 0);
}

/* The integral of the features' height over a range. */
static double features_in(const neighbourhood *near, tf_interval range)
{
    const tf_continuum_model *m = &near->model;
    double sum = 0;

    for (size_t k = 0; k < m->bins.n; k++)
        if (chance_of(m, k) > LIKELY)
            sum += (m->bins.bin[k].y - m->fit.bin[k][TF_FIT]) * m->units.y_unit *
                   overlap_of(near, k, range);
    return sum;
}

static void survey(const neighbourhood *near, tf_feature *f, tf_surroundings *found)
{
    const tf_continuum_model *m = &near->model;
    double largest = 0, length = 0;

    if (f->nrests == 0 && f->flank > 0 && isnan(f->baseline))
        for (int side = -1; side <= 1; side += 2)
            if (!add_rests(near, side, SUSPECT, f) && !add_rests(near, side, LIKELY, f))
                f->rest[f->nrests++] = tf_feature_flank(f, side);
    for (size_t r = 0; r < f->nrests; r++)
        length += f->rest[r].high - f->rest[r].low;
    for (size_t r = 0; r < f->nrests && length > 0; r++)
        found->rest_height += features_in(near, f->rest[r]) / length;
    found->end_height[0] = height_at(near, f->low);
    found->end_height[1] = height_at(near, f->high);
    for (size_t k = bin_at(near, f->low), last = bin_at(near, f->high); k < last; k++) {
        const double jump =
            tf_continuum_model_breaks(m, k) ? trend_of(m, k + 1) - trend_of(m, k) : 0;

        found->step += jump;
        found->step_at = fabs(jump) > largest ? end_of(near, k) : found->step_at;
        largest = fmax(largest, fabs(jump));
    }
}

/* The trend's furthest distance in the range from the line between its means in the rests, or
 * between its values at the range's ends. */
static double find_bend(const neighbourhood *near, const tf_feature *f)
{
    const tf_continuum_model *m = &near->model;
    double t[2] = {0}, y[2] = {0}, length[2] = {0}, bend = 0;
    const size_t ends[] = {bin_at(near, f->low), bin_at(near, f->high)};

    for (size_t k = 0; k < m->bins.n; k++) {
        double overlap = f->nrests == 0 && (k == ends[0] || k == ends[1]);
        const double at = ldexp(m->bins.bin[k].t, m->units.t_exponent) - f->low;
        const int side = 2 * at > f->high - f->low;

        for (size_t r = 0; r < f->nrests; r++)
            overlap += overlap_of(near, k, f->rest[r]);
        t[side] += overlap * at;
        y[side] += overlap * trend_of(m, k);
        length[side] += overlap;
    }
    for (int side = 0; side < 2; side++) {
        t[side] /= length[side];
        y[side] /= length[side];
    }
    for (size_t k = ends[0]; k <= ends[1]; k++) {
        const double at = ldexp(m->bins.bin[k].t, m->units.t_exponent) - f->low;

        bend =
            fmax(bend, fabs(trend_of(m, k) - y[0] - (y[1] - y[0]) * (at - t[0]) / (t[1] - t[0])));
    }
    return bend;
}

/* The model spreads a low step over a feature. Parallel lines through the continuum on the two
 * sides of the range still show it, as their distance. */
static double find_offset(const neighbourhood *near, const tf_feature *f)
{
    const tf_continuum_model *m = &near->model;
    const double middle = (f->low + f->high) / 2, half = (f->high - f->low) / 2;
    double w[2] = {0}, t[2] = {0}, y[2] = {0}, tt = 0, ty = 0, yy = 0, count = 0;
    size_t first = bin_at(near, f->low), last = bin_at(near, f->high);

    while (first > 0 && !tf_continuum_model_breaks(m, first - 1))
        first--;
    while (last + 1 < m->bins.n && !tf_continuum_model_breaks(m, last))
        last++;
    for (size_t k = first; k <= last; k++) {
        const tf_bin *bin = &m->bins.bin[k];
        const double at = (ldexp(bin->t, m->units.t_exponent) - middle) / half;

        if (bin->count == 0 || fabs(at) <= 1 || fabs(at) > OFFSET_REACH || chance_of(m, k) > LIKELY)
            continue;
        w[at > 0] += 1 / bin->variance;
        t[at > 0] += at / bin->variance;
        y[at > 0] += bin->y / bin->variance;
        tt += at * at / bin->variance;
        ty += at * bin->y / bin->variance;
        yy += bin->y * bin->y / bin->variance;
        count++;
    }
    for (int side = 0; side < 2; side++) {
        tt -= t[side] * t[side] / w[side];
        ty -= t[side] * y[side] / w[side];
        yy -= y[side] * y[side] / w[side];
    }

    const double apart = t[1] / w[1] - t[0] / w[0];
    const double offset = y[1] / w[1] - y[0] / w[0] - ty / tt * apart;
    const double misfit = fmax((yy - ty * ty / tt) / (count - 3), 1);
    const double variance = misfit * (1 / w[0] + 1 / w[1] + apart * apart / tt);
    return count > 6 && offset * offset > CLEAR_OFFSET * CLEAR_OFFSET * variance
               ? offset * m->units.y_unit
               : 0;
}

/* Turns the points' errors into weights. */
static tf_status fit_model(tf_ordered *points, const tf_feature *f, neighbourhood *near)
{
    const tf_options options = tf_options_default();
    const tf_data data = {points->n, points->t, points->y,
                          near->fit->logarithmic ? NULL : points->sigma, NULL};
    tf_continuum_options continuum = tf_continuum_options_default();
    tf_continuum_points gathered = {0};

    for (size_t i = 0; points->sigma && i < points->n; i++)
        points->sigma[i] = 1 / (points->sigma[i] * points->sigma[i]);
    continuum.magnitudes = f->magnitude > 0;
    continuum.rotation = 0;
    if (continuum.magnitudes || near->fit->period != 0)
        continuum.kind = TF_CONTINUUM_LIGHT_CURVE;

    tf_status status = tf_points_gather(&data, &options, &continuum, &gathered) ? TF_OK : TF_ENOMEM;
    if (status == TF_OK)
        status = gathered.n < LEAST_POINTS
                     ? TF_EDATA
                     : tf_continuum_model_fit(&gathered, &options, &near->model, NULL);
    tf_points_free(&gathered);
    return status;
}

bool tf_baseline_place(tf_feature *f, const tf_curve *fit, const tf_ordered *points,
                       tf_surroundings *found)
{
    *found = (tf_surroundings){.step = 0};
    if (points->n < LEAST_POINTS ||
        (fit->period != 0 ? f->high - f->low >= 1 : f->low <= f->least && f->high >= f->greatest))
        return true;

    tf_ordered *nearby = tf_ordered_near(points, tf_feature_base(f), LEAST_BEYOND, BEYOND);
    neighbourhood near = {.fit = fit};
    const tf_status status = nearby ? fit_model(nearby, f, &near) : TF_ENOMEM;

    /* Data that have no continuum's model are measured all the same. */
    if (status == TF_OK) {
        near.extent = (tf_interval){nearby->t[0], nearby->t[nearby->n - 1]};
        survey(&near, f, found);
        found->bend = isnan(f->baseline) ? find_bend(&near, f) : 0;
        found->offset = isnan(f->baseline) ? find_offset(&near, f) : 0;
    }
    tf_continuum_model_free(&near.model);
    free(nearby);
    return status != TF_ENOMEM;
}
