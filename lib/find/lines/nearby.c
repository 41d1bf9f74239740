#include "find/lines/nearby.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/order.h"
#include "base/physics.h"

/* In points: a long spectrum, and the least that is read on each side of a line. */
enum { LONG_SPECTRUM = 50000, BESIDE = 100, SAMPLES = 201 };

/* A neighbourhood is doubled while its median differs by this share from that of one so many times
 * wider, as then it is inside a broad line. */
#define INSIDE 0.1
enum { WIDER = 8 };

/* A quick search reads at least so many points, and so many km/s; less beside a weak line. */
#define QUICK_BESIDE 60.0
#define QUICK_SPEED 3500.0
#define WEAK 0.6

static double median_near(const tf_continuum_points *p, size_t middle, size_t half)
{
    const size_t first = middle > half ? middle - half : 0;
    const size_t last = middle + half < p->n ? middle + half : p->n - 1;
    double values[SAMPLES];

    for (size_t k = 0; k < SAMPLES; k++)
        values[k] = p->data->y[p->row[first + k * (last - first) / (SAMPLES - 1)]];
    return tf_order_median(SAMPLES, values);
}

/* The points that are read on each side of the one at `middle`. */
static size_t half_of(const tf_continuum_points *p, const tf_line_list *list, const tf_listed *line,
                      size_t middle, tf_nearness nearness)
{
    const double step = (p->x[middle + 1] - p->x[middle - 1]) / 2;
    const double reach =
        fabs(tf_list_lever(&list->axis, p->x[middle])) * QUICK_SPEED / TF_LIGHT_KM_S;
    size_t half = nearness == TF_NEAR_WIDE ? WIDER * BESIDE : BESIDE;

    if (nearness == TF_NEAR_QUICK)
        return (size_t)fmin(fmax(reach / step, QUICK_BESIDE) * (line->strength < WEAK ? 0.4 : 1),
                            (double)p->n);
    while (half < p->n &&
           fabs(median_near(p, middle, half) / median_near(p, middle, WIDER * half) - 1) > INSIDE)
        half *= 2;
    return half;
}

bool tf_nearby_choose(const tf_continuum_points *p, const tf_line_list *list, double shift,
                      tf_nearness nearness, double **x, double *gap)
{
    const bool quick = nearness == TF_NEAR_QUICK;
    size_t count = 0;

    *x = NULL;
    if (quick ? list->kind == TF_LIST_QUASAR : p->n < LONG_SPECTRUM || list->kind != TF_LIST_OWN)
        return true;
    if (!(*x = tf_array_new(p->data->n, sizeof **x)))
        return false;
    for (size_t row = 0; row < p->data->n; row++)
        (*x)[row] = NAN;
    for (const tf_listed *line = list->line; line < list->line + list->count; line++) {
        const double place = tf_list_place(&list->axis, line->rest, shift);
        const size_t middle = tf_order_count(p->n - 1, p->x + 1, sizeof *p->x, place, true);

        if (middle == 0 || middle + 1 == p->n)
            continue;

        const size_t half = half_of(p, list, line, middle, nearness);
        for (size_t i = middle > half ? middle - half : 0; i < p->n && i <= middle + half; i++) {
            count += isnan((*x)[p->row[i]]);
            (*x)[p->row[i]] = p->x[i];
        }
    }
    if (count == 0 || (double)count > (quick ? 0.8 : 0.5) * (double)p->n) {
        free(*x);
        *x = NULL;
    } else if (!quick) {
        *gap = fmin(*gap, BESIDE * (p->x[p->n - 1] - p->x[0]) / (double)p->n / 4);
    }
    return true;
}

/* What the parts leave in a few nodes at this distance on both sides of node i. */
static double level_at(const tf_finder *f, size_t i, size_t distance)
{
    double sum = 0;

    for (size_t k = distance; k < distance + BESIDE / 10; k++)
        sum += f->residual[i > k ? i - k : 0] + f->residual[i + k < f->b.n ? i + k : f->b.n - 1];
    return sum / (BESIDE / 5.0);
}

bool tf_nearby_suits(const tf_finder *f)
{
    int net = 0;

    for (const tf_part *part = f->part; part < f->part + f->count; part++) {
        const size_t i = (size_t)(tf_background_near(&f->b, part->center) - f->b.model.node);
        const double width = tf_part_width(part),
                     sag = level_at(f, i, BESIDE / 10) - level_at(f, i, BESIDE * 8 / 10);

        if (part->tie)
            net += width < BESIDE / 4.0 * part->step && 3 * fabs(sag) * width < fabs(part->area)
                       ? 1
                       : -1;
    }
    return net > 0;
}
