#include "measure/local.h"

#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/error.h"
#include "bayes/posterior.h"
#include "bayes/smoother.h"
#include "curve/curve.h"

/* The margin has a quarter as many nodes as are wanted, and at least this many. Beyond it, bins
 * that double in size each stand for their nodes, so that a stiff trend stays as stiff. */
enum { LEAST_MARGIN = 20, FIRST_BIN = 8, BINS = 7 };

/* The lines' variance counts this many times in a long mean: twice their correlation length. */
#define LINE_POWER 10.0

/* The residuals are those of this many nodes on each side, and count up to this many sigma. */
enum { NOISE_NODES = 300 };
#define LARGEST_RESIDUAL 5.0

/* The part of their variance that a fit is held to take, at most, since its degrees of freedom may
 * lie elsewhere. */
#define MOST_TAKEN 0.2

/* Nodes and pieces are numbered on through the cycles of a fold, in both directions. */
static ptrdiff_t cycle_of(ptrdiff_t number, size_t count)
{
    return (size_t)number < count ? 0 : (ptrdiff_t)floor((double)number / (double)count);
}

static ptrdiff_t node_number(const tf_bayes_model *model, double t)
{
    const double cycle = model->laps > 0 ? floor(t - model->node[0].t) : 0;

    return (ptrdiff_t)cycle * (ptrdiff_t)model->n + (ptrdiff_t)tf_node_at(model, t - cycle);
}

static size_t index_of(const tf_bayes_model *model, ptrdiff_t number)
{
    return (size_t)(number - cycle_of(number, model->n) * (ptrdiff_t)model->n);
}

static tf_node node_of(const tf_bayes_model *model, ptrdiff_t number)
{
    tf_node node = model->node[index_of(model, number)];

    node.t += (double)cycle_of(number, model->n);
    return node;
}

/* The noise's variance in a long mean, over that of white noise. */
static double noise_power(const tf_bayes_model *model)
{
    return 1 + 2 * (model->noise.correlation[0] + model->noise.correlation[1]);
}

/* The fit at count nodes, in working units. */
static void fit_at(const tf_posterior *p, ptrdiff_t first, size_t count, double *fit)
{
    const double unit = ldexp(1, p->units.t_exponent);
    tf_curve linear = p->curve;

    linear.logarithmic = false;
    for (size_t j = 0; j < count; j++) {
        const double t = p->model.node[index_of(&p->model, first + (ptrdiff_t)j)].t;

        fit[j] = p->model.laps > 0 && t >= 0.5 ? t - 1 : t * unit;
    }
    tf_curve_at(&linear, 0, count, fit, fit);
    for (size_t j = 0; j < count; j++)
        fit[j] = tf_sample_working_y(&p->units, fit[j]);
}

/* The middle one of count nodes, with the residual and the error of their mean. */
static tf_node bin_of(const tf_posterior *p, ptrdiff_t first, size_t count)
{
    const double power = fmax(noise_power(&p->model), 1);
    tf_node middle = node_of(&p->model, first + (ptrdiff_t)(count / 2));
    double fit[FIRST_BIN << (BINS - 1)], sum = 0, weights = 0;

    fit_at(p, first, count, fit);
    for (size_t j = 0; j < count; j++) {
        const tf_node *node = &p->model.node[index_of(&p->model, first + (ptrdiff_t)j)];
        const double weight = 1 / (power * node->sigma * node->sigma +
                                   LINE_POWER * node->amplitude * node->amplitude);

        sum += weight * (node->y - fit[j]);
        weights += weight;
    }
    middle.y = fit[count / 2] + sum / weights;
    middle.sigma = 1 / sqrt(weights);
    middle.level = 1;
    return middle;
}

/* Makes one step of those from node `from` to node `to`. */
static void merge_steps(const tf_bayes_model *model, ptrdiff_t from, ptrdiff_t to, tf_node *node)
{
    node->span = node_of(model, to).t - node->t;
    node->jump = node->decay = 0;
    node->linked = false;
    node->merged = true;
    memset(node->rate, 0, sizeof node->rate);
    for (; from < to; from++) {
        const tf_node *step = &model->node[index_of(model, from)];
        const double part = step->span / node->span;

        for (int k = 0; k < TF_DEGREES; k++)
            node->rate[k] += part * step->rate[k];
        node->jump += step->jump;
    }
}

/* Makes the bins beyond node `end`, over up to `room` nodes and as far as a gap or a break.
 *
 * Returned: bin, middle  [BINS] going outwards, and the numbers of their nodes; and their count */
static size_t make_bins(const tf_posterior *p, ptrdiff_t end, int side, ptrdiff_t room,
                        tf_node *bin, ptrdiff_t *middle)
{
    size_t count = 0;

    for (ptrdiff_t size = FIRST_BIN; count < BINS; size *= 2) {
        ptrdiff_t taken = 0;

        for (; taken < size && taken < room; taken++) {
            const size_t step = index_of(&p->model, end + side * taken - (side < 0));

            if (p->model.node[step].span != tf_step_length(&p->model, step))
                break;
        }
        if (taken == 0)
            break;

        const ptrdiff_t first = side < 0 ? end - taken : end + 1;
        bin[count] = bin_of(p, first, (size_t)taken);
        bin[count].spacing *= (double)taken;
        middle[count++] = first + taken / 2;
        end += side * taken;
        room -= taken;
    }
    return count;
}

static bool cut_nodes(const tf_posterior *p, ptrdiff_t from, ptrdiff_t to, tf_bayes_model *part)
{
    const tf_bayes_model *whole = &p->model;
    const ptrdiff_t count = (ptrdiff_t)whole->n, spare = (count - (to - from + 1)) / 2;
    tf_node bin[2][BINS];
    ptrdiff_t middle[2][BINS];
    const size_t before = make_bins(p, from, -1, whole->laps > 0 ? spare : from, bin[0], middle[0]);
    const size_t after =
        make_bins(p, to, 1, whole->laps > 0 ? spare : count - 1 - to, bin[1], middle[1]);
    const size_t n = before + (size_t)(to - from + 1) + after;

    *part = *whole;
    part->n = n;
    part->laps = 0;
    part->segment = NULL;
    if (!(part->node = tf_array_new(n, sizeof *part->node)))
        return false;

    tf_node *node = part->node;
    for (size_t b = before; b-- > 0; node++) {
        *node = bin[0][b];
        merge_steps(whole, middle[0][b], b > 0 ? middle[0][b - 1] : from, node);
    }
    for (ptrdiff_t number = from; number <= to; number++)
        *node++ = node_of(whole, number);
    for (size_t b = 0; b < after; b++, node++) {
        merge_steps(whole, b > 0 ? middle[1][b - 1] : to, middle[1][b], node - 1);
        *node = bin[1][b];
    }

    tf_node *last = &part->node[n - 1];
    const uint32_t segment = part->node[0].segment;
    for (size_t i = 0; i < n; i++)
        part->node[i].segment -= segment;
    last->broken = true;
    last->linked = false;
    last->span = last->decay = 0;
    if (!(part->segment = tf_array_new(last->segment + (size_t)1, sizeof *part->segment)))
        return false;
    memcpy(part->segment, whole->segment + segment,
           (last->segment + (size_t)1) * sizeof *part->segment);
    part->widened = false; /* which makes the starts diffuse, until they are known */

    const bool ok = tf_smoother_run(part, tf_stretch_keep_starts, part->segment);
    part->widened = whole->widened;
    return ok;
}

/* Adds the pieces that lie from low to high once they are moved by a number of cycles. */
static bool cut_pieces(const tf_cubics *whole, double cycle, double low, double high,
                       tf_cubics *part)
{
    size_t j = 0;

    for (size_t end = whole->count; j < end;) {
        const size_t middle = j + (end - j) / 2;

        if (whole->piece[middle].t[0] + cycle < low)
            j = middle + 1;
        else
            end = middle;
    }
    for (; j < whole->count && whole->piece[j].t[3] + cycle <= high; j++) {
        if (!tf_array_reserve(&part->piece, &part->room, part->count + 1, sizeof *part->piece))
            return false;

        tf_cubic *piece = &part->piece[part->count++];
        *piece = whole->piece[j];
        piece->start += cycle;
        for (int k = 0; k < 4; k++)
            piece->t[k] += cycle;
    }
    return true;
}

tf_status tf_posterior_cut(const tf_posterior *whole, tf_interval wanted, tf_posterior **part,
                           tf_error *err)
{
    const tf_bayes_model *model = &whole->model;
    const ptrdiff_t n = (ptrdiff_t)model->n;
    ptrdiff_t first = node_number(model, ldexp(wanted.low, -whole->units.t_exponent));
    ptrdiff_t last = node_number(model, ldexp(wanted.high, -whole->units.t_exponent)) + 1;
    const ptrdiff_t margin = (last - first) / 4 > LEAST_MARGIN ? (last - first) / 4 : LEAST_MARGIN;
    tf_posterior *p = *part = calloc(1, sizeof *p);

    first = model->laps > 0 || first > margin ? first - margin : 0;
    last = model->laps > 0 || last + margin < n ? last + margin : n - 1;

    const tf_interval kept = {node_of(model, first).t, node_of(model, last).t};
    bool ok = p && cut_nodes(whole, first, last, &p->model);
    for (ptrdiff_t cycle = cycle_of(first, model->n); ok && cycle * n <= last; cycle++)
        ok = cut_pieces(&whole->mean, (double)cycle, kept.low, kept.high, &p->mean);
    if (!ok)
        return tf_fit_out_of_memory(model->n, err);
    p->units = whole->units;
    p->units.period = p->units.epoch = 0;
    p->units.end = kept.high;
    p->nthreads = whole->nthreads;
    return tf_cubics_to_curve(&p->units, p->mean.count, p->mean.piece, &p->curve, err);
}

double tf_posterior_excess(const tf_posterior *whole, tf_interval range)
{
    const tf_bayes_model *model = &whole->model;
    const ptrdiff_t n = (ptrdiff_t)model->n;
    const ptrdiff_t at =
        node_number(model, ldexp((range.low + range.high) / 2, -whole->units.t_exponent));
    const ptrdiff_t first = model->laps > 0 || at > NOISE_NODES ? at - NOISE_NODES : 0;
    const size_t count =
        (size_t)((model->laps > 0 || at + NOISE_NODES < n ? at + NOISE_NODES : n) - first);
    double fit[2 * NOISE_NODES], sum = 0;

    fit_at(whole, first, count, fit);
    for (size_t j = 0; j < count; j++) {
        const tf_node *node = &model->node[index_of(model, first + (ptrdiff_t)j)];
        const double residual = fabs(node->y - fit[j]) / node->sigma;

        sum += pow(residual < LARGEST_RESIDUAL ? residual : LARGEST_RESIDUAL, 2);
    }

    /* A degree of freedom takes the noise's power at low frequencies from the residuals. */
    const double taken = fmin(whole->df * noise_power(model) / (double)model->n, MOST_TAKEN);
    return sqrt(fmax(sum / (double)count / (1 - taken), 1));
}
