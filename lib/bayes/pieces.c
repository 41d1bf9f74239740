#include "bayes/pieces.h"

#include <float.h>
#include <stdlib.h>

#include "base/error.h"
#include "bayes/smoother.h"
#include "curve/curve.h"

/* How far a piece may be from the mean where it is checked, in posterior standard deviations. A
 * hundredth of the 95% band is 0.039, and the checks do not fall exactly on the worst places. */
#define TOLERANCE 0.015

/* Three steps share a piece only if none is this many times as long as another. */
#define EVEN_STEPS 1.5

/* Beside a node, a piece is at most this many spacings long, so that its checks cannot miss a
 * feature that fades into a gap. */
#define EDGE_SPACINGS 4.5

/* A piece is not divided below this many roundings of t, or so often. */
#define LEAST_ROUNDINGS 1000
enum { DEEPEST = 40 };

/* Away from its ends the mean is one smooth arc, and a step needs no more pieces than this. The
 * limit matters when the band is so narrow that rounding fails the checks. */
#define MOST_PIECES 128

/* If the unit of a cubic's last coefficient is beyond 2 to this power either way, a double may not
 * hold it. Chords then stand in for the cubic: this many between each two of its points. */
enum { LARGEST_EXPONENT = 850, CHORDS = 4 };

typedef struct {
    tf_cubics *cubics; /* in falling order, until the end */
    double df;
    tf_node_segment *segment;
    bool straight;
} collector;

/* Newton's divided differences. */
static void differences(const tf_cubic *piece, double d[4])
{
    const double *t = piece->t;
    const int degree = t[3] == t[0] ? 0 : t[3] == t[1] ? 1 : 3;

    for (int i = 0; i < 4; i++)
        d[i] = i <= degree ? piece->value[i] : 0;
    for (int order = 1; order <= degree; order++)
        for (int i = degree; i >= order; i--)
            d[i] = (d[i] - d[i - 1]) / (t[i] - t[i - order]);
}

static double value_at(const tf_cubic *piece, const double d[4], double t)
{
    const double *at = piece->t;

    return d[0] + (t - at[0]) * (d[1] + (t - at[1]) * (d[2] + (t - at[2]) * d[3]));
}

static bool is_close(const tf_cubic *piece, const double d[4], double t, tf_normal wanted)
{
    const double value = value_at(piece, d, t);
    const double error = fabs(value - wanted.mean) - 1e-11 * (fabs(value) + 1);

    return !(error > 0 && error * error > TOLERANCE * TOLERANCE * wanted.variance);
}

static bool add(collector *c, const tf_cubic *piece)
{
    tf_cubics *all = c->cubics;

    if (all->count == all->room &&
        !tf_array_reserve(&all->piece, &all->room, all->count + 1, sizeof *all->piece))
        return false;
    all->piece[all->count++] = *piece;
    return true;
}

static tf_cubic constant(double start, double t, double value)
{
    return (tf_cubic){start, {t, t, t, t}, {value, value, value, value}};
}

/* The variance only sets the tolerance. It is taken to be no less than a hundredth of the lesser of
 * the two nodes', and where it is unreliable to be just that. */
static tf_normal posterior_within(const tf_stretch *s, size_t k, double fraction)
{
    const size_t i = s->first + k;
    const double sigma =
        fmin(s->model->node[i].sigma, s->model->node[tf_step_end(s->model, i)].sigma);
    const double least =
        fmax(0.01 * fmin(s->at[k].variance, s->at[k + 1].variance), 1e-8 * sigma * sigma);
    tf_normal at = tf_stretch_between(s, k, fraction);

    at.variance =
        tf_step_is_early(s->model, i) ? fmin(least, sigma * sigma) : fmax(at.variance, least);
    return at;
}

static tf_normal posterior_at(const tf_stretch *s, size_t k, double t)
{
    const size_t i = s->first + k;

    return posterior_within(s, k, (t - s->model->node[i].t) / tf_step_length(s->model, i));
}

/* Whether one piece, which is returned, serves the three steps from node k of the stretch. */
static bool spans_three(const tf_stretch *s, size_t k, tf_cubic *piece)
{
    const size_t i = s->first + k;
    double shortest = INFINITY, longest = 0, d[4];

    for (size_t j = 0; j < 3; j++) {
        if (s->model->node[i + j].span != tf_step_length(s->model, i + j))
            return false;

        if (s->model->counts && fabs(s->at[k + j + 1].mean - s->at[k + j].mean) > TF_STEEP_COUNTS)
            return false;

        const double length = tf_step_length(s->model, i + j);
        shortest = length < shortest ? length : shortest;
        longest = length > longest ? length : longest;
        piece->t[j] = s->model->node[i + j].t;
        piece->value[j] = s->at[k + j].mean;
    }
    piece->start = piece->t[0];
    piece->t[3] = tf_step_end_t(s->model, i + 2);
    piece->value[3] = s->at[k + 3].mean;
    if (longest > EVEN_STEPS * shortest)
        return false;
    differences(piece, d);
    for (size_t j = 0; j < 3; j++)
        if (!is_close(piece, d, (piece->t[j] + piece->t[j + 1]) / 2,
                      posterior_within(s, k + j, 0.5)))
            return false;
    return true;
}

/* Covers part of the step after node k. The piece comes with its two ends. */
static bool cover(collector *c, const tf_stretch *s, size_t k, tf_cubic piece, int depth)
{
    const tf_node *node = &s->model->node[s->first + k];
    const double low = piece.t[0], high = piece.t[3], width = high - low;
    const double least = LEAST_ROUNDINGS * DBL_EPSILON * fmax(fabs(low), fabs(high));
    const double end = tf_step_end_t(s->model, s->first + k);
    const bool at_node = low == node->t || high == end;
    double d[4];

    /* Nodes that differ only in their last digits are joined by a straight line. */
    for (int j = 1; j < 3; j++) {
        piece.t[j] = width > least / 100 ? low + width * j / 3 : high;
        piece.value[j] = width > least / 100 ? posterior_at(s, k, piece.t[j]).mean : piece.value[3];
    }
    piece.start = low;
    if (width < least || depth == DEEPEST ||
        (width * MOST_PIECES < end - node->t && 8 * width < fmin(low - node->t, end - high)))
        return add(c, &piece);
    differences(&piece, d);

    const double middle = low + width / 2, early = low + width / 8, late = high - width / 8;
    const tf_normal at_middle = posterior_at(s, k, middle);
    if (!(at_node && width > EDGE_SPACINGS * node->spacing) &&
        is_close(&piece, d, middle, at_middle) &&
        is_close(&piece, d, early, posterior_at(s, k, early)) &&
        is_close(&piece, d, late, posterior_at(s, k, late)))
        return add(c, &piece);

    tf_cubic half = piece;
    half.t[0] = piece.t[3] = middle;
    half.value[0] = piece.value[3] = at_middle.mean;
    return cover(c, s, k, half, depth + 1) && cover(c, s, k, piece, depth + 1);
}

/* Each side of a break keeps the level at which it ends. */
static bool cover_break(collector *c, const tf_stretch *s, size_t k)
{
    const size_t i = s->first + k;
    const tf_node *node = &s->model->node[i];

    if (i + 1 < s->model->n) {
        const double cut = c->segment[node[1].segment].from;
        const tf_cubic after = constant(cut, node[1].t, s->at[k + 1].mean);
        const tf_cubic before = constant(node->t, node->t, s->at[k].mean);

        /* The next segment's first piece must hold at its first node, to give the slope there. */
        if (!node[1].broken)
            c->cubics->piece[c->cubics->count - 1].start = nextafter(node[1].t, node->t);
        if ((node[1].broken || nextafter(node[1].t, node->t) > cut) && !add(c, &after))
            return false;
        return i > 0 && (node[-1].broken || cut == node->t) ? true : add(c, &before);
    }
    return true;
}

static bool join_pixels(collector *c, const tf_stretch *s, size_t k)
{
    const double from = s->model->node[s->first + k].t, to = tf_step_end_t(s->model, s->first + k);
    const tf_cubic before = constant(from, from, s->at[k].mean);
    tf_cubic after = constant(from + (to - from) / 2, to, s->at[k + 1].mean);

    if (!c->straight && fabs(after.value[0] - before.value[0]) > TF_STEEP_COUNTS)
        return add(c, &after) && add(c, &before);
    after.start = after.t[0] = from;
    after.value[0] = before.value[0];
    return add(c, &after);
}

static bool collect(void *context, const tf_stretch *s)
{
    collector *c = context;
    bool ok = true;

    c->df += s->df;
    tf_stretch_keep_starts(c->segment, s);
    for (size_t k = s->count; ok && k-- > 0;) {
        const size_t i = s->first + k;
        tf_cubic piece;

        const bool linked = s->model->node[i].linked || s->model->node[i].merged;

        if (!(c->straight && linked) && k >= 2 && spans_three(s, k - 2, &piece)) {
            ok = add(c, &piece);
            k -= 2;
        } else if (linked && (c->straight || s->model->counts)) {
            ok = join_pixels(c, s, k);
        } else if (s->model->node[i].broken) {
            ok = cover_break(c, s, k);
        } else {
            piece = (tf_cubic){.t = {s->model->node[i].t, 0, 0, tf_step_end_t(s->model, i)},
                               .value = {s->at[k].mean, 0, 0, s->at[k + 1].mean}};
            ok = cover(c, s, k, piece, 0);
        }
    }
    return ok;
}

bool tf_cubics_of_mean(tf_bayes_model *model, bool straight, tf_cubics *cubics, double *df)
{
    collector c = {cubics, 0, model->segment, straight};

    cubics->count = 0;
    for (size_t i = 0; i < model->n; i++) {
        model->node[i].offset = 0;
        model->node[i].band_scale = 1;
    }
    if (!tf_smoother_run(model, collect, &c))
        return false;

    tf_cubic *piece = cubics->piece;
    for (size_t i = 0, j = cubics->count - 1; i < j; i++, j--) {
        const tf_cubic kept = piece[i];
        piece[i] = piece[j];
        piece[j] = kept;
    }
    if (model->laps > 0)
        piece[cubics->count - 1].value[3] = piece[0].value[0];
    *df = c.df;
    return true;
}

static void put_piece(const tf_cubic *piece, double shift, tf_curve *curve, size_t j)
{
    const double a = piece->t[1] - piece->t[0], b = piece->t[2] - piece->t[0];
    double *coef = curve->coef + 4 * j, d[4];

    differences(piece, d);
    curve->start[j] = piece->start + shift;
    curve->origin[j] = piece->t[0] + shift;
    coef[0] = d[0];
    coef[1] = d[1] - a * (d[2] - b * d[3]);
    coef[2] = d[2] - (a + b) * d[3];
    coef[3] = d[3];
}

static tf_status to_curve(const tf_sample *units, size_t count, const tf_cubic *piece,
                          tf_curve *curve, tf_error *err)
{
    const bool folded = units->period != 0;
    size_t within = count, wrapped = count, j = 0;

    /* What lies beyond phase 0.5 goes to the front, and a piece across it stands at both ends. */
    while (folded && piece[within - 1].start >= 0.5)
        within--;
    while (folded && wrapped > 0 && piece[wrapped - 1].t[3] > 0.5)
        wrapped--;

    const tf_status status = tf_curve_resize(curve, 3, within + count - wrapped, err);
    if (status != TF_OK)
        return status;
    for (size_t p = wrapped; p < count; p++)
        put_piece(&piece[p], -1, curve, j++);
    for (size_t p = 0; p < within; p++)
        put_piece(&piece[p], 0, curve, j++);
    if (folded)
        curve->start[0] = -0.5;
    tf_sample_restore(units, curve);
    return TF_OK;
}

static bool add_chords(collector *c, const tf_cubic *piece)
{
    const double *t = piece->t;
    double d[4];
    bool ok = true;

    if (t[3] == t[1])
        return add(c, piece);
    differences(piece, d);
    for (int j = 0; ok && j < 3 * CHORDS; j++) {
        const double *third = t + j / CHORDS, step = (third[1] - third[0]) / CHORDS;
        const double low = third[0] + j % CHORDS * step, high = low + step;
        const double value = value_at(piece, d, high);

        ok = add(c, &(tf_cubic){j > 0 ? low : piece->start,
                                {low, high, high, high},
                                {value_at(piece, d, low), value, value, value}});
    }
    return ok;
}

tf_status tf_cubics_to_curve(const tf_sample *units, size_t count, const tf_cubic *piece,
                             tf_curve *curve, tf_error *err)
{
    if (abs(ilogb(units->y_unit) - 3 * units->t_exponent) <= LARGEST_EXPONENT || units->period != 0)
        return to_curve(units, count, piece, curve, err);

    tf_cubics chords = {0};
    collector c = {.cubics = &chords};
    bool ok = add_chords(&c, piece);
    for (size_t j = 1; ok && j < count; j++)
        ok = add_chords(&c, &piece[j]);

    const tf_status status =
        ok ? to_curve(units, chords.count, chords.piece, curve, err) : tf_no_memory(err);
    free(chords.piece);
    return status;
}
