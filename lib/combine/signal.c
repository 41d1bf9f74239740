#include "combine/signal.h"

#include <stdlib.h>
#include <string.h>

#include "bayes/posterior.h"
#include "solve/problem.h"

enum { STRETCH = 16384 };

static tf_status smooth_stretch(tf_work *work, const tf_data *data, double *y, double *variance,
                                tf_error *err)
{
    tf_options options = tf_options_default();
    tf_posterior *posterior = NULL;
    tf_result result;

    options.bootstrap = TF_BOOTSTRAP_NONE;
    options.nthreads = 1;

    const tf_status status = tf_bayes_fit(work, data, &options, &result, &posterior, err);
    for (size_t i = 0; status == TF_OK && i < data->n; i++) {
        y[i] = isfinite(result.fit[i]) ? result.fit[i] : y[i];
        if (variance) {
            const tf_bayes_model *model = &posterior->model;
            const size_t node = tf_node_at(model, ldexp(data->x[i], -posterior->units.t_exponent));

            variance[i] = pow(model->node[node].sigma * posterior->units.y_unit, 2);
        }
    }
    tf_result_free(&result);
    tf_posterior_free(posterior);
    return status == TF_ENOMEM ? status : TF_OK;
}

tf_status tf_signal_smooth(size_t n, const double *x, double *y, const double *w, double *variance,
                           tf_error *err)
{
    const size_t parts = n / STRETCH + 1;
    tf_work *work;
    tf_status status = tf_work_new(&work, err);

    for (size_t part = 0; status == TF_OK && part < parts; part++) {
        const size_t i = n * part / parts;
        const tf_data data = {n * (part + 1) / parts - i, x + i, y + i, w ? w + i : NULL, NULL};

        status = smooth_stretch(work, &data, y + i, variance ? variance + i : NULL, err);
    }
    tf_work_free(work);
    return status;
}

/* The natural spline's second derivatives, by elimination; pivot [n] is scratch. */
static void bend(tf_signal *s, double *pivot)
{
    double *c = s->curvature;

    pivot[0] = 0;
    for (size_t j = 1; j + 1 < s->n; j++) {
        const double before = s->x[j] - s->x[j - 1], after = s->x[j + 1] - s->x[j];
        const double turn = (s->y[j + 1] - s->y[j]) / after - (s->y[j] - s->y[j - 1]) / before;
        const double diagonal = 2 * (before + after) - before * pivot[j - 1];

        pivot[j] = after / diagonal;
        c[j] = (6 * turn - before * c[j - 1]) / diagonal;
    }
    for (size_t j = s->n - 1; j-- > 1;)
        c[j] -= pivot[j] * c[j + 1];
}

/* At x, in the piece that ends at knot `next`. Beyond the ends the signal is level. */
static double value_in(const tf_signal *s, size_t next, double x)
{
    if (next == 0 || next == s->n)
        return s->y[next - (next > 0)];

    const size_t j = next - 1;
    const double step = s->x[next] - s->x[j], b = (x - s->x[j]) / step, a = 1 - b;
    const double bent = s->curvature ? (1 + a) * s->curvature[j] + (1 + b) * s->curvature[next] : 0;
    return a * s->y[j] + b * s->y[next] - a * b * bent * step * step * (1.0 / 6);
}

/* The mean over a cell. Gauss's rule of two points is exact for each piece.
 *
 * Given:    next  a guess at the first knot above the cell's lower edge; it is corrected */
static double mean_over(const tf_signal *s, tf_stack_bin cell, size_t *next)
{
    const double low = cell.x - cell.half, high = cell.x + cell.half;
    double sum = 0, from = low;

    for (size_t step = 1; *next >= step && s->x[*next - step] > low; step *= 2)
        *next -= step;
    while (*next > 0 && s->x[*next - 1] > low)
        --*next;
    while (*next < s->n && s->x[*next] <= low)
        ++*next;
    if (!(high > low))
        return value_in(s, *next, cell.x);
    for (size_t j = *next; from < high; j++) {
        const double to = j < s->n && s->x[j] < high ? s->x[j] : high;
        const double half = (to - from) / 2, middle = from + half, node = half / sqrt(3);

        sum += half * (value_in(s, j, middle - node) + value_in(s, j, middle + node));
        from = to;
    }
    return sum / (high - low);
}

void tf_signal_apply(const tf_signal *signal, const tf_binning *grid, tf_stack_input *input,
                     double *expected)
{
    size_t next = 0;

    for (size_t step = signal->n; (step /= 2) > 0;)
        while (next + step < signal->n && signal->x[next + step] < input->point->x)
            next += step;

    size_t bin = TF_NO_BIN, next_of_bin = next;
    double in_bin = 0;
    for (size_t i = 0; i < input->n; i++) {
        tf_stack_point *p = &input->point[i];
        const tf_stack_bin pixel = {p->x, tf_stack_half_width(input, i)};

        if (p->bin == TF_NO_BIN)
            continue;
        if (p->bin != bin)
            in_bin = mean_over(signal, grid->cell[bin = p->bin], &next_of_bin);

        const bool same = pixel.x == grid->cell[bin].x && pixel.half == grid->cell[bin].half;
        p->shift = same ? 0 : mean_over(signal, pixel, &next) - in_bin;
        if (expected)
            expected[i] = p->factor * (input->offset + in_bin + p->shift);
    }
}

/* A bin's knot lies at the centroid of its points, so that the first signal is not displaced. The
 * bin's mean then says by how much the last signal missed there. */
static void place_knots(tf_stack *stack, const tf_signal *last, tf_signal *s)
{
    tf_binning *grid = &stack->grid;

    for (const tf_stack_input *in = stack->input; in < stack->input + stack->n; in++)
        for (const tf_stack_point *p = in->point; p < in->point + in->n; p++)
            if (tf_stack_uses(p))
                s->x[p->bin] +=
                    (p->x - grid->cell[p->bin].x) * tf_stack_weight(p) / grid->w[p->bin];
    for (size_t j = 0, next = 0; j < grid->n; j++) {
        const double x = grid->cell[j].x + s->x[j];

        if (grid->w[j] == 0 || (s->n > 0 && x <= s->x[s->n - 1]))
            continue;
        s->y[s->n] = grid->y[j];
        if (last->n > 0)
            s->y[s->n] += mean_over(last, (tf_stack_bin){x, 0}, &next) -
                          mean_over(last, grid->cell[j], &next);
        grid->w[s->n] = grid->w[j];
        s->x[s->n++] = x;
    }
}

tf_status tf_signal_update(tf_stack *stack, tf_signal *signal, tf_error *err)
{
    const size_t n = stack->grid.n;
    const bool bent = stack->kind == TF_CONTINUUM_SPECTRUM;
    tf_signal s = {0, calloc(n, sizeof *s.x), calloc(n, sizeof *s.y), NULL};

    if (s.x && s.y)
        place_knots(stack, signal, &s);
    tf_signal_free(signal);
    s.curvature = bent ? calloc(n, sizeof *s.curvature) : NULL;
    *signal = s;
    if (!s.x || !s.y || (bent && !s.curvature))
        return tf_fit_out_of_memory(n, err);

    const tf_status status = tf_signal_smooth(s.n, s.x, s.y, stack->grid.w, NULL, err);
    if (bent)
        bend(&s, stack->grid.y);
    return status;
}

void tf_signal_free(tf_signal *signal)
{
    free(signal->x);
    free(signal->y);
    free(signal->curvature);
    *signal = (tf_signal){0};
}
