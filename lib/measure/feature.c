#include "measure/feature.h"

#include <math.h>

#include "measure/arc.h"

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

static double value_at(const tf_curve *curve, double t)
{
    tf_curve in_phase = *curve;

    in_phase.period = curve->period != 0;
    in_phase.epoch = 0;
    return tf_curve_eval(&in_phase, 0, 1, &t, &t, NULL) == TF_OK ? t : NAN;
}

static double integrate(const profile *p, double low, double high, tf_integrand *integrand)
{
    tf_arc_iterator arcs = tf_arc_iterate(p->curve, low, high);
    tf_arc arc;
    double sum = 0;

    while (tf_arc_next(&arcs, &arc))
        sum += tf_arc_integral(&arc, integrand, p);
    return sum;
}

static double curve_itself(const void *context, const tf_arc *arc, double u)
{
    (void)context;
    return tf_arc_value(arc, u);
}

static double above_baseline(const void *context, const tf_arc *arc, double u)
{
    const profile *p = context;

    return tf_arc_value(arc, u) - height(&p->base, arc->origin, u);
}

static double flux_above_baseline(const void *context, const tf_arc *arc, double u)
{
    const tf_feature *f = ((const profile *)context)->feature;

    return f->flux_factor * pow(arc->origin + u, f->flux_power) * above_baseline(context, arc, u);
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

static point mean_point(const profile *p, double low, double high)
{
    if (!(high > low))
        return (point){low, value_at(p->curve, low)};
    return (point){(low + high) / 2, integrate(p, low, high, curve_itself) / (high - low)};
}

static profile profile_of(const tf_feature *f, const tf_curve *curve)
{
    profile p = {f, curve, {{f->low, f->baseline}, 0}};

    if (isnan(f->baseline)) {
        const point left = mean_point(&p, fmax(f->low - f->flank, f->least), f->low);
        const point right = mean_point(&p, f->high, fmin(f->high + f->flank, f->greatest));
        p.base = (line){left, (right.y - left.y) / (right.t - left.t)};
    }
    return p;
}

static point find_extreme(const profile *p, int sense)
{
    tf_arc_iterator arcs = tf_arc_iterate(p->curve, p->feature->low, p->feature->high);
    point best = {NAN, -sense * HUGE_VAL};
    double cuts[TF_ARC_CUTS];
    tf_arc arc;

    while (tf_arc_next(&arcs, &arc)) {
        size_t n = 1;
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

static bool is_inside(const profile *p, double half, const tf_arc *arc, double u)
{
    return p->feature->sense * above_baseline(p, arc, u) > half;
}

/* The first place from `near` towards `far` at which the feature is down to half its depth, or NaN
 * if there is none. The curve must be monotonic between the two. */
static double bisect_edge(const profile *p, double half, const tf_arc *arc, double near, double far)
{
    if (!is_inside(p, half, arc, near))
        return arc->origin + near;
    if (is_inside(p, half, arc, far))
        return NAN;
    for (int step = 0; step < 60; step++) {
        const double middle = (near + far) / 2;
        if (is_inside(p, half, arc, middle))
            near = middle;
        else
            far = middle;
    }
    return arc->origin + far;
}

/* The first place, going left (side = -1) or right (1) from t, at which the curve comes within
 * `half` of the baseline. */
static double find_edge(const profile *p, double half, double t, int side)
{
    tf_arc_iterator arcs = side > 0 ? tf_arc_iterate(p->curve, t, p->feature->high)
                                    : tf_arc_iterate(p->curve, p->feature->low, t);
    double cuts[TF_ARC_CUTS], edge = NAN;
    tf_arc arc;

    while (tf_arc_next(&arcs, &arc)) {
        const size_t n = tf_arc_cuts(&arc, p->base.slope, cuts);
        for (size_t i = 0; i + 1 < n; i++) {
            const double found =
                bisect_edge(p, half, &arc, cuts[i + (side < 0)], cuts[i + (side > 0)]);
            if (!isnan(found) && side > 0)
                return found;
            edge = isnan(found) ? edge : found;
        }
    }
    return edge;
}

static void measure_shape(const profile *p, point extreme, double quantity[TF_QUANTITIES])
{
    const double depth = quantity[TF_DEPTH] = depth_of(p, p->feature->sense, extreme);

    if (depth > 0) {
        const double left = find_edge(p, depth / 2, extreme.t, -1);
        const double right = find_edge(p, depth / 2, extreme.t, 1);
        quantity[TF_CENTER] = (left + right) / 2;
        quantity[TF_WIDTH] = right - left;
    }
}

static void measure_ratios(const profile *p, point extreme, double quantity[TF_QUANTITIES])
{
    const tf_feature *f = p->feature;
    const double base = height(&p->base, extreme.t, 0);
    const int fainter = f->magnitude > 0 ? f->sense : -f->sense;

    if (f->magnitude == 0 && !(height(&p->base, f->low, 0) > 0 && height(&p->base, f->high, 0) > 0))
        return;
    quantity[TF_RELDEPTH] = fainter * fraction_missing(p, extreme.y - base, base);
    quantity[TF_EQWIDTH] = integrate(p, f->low, f->high, absorbed);
    quantity[TF_MEANDEPTH] = fainter * quantity[TF_EQWIDTH] / (f->high - f->low);
}

static void measure_decline(const profile *p, point extreme, double quantity[TF_QUANTITIES])
{
    const tf_feature *f = p->feature;
    const double t = extreme.t + f->after;

    if (!(t >= f->least && t <= f->greatest))
        return;

    const double later = value_at(p->curve, t);
    quantity[TF_DECLINE] = f->magnitude > 0 ? later - extreme.y : extreme.y - later;
    if (f->magnitude > 0)
        quantity[TF_DELTAMAG] = f->magnitude * quantity[TF_DECLINE];
    else if (later > 0 && extreme.y > 0)
        quantity[TF_DELTAMAG] = 2.5 * log10(extreme.y / later);
}

bool tf_feature_confine(tf_feature *f, const tf_curve *fit)
{
    const bool folded = fit->period != 0;

    f->least = folded ? -INFINITY : fit->start[0];
    f->greatest = folded ? INFINITY : fit->end;
    if (folded) {
        f->low = isfinite(f->low) ? f->low : -0.5;
        f->high = isfinite(f->high) ? f->high : 0.5;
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
    const point extreme = find_extreme(&p, feature->sense);

    for (int q = 0; q < TF_QUANTITIES; q++)
        quantity[q] = NAN;
    if (isnan(extreme.t))
        return;
    quantity[TF_POSITION] = extreme.t;
    quantity[TF_VALUE] = extreme.y;
    quantity[TF_INTEGRAL] = integrate(&p, feature->low, feature->high, curve_itself);
    quantity[TF_AREA] = integrate(&p, feature->low, feature->high, above_baseline);
    if (feature->flux_factor != 0)
        quantity[TF_LINEFLUX] = integrate(&p, feature->low, feature->high, flux_above_baseline);
    measure_shape(&p, extreme, quantity);
    measure_ratios(&p, extreme, quantity);
    measure_decline(&p, extreme, quantity);
}
