#include "find/parts/scan.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"

/* From one width to the next; and the widest, as a share of the longest segment. */
#define RUNG_RATIO 1.6
#define WIDEST 0.1

/* For each shape: its narrowest rung in steps, its templates in a width, where they end in widths,
 * and the peaks above z in a width and an e-fold of widths, over z times the normal density at z.
 * For a Gaussian on a known trend that is 0.19 (Siegmund & Worsley 1995); these are from trials on
 * noise. */
static const struct {
    double narrowest, density, from, to, peaks;
} kinds[] = {
    {1.7, 3, -1.5, 1.5, 0.21}, {0.7, 2, -1, 9, 0.12}, {2.5, 5, -0.5, 0.5, 0.5}, {1, 1, 0, 0, 0}};

/* Spectrographs make lines of about so many steps, and those get more of the false alarms. */
#define USUAL_LINE 5.5

/* The trend's variances are estimates, which matters to wide templates. So they have the threshold
 * of one of so many steps. */
#define SUREST 25.0

/* The scale is from this quantile of the signal-to-noise's size, which is so much for a normal. */
#define QUANTILE 0.8
#define NORMAL_QUANTILE 1.2816

/* Chance moves it by this, over the root of the number of independent templates. */
#define CHANCE 1.2

/* The noise's level and correlation have a degree of freedom in so many nodes. If its variance
 * changes by more than the second, it is known from only the third. */
#define NODES_A_DEGREE 3.0
#define UNEVEN 4.0
#define LOCAL 500.0

/* Instruments misbehave at the ends of their data, so a part there has so many times the price. */
#define AT_EDGE 1.7

enum { CHUNK = 64, MOST_SAMPLES = 4000 };

static size_t places(const tf_background *b, const tf_rung *r)
{
    return (b->n - 1) / r->stride + 1;
}

static double share_of(const tf_rung *r)
{
    return r->shape != TF_SHAPE_LINE ? 0.25 : 0.05 + exp(-pow(log(r->width / USUAL_LINE), 2));
}

static double threshold_of(const tf_rung *r, double nodes, double chance)
{
    const double density = nodes / fmin(r->width, SUREST) / sqrt(2 * M_PI);
    double z = 4;

    for (int round = 0; round < 4; round++) {
        const double peaks =
            r->shape == TF_SHAPE_SPIKE ? 1 / z : kinds[r->shape].peaks * log(RUNG_RATIO) * z;

        z = sqrt(fmax(2 * log(density * peaks / chance), 4));
    }
    return z;
}

static bool add_rung(tf_shape shape, double width, tf_scan *scan)
{
    tf_rung *r = &scan->rung[scan->count++];
    const tf_part part = tf_part_make(shape, 1, 0, 1, 1 / width);
    const double margin = shape == TF_SHAPE_FLARE || shape == TF_SHAPE_TRANSIT ? 0.5 / width : 0;

    *r = (tf_rung){shape,
                   width,
                   (size_t)fmax(round(width / kinds[shape].density), 1),
                   .scale = 1,
                   .from = kinds[shape].from - margin,
                   .to = kinds[shape].to + margin};
    for (int k = 0; k <= TF_TEMPLATE; k++)
        r->value[k] = (float)tf_part_at(&part, r->from + (r->to - r->from) * k / TF_TEMPLATE);
    r->norm = tf_array_new(places(scan->b, r), 2 * sizeof *r->norm);
    r->snr = r->norm ? r->norm + places(scan->b, r) : NULL;
    return r->norm;
}

bool tf_scan_open(const tf_background *b, bool light_curve, int side, double falsealarm,
                  tf_scan *scan)
{
    const bool wanted[] = {!light_curve, light_curve && side >= 0, light_curve && side <= 0};
    double total = 0, longest = 0;

    for (size_t i = 0, first = 0; i < b->n; first = b->model.node[i++].broken ? i : first)
        longest = fmax(longest, (double)(i + 1 - first));
    scan->b = b;
    scan->side = side;
    scan->rung = tf_array_new(TF_RUNGS, sizeof *scan->rung);
    scan->tried = tf_array_new(b->n, sizeof *scan->tried);
    if (!scan->rung || !scan->tried || !add_rung(TF_SHAPE_SPIKE, 1, scan))
        return false;
    for (tf_shape shape = 0; shape < TF_SHAPE_SPIKE; shape++) {
        for (int k = 0; wanted[shape] && k < TF_RUNGS / 2 - 1; k++) {
            const double width = kinds[shape].narrowest * pow(RUNG_RATIO, k);

            if (k > 0 && width > WIDEST * longest / (shape == TF_SHAPE_FLARE ? 4 : 1))
                break;
            if (!add_rung(shape, width, scan))
                return false;
        }
    }
    for (int k = 0; k < scan->count; k++)
        total += share_of(&scan->rung[k]);
    for (tf_rung *r = scan->rung; r < scan->rung + scan->count; r++) {
        const bool two_sided =
            side == 0 && (r->shape == TF_SHAPE_LINE || r->shape == TF_SHAPE_SPIKE);

        r->threshold = threshold_of(r, (double)b->n * (1 + two_sided),
                                    -log1p(-falsealarm) * share_of(r) / total);
    }
    return true;
}

/* A template at a node. Its table's index at t is (t - from) * scale. */
typedef struct {
    double from, scale;
    size_t first, end;
} template;

/* The search for its nodes starts from those of another. */
static template template_at(const tf_background *b, const tf_rung *r, size_t node, template near)
{
    const double width = r->width * b->model.node[node].spacing, to = b->t[node] + r->to * width;
    template p = {b->t[node] + r->from * width,
                  r->to > r->from ? TF_TEMPLATE / (r->to - r->from) / width : 0,
                  near.first < node ? near.first : node, near.end > node ? near.end : node + 1};

    while (p.first > 0 && b->t[p.first - 1] >= p.from)
        p.first--;
    while (b->t[p.first] < p.from)
        p.first++;
    while (p.end < b->n && b->t[p.end] <= to)
        p.end++;
    while (b->t[p.end - 1] > to)
        p.end--;
    return p;
}

static inline double value_at(const tf_rung *r, const template *p, double t)
{
    return r->value[(int)((t - p->from) * p->scale + 0.5)];
}

static double product(const tf_background *b, const tf_rung *r, const template *p, const double *u)
{
    double sum = 0;

    for (size_t i = p->first; i < p->end; i++)
        sum += value_at(r, p, b->t[i]) * u[i];
    return sum;
}

/* t' S t for four templates. */
static tf_four weigh(const tf_background *b, const tf_rung *r, const template p[4])
{
    size_t first = p[0].first, end = p[0].end;
    tf_four sum = {{0}}, at[CHUNK];
    tf_carry carry;

    memset(&carry, 0, (size_t)(TF_STATES + b->nwaves) * sizeof(tf_four));
    for (int j = 1; j < 4; j++) {
        first = p[j].first < first ? p[j].first : first;
        end = p[j].end > end ? p[j].end : end;
    }
    for (end = tf_background_end(b, end); first < end; first += CHUNK) {
        const size_t count = end - first < CHUNK ? end - first : CHUNK;

        memset(at, 0, count * sizeof *at);
        for (int j = 0; j < 4; j++)
            for (size_t i = p[j].first > first ? p[j].first : first;
                 i < p[j].end && i < first + count; i++)
                at[i - first].of[j] = value_at(r, &p[j], b->t[i]);
        tf_whiten(b, first, count, at, &carry);
        for (size_t i = 0; i < count; i++)
            for (int j = 0; j < 4; j++)
                sum.of[j] += at[i].of[j] * at[i].of[j];
    }

    const tf_carry weighted = tf_whiten_beyond(b, end, &carry);
    for (int k = 0; k < TF_STATES + b->nwaves; k++)
        for (int j = 0; j < 4; j++)
            sum.of[j] += weighted.v[k].of[j] * carry.v[k].of[j];
    return sum;
}

/* The noise's share of a template's variance is known from every node, and the trend's only from
 * the stretches of its width. */
static void set_freedom(const tf_background *b, tf_rung *r)
{
    tf_interval levels = {INFINITY, -INFINITY};
    double squares = 0, share = 0;

    for (size_t k = 0; k < b->noise.nblocks; k++)
        tf_interval_include(&levels, b->noise.block[k].level);
    for (int k = 0; k < TF_TEMPLATE; k++)
        squares += r->value[k] * r->value[k] * fmax((r->to - r->from) * r->width, 1) / TF_TEMPLATE;
    for (size_t k = 0; k < places(b, r); k++)
        if (r->norm[k] > 0)
            share += fmin(pow(b->model.node[k * r->stride].sigma / r->norm[k], 2) / squares, 1);

    const double nodes =
        levels.high > UNEVEN * levels.low ? fmin((double)b->n, LOCAL) : (double)b->n;
    r->red = 1 - share / (double)places(b, r);
    r->freedom = 1 / (NODES_A_DEGREE / nodes + r->width * r->red * r->red / (double)b->n);
}

void tf_scan_prepare(tf_scan *scan)
{
    const tf_background *b = scan->b;

    memset(scan->tried, 0, b->n * sizeof *scan->tried);
    for (tf_rung *r = scan->rung; r < scan->rung + scan->count; r++) {
        const size_t count = places(b, r);
        template p[4] = {0};

        for (size_t k = 0; k < count; k += 4) {
            for (size_t j = 0; j < 4; j++)
                p[j] = template_at(b, r, (k + j < count ? k + j : k) * r->stride, p[(j + 3) % 4]);

            const tf_four sum = weigh(b, r, p);
            for (size_t j = 0; j < 4 && k + j < count; j++)
                r->norm[k + j] = sum.of[j] > 0 ? (float)(1 / sqrt(sum.of[j])) : 0;
        }
        set_freedom(b, r);
    }
}

/* Red or misjudged noise shows as scatter above 1. What chance could give is ignored, as far as the
 * noise is white. */
static void set_scale(const tf_background *b, tf_rung *r)
{
    const size_t count = places(b, r), every = count / MOST_SAMPLES + 1;
    const double chance = CHANCE * (1 - r->red) / sqrt(fmin((double)b->n / r->width, MOST_SAMPLES));
    double size[MOST_SAMPLES];
    size_t n = 0, below = 0;

    for (size_t k = 0; k < count; k += every) {
        size[n] = fabsf(r->snr[k]);
        below += size[n++] < NORMAL_QUANTILE * (1 + chance);
    }
    r->scale = 1;
    if (b->quantum > 0 || (double)below > QUANTILE * (double)n)
        return;

    const double excess = tf_order_quantile(n, size, QUANTILE) / NORMAL_QUANTILE - 1;
    r->scale += fmax(fmin(excess, 2 * (excess - chance)), 0);
}

static double signed_snr(const tf_scan *scan, const tf_rung *r, double snr)
{
    const int side = tf_shape_side(r->shape, scan->side);

    return side ? side * snr : fabs(snr);
}

static void describe(const tf_scan *scan, double snr, tf_peak *peak)
{
    const tf_rung *r = &scan->rung[peak->rung];
    const tf_node *node = &scan->b->model.node[peak->place * r->stride];
    const double width = r->width * node->spacing, norm = r->norm[peak->place] * width;

    peak->part = tf_part_make(r->shape, snr * norm, node->t, width, node->spacing);
    peak->snr = signed_snr(scan, r, snr) / r->scale;
    peak->information = 1 / (norm * norm);
    peak->rank = peak->snr / r->threshold;
}

static bool list_peaks(int rung, double share, tf_scan *scan)
{
    const tf_rung *r = &scan->rung[rung];
    const size_t count = places(scan->b, r);

    for (size_t k = 0; k < count; k++) {
        const double snr = signed_snr(scan, r, r->snr[k]);

        if (snr < share * r->threshold * r->scale ||
            (k > 0 && signed_snr(scan, r, r->snr[k - 1]) > snr) ||
            (k + 1 < count && signed_snr(scan, r, r->snr[k + 1]) > snr))
            continue;
        if (!tf_array_reserve(&scan->peak, &scan->room, scan->npeaks + 1, sizeof *scan->peak))
            return false;
        scan->peak[scan->npeaks] = (tf_peak){.rung = rung, .place = k};
        describe(scan, r->snr[k], &scan->peak[scan->npeaks++]);
    }
    return true;
}

bool tf_scan_run(const double *u, double share, tf_scan *scan)
{
    const tf_background *b = scan->b;

    scan->npeaks = 0;
    for (int rung = 0; rung < scan->count; rung++) {
        tf_rung *r = &scan->rung[rung];
        template p = {0};

        for (size_t k = 0; k < places(b, r); k++) {
            p = template_at(b, r, k * r->stride, p);
            r->snr[k] = (float)(product(b, r, &p, u) * r->norm[k]);
        }
        set_scale(b, r);
        if (!list_peaks(rung, share, scan))
            return false;
    }
    if (scan->npeaks > 0)
        qsort(scan->peak, scan->npeaks, sizeof *scan->peak, tf_order_falling);
    return true;
}

void tf_scan_refresh(const tf_scan *scan, const double *u, tf_peak *peak)
{
    const tf_rung *r = &scan->rung[peak->rung];
    const template p =
        template_at(scan->b, r, peak->place * r->stride, (template){.first = SIZE_MAX});

    describe(scan, product(scan->b, r, &p, u) * r->norm[peak->place], peak);
}

const tf_rung *tf_scan_rung(const tf_scan *scan, const tf_part *part)
{
    const double width = tf_part_width(part) / part->step;
    const tf_rung *best = scan->rung;

    for (const tf_rung *r = scan->rung; r < scan->rung + scan->count; r++)
        if (r->shape == part->shape &&
            (best->shape != part->shape || r->width * r->width < width * width * RUNG_RATIO))
            best = r;
    return best;
}

/* Few counts have a long upper tail. This is the signal-to-noise whose likelihood ratio is that of
 * a normal z, for counts with this mean. */
static double for_counts(double z, double mean)
{
    double excess = z / sqrt(mean) + z * z / mean;

    for (int round = 0; round < 6; round++)
        excess -= ((1 + excess) * log1p(excess) - excess - z * z / (2 * mean)) / log1p(excess);
    return excess * sqrt(mean);
}

double tf_scan_price(const tf_scan *scan, const tf_part *part)
{
    const tf_background *b = scan->b;
    const tf_rung *r = tf_scan_rung(scan, part);
    double z = sqrt(fmax(r->threshold * r->threshold - scan->relief[part->area > 0], 4));

    if (b->quantum > 0 && part->area > 0)
        z = for_counts(z, fmax(tf_part_width(part) / part->step, 1) *
                              pow(tf_background_near(b, part->center)->sigma / b->quantum, 2));
    if (b->quantum == 0)
        z = sqrt(r->freedom * expm1(fmin(z * z / r->freedom, 2)) * fmax(z * z / r->freedom / 2, 1));
    return pow(z * r->scale, 2) *
           (part->shape != TF_SHAPE_SPIKE && tf_background_lacks(b, tf_part_core(part)) ? AT_EDGE
                                                                                        : 1);
}

void tf_scan_free(tf_scan *scan)
{
    for (int k = 0; k < scan->count; k++)
        free(scan->rung[k].norm);
    free(scan->rung);
    free(scan->peak);
    free(scan->tried);
}
