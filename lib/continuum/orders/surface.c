#include "continuum/orders/surface.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/band_matrix.h"
#include "continuum/orders/weights.h"

/* The variances stay stiff for the first rounds, while the deepest features are found. Meanwhile
 * the scatter that is allowed falls from the first value to the last. */
enum { ROUNDS = 16, STIFF_ROUNDS = 2 };
#define FIRST_SCATTER 0.1
#define LAST_SCATTER 0.002
#define COOLING 0.7

/* Prior sigmas at the start, times 1 + j for mode j: of the smooth part's second difference, of
 * that for the mean level, and of an order's own part; and times it again, of the mode itself. */
#define FIRST_BEND 0.01
#define FIRST_LEVEL_BEND 0.025
#define FIRST_OWN 0.003
#define FIRST_SIZE 3.0

/* The least that any can become. Beyond the slope a second difference has a limit too, or a line in
 * one order would be extrapolated to the next. */
#define LEAST_SIGMA 1e-4
#define MOST_BEND 0.005

/* Those are for orders above this number. Lower ones are farther apart, and differ more. */
#define HIGH_ORDER 70.0

/* At the first order, a mode may change by its own size in this many orders. */
#define STEADY_ORDERS 4.0

/* A variance is learnt from this many orders on each side, or more for the mean level. */
#define REACH 3.0
#define LEVEL_REACH 10.0

/* No order counts in that for more than the first times the variance, which may grow by the second
 * in a round. The third makes up for the cap, and for the caution of the weights. */
#define CAP 6.0
#define GROWTH 4.0
#define BOOST 1.4

/* A plain order that is this far from its neighbours has a gain of its own, as on another chip. */
#define ODD_GAIN 0.04

/* The unknowns of an order are the modes of the smooth part, and then those of the whole. */
enum { SMOOTH, WHOLE, PARTS };

/* Of the form that prior_form gives. */
typedef struct {
    double variance, square, df;
} prior;

/* A sum of unknowns, by rising index. */
typedef struct {
    int n;
    size_t index[2 * TF_MODES];
    double factor[2 * TF_MODES];
} form;

typedef struct {
    size_t count;
    tf_order *order;
    int nmodes;
    double coarse;         /* HIGH_ORDER over the number of the middle order; at least 1 */
    tf_band_matrix matrix; /* the precision of the unknowns, and once solved their covariance */
    double *mean;          /* [matrix.n] */
    prior *prior;          /* [matrix.n] */
    double *gain;          /* [count] a further variance of each order's own level */
} surface;

static size_t index_of(const surface *s, size_t k, int part, int j)
{
    return (k * PARTS + (size_t)part) * (size_t)s->nmodes + (size_t)j;
}

static void add_term(form *f, size_t index, double factor)
{
    f->index[f->n] = index;
    f->factor[f->n++] = factor;
}

static void cell_form(const surface *s, size_t k, int kind, double x, form *f)
{
    double mode[TF_MODES];

    f->n = 0;
    for (size_t next = 0; next <= (kind == TF_CELL_TIE); next++) {
        tf_known_modes(s->order[k + next].range, x, s->nmodes, mode);
        for (int j = 0; j < s->nmodes; j++)
            add_term(f, index_of(s, k + next, WHOLE, j), next ? -mode[j] : mode[j]);
    }
}

/* What has a mean of 0 under the prior of unknown i: for the whole, the order's own part; for the
 * smooth part, its first value, its first slope, and then its second differences. Returns its
 * variance. */
static double prior_form(const surface *s, size_t i, form *f)
{
    const size_t nmodes = (size_t)s->nmodes, stride = PARTS * nmodes, k = i / stride;
    const tf_order *o = &s->order[k];

    f->n = 0;
    if (i % stride >= nmodes) {
        add_term(f, i - nmodes, -1);
        add_term(f, i, 1);
    } else if (k == 0) {
        add_term(f, i, i > 0 ? 1 : 1e-4); /* the unit of y is arbitrary */
    } else if (k == 1) {
        add_term(f, i - stride, -STEADY_ORDERS / (o->place - o[-1].place));
        add_term(f, i, -f->factor[0]);
    } else {
        const double before = o[-1].place - o[-2].place, after = o->place - o[-1].place;
        const double scale = sqrt(2 / (before + after));

        add_term(f, i - 2 * stride, scale / before);
        add_term(f, i - stride, -scale / before - scale / after);
        add_term(f, i, scale / after);
    }
    return s->prior[i].variance + (i % stride == nmodes ? s->gain[k] : 0);
}

static void observe(surface *s, const form *f, double value, double weight)
{
    for (int a = 0; a < f->n; a++) {
        double *row = tf_band_matrix_row(&s->matrix, f->index[a]);

        s->mean[f->index[a]] += weight * f->factor[a] * value;
        for (int b = a; b < f->n; b++)
            row[f->index[b]] += weight * f->factor[a] * f->factor[b];
    }
}

static double mean_of(const surface *s, const form *f)
{
    double sum = 0;

    for (int a = 0; a < f->n; a++)
        sum += f->factor[a] * s->mean[f->index[a]];
    return sum;
}

static double variance_of(const surface *s, const form *f)
{
    double sum = 0;

    for (int a = 0; a < f->n; a++)
        for (int b = 0; b < f->n; b++)
            sum += f->factor[a] * f->factor[b] *
                   tf_band_matrix_row(&s->matrix, f->index[a])[f->index[b]];
    return fmax(sum, 0);
}

/* Adds each cell to the equations, or once they are solved finds its residual. */
static void visit_cells(surface *s, bool solved)
{
    form f;

    for (size_t k = 0; k < s->count; k++) {
        for (int i = 0; i < TF_CELL_KINDS * TF_CELLS; i++) {
            const int kind = i / TF_CELLS;
            tf_cell *cell = &s->order[k].cell[kind][i % TF_CELLS];

            if (cell->precision == 0)
                continue;
            cell_form(s, k, kind, cell->x, &f);
            if (solved) {
                cell->residual = cell->value - mean_of(s, &f);
                cell->doubt = kind == TF_CELL_LEVEL ? variance_of(s, &f) : 0;
            } else {
                observe(s, &f, cell->value, cell->weight);
            }
        }
    }
}

static void solve(surface *s)
{
    form f;

    memset(s->matrix.at, 0, s->matrix.n * (2 * s->matrix.width + 1) * sizeof *s->matrix.at);
    memset(s->mean, 0, s->matrix.n * sizeof *s->mean);
    for (size_t i = 0; i < s->matrix.n; i++)
        observe(s, &f, 0, 1 / prior_form(s, i, &f));
    visit_cells(s, false);
    tf_band_matrix_invert(&s->matrix, s->mean);
    visit_cells(s, true);
    for (size_t i = 0; i < s->matrix.n; i++) {
        const double variance = prior_form(s, i, &f);

        s->prior[i].square = pow(mean_of(s, &f), 2);
        s->prior[i].df = fmax(1 - variance_of(s, &f) / variance, 1e-9);
    }
    for (size_t k = 0; k < s->count; k++) {
        const double gain = tf_weights_offset(&s->order[k]) + s->mean[index_of(s, k, WHOLE, 0)] -
                            s->mean[index_of(s, k, SMOOTH, 0)];

        s->gain[k] = fabs(gain) > ODD_GAIN ? gain * gain : 0;
        if (s->gain[k] > 0) /* it says nothing of the others' gains */
            s->prior[index_of(s, k, WHOLE, 0)].square = 0;
    }
}

/* The fixed point of MacKay (1992), over the nearby orders and, beyond the slope, modes. */
static void learn_variance(surface *s, size_t k, int part, int j)
{
    const bool start = part == SMOOTH && k < 2;
    const double fade = exp(-1 / (j > 0 ? REACH : LEVEL_REACH));
    const size_t first = part == SMOOTH && !start ? 2 : 0, end = start ? 2 : s->count;
    double *variance = &s->prior[index_of(s, k, part, j)].variance, sum = 0, df = 0;

    for (size_t l = first; l < end; l++) {
        const double near = pow(fade, fabs((double)k - (double)l));

        for (int i = j - (j > 2); near > 1e-3 && i <= j + (j > 1) && i < s->nmodes; i++) {
            const prior *p = &s->prior[index_of(s, l, part, i)];
            const double square = p->square * (1 + i) * (1 + i) / ((1 + j) * (1 + j));

            sum += near * square / (start ? 1 : 1 + square / (CAP * p->df * *variance));
            df += near * p->df;
        }
    }
    if (!start || j > 2)
        *variance = fmax(fmin(BOOST * sum / df, GROWTH * *variance), pow(LEAST_SIGMA / (1 + j), 2));
    if (!start && part == SMOOTH && j > 1)
        *variance = fmin(*variance, pow(MOST_BEND * s->coarse / (1 + j), 2));
}

static double first_sigma(const surface *s, size_t k, int part, int j)
{
    const double sigma = part == WHOLE ? FIRST_OWN : j > 0 ? FIRST_BEND : FIRST_LEVEL_BEND;

    return part == SMOOTH && k < 2 ? FIRST_SIZE / (1 + j) : sigma * s->coarse * s->coarse;
}

static void fit(surface *s, double *scratch)
{
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < s->matrix.n; i++) {
            const size_t k = i / index_of(s, 1, 0, 0);
            const int j = (int)(i % (size_t)s->nmodes), part = i >= index_of(s, k, WHOLE, 0);

            if (round == 0)
                s->prior[i].variance = pow(first_sigma(s, k, part, j) / (1 + j), 2);
            else if (round >= STIFF_ROUNDS)
                learn_variance(s, k, part, j);
        }
        tf_weights_set(s->count, s->order, fmax(FIRST_SCATTER * pow(COOLING, round), LAST_SCATTER),
                       scratch);
        solve(s);
    }
}

bool tf_surface_fit(size_t count, tf_order *order, int nmodes, tf_known_trend *known)
{
    const size_t stride = PARTS * (size_t)nmodes, n = count * stride, width = 2 * stride;
    double *scratch = tf_array_new(count * TF_CELLS + 1, sizeof *scratch);
    surface s = {count,
                 order,
                 nmodes,
                 fmax(HIGH_ORDER * log(order[count - 1].range.low / order->range.low) /
                          order[count - 1].place,
                      1),
                 {n, width, tf_array_new(n, (2 * width + 1) * sizeof *s.matrix.at)},
                 tf_array_new(n, sizeof *s.mean),
                 tf_array_new(n, sizeof *s.prior),
                 tf_array_new(count, sizeof *s.gain)};
    const bool ok = scratch && s.matrix.at && s.mean && s.prior && s.gain;
    form f;

    if (ok)
        fit(&s, scratch);
    for (size_t k = 0; ok && k < count; k++) {
        tf_known_trend *out = &known[order[k].series];

        *out = (tf_known_trend){.orders = (int)count, .nmodes = nmodes, .range = order[k].range};
        memcpy(out->mode, s.mean + index_of(&s, k, WHOLE, 0), (size_t)nmodes * sizeof *s.mean);
        for (int c = 0; c <= TF_CELLS; c++) {
            cell_form(&s, k, TF_CELL_LEVEL, tf_cells_to_x(out->range, c), &f);
            out->error[c] = sqrt(variance_of(&s, &f));
        }
        for (int c = 0; c < TF_CELLS; c++)
            out->df +=
                order[k].cell[TF_CELL_LEVEL][c].weight * order[k].cell[TF_CELL_LEVEL][c].doubt;
        out->orders *= isfinite(tf_known_error(out, out->range.low) + out->df);
    }
    free(scratch);
    free(s.matrix.at);
    free(s.mean);
    free(s.prior);
    free(s.gain);
    return ok;
}
