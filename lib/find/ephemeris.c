/* Periods and epochs of dips that are alike and evenly spaced. */
#include "find/rows.h"

#include "base/order.h"

/* A period is tried between a dip and so many like it on each side, with up to so many cycles
 * between them. So many of the strongest dips are tried. */
enum { PARTNERS = 6, MOST_CYCLES = 12, ANCHORS = 40 };

/* A dip may be off its time by this share of its width, and off in area by this logarithm, beside
 * three times its error. */
#define ASTRAY 0.2
#define UNLIKE 0.35

/* The evidence lost for a dip that is missing where there are data. Dips are often missed below a
 * signal-to-noise of the second, and seldom above the third. */
#define MISSING 1.5
#define FAINT 6.5
#define CLEAR 11.0

/* A weighted straight line of time against cycle, about the anchor's time. */
typedef struct {
    double sum[3], with_time[2], squares;
    double period, offset;
    double count, first;          /* of dips, and the cycle of the earliest */
    double evidence, missed, snr; /* the last is that of its strongest dip */
} train;

typedef struct {
    const tf_background *b;
    tf_found *begin, *end; /* the rows */
    double span;           /* of x */
    const tf_found *anchor;
    double density; /* of dips like the anchor, in a unit of x */
} context;

static bool is_free(const tf_found *row)
{
    return row->shape == TF_SHAPE_TRANSIT && isnan(row->period) && row->center_err > 0;
}

static bool is_like(const tf_found *row, const tf_found *anchor)
{
    return is_free(row) &&
           fabs(log(row->area / anchor->area)) <
               UNLIKE + 3 * hypot(row->area_err / row->area, anchor->area_err / anchor->area);
}

static void add_dip(const context *c, const tf_found *row, double cycle, train *t)
{
    const double time = row->center - c->anchor->center;
    const double weight = pow(row->center_err, -2);

    for (int k = 0; k < 3; k++)
        t->sum[k] += weight * pow(cycle, k);
    t->with_time[0] += weight * time;
    t->with_time[1] += weight * time * cycle;
    t->squares += weight * time * time;
    t->snr = fmax(t->snr, row->snr);
    t->first = fmin(t->first, cycle);
    if (++t->count < 2)
        return;
    t->period = (t->sum[0] * t->with_time[1] - t->sum[1] * t->with_time[0]) /
                (t->sum[0] * t->sum[2] - t->sum[1] * t->sum[1]);
    t->offset = (t->with_time[0] - t->period * t->sum[1]) / t->sum[0];
}

static double variance_at(const train *t, double cycle)
{
    return (t->sum[2] - 2 * cycle * t->sum[1] + cycle * cycle * t->sum[0]) /
           (t->sum[0] * t->sum[2] - t->sum[1] * t->sum[1]);
}

/* The dip at a cycle of the train, or NULL. */
static tf_found *dip_at(const context *c, const train *t, double cycle, double *x, double *leeway)
{
    const double doubt = t->count > 1 ? variance_at(t, cycle) : 0;

    *x = c->anchor->center + t->offset + cycle * t->period;

    const size_t low = tf_order_count((size_t)(c->end - c->begin), &c->begin->center,
                                      sizeof(tf_found), *x - t->period / 4, false);
    for (tf_found *row = c->begin + low; row < c->end && row->center < *x + t->period / 4; row++) {
        *leeway = ASTRAY * c->anchor->width + 3 * sqrt(doubt + pow(row->center_err, 2));
        if (is_like(row, c->anchor) && fabs(row->center - *x) < *leeway)
            return row;
    }
    return NULL;
}

static bool is_observed(const context *c, double x)
{
    const double half = c->anchor->width / 2;
    const int exponent = -c->b->units.t_exponent;
    const size_t count = tf_background_node(c->b, ldexp(x + half, exponent)) -
                         tf_background_node(c->b, ldexp(x - half, exponent));

    return (double)count * tf_background_near(c->b, ldexp(x, exponent))->spacing >
           1.5 * ldexp(half, exponent);
}

static double net_evidence(const train *t)
{
    return t->evidence -
           t->missed * MISSING * fmin(fmax((t->snr - FAINT) / (CLEAR - FAINT), 0.1), 1);
}

/* Goes out from the anchor on both sides, and mends the period with each dip. */
static train follow(const context *c, double period)
{

    train t = {.period = period};

    add_dip(c, c->anchor, 0, &t);
    for (int k = 2; k <= 2 * c->span / period + 1 && net_evidence(&t) > -10 * MISSING; k++) {
        const int cycle = k % 2 ? -(k / 2) : k / 2;
        double x, leeway;
        const tf_found *row = dip_at(c, &t, cycle, &x, &leeway);

        if (row && t.count > 1)
            t.evidence -= log(fmin(2 * leeway * c->density, 1));
        if (row)
            add_dip(c, row, cycle, &t);
        else if (is_observed(c, x))
            t.missed++;
    }
    t.evidence = net_evidence(&t);
    return t;
}

static void mark(const context *c, const train *t)
{
    const double chi2 = t->squares - t->offset * t->with_time[0] - t->period * t->with_time[1];
    const double factor = fmax(chi2 / (t->count - 2), 1);
    const double zero = c->anchor->center + t->offset;

    for (int cycle = (int)t->first; zero + (cycle - 1) * t->period < c->end[-1].center; cycle++) {
        double x, leeway;
        tf_found *row = dip_at(c, t, cycle, &x, &leeway);

        if (!row)
            continue;
        row->period = t->period;
        row->period_err =
            sqrt(factor * t->sum[0] / (t->sum[0] * t->sum[2] - t->sum[1] * t->sum[1]));
        row->epoch = zero + t->first * t->period;
        row->epoch_err = sqrt(factor * variance_at(t, t->first));
    }
}

static void try_anchor(context *c)
{
    const tf_found *const begin = c->begin, *const end = c->end;
    double alike = 0;

    for (const tf_found *row = begin; row < end; row++)
        alike += is_like(row, c->anchor);
    c->density = alike / c->span;

    train best = {.evidence = 4 * log(alike) - 1.5};
    for (int side = -1; side <= 1; side += 2) {
        int partners = 0;

        for (ptrdiff_t k = c->anchor - begin + side;
             k >= 0 && k < end - begin && partners < PARTNERS; k += side) {
            const double apart = fabs(begin[k].center - c->anchor->center);

            if (!is_like(&begin[k], c->anchor))
                continue;
            partners++;
            for (int cycles = 1; cycles <= MOST_CYCLES && apart / cycles > 2 * c->anchor->width;
                 cycles++) {
                const train t = follow(c, apart / cycles);

                best = t.evidence > best.evidence + 1e-6 ? t : best;
            }
        }
    }
    if (best.count > 2)
        mark(c, &best);
}

void tf_ephemeris_find(const tf_background *b, tf_catalog *catalog)
{
    const double span = ldexp(b->t[b->n - 1] - b->t[0], b->units.t_exponent);
    double below = INFINITY;

    for (int k = 0; k < ANCHORS; k++) {
        context c = {b, catalog->row, catalog->row + catalog->count, span, .anchor = NULL};

        for (const tf_found *row = c.begin; row < c.end; row++)
            if (is_free(row) && row->snr < below && (!c.anchor || row->snr > c.anchor->snr))
                c.anchor = row;
        if (!c.anchor)
            return;
        below = c.anchor->snr;
        try_anchor(&c);
    }
}
