/* The first parts. */
#include "find/parts/moves.h"

/* A run has seeds if its sum is so many sigma. A dip divides two peaks if it is so many sigma deep,
 * and this share of their height. */
#define CLEAR 5.0
#define DIP 5.0
#define DIP_SHARE 0.05

/* A spike is clear at so many sigma, if its neighbours agree to this share. */
#define SPIKE 12.0
#define SPIKE_SHARE 0.1

static double excess(const tf_finder *f, size_t i)
{
    return f->b.model.node[i].y - f->b.trend[i] - f->features[i];
}

/* What a node has above the cubic through the two on each side. */
static double kink(const tf_finder *f, size_t i)
{
    return excess(f, i) -
           (4 * (excess(f, i - 1) + excess(f, i + 1)) - excess(f, i - 2) - excess(f, i + 2)) / 6;
}

/* A spike on a line would be taken for its peak. It gives each neighbour -2/3 of its kink. */
static void plant_spikes(tf_finder *f)
{
    for (size_t i = 3; i + 3 < f->b.n; i++) {
        const tf_node *node = &f->b.model.node[i];
        const double own = kink(f, i), leeway = SPIKE_SHARE * fabs(own) + 2 * node->sigma;

        if (fabs(own) > SPIKE * node->sigma && own * f->side >= 0 && f->b.quantum == 0 &&
            fabs(kink(f, i - 1) + 2 * own / 3) < leeway &&
            fabs(kink(f, i + 1) + 2 * own / 3) < leeway) {
            tf_finder_insert(
                f, tf_part_make(TF_SHAPE_SPIKE, own * node->spacing, node->t, 0, node->spacing));
            f->features[i] = own;
        }
    }
}

static void plant(tf_finder *f, double sign, size_t first, size_t top, size_t end)
{
    const tf_node *node = f->b.model.node;
    const double half = sign * excess(f, top) / 2, step = node[top].spacing;
    double area = 0, variance = 0;
    size_t low = top, high = top;

    for (size_t i = first; i < end; i++) {
        area += excess(f, i) * node[i].spacing;
        variance += pow(node[i].sigma * node[i].spacing, 2);
    }
    while (low > first && sign * excess(f, low - 1) > half)
        low--;
    while (high + 1 < end && sign * excess(f, high + 1) > half)
        high++;
    if (sign * f->side < 0 || area * area < CLEAR * CLEAR * variance)
        return;

    /* Noise ends a walk too soon, but the area over the height tells the width too. */
    const double width = fmax(node[high].t - node[low].t + step, 0.7 * fabs(area) / (2 * half));
    const bool walked = width <= node[high].t - node[low].t + step;
    const tf_shape shape = fabs(area) < 2.6 * half * step ? TF_SHAPE_SPIKE
                           : !f->light_curve              ? TF_SHAPE_LINE
                           : sign > 0                     ? TF_SHAPE_FLARE
                                                          : TF_SHAPE_TRANSIT;
    const double middle =
        walked ? (node[low].t + node[high].t) / 2 : (node[first].t + node[end - 1].t) / 2;

    tf_finder_insert(
        f, tf_part_make(shape, area,
                        shape == TF_SHAPE_SPIKE || shape == TF_SHAPE_FLARE ? node[top].t : middle,
                        width * (shape == TF_SHAPE_TRANSIT ? 1.2 : 1), step));
}

static void divide(tf_finder *f, double sign, size_t first, size_t end)
{
    size_t top = first, bottom = first;

    for (size_t i = first; i < end; i++) {
        const double height = sign * excess(f, i), peak = sign * excess(f, top);
        const double valley = sign * excess(f, bottom);
        const double dip = DIP * f->b.model.node[i].sigma + DIP_SHARE * fmin(height, peak);

        if (fmin(height, peak) - valley > dip) {
            plant(f, sign, first, top, bottom);
            first = bottom;
            top = bottom = i;
        } else if (height > peak) {
            top = bottom = i;
        } else if (height < valley) {
            bottom = i;
        }
    }
    plant(f, sign, first, top, end);
}

void tf_moves_seed(tf_finder *f)
{
    plant_spikes(f);
    for (size_t first = 0, end; first < f->b.n; first = end) {
        const double sign = copysign(1, excess(f, first));
        bool any = f->b.suspect[first];

        for (end = first + 1;
             end < f->b.n &&
             sign * excess(f, end) > -f->b.suspect[end] * f->b.model.node[end].sigma &&
             !f->b.model.node[end - 1].broken && !tf_step_is_gap(&f->b.model, end - 1);
             end++)
            any |= f->b.suspect[end];
        if (any)
            divide(f, sign, first, end);
    }
}
