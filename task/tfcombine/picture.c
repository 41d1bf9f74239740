#include "tfcombine/picture.h"

#include <stdlib.h>
#include <string.h>

#include "base/file/path.h"
#include "tfcombine/output.h"

/* Copies of the inputs are drawn, so no more are taken than have this many points. */
#define MOST_POINTS 1e6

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

/* Whether an earlier input draws all but the ends of this part of the line. */
static bool is_drawn(const drawing *d, const tf_curve *part)
{
    const double margin = 0.005 * (part->end - part->start[0]);

    for (size_t i = d->pool_start; i < d->n; i++)
        if (!d->plot[i].unjoined && d->part[i].start[0] <= part->start[0] + margin &&
            d->part[i].end >= part->end - margin)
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
    plot.unjoined |= is_drawn(d, plot.curve);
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

    const size_t stride =
        (size_t)ceil(fmax((double)view.total / TF_SHOW_MAX_SERIES, npoints / MOST_POINTS));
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
            if (seen++ % stride == 0 && !add_input(d, plot, c, i, k, &line[i]))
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
