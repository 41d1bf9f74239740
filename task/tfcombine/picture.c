#include "tfcombine/picture.h"

#include <stdlib.h>
#include <string.h>

#include "base/file/path.h"
#include "tfcombine/output.h"

/* Inputs that only repeat a range are thinned to about this many points. */
#define MOST_POINTS 1e5

typedef struct {
    size_t n, pool_start; /* plots, and those before the present pool's */
    tf_plot plot[TF_SHOW_MAX_SERIES];
    tf_curve part[TF_SHOW_MAX_SERIES]; /* of its pool's line, whose arrays it shares */
    double *arrays[TF_SHOW_MAX_SERIES];
} drawing;

/* Straight lines through the points of the sum. */
static tf_status join_points(const tf_sum *sum, tf_curve *line, tf_error *err)
{
    size_t n = 0;

    *line = (tf_curve){.degree = 1,
                       .start = calloc(sum->n + 1, sizeof(double)),
                       .origin = calloc(sum->n + 1, sizeof(double)),
                       .coef = calloc(sum->n + 1, 2 * sizeof(double))};
    if (!line->start || !line->origin || !line->coef)
        return tf_no_memory(err);
    for (size_t j = 0; j < sum->n; j++) {
        if (sum->count[j] == 0 || (n > 0 && sum->x[j] == line->end))
            continue;
        if (n > 0)
            line->coef[2 * n - 1] = (sum->y[j] - line->coef[2 * n - 2]) / (sum->x[j] - line->end);
        line->end = line->start[n] = line->origin[n] = sum->x[j];
        line->coef[2 * n++] = sum->y[j];
    }
    line->npieces = n;
    return TF_OK;
}

static tf_curve part_of(tf_curve line, tf_interval range)
{
    while (line.npieces > 1 && line.start[1] <= range.low) {
        line.start++;
        line.origin++;
        line.coef += 2;
        line.npieces--;
    }
    while (line.npieces > 1 && line.start[line.npieces - 1] > range.high)
        line.end = line.start[--line.npieces];
    return line;
}

/* Whether an earlier input covers all but the ends of this one. */
static bool is_covered(const drawing *d, tf_interval range)
{
    const double margin = 0.005 * (range.high - range.low);

    for (const tf_plot *p = d->plot + d->pool_start; p < d->plot + d->n; p++)
        if (p->x[0] <= range.low + margin && p->x[p->n - 1] >= range.high - margin)
            return true;
    return false;
}

static bool add_input(drawing *d, tf_plot plot, const tf_combination *c, size_t index, size_t k,
                      const tf_curve *line)
{
    const tf_stack_input *input = &c->pool[index].stack.input[k];
    const size_t n = input->n;
    double *x = d->arrays[d->n] = calloc(n, 3 * sizeof *x + 1);

    if (!x)
        return false;

    double *y = x + n, *sigma = y + n;
    unsigned char *state = (unsigned char *)(sigma + n);
    (void)tf_combination_input(c, index, k, x, y, sigma, state);
    d->part[d->n] = part_of(*line, tf_stack_range(input));
    plot.curve = &d->part[d->n];
    plot.unjoined |= is_covered(d, tf_stack_range(input));
    plot.label = tf_path_base(input->name);
    plot.n = n;
    plot.x = x;
    plot.y = y;
    plot.sigma = sigma;
    plot.state = state;
    d->plot[d->n++] = plot;
    return true;
}

tf_status combined_show(const tf_show *show, const tf_combination *c, const char *output,
                        tf_error *err)
{
    const tf_label title = tf_plot_title(c->pool->object, output);
    tf_plot plot = {.title = title.text,
                    .xname = combined_x_name(c),
                    .xunit = c->first.x_unit,
                    .yname = combined_y_name(c),
                    .yunit = c->first.y_unit,
                    .magnitude = c->first.y_kind == TF_Y_MAGNITUDE,
                    .combined = true};
    tf_view view = tf_view_default();
    double npoints = 0, nbins = 0, nsummed = 0;

    for (const tf_pool *pool = c->pool; pool < c->pool + c->npools; pool++) {
        for (size_t k = 0; k < pool->stack.n; k++)
            npoints += (double)pool->stack.input[k].n;
        for (size_t j = 0; j < pool->sum.n; j++)
            nsummed += pool->sum.count[j] > 1;
        nbins += (double)pool->sum.n;
        view.total += pool->stack.n;
    }

    /* A line through points that were only gathered would hide them. */
    plot.unjoined = nsummed < 0.01 * npoints && c->pool->stack.kind == TF_CONTINUUM_LIGHT_CURVE;
    view.residuals = 2 * nsummed > nbins;

    const size_t stride = (size_t)ceil(npoints / MOST_POINTS);
    drawing *d = calloc(1, sizeof *d);
    tf_curve *line = calloc(c->npools + 1, sizeof *line);
    tf_status status = d && line ? TF_OK : tf_no_memory(err);
    for (size_t i = 0, seen = 0; status == TF_OK && i < c->npools; i++) {
        const tf_stack *stack = &c->pool[i].stack;

        if (strcmp(c->pool[i].object, c->pool->object) != 0)
            continue;
        d->pool_start = d->n;
        status = join_points(&c->pool[i].sum, &line[i], err);
        for (size_t k = 0; status == TF_OK && line[i].npieces > 0 && k < stack->n; k++)
            if ((seen++ % stride == 0 || !is_covered(d, tf_stack_range(&stack->input[k]))) &&
                d->n < TF_SHOW_MAX_SERIES && !add_input(d, plot, c, i, k, &line[i]))
                status = tf_no_memory(err);
    }

    tf_show shown = *show;
    shown.view = &view;
    if (status == TF_OK)
        status = tf_show_all(&shown, output, d->n, d->plot, err);
    for (size_t i = 0; d && i < d->n; i++)
        free(d->arrays[i]);
    for (size_t i = 0; line && i < c->npools; i++)
        tf_curve_free(&line[i]);
    free(line);
    free(d);
    return status;
}
