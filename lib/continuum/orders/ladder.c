#include "continuum/orders/ladder.h"

#include <math.h>
#include <stdlib.h>

#include "base/order.h"

/* A step or a width is regular within this part of the median of the five nearest. */
#define TOLERANCE 0.2
enum { NEAREST = 5 };

/* Orders overlap by at most nine tenths, and cover at least a third of the spectrum. */
#define LEAST_STEP 0.1
#define MOST_STEP 3.0

/* The least number of the middle order; and the least if only overlaps show them to be orders. */
#define LEAST_NUMBER 4.5
#define LEAST_UNPROVEN 8.0

static double centre(const tf_order *o)
{
    return (o->range.low + o->range.high) / 2;
}

static double width(const tf_order *o)
{
    return (o->range.high - o->range.low) / centre(o);
}

/* By the grating equation, this is the same for all orders that have a next. */
static double step(const tf_order *o)
{
    return 1 / centre(o) - 1 / centre(o + 1);
}

static double usual(double (*quantity)(const tf_order *), size_t count, const tf_order *order,
                    size_t k)
{
    const size_t n = count < NEAREST ? count : NEAREST;
    const size_t first = k < n / 2 ? 0 : k - n / 2 + n > count ? count - n : k - n / 2;
    double values[NEAREST];

    for (size_t i = 0; i < n; i++)
        values[i] = quantity(&order[first + i]);
    return tf_order_quantile(n, values, 0.5);
}

/* Those with a place of NaN go last. */
static int by_centre(const void *a, const void *b)
{
    const tf_order *p = a, *q = b;
    const int last = !!isnan(p->place) - !!isnan(q->place);

    return last ? last : (centre(p) > centre(q)) - (centre(p) < centre(q));
}

static bool set_places(size_t count, tf_order *order)
{
    size_t regular = 0;

    order[0].place = 0;
    for (size_t k = 0; k + 1 < count; k++) {
        const double steps = step(&order[k]) / usual(step, count - 1, order, k);

        if (!(steps > 0.5))
            return false;
        regular += fabs(steps - 1) < TOLERANCE;
        order[k + 1].place = order[k].place + round(steps);
    }
    return 4 * regular >= 3 * (count - 1);
}

/* From end to end, steps that are even in x or in its logarithm change at least twice as much as
 * this allows. */
static bool obeys_grating(size_t count, const tf_order *order)
{
    const size_t part = (count - 1) / 2, last = count - 1 - part;
    const double first_steps = (1 / centre(order) - 1 / centre(order + part)) / order[part].place;
    const double last_steps = (1 / centre(order + last) - 1 / centre(order + count - 1)) /
                              (order[count - 1].place - order[last].place);

    return fabs(log(first_steps / last_steps)) < log(centre(order + last) / centre(order)) / 2;
}

size_t tf_ladder_find(size_t count, tf_order *order)
{
    size_t n = count;

    for (size_t k = 0; k < count; k++)
        order[k].place = 0;
    qsort(order, count, sizeof *order, by_centre);
    for (size_t k = 0; k < count; k++) {
        if (fabs(width(&order[k]) / usual(width, count, order, k) - 1) > TOLERANCE) {
            order[k].place = NAN;
            n--;
        }
    }
    qsort(order, count, sizeof *order, by_centre);
    if (n < 3 || 4 * n < 3 * count || !set_places(n, order))
        return 0;

    const double number = 1 / (centre(&order[n / 2]) * usual(step, n - 1, order, n / 2));
    const double apart = 1 / (number * width(&order[n / 2]));
    return apart > LEAST_STEP && apart < MOST_STEP && number > LEAST_NUMBER &&
                   (obeys_grating(n, order) ||
                    (n >= NEAREST && apart < 1 && number > LEAST_UNPROVEN))
               ? n
               : 0;
}
