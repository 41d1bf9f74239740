#include "continuum/orders/weights.h"

#include <math.h>

#include "base/order.h"
#include "model/scatter.h"

/* A broad feature is sought in a running mean with this sigma, in cells. */
enum { RUN = 2 };

/* The weight of a line's wings in a level's variance, and the greatest height that has wings. */
#define WINGS 0.3
#define TALLEST 0.5

/* A single cell has half its weight at this many sigma. */
#define OUTLIER 3.5

/* Ties scatter by at least the first, and the levels of a plain order by the second. */
#define TIE_SCATTER 0.002
#define PLAIN_SCATTER 0.01

static double square(double value)
{
    return value * value;
}

static double with_variance(double precision, double variance)
{
    return precision / (1 + precision * variance);
}

/* Stray light or a wrong wavelength can spoil all the ties of a pair, so each has its own scatter.
 */
static void weigh_ties(tf_cell *tie)
{
    double excess[TF_CELLS];
    size_t n = 0;

    for (int c = 0; c < TF_CELLS; c++)
        if (tie[c].precision > 0)
            excess[n++] = square(tie[c].residual / TF_MEDIAN_DEVIATION) - 1 / tie[c].precision;

    const double variance = fmax(n > 0 ? tf_order_median(n, excess) : 0, square(TIE_SCATTER));
    for (int c = 0; c < TF_CELLS; c++)
        tie[c].weight =
            with_variance(tie[c].precision, variance + square(tie[c].residual / OUTLIER));
}

/* The cells of order k that lie within the order before. */
static size_t overlap(const tf_order *order, size_t k)
{
    return k > 0 ? (size_t)tf_cells_from_x(order[k].range, order[k - 1].range.high) : 0;
}

/* A damped line of equivalent width W is about (W / h)^2 deep at a distance h, and h cells share
 * that error. This is the greatest variance that the lines within two orders give cell `at`, from
 * the running sum area [n + 1] of the residuals. */
static double wings(size_t n, const double *area, size_t at, double depth)
{
    double most = 0;

    for (size_t h = (size_t)2 * RUN; h <= (size_t)2 * TF_CELLS; h += h / 2) {
        const double left = (area[at] - area[at > h ? at - h : 0]) / (double)h;
        const double right = (area[at + h < n ? at + h : n] - area[at]) / (double)h;

        most = fmax(most, (double)h * square(fmax(square(left - depth), square(right - depth))));
    }
    return WINGS * most;
}

/* The variance that level c has from a feature in it, which grows as the fourth power of the
 * running mean `depth` once that is a sigma or two. */
static double feature(const tf_order *o, int c, double scatter, double *depth)
{
    /* Those sigmas, below and above, for each choice of `features`. */
    static const double limits[][2] = {{1, 2}, {1, 3}, {3, 1}, {1.5, 1.5}};
    const tf_cell *level = o->cell[TF_CELL_LEVEL];
    double sum = 0, total = 1e-6;

    for (int d = c > 3 * RUN ? c - 3 * RUN : 0; d < TF_CELLS && d <= c + 3 * RUN; d++) {
        const double weight = with_variance(level[d].precision, square(scatter)) *
                              exp(-0.5 * square((double)(c - d) / RUN));

        sum += weight * level[d].residual;
        total += weight;
    }
    *depth = sum / total;
    return square(square(*depth / limits[o->points.options->features][sum > 0])) /
           (2 / total + square(scatter) + level[c].doubt);
}

void tf_weights_set(size_t count, tf_order *order, double scatter, double *area)
{
    size_t n = 0;

    area[0] = 0;
    for (size_t k = 0; k < count; k++)
        for (size_t c = overlap(order, k); c < TF_CELLS; c++, n++)
            area[n + 1] = area[n] + fmin(expm1(order[k].cell[TF_CELL_LEVEL][c].residual), TALLEST);
    for (size_t k = 0, at = 0; k < count; k++) {
        weigh_ties(order[k].cell[TF_CELL_TIE]);
        at -= overlap(order, k);
        for (int c = 0; c < TF_CELLS; c++, at++) {
            tf_cell *level = &order[k].cell[TF_CELL_LEVEL][c];
            double depth;
            const double variance = feature(&order[k], c, scatter, &depth) + square(scatter) +
                                    square(level->residual / OUTLIER);

            level->weight = with_variance(level->precision, variance + wings(n, area, at, depth));
        }
    }
}

double tf_weights_offset(const tf_order *o)
{
    const tf_cell *level = o->cell[TF_CELL_LEVEL];
    double sum = 0, total = 0;
    int count = 0, far = 0;

    for (int c = 0; c < TF_CELLS; c++) {
        sum += level[c].precision * level[c].residual;
        total += level[c].precision;
        count += level[c].precision > 0;
    }
    for (int c = 0; c < TF_CELLS; c++)
        far += square(level[c].residual - sum / total) *
                   with_variance(level[c].precision, square(PLAIN_SCATTER)) >
               4;
    return o->df > 0 && 10 * far < count ? sum / total : NAN;
}
