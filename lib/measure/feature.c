#include "measure/feature.h"

#include <math.h>

#include "base/physics.h"
#include "measure/arc.h"

/* Three-point Gauss-Legendre is exact for a cubic's moments up to the second. It also gives the
 * ratio to a line that changes by less than this part along the arc, to about 1e-9. */
#define LEVEL_ENOUGH 0.02

typedef struct {
    double t, y;
} point;

typedef struct {
    point through;
    double slope;
} line;

/* A feature on one curve. */
typedef struct {
    const tf_feature *feature;
    const tf_curve *curve;
    line base;
} profile;

static double height(const line *l, double origin, double u)
{
    return l->through.y + l->slope * ((origin - l->through.t) + u);
}

static double above_baseline(const void *context, const tf_arc *arc, double u)
{
    const profile *p = context;

    return tf_arc_value(arc, u) - height(&p->base, arc->origin, u);
}

static double flux_above_baseline(const void *context, const tf_arc *arc, double u)
{
    const tf_feature *f = ((const profile *)context)->feature;
    const double x = arc->origin + u;

    return f->flux_factor / (x * x) * above_baseline(context, arc, u);
}

static double from_middle(const profile *p, const tf_arc *arc, double u)
{
    return (arc->origin - (p->feature->low + p->feature->high) / 2) + u;
}

static double first_moment(const void *context, const tf_arc *arc, double u)
{
    return from_middle(context, arc, u) * above_baseline(context, arc, u);
}

static double second_moment(const void *context, const tf_arc *arc, double u)
{
    return from_middle(context, arc, u) * first_moment(context, arc, u);
}

/* 1 - flux / baseline's flux, for y that exceeds the baseline by `excess`. */
static double fraction_missing(const profile *p, double excess, double base)
{
    const double mag = p->feature->magnitude;

    return mag > 0 ? -expm1(-0.4 * M_LN10 * mag * excess) : -excess / base;
}

static double absorbed(const void *context, const tf_arc *arc, double u)
{
    const profile *p = context;

    return fraction_missing(p, above_baseline(p, arc, u), height(&p->base, arc->origin, u));
}

/* The mean place and value of the curve in the rests on one side of the range; NaN if none. */
static point mean_point(const tf_feature *f, const tf_curve *curve, int side)
{
    const tf_interval flank = tf_feature_flank(f, side), *rest = f->nrests > 0 ? f->rest : &flank;
    point sum = {0, 0}, lone = {NAN, NAN};
    double length = 0;

    for (const tf_interval *r = rest; r == rest || r < rest + f->nrests; r++) {
        if ((r->low >= f->high) != (side > 0))
            continue;
        if (r->high == r->low)
            lone = (point){r->low, tf_arc_value_at(curve, r->low)};
        sum.t += (r->high - r->low) * ((r->low - f->low) + (r->high - f->low)) / 2;
        sum.y += tf_arc_area(curve, r->low, r->high);
        length += r->high - r->low;
    }
    return length > 0 ? (point){f->low + sum.t / length, sum.y / length} : lone;
}

static profile profile_of(const tf_feature *f, const tf_curve *curve)
{
    profile p = {f, curve, {{f->low, f->baseline}, 0}};

    if (isnan(f->baseline)) {
        const point left = mean_point(f, curve, -1), right = mean_point(f, curve, 1);

        p.base = isnan(left.t)    ? (line){right, 0}
                 : isnan(right.t) ? (line){left, 0}
                                  : (line){left, (right.y - left.y) / (right.t - left.t)};
    }
    return p;
}

/* No less than the distance of the arc from the chord between its ends. */
static double bulge(const tf_arc *arc)
{
    const double length = arc->high - arc->low, *c = arc->coef;

    return arc->logarithmic
               ? INFINITY
               : length * length / 4 *
                     (fabs(c[2] + 1.5 * c[3] * (arc->low + arc->high)) + fabs(c[3]) * length / 2);
}

static point find_extreme(const profile *p, int sense)
{
    const tf_arc_iterator start = tf_arc_iterate(p->curve, p->feature->low, p->feature->high);
    tf_arc_iterator arcs = start;
    point best = {NAN, -sense * HUGE_VAL};
    double cuts[TF_ARC_CUTS], bar = -INFINITY;
    tf_arc arc;

    /* Only an arc that may rise above the starts of all the others is searched. */
    while (tf_arc_next(&arcs, &arc)) {
        const double y = sense * tf_arc_value(&arc, arc.low);
        bar = y > bar ? y : bar;
    }
    for (arcs = start; tf_arc_next(&arcs, &arc);) {
        const double least = bar - bulge(&arc);
        size_t n = 1;

        if (sense * tf_arc_value(&arc, arc.low) < least &&
            sense * tf_arc_value(&arc, arc.high) < least)
            continue;
        cuts[0] = (arc.low + arc.high) / 2; /* a constant piece has its extreme at its middle */
        if (arc.coef[1] != 0 || arc.coef[2] != 0 || arc.coef[3] != 0)
            n = tf_arc_cuts(&arc, 0, cuts);
        for (size_t i = 0; i < n; i++) {
            const double y = tf_arc_value(&arc, cuts[i]);
            if (sense * y > sense * best.y)
                best = (point){arc.origin + cuts[i], y};
        }
    }
    return best;
}

static double depth_of(const profile *p, int sense, point extreme)
{
    return sense * (extreme.y - height(&p->base, extreme.t, 0));
}

/* Where the feature is deeper than a level: its first and last edges, and those nearest to its
 * extremum. They are NaN if the range does not hold them. */
typedef struct {
    double level;
    bool inside;
    double outer[2], inner[2];
} edges;

static double excess(const profile *p, double level, const tf_arc *arc, double u)
{
    return p->feature->sense * above_baseline(p, arc, u) - level;
}

/* The place between a and b, where the curve is monotonic, at which it crosses the level. This is
 * Newton's method from the chord's crossing, kept within a bracket. */
static double find_crossing(const profile *p, double level, const tf_arc *arc, double a, double b)
{
    const double *c = arc->coef, tolerance = 1e-6 * (b - a);
    const double at_a = excess(p, level, arc, a), at_b = excess(p, level, arc, b);
    double u = at_a == at_b ? a : a + (b - a) * at_a / (at_a - at_b);

    for (int i = 0; i < 60; i++) {
        const double now = excess(p, level, arc, u), slope = c[1] + u * (2 * c[2] + u * 3 * c[3]);
        const double next =
            u - p->feature->sense * now /
                    ((arc->logarithmic ? slope * tf_arc_value(arc, u) : slope) - p->base.slope);

        if (fabs(next - u) < tolerance) /* the error is then about its square */
            return next;
        *((now > 0) == (at_a > 0) ? &a : &b) = u;
        u = next > a && next < b ? next : (a + b) / 2;
    }
    return u;
}

/* An edge at the range's start is NaN. One at the extremum itself is a jump. */
static void note_edge(edges *e, double t, double extremum)
{
    e->inside = !e->inside;
    if (e->inside && isinf(e->outer[0]))
        e->outer[0] = t;
    e->outer[1] = e->inside ? NAN : t;
    if (e->inside && t <= extremum)
        e->inner[0] = t;
    if (!e->inside && t >= extremum && isnan(e->inner[1]))
        e->inner[1] = t;
}

/* For both levels at once. */
static void follow_arc(const profile *p, const tf_arc *arc, bool first, double extremum,
                       edges level[2])
{
    const double start = excess(p, 0, arc, arc->low), end = excess(p, 0, arc, arc->high);
    const double most = bulge(arc), rise = fabs(end - start);
    const double lowest = (start < end ? start : end) - most;
    double cuts[TF_ARC_CUTS];

    cuts[0] = arc->low;
    cuts[1] = arc->high;
    for (edges *e = level; e < level + 2; e++) {
        if ((start > e->level) != e->inside)
            note_edge(e, first ? NAN : arc->origin + arc->low, extremum);
        if (!arc->logarithmic && (e->level < lowest || e->level > lowest + rise + 2 * most))
            continue;

        /* The slope is within 8 bulges of the chord's, over the arc's length. */
        const size_t n = rise > 8 * most ? 2 : tf_arc_cuts(arc, p->base.slope, cuts);
        for (size_t i = 1; i < n; i++)
            if ((excess(p, e->level, arc, cuts[i]) > 0) != e->inside)
                note_edge(e, arc->origin + find_crossing(p, e->level, arc, cuts[i - 1], cuts[i]),
                          extremum);
    }
}

static void measure_widths(const profile *p, point extreme, double quantity[TF_QUANTITIES])
{
    const tf_feature *f = p->feature;
    edges level[2] = {{quantity[TF_DEPTH] / 2, false, {INFINITY, NAN}, {NAN, NAN}},
                      {quantity[TF_DEPTH] / 5, false, {INFINITY, NAN}, {NAN, NAN}}};
    tf_arc_iterator arcs = tf_arc_iterate(p->curve, f->low, f->high);
    tf_arc arc;

    for (bool first = true; tf_arc_next(&arcs, &arc); first = false)
        follow_arc(p, &arc, first, extreme.t, level);

    const edges half = level[0], fifth = level[1];
    const double center = quantity[TF_CENTER] = (half.inner[0] + half.inner[1]) / 2;
    quantity[TF_WIDTH] = half.inner[1] - half.inner[0];
    quantity[TF_W50] = half.outer[1] - half.outer[0];
    quantity[TF_W50_CENTER] = (half.outer[0] + half.outer[1]) / 2;
    quantity[TF_W20] = fifth.outer[1] - fifth.outer[0];
    if (f->restwave > 0)
        quantity[TF_VELOCITY] =
            TF_LIGHT_KM_S * ((f->frequency ? f->restwave / center : center / f->restwave) - 1);
}

static bool has_ratios(const profile *p)
{
    const tf_feature *f = p->feature;

    return f->magnitude > 0 ||
           (height(&p->base, f->low, 0) > 0 && height(&p->base, f->high, 0) > 0);
}

/* 1 if the feature is a dip in brightness, and otherwise -1. */
static int faintness(const tf_feature *f)
{
    return f->magnitude > 0 ? f->sense : -f->sense;
}

typedef struct {
    double moment[3], absorbed, flux;
} integrals;

static void add_arc(const profile *p, const tf_arc *arc, bool ratios, integrals *sum)
{
    static const double node[] = {-0.7745966692414834, 0, 0.7745966692414834};
    static const double weight[] = {5.0 / 9, 8.0 / 9, 5.0 / 9};
    static tf_integrand *const moments[] = {above_baseline, first_moment, second_moment};
    const tf_feature *f = p->feature;
    const double half = (arc->high - arc->low) / 2, middle = arc->low + half;
    const bool level =
        !arc->logarithmic && f->magnitude == 0 &&
        fabs(2 * half * p->base.slope) < LEVEL_ENOUGH * height(&p->base, arc->origin, middle);

    for (int i = 0; i < 3 && arc->logarithmic; i++)
        sum->moment[i] += tf_arc_integral(arc, moments[i], p);
    for (int i = 0; i < 3 && !arc->logarithmic; i++) {
        const double u = middle + half * node[i], distance = from_middle(p, arc, u);
        const double term = half * weight[i] * above_baseline(p, arc, u);

        sum->moment[0] += term;
        sum->moment[1] += term * distance;
        sum->moment[2] += term * distance * distance;
        if (ratios && level)
            sum->absorbed -= term / height(&p->base, arc->origin, u);
    }
    if (ratios && !level)
        sum->absorbed += tf_arc_integral(arc, absorbed, p);
    if (f->flux_factor != 0 && f->flux_power != 0)
        sum->flux += tf_arc_integral(arc, flux_above_baseline, p);
}

static void measure_integrals(const profile *p, double quantity[TF_QUANTITIES])
{
    const tf_feature *f = p->feature;
    const double length = f->high - f->low;
    const bool ratios = has_ratios(p);
    tf_arc_iterator arcs = tf_arc_iterate(p->curve, f->low, f->high);
    integrals sum = {.flux = 0};

    for (tf_arc arc; tf_arc_next(&arcs, &arc);)
        add_arc(p, &arc, ratios, &sum);

    const double area = quantity[TF_AREA] = sum.moment[0], offset = sum.moment[1] / area;
    const double variance = sum.moment[2] / area - offset * offset - f->blur;
    quantity[TF_INTEGRAL] = area + length * height(&p->base, f->low, length / 2);
    if (fabs(offset) <= length / 2) {
        quantity[TF_CENTROID] = (f->low + f->high) / 2 + offset;
        quantity[TF_DISPERSION] = variance >= 0 ? sqrt(variance) : NAN;
    }
    if (f->flux_factor != 0)
        quantity[TF_LINEFLUX] = f->flux_power != 0 ? sum.flux : f->flux_factor * area;
    if (ratios) {
        quantity[TF_EQWIDTH] = sum.absorbed;
        quantity[TF_MEANDEPTH] = faintness(f) * sum.absorbed / length;
    }
}

static void measure_decline(const profile *p, point extreme, double quantity[TF_QUANTITIES])
{
    const tf_feature *f = p->feature;
    const double t = extreme.t + f->after;

    if (!(t >= f->least && t <= f->greatest))
        return;

    const double later = tf_arc_value_at(p->curve, t);
    quantity[TF_DECLINE] = f->magnitude > 0 ? later - extreme.y : extreme.y - later;
    if (f->magnitude > 0)
        quantity[TF_DELTAMAG] = f->magnitude * quantity[TF_DECLINE];
    else if (later > 0 && extreme.y > 0)
        quantity[TF_DELTAMAG] = 2.5 * log10(extreme.y / later);
}

static void measure_shape(const profile *p, double quantity[TF_QUANTITIES])
{
    const tf_feature *f = p->feature;
    const point extreme = find_extreme(p, f->sense);
    const double base = height(&p->base, extreme.t, 0);

    if (isnan(extreme.t))
        return;
    quantity[TF_POSITION] = extreme.t;
    quantity[TF_VALUE] = extreme.y;
    quantity[TF_DEPTH] = depth_of(p, f->sense, extreme);
    if (quantity[TF_DEPTH] > 0)
        measure_widths(p, extreme, quantity);
    if (has_ratios(p))
        quantity[TF_RELDEPTH] = faintness(f) * fraction_missing(p, extreme.y - base, base);
    measure_decline(p, extreme, quantity);
}

bool tf_quantity_is_integral(tf_quantity q)
{
    return q == TF_INTEGRAL || q == TF_AREA || q == TF_EQWIDTH || q == TF_MEANDEPTH ||
           q == TF_LINEFLUX || q == TF_CENTROID || q == TF_DISPERSION;
}

tf_interval tf_feature_flank(const tf_feature *f, int side)
{
    return side < 0 ? (tf_interval){fmax(f->low - f->flank, f->least), f->low}
                    : (tf_interval){f->high, fmin(f->high + f->flank, f->greatest)};
}

tf_interval tf_feature_base(const tf_feature *f)
{
    tf_interval base = {tf_feature_flank(f, -1).low, tf_feature_flank(f, 1).high};

    for (size_t r = 0; r < f->nrests; r++)
        base = (tf_interval){fmin(base.low, f->rest[r].low), fmax(base.high, f->rest[r].high)};
    return base;
}

tf_interval tf_feature_extent(const tf_feature *f)
{
    const tf_interval base = tf_feature_base(f);

    return (tf_interval){fmax(fmin(base.low, f->low + f->after), f->least),
                         fmin(fmax(base.high, f->high + f->after), f->greatest)};
}

bool tf_feature_confine(tf_feature *f, const tf_curve *fit)
{
    const bool folded = fit->period != 0;

    f->least = folded ? -INFINITY : fit->start[0];
    f->greatest = folded ? INFINITY : fit->end;
    if (folded) {
        f->low = isfinite(f->low) ? f->low : -0.5;
        f->high = isfinite(f->high) ? f->high : 0.5;
        f->after = fabs(f->after) > 1 ? fmod(f->after, 1) : f->after;
        return f->low < f->high && f->low >= -2 && f->high <= 2 && f->high - f->low <= 1 + 1e-12 &&
               f->flank <= 1;
    }
    f->low = fmax(f->low, f->least);
    f->high = fmin(f->high, f->greatest);
    return f->low < f->high;
}

int tf_feature_sense(const tf_feature *feature, const tf_curve *curve)
{
    const profile p = profile_of(feature, curve);

    return depth_of(&p, 1, find_extreme(&p, 1)) >= depth_of(&p, -1, find_extreme(&p, -1)) ? 1 : -1;
}

void tf_feature_measure(const tf_feature *feature, const tf_curve *curve,
                        double quantity[TF_QUANTITIES])
{
    const profile p = profile_of(feature, curve);

    for (int q = 0; q < TF_QUANTITIES; q++)
        quantity[q] = NAN;
    if (feature->skip != TF_SKIP_SHAPE)
        measure_shape(&p, quantity);
    if (feature->skip != TF_SKIP_INTEGRALS)
        measure_integrals(&p, quantity);
}
