/* Measuring a feature. Its errors come from the fit of its parts with their neighbours and the
 * trend. */

#include "find/parts/blend.h"
#include "find/rows.h"

enum { CENTER, WIDTH, DEPTH, AREA, MEASURES, GRID = 300 };

/* A line that is narrower than so many steps is a spike, if that is sure or by the second. */
#define NARROWEST 1.8
#define LEEWAY 0.35

/* A fit is poor if its residuals are this many standard errors above the noise and the misfit. */
#define POOR 4.0

/* The continuum must be so many times its error for an equivalent width. */
#define LEAST_CONTINUUM 2.0

/* The trend has taken a line's wings if it rises towards the line by this part of its level so many
 * cores away. */
#define BULGE 0.25
#define WING_CORES 3.0

/* From trials on lines with a signal-to-noise of 4 to 10. */
#define BENT 14.0

/* Noise can move a sharp edge further than its slope suggests. In trials that moves a dip by so
 * many widths over its signal-to-noise squared. */
#define EDGES 3.6

static double sum_at(size_t count, const tf_part *parts, double t)
{
    double sum = 0;

    for (size_t a = 0; a < count; a++)
        sum += tf_part_instant(&parts[a], t);
    return sum;
}

/* The depth, and the outermost places at half of it, on a grid over the range. */
static void measure(size_t count, const tf_part *parts, tf_interval range, double value[MEASURES])
{
    const double step = (range.high - range.low) / GRID;
    double y[GRID + 1], peak = parts->center, side[2];

    value[AREA] = value[DEPTH] = 0;
    for (size_t a = 0; a < count; a++)
        value[AREA] += parts[a].area;

    const double sign = copysign(1, value[AREA]);
    for (size_t a = 0; a < count; a++) {
        const double height = sign * sum_at(count, parts, parts[a].center);

        peak = height > value[DEPTH] ? parts[a].center : peak;
        value[DEPTH] = fmax(value[DEPTH], height);
    }
    value[CENTER] = peak;
    value[WIDTH] = tf_part_width(parts);
    if (count == 1 && parts->shape != TF_SHAPE_FLARE && parts->shape != TF_SHAPE_TRANSIT)
        return;
    for (int i = 0; i <= GRID; i++) {
        y[i] = sign * sum_at(count, parts, range.low + i * step);
        value[DEPTH] = fmax(value[DEPTH], y[i]);
    }
    for (int k = 0; k < 2; k++) {
        const int inward = k ? -1 : 1;
        int i = k * GRID;

        while (y[i] < value[DEPTH] / 2 && i != (1 - k) * GRID)
            i += inward;
        side[k] = i == k * GRID || y[i] < value[DEPTH] / 2
                      ? i
                      : i - inward * (y[i] - value[DEPTH] / 2) / (y[i] - y[i - inward]);
    }
    if (side[1] <= side[0])
        return;
    value[WIDTH] = (side[1] - side[0]) * step;
    if (parts->shape != TF_SHAPE_FLARE)
        value[CENTER] = range.low + (side[0] + side[1]) / 2 * step;
}

typedef struct {
    double value[MEASURES], error[MEASURES];
    double snr;
    bool limit;
} estimate;

static void differentiate(size_t count, tf_part *parts, tf_interval range, const tf_equations *e,
                          int fitted, const double value[MEASURES], tf_four gradient[][TF_BLEND])
{
    for (int a = 0; a < fitted; a++) {
        for (int k = 0; k < 4; k++) {
            const double old = parts[a].p[k];
            const double nudge = 1e-4 * (k == TF_PART_AREA     ? old + (old == 0)
                                         : k == TF_PART_CENTER ? tf_part_width(&parts[a])
                                                               : -1);
            double moved[MEASURES];

            if (e->unknown[a][k] < 0)
                continue;
            parts[a].p[k] = old + nudge;
            measure(count, parts, range, moved);
            for (int q = 0; q < MEASURES; q++)
                gradient[q][a].of[k] = (moved[q] - value[q]) / (parts[a].p[k] - old);
            parts[a].p[k] = old;
        }
    }
}

static estimate propagate(tf_finder *f, size_t count, const size_t *index, tf_part *parts,
                          tf_interval range)
{
    const int fitted = count < TF_BLEND ? (int)count : TF_BLEND;
    tf_four gradient[MEASURES][TF_BLEND] = {0};
    tf_site site = {.n = fitted};
    tf_equations e;
    double root[sizeof e.matrix / sizeof *e.matrix];
    estimate result = {0};

    for (int a = 0; a < fitted; a++)
        site.index[a] = index[a];
    tf_site_open(f, parts, TF_BLEND - 2, &site);

    tf_blend blend = tf_blend_of(f, &site);
    tf_equations_tie(f, &blend, &e);
    tf_equations_set(f, &site, &blend, &e);
    tf_site_close(f, &site, 0, NULL);
    measure(count, parts, range, result.value);
    differentiate(count, parts, range, &e, fitted, result.value, gradient);
    tf_equations_factor(&e, 1e-10, root);
    for (int q = 0; q < MEASURES; q++)
        result.error[q] = sqrt(tf_equations_variance(&e, root, blend.n, gradient[q]));

    /* The place and width of a faint feature are further from linear. */
    const double bent = fmin(1 + BENT * pow(result.error[CENTER] / result.value[WIDTH], 2), 1.5);
    result.error[CENTER] *= bent;
    result.error[WIDTH] *= bent;
    for (int k = TF_PART_CENTER; k <= TF_PART_WIDTH; k++)
        result.limit |= e.unknown[0][k] >= 0 && e.held[e.unknown[0][k]];
    tf_equations_hold_shapes(&e, blend.n);
    for (int a = fitted; a < blend.n; a++)
        e.held[e.unknown[a][TF_PART_AREA]] |= tf_joining_is_wing(&blend.part[a], blend.part);
    tf_equations_factor(&e, 1e-10, root);
    result.snr =
        fabs(result.value[AREA]) / sqrt(tf_equations_variance(&e, root, blend.n, gradient[AREA]));

    const double edges = parts->shape == TF_SHAPE_TRANSIT ? EDGES / pow(result.snr, 2) : 0;
    for (int q = 0; q < MEASURES; q++)
        result.error[q] = hypot(result.error[q], edges * result.value[q == CENTER ? WIDTH : q] *
                                                     (q == WIDTH ? 2 : 1));
    return result;
}

/* What the nodes under a feature say. */
typedef struct {
    double squares, allowed, count; /* of residuals over the noise, and over the misfit too */
    double absorbed;                /* the equivalent width of a unit of area */
    double doubt;                   /* the continuum's error over itself */
} survey;

static survey look(const tf_finder *f, size_t count, const tf_part *parts, tf_interval range,
                   double depth, double magnitude)
{
    const tf_background *b = &f->b;
    const size_t first = tf_background_node(b, range.low), end = tf_background_node(b, range.high);
    const double zero = tf_sample_working_y(&b->units, 0);
    survey s = {0};
    double total = 0;

    for (size_t i = first; i < end; i++) {
        const tf_node *node = &b->model.node[i];
        const double residual = node->y - f->features[i] - b->trend[i];
        const double continuum = b->trend[i] - zero;
        double y = 1e-100;

        for (size_t a = 0; a < count; a++)
            y += tf_part_at(&parts[a], node->t);
        s.squares += residual * residual / (pow(node->sigma, 2) + f->doubt[i]);
        s.allowed += residual * residual / (pow(node->sigma, 2) + pow(f->misfit * depth, 2));
        s.count++;
        total += fabs(y);
        s.absorbed -= magnitude > 0
                          ? copysign(expm1(0.4 * M_LN10 * magnitude * fabs(b->units.y_unit) * y), 1)
                          : fabs(y) / continuum;
        if (magnitude == 0)
            s.doubt +=
                fabs(y) * (continuum > 0 ? sqrt(b->variance[i / b->stride]) / continuum : INFINITY);
    }
    s.absorbed /= total;
    s.doubt /= total;
    return s;
}

/* That rise, if it is sure and the line stands well above it; otherwise 0. */
static double bulge_under(const tf_background *b, const tf_part *line, tf_interval core,
                          double depth)
{
    const double reach = WING_CORES * (core.high - core.low);
    const double at[] = {core.low - reach, line->center, core.high + reach};
    double level[3], variance = 0;

    if (at[0] < b->t[0] || at[2] > b->t[b->n - 1])
        return 0;
    for (int k = 0; k < 3; k++) {
        const size_t i = tf_background_node(b, at[k]);

        level[k] = b->trend[i] - tf_sample_working_y(&b->units, 0);
        variance += b->variance[i / b->stride];
    }

    const double beside = line->area > 0 ? fmax(level[0], level[2]) : fmin(level[0], level[2]);
    const double rise = copysign(1, line->area) * (level[1] - beside);
    return beside > 0 && rise > fmax(BULGE * beside, POOR * sqrt(variance)) && depth > 2 * rise
               ? rise / beside
               : 0;
}

void tf_quantities_set(tf_finder *f, const size_t *index, tf_part *parts, double magnitude,
                       tf_found *row)
{
    const tf_tie *tie = f->part[*index].tie;
    const double x_unit = ldexp(1, f->b.units.t_exponent), y_unit = f->b.units.y_unit;
    const double unit[] = {x_unit, x_unit, fabs(y_unit), x_unit * y_unit};
    tf_interval range = {INFINITY, -INFINITY};

    for (size_t a = 0; a < row->count; a++) {
        tf_interval_include(&range, tf_part_core(&parts[a]).low);
        tf_interval_include(&range, tf_part_core(&parts[a]).high);
    }

    const estimate e = propagate(f, row->count, index, parts, range);
    const survey s = look(f, row->count, parts, range, e.value[DEPTH], magnitude);
    const double chance = POOR * sqrt(2 * s.count) * (1 + fabs(f->b.model.noise.correlation[0]));
    const double scale = tf_scan_rung(&f->scan, parts)->scale;
    const double factor = fmax(scale, s.squares > s.count + chance ? sqrt(s.squares / s.count) : 1);

    for (int q = 0; q < MEASURES; q++) {
        row->number[2 * q] = e.value[q] * unit[q];
        row->number[2 * q + 1] = e.error[q] > 0 ? e.error[q] * factor * fabs(unit[q]) : NAN;
    }

    const double bulge = parts->shape == TF_SHAPE_LINE && magnitude == 0
                             ? bulge_under(&f->b, parts, range, e.value[DEPTH])
                             : 0;
    if (s.doubt < 1 / LEAST_CONTINUUM) {
        row->eqwidth = s.absorbed * e.value[AREA] * x_unit;
        row->eqwidth_err = fabs(s.absorbed) * x_unit *
                           hypot(e.error[AREA] * factor, e.value[AREA] * (s.doubt + bulge));
    }
    row->snr = e.snr / scale;
    row->xmin = range.low * x_unit;
    row->xmax = range.high * x_unit;
    row->shape = parts->shape == TF_SHAPE_LINE && !tie &&
                         e.value[WIDTH] + fmin(2 * e.error[WIDTH], LEEWAY * parts->step) <
                             NARROWEST * parts->step
                     ? TF_SHAPE_SPIKE
                     : parts->shape;
    if (tie && !(row->snr >= TF_SEEN))
        tf_found_flag(row, "unseen");
    if (s.allowed > s.count + chance)
        tf_found_flag(row, "poor");
    if (bulge > 0)
        tf_found_flag(row, "wings");
    if (e.limit && row->shape != TF_SHAPE_SPIKE)
        tf_found_flag(row, "limit");
    if (tf_background_lacks(&f->b, range))
        tf_found_flag(row, "gap");
    if (row->count > 1 && row->shape != TF_SHAPE_SPIKE)
        tf_found_flag(row, "complex");
}
