#include "combine/stack.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/order.h"
#include "continuum/points/points.h"
#include "find/counts.h"
#include "solve/problem.h"

/* Whether most steps equal the one before, to within the rounding of printed times. */
static bool is_even(const tf_stack_input *input)
{
    size_t even = 0;

    for (size_t i = 2; i < input->n; i++) {
        const tf_stack_point *p = &input->point[i];

        even += fabs(p[0].x - 2 * p[-1].x + p[-2].x) < 0.02 * (p[0].x - p[-1].x);
    }
    return 2 * even > input->n;
}

static tf_stack_point point_at(const tf_continuum_points *gathered, double quantum, size_t row)
{
    const tf_data *data = gathered->data;
    const double y = data->y[row], stated = data->w ? 1 / data->w[row] : quantum * y;
    const bool usable = isfinite(y) && !gathered->dropped[row] && isfinite(stated) &&
                        (!data->w || stated > 0 || (stated == 0 && y == 0));

    return (tf_stack_point){.x = data->x[row],
                            .y = y,
                            .stated = stated,
                            .factor = 1,
                            .state = usable ? TF_POINT_USED : TF_POINT_MASKED};
}

/* Masked points among the others are kept, as their pixels belong to the input's grid. */
static bool copy_points(const tf_continuum_points *gathered, tf_stack_input *input)
{
    const tf_data *data = gathered->data;
    const double quantum = data->w ? 0 : tf_counts_quantum(data);
    double *x = malloc(data->n * sizeof *x);
    size_t *row = malloc(data->n * sizeof *row), n = 0;

    for (size_t i = 0; x && row && i < data->n; i++) {
        x[n] = data->x[i];
        row[n] = i;
        n += isfinite(data->x[i]);
    }
    input->measured = !data->w && quantum == 0;
    if (x && row && tf_order_sort(n, x, row))
        input->point = calloc(n + 1, sizeof *input->point);
    for (size_t i = 0, count = 0; input->point && i < n; i++) {
        input->point[count] = point_at(gathered, quantum, row[i]);
        if (input->point[count].state == TF_POINT_USED)
            input->n = count + 1;
        count += input->n > 0;
    }
    free(x);
    free(row);
    return input->point;
}

tf_status tf_stack_add(tf_stack *stack, const tf_data *data, const char *name, tf_error *err)
{
    const tf_options options = tf_options_default();
    tf_continuum_points gathered = {0};
    tf_stack_input input = {0};
    const bool copied =
        data->n < TF_NO_BIN &&
        tf_array_reserve(&stack->input, &stack->room, stack->n + 1, sizeof input) &&
        tf_points_gather(data, &options, &(tf_continuum_options){.kind = stack->kind}, &gathered) &&
        copy_points(&gathered, &input);

    if (input.n > 0) {
        snprintf(input.name, sizeof input.name, "%s", name);
        stack->kind = gathered.kind;
        input.binned = stack->kind == TF_CONTINUUM_SPECTRUM || is_even(&input);
        stack->input[stack->n++] = input;
    } else {
        free(input.point);
    }
    tf_points_free(&gathered);
    return copied ? TF_OK : tf_fit_out_of_memory(data->n, err);
}

void tf_stack_free(tf_stack *stack)
{
    for (size_t k = 0; k < stack->n; k++)
        free(stack->input[k].point);
    free(stack->input);
}

/* A step that is half as long again as the one beside it crosses a gap. */
double tf_stack_half_width(const tf_stack_input *input, size_t i)
{
    const tf_stack_point *p = &input->point[i];

    if (!input->binned || input->n == 1)
        return 0;

    const double before = i > 0 ? p[0].x - p[-1].x : INFINITY;
    const double after = i + 1 < input->n ? p[1].x - p[0].x : INFINITY;
    const double least = before < after ? before : after;
    return before + after < 2.5 * least ? (before + after) / 4 : least / 2;
}

void tf_stack_clear(tf_stack *stack)
{
    memset(stack->grid.y, 0, stack->grid.n * sizeof *stack->grid.y);
    memset(stack->grid.w, 0, stack->grid.n * sizeof *stack->grid.w);
}

void tf_stack_include(tf_stack *stack, const tf_stack_input *input)
{
    double *y = stack->grid.y, *w = stack->grid.w;

    for (const tf_stack_point *p = input->point; p < input->point + input->n; p++) {
        if (!tf_stack_uses(p))
            continue;

        const double weight = tf_stack_weight(p);
        w[p->bin] += weight;
        y[p->bin] += (tf_stack_value(input, p) - y[p->bin]) * (weight / w[p->bin]);
    }
}

void tf_stack_average(tf_stack *stack)
{
    tf_stack_clear(stack);
    for (size_t k = 0; k < stack->n; k++)
        tf_stack_include(stack, &stack->input[k]);
}
