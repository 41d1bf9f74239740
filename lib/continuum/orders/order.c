#include "continuum/orders/order.h"

#include "continuum/model/model.h"

/* A value has a logarithm if it is this many sigma above zero. */
#define CLEAR 3.0

/* The logarithm is taken to first order about the trend, so that noise does not bias it. */
static void add_bin(const tf_continuum_model *m, size_t i, tf_order *o)
{
    const tf_bin *bin = &m->bins.bin[i];
    const double *own = m->fit.bin[i], x = ldexp(bin->t, m->units.t_exponent);
    const double trend = own[TF_FIT] - tf_sample_working_y(&m->units, 0);
    const double plain = (1 - own[TF_BELOW] - own[TF_ABOVE]) * trend / own[TF_NOISE];
    const double precision = own[TF_WEIGHT] * plain * plain / bin->variance;
    tf_cell *cell = &o->cell[TF_CELL_LEVEL][(int)tf_cells_from_x(o->range, x)];

    if (bin->count == 0 || !(trend > CLEAR * m->error[i]))
        return;
    cell->x += precision * x;
    cell->value +=
        precision * (log(trend * m->units.y_unit) + (own[TF_TARGET] - own[TF_FIT]) / trend);
    cell->precision += precision;
}

tf_status tf_order_measure(tf_order *o, const tf_options *options, tf_error *err)
{
    tf_continuum_model m = {0};
    const tf_status status = tf_continuum_model_fit(&o->points, options, &m, err);
    int count = 0;

    for (size_t i = 0; status == TF_OK && i < m.bins.n; i++)
        add_bin(&m, i, o);
    for (tf_cell *c = o->cell[TF_CELL_LEVEL]; c < o->cell[TF_CELL_LEVEL] + TF_CELLS; c++) {
        *c = c->precision > 1 ? (tf_cell){.x = c->x / c->precision,
                                          .value = c->value / c->precision,
                                          .precision = c->precision}
                              : (tf_cell){0};
        count += c->precision > 0;
    }
    o->df = count > TF_CELLS / 4 ? m.df : 0;
    tf_continuum_model_free(&m);
    return status == TF_ENOMEM ? status : TF_OK;
}

/* Each point a of the order is paired with the next order's b at its x. The ratio of their sums
 * holds at the centroid of the flux, and the scatter of the pairs about it gives its error. */
void tf_order_tie(tf_order *o, const tf_order *next)
{
    const tf_continuum_points *p = &o->points, *q = &next->points;
    struct sums {
        double n, a, b, xb, aa, ab, bb;
    } sums[TF_CELLS] = {{0}};

    for (size_t i = 0, j = 0; i < p->n; i++) {
        while (j + 2 < q->n && q->x[j + 1] < p->x[i])
            j++;

        const double part = (p->x[i] - q->x[j]) / (q->x[j + 1] - q->x[j]);
        if (!(part >= 0 && part <= 1) || fabs((double)q->row[j + 1] - (double)q->row[j]) > 1)
            continue;

        const double a = p->data->y[p->row[i]];
        const double b = (1 - part) * q->data->y[q->row[j]] + part * q->data->y[q->row[j + 1]];
        struct sums *s = &sums[(int)tf_cells_from_x(o->range, p->x[i])];
        *s = (struct sums){s->n + 1,      s->a + a,      s->b + b,     s->xb + p->x[i] * b,
                           s->aa + a * a, s->ab + a * b, s->bb + b * b};
    }
    for (int c = 0; c < TF_CELLS; c++) {
        const struct sums *s = &sums[c];
        const double ratio = s->a / s->b, x = s->xb / s->b;
        const double squares = fabs(s->aa - 2 * ratio * s->ab + ratio * ratio * s->bb);
        const double precision = (1 - 3 / s->n) / (squares / (s->a * s->a) + 1e-12);

        if (s->a > 0 && s->b > 0 && precision > CLEAR * CLEAR && x >= next->range.low &&
            x <= o->range.high)
            o->cell[TF_CELL_TIE][c] =
                (tf_cell){.x = x, .value = log(ratio), .precision = precision};
    }
}
