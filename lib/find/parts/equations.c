/* The normal equations of a blend, with the trend free. */
#include "find/parts/blend.h"

#include <string.h>

enum { CHUNK = 48 };

/* No part is wider than this share of its segment. */
#define WIDEST 0.25

/* Lines are blended within this share of the sum of their widths, which then differ by about this
 * logarithm. */
#define BLENDED 0.8
#define ALIKE 0.3
#define TAIL 4.0

/* Sums over the nodes of products of the blend's derivatives. The last block holds, first, the
 * change from the site's parts to the blend. */
typedef struct {
    int n;
    size_t first[TF_BLEND + 1], end[TF_BLEND + 1];
    tf_carry carry[TF_BLEND + 1];
    tf_four with_u[TF_BLEND + 1];
    tf_four with[TF_BLEND + 1][TF_BLEND + 1][4]; /* [a][b][k].of[j] is k of a with j of b <= a */
} products;

/* Parts with the same key, other than 0, share a centre and a width. */
static int key_of(const tf_part *part)
{
    const tf_tie *tie = part->tie;

    return !tie ? 0 : !part->own ? tie->family + 1 : -tie->doublet;
}

static double offset_of(const tf_part *part, int j)
{
    return (part->p[TF_PART_CENTER + j] - part->tie->expected[j]) / (j ? 1 : part->tie->lever);
}

/* The first part with the key of part a that has been seen; -1 if none has. */
static int leader_of(const tf_blend *blend, int a)
{
    const int key = key_of(&blend->part[a]);

    for (int b = 0; key != 0 && b < blend->n; b++)
        if (key_of(&blend->part[b]) == key && (key < 0 || blend->part[b].tie->seen))
            return b;
    return key == 0 ? a : -1;
}

static void tie_area(tf_blend *blend, int a, tf_equations *e)
{
    tf_part *part = &blend->part[a];

    e->factor[a][TF_PART_AREA] = part->tie ? part->tie->share : 1;
    for (int b = 0; part->tie && part->tie->doublet && b < a; b++) {
        const tf_part *other = &blend->part[b];

        if (other->tie && other->tie->doublet == part->tie->doublet) {
            e->unknown[a][TF_PART_AREA] = e->unknown[b][TF_PART_AREA];
            part->area = other->area * part->tie->share / other->tie->share;
            return;
        }
    }
    e->unknown[a][TF_PART_AREA] = e->count++;
}

/* The nearest earlier line that is blended with line a, and not far from its width. */
static int twin_of(const tf_blend *blend, int a)
{
    const tf_part *part = &blend->part[a];
    double least = BLENDED;
    int twin = -1;

    for (int b = 0; b < a && part->shape == TF_SHAPE_LINE && !part->tie; b++) {
        const tf_part *other = &blend->part[b];
        const double apart =
            fabs(other->center - part->center) / (tf_part_width(other) + tf_part_width(part));

        if (other->shape == TF_SHAPE_LINE && !other->tie && apart < least &&
            fabs(other->log_width - part->log_width) < 4 * ALIKE) {
            least = apart;
            twin = b;
        }
    }
    return twin;
}

void tf_equations_tie(const tf_finder *f, tf_blend *blend, tf_equations *e)
{
    e->count = 0;
    for (int a = 0; a < blend->n; a++) {
        tf_part *part = &blend->part[a];
        const bool leads = part->shape != TF_SHAPE_SPIKE && leader_of(blend, a) == a;

        part->segment = tf_background_near(&f->b, part->center)->segment;
        tie_area(blend, a, e);
        e->twin[a] = twin_of(blend, a);
        for (int k = TF_PART_CENTER; k <= TF_PART_FORM; k++) {
            e->unknown[a][k] = (k == TF_PART_FORM ? part->formed : leads) ? e->count++ : -1;
            e->factor[a][k] = k == TF_PART_CENTER && part->tie ? part->tie->lever : 1;
        }
    }
    for (int a = 0; a < blend->n; a++) {
        tf_part *part = &blend->part[a];
        const int leader = leader_of(blend, a);

        for (int j = 0; j < 2 && leader != a; j++) {
            const int k = TF_PART_CENTER + j;

            e->unknown[a][k] = leader < 0 ? -1 : e->unknown[leader][k];
            part->p[k] = part->tie->expected[j] +
                         (leader < 0 ? 0 : e->factor[a][k] * offset_of(&blend->part[leader], j));
        }
    }
}

static void add_products(size_t count, const tf_four *a, const tf_four *b, tf_four with[4])
{
    tf_four sum[4];

    memcpy(sum, with, sizeof sum);
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < 4; k++)
#pragma omp simd
            for (int j = 0; j < 4; j++)
                sum[k].of[j] += a[i].of[k] * b[i].of[j];
    memcpy(with, sum, sizeof sum);
}

static void add_chunk(const tf_finder *f, size_t first, size_t count, tf_blend *blend, products *s)
{
    tf_four at[TF_BLEND + 1][CHUNK], *change = at[s->n];

    for (size_t i = 0; i < count; i++)
        change[i] = (tf_four){{-f->old[first + i]}};
    for (int a = 0; a <= s->n; a++) {
        const size_t from = s->first[a] > first ? s->first[a] - first : 0;
        const size_t to = s->end[a] < first + count ? s->end[a] - first : count;

        if (from >= count)
            continue;
        if (a < s->n)
            memset(at[a], 0, count * sizeof *at[a]);
        if (a < s->n && s->end[a] > first)
            tf_part_derivatives(&blend->part[a], to - from, f->b.t + first + from, at[a] + from);
        for (size_t i = from; s->end[a] > first && i < to; i++) {
            for (int k = 0; k < 4; k++)
                s->with_u[a].of[k] += at[a][i].of[k] * f->u[first + i];
            if (a < s->n) {
                change[i].of[0] += blend->part[a].area * at[a][i].of[TF_PART_AREA];
                blend->seen[a] += at[a][i].of[TF_PART_AREA] * blend->part[a].step;
            }
        }
        tf_whiten(&f->b, first + from, count - from, at[a] + from, &s->carry[a]);
        for (int b = 0; b <= a; b++)
            if (s->first[b] < first + count)
                add_products(count - from, at[a] + from, at[b] + from, s->with[a][b]);
    }
}

static void sum_products(const tf_finder *f, const tf_site *site, tf_blend *blend, products *s)
{
    const int n = s->n = blend->n, states = TF_STATES + f->b.nwaves;
    size_t first = site->first, end = site->end;

    for (int a = 0; a <= n; a++) {
        memset(&s->carry[a], 0, (size_t)states * sizeof(tf_four));
        memset(s->with[a], 0, ((size_t)a + 1) * sizeof s->with[a][0]);
        s->with_u[a] = (tf_four){{0}};
    }
    for (int a = 0; a < n; a++) {
        tf_finder_nodes(f, &blend->part[a], &s->first[a], &s->end[a]);
        first = s->first[a] < first ? s->first[a] : first;
        end = s->end[a] > end ? s->end[a] : end;
        blend->seen[a] = 0;
    }
    s->first[n] = first;
    s->end[n] = end = tf_background_end(&f->b, end + (end == 0));
    for (; first < end; first += CHUNK)
        add_chunk(f, first, end - first < CHUNK ? end - first : CHUNK, blend, s);
    for (int a = 0; a <= n; a++) {
        const tf_carry weighted = tf_whiten_beyond(&f->b, end, &s->carry[a]);

        for (int b = 0; b <= a; b++)
            add_products((size_t)states, weighted.v, s->carry[b].v, s->with[a][b]);
    }
}

static void pull_towards(int unknown, double apart, double precision, tf_blend *blend,
                         tf_equations *e)
{
    blend->cost += precision * apart * apart;
    e->pull[unknown] += precision * apart;
    e->matrix[tf_pair(unknown, unknown)] += precision;
}

/* Blended lines tend to have one width. The prior is Student's, so they need not. */
static void liken_widths(tf_blend *blend, int a, tf_equations *e)
{
    const int own = e->unknown[a][TF_PART_WIDTH], other = e->unknown[e->twin[a]][TF_PART_WIDTH];
    const double apart = blend->part[e->twin[a]].log_width - blend->part[a].log_width;
    const double precision = TAIL / (pow(ALIKE, 2) + apart * apart);

    blend->cost += TAIL * log1p(pow(apart / ALIKE, 2));
    e->pull[own] += precision * apart;
    e->pull[other] -= precision * apart;
    e->matrix[tf_pair(own, own)] += precision;
    e->matrix[tf_pair(other, other)] += precision;
    e->matrix[tf_pair(own, other)] -= precision;
}

/* What the lines outside the blend say of those that part a leads. */
static void add_prior(tf_blend *blend, int a, tf_equations *e)
{
    const tf_part *part = &blend->part[a];

    for (int j = 0; j < 2; j++) {
        const int unknown = e->unknown[a][TF_PART_CENTER + j];
        double weight = part->tie->total[j], sum = 0;

        for (const tf_part *other = blend->part; other < blend->part + blend->n; other++) {
            if (other->tie && other->tie->family == part->tie->family) {
                weight -= other->tie->weight[j];
                sum -= other->tie->weight[j] * other->tie->offset[j];
            }
        }

        pull_towards(unknown, sum / weight - offset_of(part, j),
                     1 / (1 / weight + part->tie->scatter[j]), blend, e);
    }
}

tf_interval tf_equations_limits(const tf_finder *f, const tf_part *part, int k)
{
    if (k == TF_PART_AREA || k == TF_PART_FORM)
        return tf_part_limits(part, k);

    const tf_interval range = f->b.segment[part->segment];
    tf_interval limits = k == TF_PART_CENTER && !part->tie ? range : tf_part_limits(part, k);

    if (k == TF_PART_WIDTH)
        limits.high = fmax(log(WIDEST * (range.high - range.low)), limits.low);
    return limits;
}

static void add_parameter(const products *s, int a, int k, tf_equations *e)
{
    const int row = e->unknown[a][k];
    const double factor = e->factor[a][k];

    e->pull[row] += factor * (s->with_u[a].of[k] - s->with[s->n][a][0].of[k]);
    for (int b = 0; b < s->n; b++)
        for (int j = 0; j < 4; j++)
            if (e->unknown[b][j] >= 0 && e->unknown[b][j] <= row)
                e->matrix[tf_pair(row, e->unknown[b][j])] +=
                    factor * e->factor[b][j] *
                    (b <= a ? s->with[a][b][k].of[j] : s->with[b][a][j].of[k]);
}

void tf_equations_set(const tf_finder *f, const tf_site *site, tf_blend *blend, tf_equations *e)
{
    const int n = blend->n;
    products s;

    sum_products(f, site, blend, &s);
    blend->cost = s.with[n][n][0].of[0] - 2 * s.with_u[n].of[0];
    memset(e->matrix, 0, (size_t)tf_pair(e->count, 0) * sizeof *e->matrix);
    memset(e->pull, 0, sizeof e->pull);
    memset(e->held, 0, sizeof e->held);
    for (int a = 0; a < n; a++) {
        blend->information[a] = s.with[a][a][TF_PART_AREA].of[TF_PART_AREA];
        for (int k = 0; k < 4; k++)
            if (e->unknown[a][k] >= 0)
                add_parameter(&s, a, k, e);
        if (key_of(&blend->part[a]) > 0 && leader_of(blend, a) == a)
            add_prior(blend, a, e);
        if (e->twin[a] >= 0)
            liken_widths(blend, a, e);
        if (blend->part[a].tie && blend->part[a].tie->area > 0)
            pull_towards(e->unknown[a][TF_PART_AREA], -blend->part[a].area,
                         pow(blend->part[a].tie->area, -2), blend, e);
    }
    for (int a = 0; a < n; a++) {
        for (int k = TF_PART_CENTER; k < 4; k++) {
            const int unknown = e->unknown[a][k];
            const tf_interval limits = tf_equations_limits(f, &blend->part[a], k);
            const double value = blend->part[a].p[k];

            if (unknown >= 0)
                e->held[unknown] |=
                    e->pull[unknown] > 0 ? value >= limits.high : value <= limits.low;
        }
    }
}

void tf_equations_factor(const tf_equations *e, double damping, double *root)
{
    for (int i = 0, p = 0; i < e->count; i++)
        for (int j = 0; j <= i; j++, p++)
            root[p] = e->held[i] || e->held[j] ? 0 : e->matrix[p] * (i == j ? 1 + damping : 1);
    tf_linear_factor(e->count, root);
}

double tf_equations_variance(const tf_equations *e, const double *root, int n,
                             const tf_four *gradient)
{
    double own[TF_UNKNOWNS] = {0}, divided[TF_UNKNOWNS], variance = 0;

    for (int a = 0; a < n; a++)
        for (int k = 0; k < 4; k++)
            if (e->unknown[a][k] >= 0)
                own[e->unknown[a][k]] += e->factor[a][k] * gradient[a].of[k];
    memcpy(divided, own, sizeof own);
    tf_linear_divide(e->count, root, divided);
    for (int i = 0; i < e->count; i++)
        variance += own[i] * divided[i];
    return variance;
}

void tf_equations_hold_shapes(tf_equations *e, int n)
{
    for (int a = 0; a < n; a++)
        for (int k = TF_PART_CENTER; k < 4; k++)
            if (e->unknown[a][k] >= 0)
                e->held[e->unknown[a][k]] = true;
}

void tf_equations_area_variances(const tf_equations *e, int n, double variance[TF_BLEND])
{
    double root[sizeof e->matrix / sizeof *e->matrix];

    tf_equations_factor(e, 1e-9, root);
    for (int a = 0; a < n; a++) {
        tf_four gradient[TF_BLEND] = {0};

        gradient[a].of[TF_PART_AREA] = 1;
        variance[a] = tf_equations_variance(e, root, n, gradient);
    }
}
