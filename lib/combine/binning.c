#include "combine/binning.h"

#include <stdlib.h>

#include "base/array.h"
#include "base/error.h"
#include "base/order.h"
#include "solve/problem.h"

void tf_binning_free(tf_binning *grid)
{
    free(grid->cell);
    free(grid->y);
    free(grid->w);
    free(grid->inputs);
    *grid = (tf_binning){0};
}

/* The bin that holds x, or TF_NO_BIN. Bins that nearly meet share the space between them.
 *
 * Given:    anyhow  take the nearest if none holds it
 *           next    a bin not beyond the first whose centre is above x; it is moved to that one */
static size_t bin_of(const tf_binning *grid, double x, bool anyhow, size_t *next)
{
    while (*next < grid->n && grid->cell[*next].x <= x)
        ++*next;

    const size_t left = *next - (*next > 0), right = *next - (*next == grid->n);
    const tf_stack_bin a = grid->cell[left], b = grid->cell[right];
    const bool in_a = fabs(x - a.x) <= a.half, in_b = fabs(x - b.x) <= b.half;
    if (in_a != in_b)
        return in_a ? left : right;
    if (in_a || anyhow || (left < right && b.x - a.x < 1.5 * (a.half + b.half)))
        return x - a.x <= b.x - x ? left : right;
    return TF_NO_BIN;
}

static tf_binning cells_of(const tf_stack_input *input, double part)
{
    const tf_interval range = tf_stack_range(input);
    tf_binning grid = {.cell = calloc(input->n, sizeof *grid.cell)};

    for (size_t i = 0; grid.cell && i < input->n; i++) {
        const double half = input->binned ? tf_stack_half_width(input, i)
                                          : (range.high - range.low) / (double)input->n;

        if (i == 0 || input->point[i].x > input->point[i - 1].x)
            grid.cell[grid.n++] = (tf_stack_bin){input->point[i].x, part * half};
    }
    return grid;
}

/* The cells of `count` inputs; NULL if memory ran out. Halving keeps the time near to linear. */
static tf_binning unite(const tf_stack_input *input, size_t count, double part)
{
    if (count == 1)
        return cells_of(input, part);

    const tf_binning a = unite(input, count / 2, part);
    const tf_binning b = unite(input + count / 2, count - count / 2, part);
    tf_binning both = {.cell = a.cell && b.cell ? calloc(a.n + b.n, sizeof *both.cell) : NULL};
    for (size_t i = 0, next = 0, copied = 0; both.cell && i <= b.n; i++) {
        const bool added = i < b.n && bin_of(&a, b.cell[i].x, false, &next) == TF_NO_BIN;

        while (copied < (i < b.n ? next : a.n))
            both.cell[both.n++] = a.cell[copied++];
        if (added)
            both.cell[both.n++] = b.cell[i];
    }
    free(a.cell);
    free(b.cell);
    return both;
}

static void assign(tf_binning *grid, tf_stack_input *input, bool anyhow)
{
    size_t next = 0, counted = TF_NO_BIN;

    for (size_t step = grid->n; (step /= 2) > 0;)
        while (next + step < grid->n && grid->cell[next + step].x <= input->point->x)
            next += step;
    for (tf_stack_point *p = input->point; p < input->point + input->n; p++) {
        p->bin = (uint32_t)bin_of(grid, p->x, anyhow, &next);
        p->shift = 0;
        if (p->state != TF_POINT_MASKED && p->bin != TF_NO_BIN && p->bin != counted)
            grid->inputs[counted = p->bin]++;
    }
}

static tf_status fill(tf_stack *stack, bool anyhow, tf_error *err)
{
    tf_binning *grid = &stack->grid;

    grid->y = calloc(grid->n + 1, sizeof *grid->y);
    grid->w = calloc(grid->n + 1, sizeof *grid->w);
    grid->inputs = calloc(grid->n + 1, sizeof *grid->inputs);
    if (!grid->cell || !grid->y || !grid->w || !grid->inputs || grid->n >= TF_NO_BIN)
        return tf_fit_out_of_memory(grid->n, err);
    for (size_t k = 0; k < stack->n; k++)
        assign(grid, &stack->input[k], anyhow);
    return TF_OK;
}

tf_status tf_binning_own(tf_stack *stack, double part, tf_error *err)
{
    tf_binning_free(&stack->grid);
    stack->grid = unite(stack->input, stack->n, part);
    return fill(stack, true, err);
}

static double along(bool logarithmic, double x)
{
    return logarithmic ? log10(x) : x;
}

/* The mean width of some cells, which is less affected than each by the rounding of x. */
static double mean_width(const tf_binning *grid, bool logarithmic, size_t first, size_t count)
{
    double sum = 0;

    for (const tf_stack_bin *c = grid->cell + first; c < grid->cell + first + count; c++)
        sum += along(logarithmic, c->x + c->half) - along(logarithmic, c->x - c->half);
    return sum / (double)count;
}

/* Returned: evenness  the mean width over that */
static double widest(const tf_binning *grid, bool logarithmic, double *evenness)
{
    const size_t count = grid->n < 64 ? grid->n : 64;
    double most = 0;

    for (size_t first = 0; first + count <= grid->n; first += count)
        most = fmax(most, mean_width(grid, logarithmic, first, count));
    *evenness = mean_width(grid, logarithmic, 0, grid->n) / most;
    return most;
}

bool tf_binning_is_logarithmic(const tf_binning *grid)
{
    double linear, logarithmic;

    (void)widest(grid, false, &linear);
    (void)widest(grid, true, &logarithmic);
    return logarithmic > linear;
}

/* The first input's own step is taken if it is that to within a hundredth. */
static double usual_step(const tf_stack *stack, bool logarithmic)
{
    const tf_interval first = tf_stack_range(stack->input);
    const double own = (along(logarithmic, first.high) - along(logarithmic, first.low)) /
                       ((double)stack->input->n - 1);
    double evenness;
    const double step = widest(&stack->grid, logarithmic, &evenness);

    return fabs(own / step - 1) < 0.01 ? own : step;
}

static void complete(const tf_stack *stack, tf_binning_axis *axis)
{
    const tf_binning *grid = &stack->grid;
    const bool log = axis->logarithmic;
    double w1 = along(log, axis->w1), w2 = along(log, axis->w2);

    if (!isnan(axis->dw * axis->nw) && isnan(w1))
        w1 = w2 - axis->dw * (axis->nw - 1);

    const double low = isnan(w1) ? along(log, grid->cell[0].x) : w1;
    const double high = isnan(w2) ? along(log, grid->cell[grid->n - 1].x) : w2;
    if (isnan(axis->dw))
        axis->dw = isnan(axis->nw) ? usual_step(stack, log) : (high - low) / (axis->nw - 1);

    const double anchor = isnan(w2) ? along(log, stack->input->point->x) : w2;
    w1 = isnan(w1) && isnan(axis->nw) ? anchor + round((low - anchor) / axis->dw) * axis->dw : low;
    if (isnan(axis->nw))
        axis->nw = round((high - w1) / axis->dw) + 1;
    axis->w1 = log ? pow(10, w1) : w1;
}

tf_status tf_binning_regular(tf_stack *stack, tf_binning_axis *axis, tf_error *err)
{
    tf_binning *grid = &stack->grid;
    const bool log = axis->logarithmic;
    const tf_interval all = {grid->cell[0].x, grid->cell[grid->n - 1].x};

    if (log && (axis->w1 <= 0 || axis->w2 <= 0))
        return tf_error_set(err, TF_EARG,
                            "there can be no logarithmic grid unless w1 and w2 are "
                            "positive");
    complete(stack, axis);
    if (!(axis->dw > 0 && axis->nw >= 1 && axis->nw <= 1e6 + 100 * (double)grid->n &&
          isfinite(along(log, axis->w1))))
        return tf_error_set(err, TF_EARG,
                            "there can be no %s grid of %.6g points from %.10g; x runs from %.10g "
                            "to %.10g, so check w1, w2, dw and nw",
                            log ? "logarithmic" : "linear", axis->nw, axis->w1, all.low, all.high);
    tf_binning_free(grid);
    grid->n = (size_t)axis->nw;
    grid->cell = calloc(grid->n, sizeof *grid->cell);
    for (size_t j = 0; grid->cell && j < grid->n; j++) {
        const double x =
            log ? axis->w1 * pow(10, axis->dw * (double)j) : axis->w1 + axis->dw * (double)j;

        grid->cell[j] = (tf_stack_bin){x, log ? x * sinh(M_LN10 * axis->dw / 2) : axis->dw / 2};
    }
    return fill(stack, false, err);
}
