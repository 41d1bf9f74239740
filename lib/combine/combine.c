#include "combine/combine.h"

#include <stdlib.h>

#include "base/array.h"
#include "base/error.h"
#include "base/order.h"
#include "combine/binning.h"
#include "combine/reject.h"
#include "combine/scale.h"
#include "combine/signal.h"
#include "combine/variance.h"
#include "solve/problem.h"

/* The first round finds the cosmic rays and a signal, the second has the right weights, and the
 * third has the right shifts on sharp lines. */
enum { ROUNDS = 3 };

/* Times that differ by less than this part of their bins are the same. */
#define TIE 1e-3

static tf_status start(tf_stack *stack, tf_sum *sum, tf_error *err)
{
    tf_status status = tf_binning_own(stack, 1, err);

    for (size_t k = 0; status == TF_OK && k < stack->n; k++) {
        if (stack->input[k].measured)
            status = tf_variance_measure(&stack->input[k], err);
        sum->reweighted |= tf_variance_expect(&stack->input[k], NULL);
    }
    return status;
}

static tf_status follow_signal(tf_stack *stack, tf_signal *signal, tf_error *err)
{
    tf_doubles expected = {0};
    tf_status status = tf_signal_update(stack, signal, err);

    for (tf_stack_input *in = stack->input; status == TF_OK && in < stack->input + stack->n; in++) {
        if (!tf_doubles_reserve(&expected, in->n)) {
            status = tf_fit_out_of_memory(in->n, err);
            break;
        }
        tf_signal_apply(signal, &stack->grid, in, expected.at);
        (void)tf_variance_expect(in, expected.at);
    }
    free(expected.at);
    return status;
}

static tf_status refine(tf_stack *stack, const tf_combine_options *o, tf_signal *signal,
                        tf_sum *sum, tf_error *err)
{
    bool needed = sum->regular && stack->kind == TF_CONTINUUM_SPECTRUM;
    tf_status status = TF_OK;

    for (size_t j = 0; j < stack->grid.n; j++)
        needed |= stack->grid.inputs[j] > 1;
    for (int round = 0; status == TF_OK && round < (needed ? ROUNDS : 1); round++) {
        if (o->progress && !o->progress(o->context, "combining", (double)round / ROUNDS))
            return tf_error_set(err, TF_ESTOPPED, "stopped");
        sum->scaling =
            o->scaling == TF_SCALING_AUTO && stack->magnitudes ? TF_SCALING_OFFSET : o->scaling;
        status = tf_scale_inputs(stack, &sum->scaling, o->order, err);
        if (status == TF_OK)
            status = tf_reject_cosmic_rays(stack, o->limits, err);
        if (status == TF_OK && (needed || sum->reweighted))
            status = follow_signal(stack, signal, err);
    }
    return status;
}

/* A bin without data stays in a spectrum or on an axis, so that the rest keep their places. */
static tf_status take_bins(tf_stack *stack, tf_sum *sum, tf_error *err)
{
    tf_binning *grid = &stack->grid;

    sum->x = calloc(grid->n, sizeof *sum->x);
    sum->count = calloc(grid->n, sizeof *sum->count);
    if (!sum->x || !sum->count)
        return tf_fit_out_of_memory(grid->n, err);
    tf_stack_average(stack);
    for (const tf_stack_input *in = stack->input; in < stack->input + stack->n; in++)
        for (const tf_stack_point *p = in->point; p < in->point + in->n; p++)
            if (tf_stack_uses(p))
                sum->count[p->bin]++;
    sum->y = grid->y;
    sum->sigma = grid->w;
    grid->y = grid->w = NULL;
    for (size_t j = 0; j < grid->n; j++) {
        const bool empty = sum->count[j] == 0;

        sum->x[sum->n] = grid->cell[j].x;
        sum->y[sum->n] = empty ? NAN : sum->y[j];
        sum->sigma[sum->n] = empty ? NAN : 1 / sqrt(sum->sigma[j]);
        sum->count[sum->n] = sum->count[j];
        sum->n += !empty || sum->regular || stack->kind == TF_CONTINUUM_SPECTRUM;
    }
    return TF_OK;
}

static tf_status take_points(tf_stack *stack, tf_sum *sum, tf_error *err)
{
    size_t n = 0;

    tf_binning_free(&stack->grid);
    for (size_t k = 0; k < stack->n; k++)
        n += stack->input[k].n;

    /* An input's number and a point's make one key. */
    size_t *key = calloc(n + 1, sizeof *key);
    sum->x = calloc(n + 1, sizeof *sum->x);
    for (size_t k = 0; key && sum->x && k < stack->n; k++) {
        for (size_t i = 0; i < stack->input[k].n; i++) {
            sum->x[sum->n] = stack->input[k].point[i].x;
            key[sum->n] = i * stack->n + k;
            sum->n += stack->input[k].point[i].state == TF_POINT_USED;
        }
    }
    if (key && sum->x && tf_order_sort(sum->n, sum->x, key)) {
        sum->y = calloc(n + 1, sizeof *sum->y);
        sum->sigma = calloc(n + 1, sizeof *sum->sigma);
        sum->count = calloc(n + 1, sizeof *sum->count);
    }

    const bool ready = key && stack->n > 0 && sum->y && sum->sigma && sum->count;
    for (size_t j = 0; ready && j < sum->n; j++) {
        const tf_stack_input *input = &stack->input[key[j] % stack->n];
        const tf_stack_point *p = &input->point[key[j] / stack->n];

        sum->y[j] = p->y / p->factor - input->offset;
        sum->sigma[j] = 1 / sqrt(tf_stack_weight(p));
        sum->count[j] = 1;
    }
    free(key);
    return ready ? TF_OK : tf_fit_out_of_memory(n, err);
}

/* A light curve's points are not moved: they are averaged where they fall. */
static tf_status regrid(tf_stack *stack, const tf_combine_options *o, const tf_signal *signal,
                        tf_sum *sum, tf_error *err)
{
    const bool spectrum = stack->kind == TF_CONTINUUM_SPECTRUM;

    if (!sum->regular)
        return spectrum ? TF_OK : tf_binning_own(stack, TIE, err);
    sum->axis = o->axis;
    sum->axis.logarithmic =
        o->grid == TF_GRID_LOG || (o->grid == TF_GRID_AUTO && spectrum && isnan(o->axis.dw) &&
                                   tf_binning_is_logarithmic(&stack->grid));

    const tf_status status = tf_binning_regular(stack, &sum->axis, err);
    for (size_t k = 0; status == TF_OK && spectrum && k < stack->n; k++)
        tf_signal_apply(signal, &stack->grid, &stack->input[k], NULL);
    return status;
}

tf_status tf_combine_stack(tf_stack *stack, const tf_combine_options *options, tf_sum *sum,
                           tf_error *err)
{
    const tf_binning_axis *axis = &options->axis;
    const bool binned = options->grid != TF_GRID_NONE;
    tf_signal signal = {0};

    sum->regular = binned && (options->regular || options->grid != TF_GRID_AUTO ||
                              !isnan(fmin(fmin(axis->w1, axis->w2), fmin(axis->dw, axis->nw))));

    tf_status status = start(stack, sum, err);
    if (status == TF_OK)
        status = refine(stack, options, &signal, sum, err);
    if (status == TF_OK && binned)
        status = regrid(stack, options, &signal, sum, err);
    tf_signal_free(&signal);
    if (status == TF_OK)
        status = binned ? take_bins(stack, sum, err) : take_points(stack, sum, err);
    tf_binning_free(&stack->grid);
    return status;
}

void tf_sum_free(tf_sum *sum)
{
    free(sum->x);
    free(sum->y);
    free(sum->sigma);
    free(sum->count);
}
