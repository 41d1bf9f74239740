#include "combine/reject.h"

#include <stdlib.h>

#include "base/order.h"
#include "model/scatter.h"
#include "solve/problem.h"

/* An input's level and scatter about the others are measured in each BLOCK of points. A cosmic ray
 * covers at most WIDEST of them. */
enum { BLOCK = 64, WIDEST = 4 };

/* The least height of a strong line, in standard deviations. */
#define STRONG 20.0

/* Numbers of votes in a bin. */
enum { FEW = 4, MANY = 16 };

/* What one input says of one bin. */
typedef struct {
    tf_stack_point *first; /* NULL once it is rejected */
    double value, w;
    float excess;   /* the stated variance over the expected, less 1; or 0 */
    uint32_t count; /* points from the first */
} vote;

typedef struct {
    tf_stack *stack;
    tf_interval limits;
    double sign; /* of brighter */
    size_t *end; /* [grid.n + 1] bin j's votes are end[j - 1] to end[j] - 1 */
    vote *vote;
    double *miss, *sigma; /* [the longest input] of its points from their bins; NaN if alone */
    double *scratch;      /* as long */
} poll;

/* An instant can be compared only with others at the same time. */
static bool has_vote(const tf_binning *grid, const tf_stack_input *input, const tf_stack_point *p)
{
    return p->state != TF_POINT_MASKED && grid->inputs[p->bin] > 1 &&
           (input->binned || fabs(p->x - grid->cell[p->bin].x) < 1e-3 * grid->cell[p->bin].half);
}

/* Fills miss and sigma for points first to end - 1. Their median miss is taken off and returned, if
 * it is beyond the noise. It cannot be unless most of them are on one side, which is quicker seen.
 */
static double compare(const poll *poll, const tf_stack_input *input, size_t first, size_t end)
{
    const tf_binning *grid = &poll->stack->grid;
    size_t n = 0, above = 0, below = 0;

    for (size_t i = first; i < end; i++) {
        const tf_stack_point *p = &input->point[i];
        const double w = tf_stack_weight(p), all = grid->w[p->bin];
        const bool used = p->state == TF_POINT_USED;

        poll->miss[i] = NAN;
        if (!has_vote(grid, input, p) || !(all > (used ? 1.000001 * w : 0)))
            continue;
        poll->sigma[i] = sqrt(used ? 1 / w - 1 / all : 1 / w + 1 / all);
        poll->scratch[n++] = poll->miss[i] = tf_stack_value(input, p) - grid->y[p->bin];
        above += poll->miss[i] > poll->sigma[i];
        below += poll->miss[i] < -poll->sigma[i];
    }
    if (n < BLOCK / 4 || (2 * above < n && 2 * below < n))
        return 0;

    const double level = tf_order_select(n, poll->scratch, n / 2);
    for (size_t i = first; i < end; i++)
        poll->miss[i] -= level;
    return level;
}

/* Of those misses, over their errors; NaN if they are too few. */
static double scatter_in(const poll *poll, size_t first, size_t end)
{
    size_t n = 0;

    for (size_t i = first; i < end; i++)
        if (!isnan(poll->miss[i]))
            poll->scratch[n++] = poll->miss[i] / poll->sigma[i];
    return n < BLOCK / 4 ? NAN : tf_scatter_of(n, poll->scratch);
}

static double usual_sigma(const poll *poll, size_t first, size_t end)
{
    double sum = 0, count = 0;

    for (size_t i = first; i < end; i++) {
        sum += isnan(poll->miss[i]) ? 0 : poll->sigma[i];
        count += !isnan(poll->miss[i]);
    }
    return sum / count;
}

static size_t block_end(const tf_stack_input *input, size_t first)
{
    return first + 2 * BLOCK > input->n ? input->n : first + BLOCK;
}

static void cast_votes(poll *poll, tf_stack_input *input)
{
    double sum = 0, blocks = 0;
    vote *v = NULL;

    for (size_t first = 0, end; first < input->n; first = end) {
        const double level = compare(poll, input, first, end = block_end(input, first));
        const double scatter = scatter_in(poll, first, end);

        /* A block's scatter is good to a tenth, so a little more than 1 means nothing. */
        const double widening = scatter > 1.2 ? scatter * scatter : 1;
        sum += isnan(scatter) ? 0 : hypot(scatter, level / usual_sigma(poll, first, end));
        blocks += !isnan(scatter);
        for (tf_stack_point *p = input->point + first; p < input->point + end; p++) {
            if (!has_vote(&poll->stack->grid, input, p))
                continue;
            if (!v || v->first->bin != p->bin)
                *(v = &poll->vote[poll->end[p->bin]++]) = (vote){.first = p};

            const double w = tf_stack_weight(p) / widening;
            v->w += w;
            v->value += (poll->sign * (tf_stack_value(input, p) - level) - v->value) * (w / v->w);
            v->excess = fmaxf(v->excess, (float)(p->stated / p->variance - 1));
            v->count = (uint32_t)(p - v->first) + 1;
            p->state = TF_POINT_USED;
        }
    }
    input->scatter = sum / blocks;
}

static void strike(vote *v)
{
    for (tf_stack_point *p = v->first; p < v->first + v->count; p++)
        p->state = p->state == TF_POINT_MASKED ? TF_POINT_MASKED : TF_POINT_REJECTED;
    v->first = NULL;
}

/* The mean of a bin's remaining votes. */
typedef struct {
    size_t n;
    double mean, w;
    vote *bright, *faint;
} tally;

/* The square of a vote's distance from the others, in standard deviations. */
static double distance(const tally *t, const vote *v, double widening)
{
    const double others = t->w - v->w, miss = (v->value - t->mean) * t->w / others;

    return v->first && others > 1e-9 * t->w ? miss * miss / (widening / v->w + 1 / others) : 0;
}

/* Few counts have a long upward tail, for which Bernstein's inequality adds a third of the rise in
 * their variance. */
static bool strike_if_far(const poll *poll, const tally *t, vote *v)
{
    const double limit = v->value > t->mean ? poll->limits.high : poll->limits.low;
    const bool far = distance(t, v, 1 + v->excess / 3) > limit * limit;

    if (far)
        strike(v);
    return far;
}

/* Among few inputs, cosmic rays can be half of the votes or more. So the brightest is taken to be
 * wrong, unless the faintest is far more unlike the bins around. */
static vote *suspect(const poll *poll, const tally *t, size_t j)
{
    const tf_binning *grid = &poll->stack->grid;
    double near[5] = {t->mean};
    size_t n = 0;

    for (size_t i = j > 2 ? j - 2 : 0; i <= j + 2 && i < grid->n; i++)
        if (grid->w[i] > 0)
            near[n++] = poll->sign * grid->y[i];
    n += n == 0;

    const double usual = tf_order_select(n, near, n / 2), low = tf_order_select(n, near, n / 4);
    return low - t->faint->value > 3 * fabs(t->bright->value - usual) ? t->faint : t->bright;
}

/* Rejects the worst of a bin's votes, and among many all that are half as far out. Returns whether
 * there may be more. */
static bool count_votes(const poll *poll, size_t j)
{
    vote *from = poll->vote + (j > 0 ? poll->end[j - 1] : 0), *to = poll->vote + poll->end[j];
    vote *worst = NULL;
    double most = pow(fmin(poll->limits.low, poll->limits.high), 2);
    tally t = {0};

    for (vote *v = from; v < to; v++) {
        if (!v->first)
            continue;
        t.bright = t.n == 0 || v->value > t.bright->value ? v : t.bright;
        t.faint = t.n++ == 0 || v->value < t.faint->value ? v : t.faint;
        t.w += v->w;
        t.mean += v->w * v->value;
    }
    t.mean /= t.w;
    for (vote *v = from; t.n > 1 && v < to; v++) {
        const double own = distance(&t, v, 1);

        worst = own > most ? v : worst;
        most = own > most ? own : most;
    }
    if (!worst)
        return false;
    if (t.n <= FEW && (t.n == 2 || worst == t.faint) &&
        strike_if_far(poll, &t, suspect(poll, &t, j)))
        return true;

    bool struck = t.n > 2 && strike_if_far(poll, &t, worst);
    for (vote *v = from; t.n > MANY && v < to; v++)
        struck |= distance(&t, v, 1) > most / 4 && strike_if_far(poll, &t, v);
    return struck;
}

/* The height of any line at point i. */
static double contrast(const poll *poll, const tf_stack_input *input, size_t i)
{
    const tf_binning *grid = &poll->stack->grid;
    const size_t bin = input->point[i].bin;
    double low = grid->y[bin], high = low;

    for (size_t j = bin > 2 ? bin - 2 : 0; j <= bin + 2 && j < grid->n; j++) {
        low = grid->w[j] > 0 && grid->y[j] < low ? grid->y[j] : low;
        high = grid->w[j] > 0 && grid->y[j] > high ? grid->y[j] : high;
    }
    return high - low;
}

/* The part of their height by which an input's strong lines may differ from the others': a few
 * times the upper quartile of what they do, beyond the noise. */
static double measure_slack(const poll *poll, const tf_stack_input *input)
{
    size_t n = 0;

    for (size_t i = 0; i < input->n; i++) {
        const double height = isnan(poll->miss[i]) ? 0 : contrast(poll, input, i);

        if (height > STRONG * poll->sigma[i])
            poll->scratch[n++] = fmax(fabs(poll->miss[i]) - 2 * poll->sigma[i], 0) / height;
    }
    return n > WIDEST ? 4 * tf_order_quantile(n, poll->scratch, 0.75) : 0;
}

/* Whether WIDEST points around point i differ too; or it is on a line, and differs by less than the
 * slack, or along with two others by less than the line's height. */
static bool differs_in_earnest(const poll *poll, const tf_stack_input *input, size_t i,
                               double slack)
{
    const double miss = fabs(poll->miss[i]), own = miss / poll->sigma[i];
    const double height = contrast(poll, input, i);
    int strong = 0, weak = 0;

    for (size_t k = i > WIDEST ? i - WIDEST : 0; k <= i + WIDEST && k < input->n; k++) {
        const double z = k != i ? fabs(poll->miss[k]) / poll->sigma[k] : 0;

        strong += z > 3 && z > own / 4;
        weak += z > 2.5 && z > own / 5;
    }
    return strong >= WIDEST || (weak >= 2 && miss < 1.5 * height) ||
           miss <
               fmin(3, fmin(poll->limits.low, poll->limits.high)) * poll->sigma[i] + slack * height;
}

/* Returns the number of points that are taken back. */
static size_t hear_appeals(const poll *poll, tf_stack_input *input)
{
    for (size_t first = 0, end; first < input->n; first = end)
        (void)compare(poll, input, first, end = block_end(input, first));

    const double slack = measure_slack(poll, input);
    size_t spared = 0;
    input->nrejected = 0;
    for (size_t i = 0; i < input->n; i++) {
        tf_stack_point *p = &input->point[i];

        if (p->state == TF_POINT_REJECTED && differs_in_earnest(poll, input, i, slack)) {
            p->state = TF_POINT_USED;
            spared++;
        }
        input->nrejected += p->state == TF_POINT_REJECTED;
    }
    return spared;
}

/* A point that is taken back moves its bin's mean, which may clear another. */
static void hold(poll *poll)
{
    tf_stack *stack = poll->stack;
    size_t spared = 1;

    for (size_t k = 0; k < stack->n; k++)
        cast_votes(poll, &stack->input[k]);
    for (size_t j = 0; j < stack->grid.n; j++)
        while (count_votes(poll, j))
            continue;
    tf_stack_average(stack);
    for (int hearing = 0; hearing < 2 && spared > 0; hearing++) {
        spared = 0;
        for (size_t k = 0; k < stack->n; k++)
            spared += hear_appeals(poll, &stack->input[k]);
        tf_stack_average(stack);
    }
}

tf_status tf_reject_cosmic_rays(tf_stack *stack, tf_interval limits, tf_error *err)
{
    const tf_binning *grid = &stack->grid;
    poll poll = {stack, limits, stack->magnitudes ? -1 : 1, .end = calloc(grid->n, sizeof(size_t))};
    size_t total = 0, longest = 0;

    for (size_t j = 0; poll.end && j < grid->n; j++) {
        poll.end[j] = total;
        total += grid->inputs[j] > 1 ? grid->inputs[j] : 0;
    }
    for (size_t k = 0; k < stack->n; k++)
        longest = stack->input[k].n > longest ? stack->input[k].n : longest;
    poll.vote = calloc(total + 1, sizeof *poll.vote);
    poll.miss = calloc(longest + 1, 3 * sizeof *poll.miss);

    const bool ready = poll.end && poll.vote && poll.miss;
    if (ready) {
        poll.sigma = poll.miss + longest;
        poll.scratch = poll.sigma + longest;
        hold(&poll);
    }
    free(poll.end);
    free(poll.vote);
    free(poll.miss);
    return ready ? TF_OK : tf_fit_out_of_memory(total, err);
}
