#include "model/squares.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "curve/curve.h"
#include "solve/admm.h"

/* Knots found at a lambda this many times smaller are a worse start than none. */
#define STALE_RATIO 16

/* A polynomial is extrapolated for at most this many of its segment's mean steps. That covers a
 * break between ordinary neighbours, which needs no constant piece. */
#define TRUSTED_STEPS 2

/* A segment as the solver sees it. */
typedef struct {
    tf_problem problem;
    size_t first, end;   /* its points in the sample */
    const size_t *point; /* the sample's point for each of the problem's; NULL if first + i */
    double tie_chi2;     /* of tied points about their means */
} segment;

static size_t point_of(const segment *s, size_t i)
{
    return s->point ? s->point[i] : s->first + i;
}

static bool needs_merging(const tf_sample *sample, tf_values values)
{
    bool gaps = false;

    for (size_t i = 0; values.w != sample->w && i < sample->n; i++)
        gaps |= values.w[i] == 0;
    return gaps || sample->distinct < sample->n || sample->period != 0;
}

static bool merge(tf_squares *squares, const tf_sample *sample, tf_values values, segment *s)
{
    const size_t room = s->end - s->first + 2 * (size_t)TF_PADDING;

    if (!tf_doubles_reserve(&squares->merged, 4 * room) ||
        !tf_array_reserve(&squares->point, &squares->point_room, room, sizeof *squares->point))
        return false;

    double *x = squares->merged.at, *y = x + room, *w = y + room, *divisor = w + room;
    size_t n = 0;
    for (size_t i = s->first; i < s->end; i++) {
        if (values.w[i] == 0)
            continue;
        if (n > 0 && sample->t[i] == x[n - 1]) {
            const double step = values.y[i] - y[n - 1],
                         part = values.w[i] / (w[n - 1] + values.w[i]);
            s->tie_chi2 += w[n - 1] * part * step * step;
            y[n - 1] += part * step;
            w[n - 1] += values.w[i];
        } else {
            x[n] = sample->t[i];
            y[n] = values.y[i];
            w[n] = values.w[i];
            squares->point[n++] = i;
        }
    }

    /* A folded fit repeats its first k + 1 points a period on, and the two share the weight. */
    const bool periodic = sample->period != 0 && n > (size_t)sample->k + 1;
    const size_t repeats = periodic ? (size_t)sample->k + 1 : 0;
    for (size_t i = 0; i < repeats + TF_PADDING; i++) {
        x[n + i] = x[i] + 1;
        squares->point[n + i] = s->end + i;
        if (i < repeats) {
            y[n + i] = y[i];
            w[n + i] = w[i] /= 2;
        }
    }
    for (size_t i = 0; values.divisor && i < n + repeats; i++)
        divisor[i] = values.divisor[squares->point[i < n ? i : i - n]];
    s->point = squares->point;
    s->problem = (tf_problem){.n = n + repeats,
                              .x = x,
                              .y = y,
                              .w = w,
                              .divisor = values.divisor ? divisor : NULL,
                              .periodic = periodic};
    return true;
}

/* Takes the start's knots that lie in the segment, each to the first point at or after it. */
static bool knots_in(const tf_knots *all, size_t *next, const segment *s, tf_knots *local)
{
    const size_t last = s->problem.n - (size_t)s->problem.k - 1;
    size_t i = 0;

    local->count = 0;
    for (; *next < all->count && all->at[*next].first < s->end + s->problem.periodic; ++*next) {
        const tf_knot knot = all->at[*next];
        const size_t before = i;

        if (!s->point)
            i = knot.first - s->first;
        while (i <= last && point_of(s, i) < knot.first)
            i++;
        if (i > before && i <= last && !tf_knots_add(local, i, knot.jump))
            return false;
    }
    return true;
}

static bool knots_out(const tf_knots *local, const segment *s, tf_knots *all, tf_summary *summary)
{
    const double *divisor = s->problem.divisor;
    double penalty = 0;

    for (size_t j = 0; j < local->count; j++) {
        const tf_knot knot = local->at[j];
        penalty += divisor ? fabs(knot.jump) / divisor[knot.first] : fabs(knot.jump);
        if (!tf_knots_add(all, point_of(s, knot.first), knot.jump))
            return false;
    }
    summary->penalty += penalty;
    if (s->problem.periodic)
        summary->df += local->count > 0 ? (double)local->count : 1;
    else
        summary->df += (double)local->count + s->problem.k + 1;
    return true;
}

/* Appends rows from ... to - 1 of `part`, moved by `shift`, and padded to the curve's degree. */
static void copy_rows(const tf_curve *part, size_t from, size_t to, double shift, tf_curve *curve,
                      size_t *rows)
{
    const size_t order = (size_t)curve->degree + 1, part_order = (size_t)part->degree + 1;

    for (size_t j = from; j < to; j++, ++*rows) {
        curve->start[*rows] = part->start[j] + shift;
        curve->origin[*rows] = part->origin[j] + shift;
        for (size_t m = 0; m < order; m++)
            curve->coef[*rows * order + m] = m < part_order ? part->coef[j * part_order + m] : 0;
    }
}

/* Appends a segment's pieces to the curve. A periodic fit runs k + 1 points into the next period.
 * Its first piece is valid only after the first k points, so the curve before those is taken from
 * the end of the fit, moved back one period. */
static bool append(tf_curve *part, const segment *s, double from, int degree, tf_curve *curve)
{
    const size_t first_row = curve->npieces;
    size_t rows = first_row, own = part->npieces, skipped = 0;

    if (rows == 0 && part->degree == degree && !s->problem.periodic) {
        tf_curve_swap(part, curve);
        /* Keep the old curve's arrays for reuse, but clear its other fields. */
        *part = (tf_curve){.start = part->start, .origin = part->origin, .coef = part->coef};
        curve->start[0] = from;
        return true;
    }
    if (tf_curve_resize(curve, degree, rows + part->npieces + 2, NULL) != TF_OK)
        return false;
    if (s->problem.periodic) {
        const double seam = s->problem.x[s->problem.k];
        size_t wrapped = part->npieces;

        while (part->start[own - 1] >= 0.5)
            own--;
        while (skipped + 1 < own && part->start[skipped + 1] <= seam)
            skipped++;
        while (wrapped > own && part->start[wrapped - 1] >= seam + 1)
            wrapped--;
        copy_rows(part, own - 1, wrapped, -1, curve, &rows);

        const size_t joint = rows;
        copy_rows(part, skipped, own, 0, curve, &rows);
        curve->start[joint] = seam;
    } else {
        copy_rows(part, 0, own, 0, curve, &rows);
    }
    curve->start[first_row] = from;
    curve->npieces = rows;
    return true;
}

static bool is_far(const tf_sample *sample, size_t j, double distance)
{
    const size_t first = sample->segments[j].first, last = sample->segments[j + 1].first - 1;

    return last > first &&
           distance * (double)(last - first) > TRUSTED_STEPS * (sample->t[last] - sample->t[first]);
}

/* Appends a piece that stays at the value which `from` has at t. */
static void add_constant_piece(const tf_curve *from, double t, double start, tf_curve *to,
                               size_t *rows)
{
    const size_t order = (size_t)to->degree + 1;
    double *coef = to->coef + *rows * order;

    memset(coef, 0, order * sizeof *coef);
    tf_curve_at(from, 0, 1, &t, coef);
    to->start[*rows] = to->origin[*rows] = start;
    ++*rows;
}

/* Where a break lies far from the end of a segment, adds a constant piece that carries the end's
 * value up to the break, since an extrapolated polynomial would diverge. */
static bool fill_gaps(const tf_sample *sample, tf_curve *curve)
{
    tf_curve old = *curve, made = {0};
    size_t rows = 0;

    if (sample->nsegments == 1 || curve->degree == 0)
        return true;
    if (tf_curve_resize(&made, old.degree, old.npieces + 2 * sample->nsegments, NULL) != TF_OK)
        return false;
    old.logarithmic = false;
    for (size_t piece = 0, j = 1; piece < old.npieces; piece++) {
        double start = old.start[piece];

        if (piece > 0 && j < sample->nsegments && start == sample->segments[j].from) {
            const double *next = sample->t + sample->segments[j].first;

            if (is_far(sample, j - 1, start - next[-1]))
                add_constant_piece(&old, next[-1], next[-1], &made, &rows);
            if (is_far(sample, j, next[0] - start)) {
                add_constant_piece(&old, next[0], start, &made, &rows);
                start = nextafter(next[0], start);
            }
            j++;
        }
        copy_rows(&old, piece, piece + 1, 0, &made, &rows);
        made.start[rows - 1] = start;
    }
    made.npieces = rows;
    tf_curve_free(curve);
    *curve = made;
    return true;
}

static tf_status solve(tf_squares *squares, const segment *s, tf_squares_options options,
                       tf_start *start, tf_curve *part, tf_outcome *outcome, tf_error *err)
{
    tf_problem problem = s->problem;

    problem.fixed_knots = options.fixed_knots || isinf(options.lambda);
    problem.lambda = isinf(options.lambda) ? 0 : options.lambda;
    problem.warm = options.warm;
    if (options.admm && !problem.fixed_knots && problem.k > 0 && problem.lambda > 0 &&
        problem.n > (size_t)problem.k + 1)
        return tf_admm_solve(&squares->exact, &squares->admm, &problem,
                             start->admm.at + 2 * s->first, &squares->local, part, outcome, err);
    return tf_exact_solve(&squares->exact, &problem, &squares->local, part, outcome, err);
}

/* Discards a warm start that is too far from the new lambda, and sets up ADMM's state. */
static bool start_prepare(tf_start *start, const tf_sample *sample, tf_squares_options options)
{
    if (options.lambda > STALE_RATIO * start->lambda)
        start->knots.count = start->admm_length = 0;
    start->lambda = options.lambda;
    if (!options.admm || start->admm_length > 0)
        return true;
    if (!tf_doubles_reserve(&start->admm, 2 * sample->n))
        return false;
    start->admm_length = 2 * sample->n;
    memset(start->admm.at, 0, start->admm_length * sizeof *start->admm.at);
    return true;
}

static bool segment_open(tf_squares *squares, const tf_sample *sample, tf_values values,
                         bool merging, size_t j, segment *s)
{
    const size_t first = sample->segments[j].first, end = sample->segments[j + 1].first;

    *s = (segment){.first = first, .end = end};
    if (!merging)
        s->problem = (tf_problem){.n = end - first,
                                  .x = sample->t + first,
                                  .y = values.y + first,
                                  .w = values.w + first,
                                  .divisor = values.divisor ? values.divisor + first : NULL};
    else if (!merge(squares, sample, values, s))
        return false;

    /* A segment with too few points for the degree gets the polynomial through them. A folded one
     * gets a constant, which is the only periodic polynomial. */
    s->problem.k = s->problem.n > (size_t)sample->k ? sample->k : (int)s->problem.n - 1;
    if (sample->period != 0 && !s->problem.periodic)
        s->problem.k = 0;
    s->problem.noise = sample->noise;
    return true;
}

tf_status tf_squares_fit(tf_squares *squares, const tf_sample *sample, tf_values values,
                         tf_squares_options options, tf_start *start, tf_curve *curve,
                         tf_summary *summary, tf_error *err)
{
    const bool merging = needs_merging(sample, values);
    size_t next = isinf(options.lambda) ? start->knots.count : 0;

    *summary = (tf_summary){.converged = true};
    if (!options.fixed_knots && !start_prepare(start, sample, options))
        return tf_fit_out_of_memory(sample->n, err);
    if (curve)
        curve->npieces = 0;
    squares->found.count = 0;
    for (size_t j = 0; j < sample->nsegments; j++) {
        tf_curve *part = curve ? &squares->part : NULL;
        tf_outcome outcome;
        segment s;

        if (!segment_open(squares, sample, values, merging, j, &s) ||
            !knots_in(&start->knots, &next, &s, &squares->local))
            return tf_fit_out_of_memory(sample->n, err);
        squares->part.npieces = 0;

        const tf_status status = solve(squares, &s, options, start, part, &outcome, err);
        if (status != TF_OK)
            return status;
        if (!knots_out(&squares->local, &s, &squares->found, summary) ||
            (curve && !append(part, &s, sample->segments[j].from, sample->k, curve)))
            return tf_fit_out_of_memory(sample->n, err);
        summary->chi2 += outcome.chi2 + s.tie_chi2;
        summary->kkt = fmax(summary->kkt, outcome.kkt);
        summary->lambda_max = fmax(summary->lambda_max, outcome.max_dual);
        summary->converged &= outcome.optimal;
    }
    if (curve && !fill_gaps(sample, curve))
        return tf_fit_out_of_memory(sample->n, err);
    if (!options.fixed_knots) {
        const tf_knots spare = start->knots;
        start->knots = squares->found;
        squares->found = spare;
    }
    return TF_OK;
}

void tf_squares_free(tf_squares *squares)
{
    tf_exact_free(&squares->exact);
    free(squares->merged.at);
    free(squares->admm.at);
    free(squares->point);
    free(squares->local.at);
    free(squares->found.at);
    tf_curve_free(&squares->part);
    *squares = (tf_squares){0};
}
