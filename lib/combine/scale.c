#include "combine/scale.h"

#include <stdlib.h>

#include "base/order.h"
#include "combine/ratio.h"
#include "solve/problem.h"

/* An input extends the range if at least this part of it is new. */
#define NEW_PART 0.2

/* A factor is applied only if it is this many times its error from 1, and from 0. */
#define SIGNIFICANT 3.0

/* Calibrated orders may differ by this much at their ends. Those of odbue5030_x1d.fits (STIS)
 * differ by 2%, which passed on through all 40 would come to a factor of 2.6. */
#define EDGE_ERROR 0.03

typedef struct {
    tf_stack *stack;
    tf_scaling scaling;
    int most;
    size_t *turn;    /* [stack->n] the inputs, in the order in which they are fitted */
    size_t nleaders; /* the first of those, which extend the range */
    double *scratch; /* [2 * the longest input + 2 * stack->n] */
    double first_level;
} scaler;

static void set_scale(tf_stack_input *input, double factor, double offset, tf_link link)
{
    for (size_t i = 0; i < input->n; i++)
        input->point[i].factor = factor;
    input->offset = offset;
    input->link = link;
    input->mismatch = 1;
}

/* Leaders go first, outward from the first input, so that each meets the last. */
static bool take_turns(scaler *s)
{
    tf_stack *stack = s->stack;
    const tf_interval first = tf_stack_range(stack->input);
    size_t last = stack->n;

    tf_stack_clear(stack);
    for (size_t k = 0; k < stack->n; k++) {
        const tf_stack_input *input = &stack->input[k];
        const tf_interval own = tf_stack_range(input);
        double fresh = 0, all = 0;

        for (const tf_stack_point *p = input->point; p < input->point + input->n; p++) {
            all += tf_stack_uses(p);
            fresh += tf_stack_uses(p) && stack->grid.w[p->bin] == 0;
        }
        if (fresh < NEW_PART * all) {
            s->turn[--last] = k;
            continue;
        }
        tf_stack_include(stack, input);
        s->scratch[s->nleaders] =
            k > 0 ? fmax(own.low, first.low) - fmin(own.high, first.high) : -INFINITY;
        s->turn[s->nleaders++] = k;
    }
    for (size_t i = last; i < stack->n; i++)
        s->scratch[i] = (double)s->turn[i];
    return tf_order_sort(last, s->scratch, s->turn) &&
           tf_order_sort(stack->n - last, s->scratch + last, s->turn + last);
}

/* NaN for a flux that is not clearly positive, such as a difference image's. */
static double median_level(const scaler *s, const tf_stack_input *input)
{
    size_t n = 0, positive = 0;

    for (const tf_stack_point *p = input->point; p < input->point + input->n; p++) {
        if (p->state == TF_POINT_USED) {
            s->scratch[n++] = p->y;
            positive += p->y > 0;
        }
    }
    return n > 0 && (s->scaling == TF_SCALING_OFFSET || 4 * positive > 3 * n)
               ? tf_order_median(n, s->scratch)
               : NAN;
}

static void match_median(const scaler *s, tf_stack_input *input)
{
    const double own = median_level(s, input);

    if (isnan(own + s->first_level))
        input->link = TF_LINK_FAINT;
    else if (s->scaling == TF_SCALING_OFFSET)
        set_scale(input, 1, own - s->first_level, TF_LINK_MEDIAN);
    else
        set_scale(input, own / s->first_level, 0, TF_LINK_MEDIAN);
}

/* How far the scale has gone over, from 0 where the input starts to 1 where the others end. */
static double progress_at(const tf_ratio *ratio, bool rightward, double x)
{
    const double t = fmin(fmax((x - ratio->x.low) / (ratio->x.high - ratio->x.low), 0), 1);
    const double eased = t * t * (3 - 2 * t);

    return rightward ? eased : 1 - eased;
}

/* Across their overlap the scale passes from that of the inputs before it to this one's own. */
static void splice(const scaler *s, size_t turn, const tf_ratio *ratio)
{
    tf_stack_input *input = &s->stack->input[s->turn[turn]];
    tf_binning *grid = &s->stack->grid;
    const tf_interval own = tf_stack_range(input);
    const bool rightward = own.high - ratio->x.high > ratio->x.low - own.low;

    input->mismatch = fmax(ratio->bounds.high, 1 / ratio->bounds.low);
    input->meeting = (ratio->x.low + ratio->x.high) / 2;
    for (size_t i = 0; i <= turn; i++) {
        tf_stack_input *other = &s->stack->input[s->turn[i]];
        const tf_interval range = tf_stack_range(other);
        const bool meets = range.low <= ratio->x.high && range.high >= ratio->x.low;

        for (tf_stack_point *p = other->point; meets && p < other->point + other->n; p++) {
            const double power = (i == turn) - progress_at(ratio, rightward, p->x);

            p->factor *= power != 0 ? pow(tf_ratio_at(ratio, p->x), power) : 1;
        }
    }
    for (size_t j = input->point->bin; j <= input->point[input->n - 1].bin; j++) {
        const double x = grid->cell[j].x;
        const double by =
            grid->w[j] > 0 ? pow(tf_ratio_at(ratio, x), progress_at(ratio, rightward, x)) : 1;

        grid->y[j] *= by;
        grid->w[j] /= by * by;
    }
}

/* Whether the overlap shows nothing that a factor of 1 would not give. */
static bool is_one(const tf_ratio *ratio)
{
    return ratio->nterms == 1 && fabs(ratio->mean - 1) < SIGNIFICANT * ratio->error;
}

static void scale_one(const scaler *s, size_t turn)
{
    tf_stack_input *input = &s->stack->input[s->turn[turn]];
    const bool offset = s->scaling == TF_SCALING_OFFSET;
    const bool spliced = s->scaling == TF_SCALING_SPLICE && turn < s->nleaders;
    tf_ratio ratio;

    set_scale(input, 1, 0, turn == 0 ? TF_LINK_FITTED : TF_LINK_NONE);
    if (turn == 0 || s->scaling == TF_SCALING_NONE)
        return;
    if (!tf_ratio_fit(&s->stack->grid, input, s->most, offset, s->scratch, &ratio)) {
        if (s->stack->kind == TF_CONTINUUM_LIGHT_CURVE && !spliced)
            match_median(s, input);
        return;
    }
    input->link = TF_LINK_FITTED;
    if (offset)
        input->offset = ratio.mean;
    else if (is_one(&ratio))
        return;
    else if (!(ratio.mean > SIGNIFICANT * ratio.error))
        input->link = TF_LINK_FAINT;
    else if (spliced)
        splice(s, turn, &ratio);
    else
        for (tf_stack_point *p = input->point; p < input->point + input->n; p++)
            p->factor = tf_ratio_at(&ratio, p->x);
}

/* Whether most leaders agree already with those that they overlap, or are orders whose ratio is too
 * steep there to be carried on. */
static bool keep_their_levels(const scaler *s)
{
    int votes = 0;

    tf_stack_clear(s->stack);
    for (size_t turn = 0; turn < s->nleaders; turn++) {
        tf_stack_input *input = &s->stack->input[s->turn[turn]];
        tf_ratio ratio;

        set_scale(input, 1, 0, TF_LINK_NONE);
        if (tf_ratio_fit(&s->stack->grid, input, s->most, false, s->scratch, &ratio)) {
            const bool agrees = fabs(ratio.mean - 1) < EDGE_ERROR + SIGNIFICANT * ratio.error;
            const bool blazed = s->nleaders > 3 && ratio.bounds.high > TF_STEEP * ratio.bounds.low;

            votes += agrees || blazed ? 1 : -1;
        }
        tf_stack_include(s->stack, input);
    }
    return votes > 0;
}

tf_status tf_scale_inputs(tf_stack *stack, tf_scaling *scaling, int order, tf_error *err)
{
    size_t longest = 0;

    for (size_t k = 0; k < stack->n; k++)
        longest = stack->input[k].n > longest ? stack->input[k].n : longest;

    scaler s = {.stack = stack,
                .scaling = *scaling,
                .most = *scaling >= TF_SCALING_CONSTANT ? 1 : order,
                .turn = calloc(stack->n + 1, sizeof *s.turn),
                .scratch = calloc(longest + stack->n + 1, 2 * sizeof *s.scratch)};
    const bool ready = s.turn && s.scratch && take_turns(&s);
    if (ready && s.scaling == TF_SCALING_AUTO)
        *scaling = s.scaling = stack->kind == TF_CONTINUUM_SPECTRUM && keep_their_levels(&s)
                                   ? TF_SCALING_SPLICE
                                   : TF_SCALING_SMOOTH;
    s.first_level = ready ? median_level(&s, stack->input) : NAN;
    tf_stack_clear(stack);
    for (size_t turn = 0; ready && turn < stack->n; turn++) {
        scale_one(&s, turn);
        tf_stack_include(stack, &stack->input[s.turn[turn]]);
    }
    free(s.turn);
    free(s.scratch);
    return ready ? TF_OK : tf_fit_out_of_memory(longest, err);
}
