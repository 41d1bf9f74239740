#include "continuum/orders/orders.h"

#include <math.h>
#include <stdlib.h>

#include "base/order.h"
#include "base/team.h"
#include "continuum/automatic.h"
#include "continuum/orders/ladder.h"
#include "continuum/orders/surface.h"
#include "solve/problem.h"

/* The surface has at least so many modes, and so many for each degree of freedom of a typical
 * order's own trend. Finer detail than TF_MODES can follow, such as fringes, keeps orders apart. */
enum { LEAST_MODES = 24 };
#define MODES_PER_DF 1.7

/* An order has at least so many usable points. */
enum { LEAST_POINTS = 16 };

typedef struct {
    const tf_options *options;
    tf_options quiet; /* for the threads */
    tf_order *order;
    double *df;
    tf_known_trend *known;
} job;

static tf_status measure(void *context, int member, size_t k, size_t link, tf_error *err)
{
    const job *j = context;

    (void)member;
    (void)link;
    return tf_order_measure(&j->order[k], &j->quiet, err);
}

static tf_status share(job *j, size_t count, tf_error *err)
{
    const tf_options *o = j->options;
    const tf_team team = {tf_team_size(o->nthreads), o->progress, o->context, "orders", 0, 1};
    const tf_status status = tf_team_run(&team, count, 1, measure, j, err);
    size_t bright = 0;

    for (size_t k = 0; status == TF_OK && k < count; k++) {
        if (j->order[k].df > 0)
            j->df[bright++] = j->order[k].df;
        if (k + 1 < count)
            tf_order_tie(&j->order[k], &j->order[k + 1]);
    }
    if (2 * bright <= count)
        return status;

    const double df = tf_order_median(bright, j->df);
    const int nmodes = (int)fmin(fmax(MODES_PER_DF * df, LEAST_MODES), TF_MODES);
    return df > TF_MODES || tf_surface_fit(count, j->order, nmodes, j->known)
               ? TF_OK
               : tf_fit_out_of_memory(j->order->points.n, err);
}

static int by_series(const void *a, const void *b)
{
    const tf_order *p = a, *q = b;

    return (p->series > q->series) - (p->series < q->series);
}

/* A file may hold several echelles, as exposures or detectors. Each then runs one way in x. */
static tf_status share_runs(job *j, size_t count, tf_error *err)
{
    tf_order *order = j->order;
    tf_status status = TF_OK;
    size_t n = tf_ladder_find(count, order);

    if (n > 0)
        return share(j, n, err);
    qsort(order, count, sizeof *order, by_series);
    for (size_t first = 0, end; status == TF_OK && first + 2 < count; first = end) {
        const bool rising = order[first + 1].range.low > order[first].range.low;

        end = first + 2;
        while (end < count && (order[end].range.low > order[end - 1].range.low) == rising)
            end++;
        j->order = order + first;
        if ((n = tf_ladder_find(end - first, j->order)) > 0)
            status = share(j, n, err);
    }
    return status;
}

bool tf_orders_may_share(const tf_options *o, const tf_continuum_options *c)
{
    return tf_automatic_is_chosen(o) && o->degree == TF_MAX_DEGREE && o->nbreaks == 0 &&
           isnan(o->gap) && !(c->rotation > 0) && c->niterate > 0 && c->low_reject > 0 &&
           c->high_reject > 0 && !c->magnitudes;
}

tf_status tf_orders_fit(size_t count, const tf_data *data, const tf_options *options,
                        const tf_continuum_options *continuum, tf_known_trend *known, tf_error *err)
{
    tf_order *order = tf_array_new(count + 1, sizeof *order);
    job j = {options, *options, order, tf_array_new(count + 1, sizeof *j.df), known};
    bool ok = order && j.df;
    size_t n = 0;

    j.quiet.progress = NULL;
    for (size_t k = 0; k < count; k++) {
        known[k].orders = 0;
        if (!ok || !tf_orders_may_share(options, &continuum[k]))
            continue;

        tf_order *o = &order[n];
        *o = (tf_order){.series = k, .range = {INFINITY, -INFINITY}};
        for (size_t row = 0; row < data[k].n; row++)
            tf_interval_include(&o->range, data[k].x[row]);
        ok = tf_points_gather(&data[k], options, &continuum[k], &o->points);
        if (ok && o->points.n >= LEAST_POINTS && o->points.kind == TF_CONTINUUM_SPECTRUM &&
            o->range.low > 0)
            n++;
        else
            tf_points_free(&o->points);
    }

    const tf_status status = ok ? share_runs(&j, n, err) : tf_fit_out_of_memory(data->n, err);
    for (size_t k = 0; k < n; k++)
        tf_points_free(&order[k].points);
    free(order);
    free(j.df);
    return status;
}
