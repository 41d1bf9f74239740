#include "measure/kriging.h"

#include <math.h>

#include "base/linear.h"

enum { MOST = 2 * TF_REACH };

/* The process is a straight line plus Gaussian lines of one sigma, its width. That is sought in
 * steps of this factor, between these parts of the window's length. */
#define WIDER 1.15
#define NARROWEST 0.03
#define FIRST_WIDTH 0.1
#define WIDEST 1.0

/* The samples are a fit, which has this part of the noise's variance left in it. */
#define NOISE_LEFT 0.5

/* A line's error gathers at its peak, whose height adds this part to the process's amplitude. */
#define PEAK_PART 0.6

/* An edge is resolved if a step beside its own rises by this part as much, as in a Gaussian line of
 * two pixels. */
#define RESOLVED 0.4

/* Noise moves a jump by about this many samples, times the square of the noise over its height. One
 * of under the second number of sigma is none. */
#define SLIP 4.0
#define LEAST_JUMP 0.1

/* In units of the window's length and of the rms of its values. */
typedef struct {
    int n;
    double t[MOST], y[MOST], noise[MOST];
    double width, root[MOST * (MOST + 1) / 2], cost;
} process;

/* How far the step before (k = -1) or after (1) would rise if it were as long as this one. */
static double rise_of(const tf_neighbours *w, int k)
{
    const double *x = w->x, *y = w->y;

    if (k < w->first || k + 2 > w->end)
        return y[1] - y[0];
    return (y[k + 1] - y[k]) * ((x[1] - x[0]) / (x[k + 1] - x[k]));
}

double tf_neighbours_bend(const tf_neighbours *w)
{
    return fmax(fabs(rise_of(w, -1) - rise_of(w, 0)), fabs(rise_of(w, 1) - rise_of(w, 0)));
}

/* How far the curve may pass above (sign = 1) or below (-1) both ends of the step. It must climb
 * into the step from both sides, which allows a peak, but no ringing beside an edge (after
 * Suresh & Huynh 1997). */
static double overshoot(const tf_neighbours *w, int sign)
{
    const double left = sign * rise_of(w, -1), right = -sign * rise_of(w, 1),
                 rise = sign * rise_of(w, 0);

    return fmax(fmin(fmax(left, rise), fmax(right, -rise)), 0) / 2;
}

void tf_allow_for_edge(const tf_neighbours *w, tf_bend *bend)
{
    const double rise = rise_of(w, 0), beside = fmax(fabs(rise_of(w, -1)), fabs(rise_of(w, 1)));

    bend->sharp = fmax(1 - beside / (RESOLVED * fabs(rise)), 0);
    bend->error *= 1 - bend->sharp;
    bend->height[0] *= 1 - bend->sharp;
    bend->height[1] *= 1 - bend->sharp;
    if (fabs(rise) > LEAST_JUMP * w->sigma[0])
        bend->slip = bend->sharp * SLIP * w->sigma[0] * w->sigma[1] / (rise * rise);
}

static double covariance(const process *p, double a, double b)
{
    return exp(-pow((a - b) / (2 * p->width), 2)) + 1 + 4 * a * b;
}

/* The cost is -2 log likelihood. */
static process with_width(process p, double width)
{
    double solved[MOST];

    p.width = fmin(fmax(width, NARROWEST), WIDEST);
    p.cost = 0;
    for (int i = 0; i < p.n; i++) {
        solved[i] = p.y[i];
        for (int j = 0; j <= i; j++)
            p.root[tf_pair(i, j)] = covariance(&p, p.t[i], p.t[j]) + (i == j) * p.noise[i];
    }
    tf_linear_factor(p.n, p.root);
    tf_linear_divide(p.n, p.root, solved);
    for (int i = 0; i < p.n; i++)
        p.cost += p.y[i] * solved[i] + 2 * log(p.root[tf_pair(i, i)]);
    return p;
}

/* The covariance of the process at t with its height over the chord, at this part of the step. */
static double with_height(const process *p, double step, double part, double t)
{
    return covariance(p, part * step, t) - (1 - part) * covariance(p, 0, t) -
           part * covariance(p, step, t);
}

/* Gives the most likely process for a window, and the unit of its values. */
static process fit_process(const tf_neighbours *w, double width, double *mean, double *unit)
{
    const double length = w->x[w->end - 1] - w->x[w->first];
    process p = {.n = w->end - w->first};

    *mean = *unit = 0;
    for (int k = w->first; k < w->end; k++)
        *mean += w->y[k] / p.n;
    for (int k = w->first; k < w->end; k++)
        *unit = hypot(*unit, (w->y[k] - *mean) / sqrt(p.n));
    for (int i = 0, k = w->first; k < w->end; i++, k++) {
        p.t[i] = (w->x[k] - w->x[0]) / length;
        p.y[i] = (w->y[k] - *mean) / *unit;
        p.noise[i] =
            NOISE_LEFT * pow(w->sigma[k] / *unit, 2) + 1e-10; /* which keeps the factor regular */
    }
    p = with_width(p, width);
    for (int side = -1; side <= 1; side += 2)
        for (process next; (next = with_width(p, p.width * pow(WIDER, side))).cost < p.cost;)
            p = next;
    return p;
}

void tf_krige(const tf_neighbours *w, double *width, tf_bend *bend)
{
    const double rise = rise_of(w, 0), above = overshoot(w, 1), below = overshoot(w, -1);
    double mean, unit, variance = 0;
    const process p = fit_process(w, *width > 0 ? *width : FIRST_WIDTH, &mean, &unit);
    const double step = p.t[1 - w->first];

    *width = p.width;
    *bend = (tf_bend){.first = w->first, .end = w->end};
    for (int m = 0; m < 2; m++) {
        const double part = (m + 1) / 3.0;
        double with[MOST] = {0}, weight[MOST], value = part * rise;

        for (int i = 0; i < p.n; i++)
            weight[i] = with[i] = with_height(&p, step, part, p.t[i]);
        tf_linear_divide(p.n, p.root, weight);
        variance += with_height(&p, step, part, part * step) - (1 - part) * with[-w->first] -
                    part * with[1 - w->first];
        for (int i = 0; i < p.n; i++) {
            bend->weight[i][m] = (float)weight[i];
            value += unit * weight[i] * p.y[i];
            variance -= weight[i] * (with[i] + weight[i] * p.noise[i]);
        }
        bend->height[m] =
            fmin(fmax(value, fmin(rise, 0) - below), fmax(rise, 0) + above) - part * rise;
    }

    const double level = (w->y[0] + w->y[1] + bend->height[0] + bend->height[1]) / 2 - mean;
    bend->error = fmin(hypot(unit, PEAK_PART * level) * sqrt(fmax(variance / 2, 0)),
                       fabs(rise) / sqrt(12) + above + below);
}
