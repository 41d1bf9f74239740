#include "combine/ratio.h"

#include <string.h>

#include "base/linear.h"
#include "base/order.h"
#include "model/scatter.h"

/* The points are first averaged in blocks, since a ratio to noisy values would be biased. */
enum { MOST_BLOCKS = 128, LEAST_IN_BLOCK = 8, LEAST_POINTS = 3, PASSES = 3 };
#define BLOCK_SNR 10.0

/* Points this many deviations from the rest of their block may be cosmic rays. */
#define OUTLIER 6.0

/* The degrees of freedom of the blocks' t distribution. A line that varies moves a few of them. */
#define FREEDOM 5.0

/* y = ratio(x) * signal, with weight w. */
typedef struct {
    double x, y, signal, w;
    double noise; /* the signal's variance */
    double trust, basis[TF_RATIO_TERMS];
} block;

typedef struct {
    const tf_binning *grid;
    const tf_stack_input *input;
    bool difference;
    double *scratch;
    size_t npoints, n;
    block block[MOST_BLOCKS];
} overlap;

static void legendre(const tf_ratio *ratio, double x, int nterms, double *basis)
{
    const double t = 2 * (x - ratio->x.low) / (ratio->x.high - ratio->x.low) - 1;

    basis[0] = 1;
    basis[1] = t < -1 ? -1 : t > 1 ? 1 : t;
    for (int m = 2; m < nterms; m++)
        basis[m] = (2 - 1.0 / m) * basis[1] * basis[m - 1] - (1 - 1.0 / m) * basis[m - 2];
}

static double sum_terms(int nterms, const double *term, const double *basis)
{
    double sum = 0;

    for (int m = 0; m < nterms; m++)
        sum += term[m] * basis[m];
    return sum;
}

double tf_ratio_at(const tf_ratio *ratio, double x)
{
    double basis[TF_RATIO_TERMS];

    legendre(ratio, x, ratio->nterms, basis);

    const double value = sum_terms(ratio->nterms, ratio->term, basis);
    return fmin(fmax(value, ratio->bounds.low), ratio->bounds.high);
}

static bool is_shared(const overlap *o, const tf_stack_point *p)
{
    return tf_stack_uses(p) && o->grid->w[p->bin] > 0;
}

/* The block of points `from` to `to` - 1, whose ratio is roughly `guess`. */
static block average(const overlap *o, const tf_stack_point *from, const tf_stack_point *to,
                     double guess, bool clip)
{
    const double gain = o->difference ? 1 : guess, level = o->difference ? guess : 0;
    double *miss = o->scratch, *sorted = miss + (to - from), centre = 0, limit = INFINITY;
    block b = {.trust = 1};
    size_t n = 0;

    for (const tf_stack_point *p = from; clip && p < to; p++)
        if (is_shared(o, p))
            sorted[n++] = miss[p - from] = (p->y - level - gain * (o->grid->y[p->bin] + p->shift)) /
                                           sqrt(p->variance + gain * gain / o->grid->w[p->bin]);
    if (clip) {
        centre = tf_order_median(n, sorted);
        for (size_t i = 0; i < n; i++)
            sorted[i] = fabs(sorted[i] - centre);
        limit = OUTLIER * fmax(tf_order_select(n, sorted, n / 2) / TF_MEDIAN_DEVIATION, 1);
    }
    for (const tf_stack_point *p = from; p < to; p++) {
        if (!is_shared(o, p) || (clip && fabs(miss[p - from] - centre) > limit))
            continue;

        const double noise = 1 / o->grid->w[p->bin], w = 1 / (p->variance + gain * gain * noise);
        b.w += w;
        b.x += w * (p->x - from->x);
        b.y += w * p->y;
        b.signal += w * (o->grid->y[p->bin] + p->shift);
        b.noise += w * w * noise;
    }
    b.x = from->x + b.x / b.w;
    b.y = (o->difference ? b.y - b.signal : b.y) / b.w;
    b.signal = o->difference ? 1 : b.signal / b.w;
    b.noise = o->difference ? 0 : b.noise / b.w / b.w;
    return b;
}

/* Makes `count` blocks of equally many points, about the ratio that is known so far. */
static void divide(overlap *o, size_t count, const tf_ratio *known)
{
    const tf_stack_point *p = o->input->point;

    o->n = count;
    for (size_t b = 0, done = 0; b < count; b++) {
        while (!is_shared(o, p))
            p++;

        const tf_stack_point *from = p;
        for (; done < o->npoints * (b + 1) / count; p++)
            done += is_shared(o, p);
        o->block[b] = average(o, from, p, known ? tf_ratio_at(known, from->x) : 0, known);
    }
}

/* Returns chi-squared, or infinity if the ratio is not positive throughout. */
static double judge(const overlap *o, tf_ratio *ratio)
{
    double chi2 = 0, ends[2] = {0};

    ratio->bounds = (tf_interval){INFINITY, -INFINITY};
    for (int m = 0; m < ratio->nterms; m++) {
        ends[0] += m % 2 ? -ratio->term[m] : ratio->term[m];
        ends[1] += ratio->term[m];
    }
    tf_interval_include(&ratio->bounds, ends[0]);
    tf_interval_include(&ratio->bounds, ends[1]);
    for (const block *b = o->block; b < o->block + o->n; b++) {
        const double value = sum_terms(ratio->nterms, ratio->term, b->basis);

        chi2 += b->trust * b->w * pow(b->y - value * b->signal, 2);
        tf_interval_include(&ratio->bounds, value);
    }
    return ratio->bounds.low > 0 || ratio->nterms == 1 ? chi2 : INFINITY;
}

/* The leading part of a Cholesky factor is that of the fit with fewer terms. */
static void choose_terms(const overlap *o, int most, tf_ratio *ratio)
{
    double root[TF_RATIO_TERMS * (TF_RATIO_TERMS + 1) / 2] = {0}, right[TF_RATIO_TERMS] = {0};
    double noise = NAN, best = INFINITY;
    tf_ratio trial = *ratio;

    for (const block *b = o->block; b < o->block + o->n; b++) {
        const double w = b->trust * b->w, power = w * (b->signal * b->signal - b->noise);

        for (int m = 0; m < most; m++) {
            right[m] += w * b->signal * b->y * b->basis[m];
            for (int k = 0; k <= m; k++)
                root[tf_pair(m, k)] += power * b->basis[m] * b->basis[k];
        }
    }
    tf_linear_factor(most, root);
    for (trial.nterms = most; trial.nterms > 0; trial.nterms--) {
        memcpy(trial.term, right, sizeof right);
        tf_linear_divide(trial.nterms, root, trial.term);

        const double chi2 = judge(o, &trial);
        if (isnan(noise) && (isfinite(chi2) || trial.nterms == 1))
            noise = fmax(chi2 / fmax((double)o->n - trial.nterms, 1), 1);

        const double score = chi2 / noise + trial.nterms * log((double)o->npoints);
        if (score < best) {
            best = score;
            *ratio = trial;
        }
    }
    ratio->mean = trial.term[0];
    ratio->error = sqrt(noise) / root[0];
}

static void weigh_blocks(overlap *o, const tf_ratio *ratio)
{
    double miss[MOST_BLOCKS];

    for (size_t i = 0; i < o->n; i++) {
        block *b = &o->block[i];

        miss[i] = b->trust = b->w * pow(b->y - tf_ratio_at(ratio, b->x) * b->signal, 2);
    }

    const double usual = fmax(tf_order_median(o->n, miss) / pow(TF_MEDIAN_DEVIATION, 2), 1);
    for (block *b = o->block; b < o->block + o->n; b++)
        b->trust = (FREEDOM + 1) / (FREEDOM + b->trust / usual);
}

/* Starts the ratio at the blocks' median. Returns the number of blocks that the signal can fill. */
static size_t start(overlap *o, tf_ratio *ratio)
{
    const double most = fmin(fmax(floor((double)o->npoints / LEAST_IN_BLOCK), 1), MOST_BLOCKS);
    double each[MOST_BLOCKS], power = 0;

    divide(o, (size_t)ceil(most / 4), NULL);
    for (size_t i = 0; i < o->n; i++) {
        const block *b = &o->block[i];

        each[i] = b->signal != 0 ? b->y / b->signal : 0;
        power += b->signal * b->signal / b->noise - 1;
    }
    ratio->term[0] = tf_order_median(o->n, each);
    return (size_t)fmin(fmax(power / (BLOCK_SNR * BLOCK_SNR), 1), most);
}

bool tf_ratio_fit(const tf_binning *grid, const tf_stack_input *input, int most, bool difference,
                  double *scratch, tf_ratio *ratio)
{
    overlap o = {.grid = grid, .input = input, .difference = difference, .scratch = scratch};

    *ratio = (tf_ratio){.x = {INFINITY, -INFINITY}, .bounds = {-INFINITY, INFINITY}, .nterms = 1};
    for (const tf_stack_point *p = input->point; p < input->point + input->n; p++) {
        if (is_shared(&o, p))
            ratio->x = (tf_interval){o.npoints++ > 0 ? ratio->x.low : p->x, p->x};
    }
    if (o.npoints < LEAST_POINTS)
        return false;
    divide(&o, start(&o, ratio), ratio);

    const tf_interval whole = tf_stack_range(input);
    const double part = (ratio->x.high - ratio->x.low) / (whole.high - whole.low);
    most = (int)fmax(fmin(ceil(most * part), floor((double)o.n / 3)), 1);
    for (block *b = o.block; b < o.block + o.n; b++)
        legendre(ratio, b->x, most, b->basis);
    for (int pass = 0; pass < PASSES; pass++) {
        weigh_blocks(&o, ratio);
        choose_terms(&o, most, ratio);
    }
    return true;
}
