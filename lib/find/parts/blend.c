#include "find/parts/blend.h"

#include <string.h>

enum { MOST_STEPS = 30 };

/* A fit has ended when a step would gain less than this in chi-squared, plus this share of the
 * parts' own. */
#define SETTLED 0.02
#define SETTLED_SHARE 1e-7

/* The most that one step moves a centre, in widths; the logarithm of a width; or a form. */
#define LONGEST_STEP 0.5

/* At least this share of a part must fall on nodes. */
#define LEAST_SEEN 0.3

/* A line of so many steps that an end of the data cuts is a bend of the trend. */
#define WIDE 40.0

/* A trough is at most so many times its likely area. */
#define TROUGH_DEEPER 3.0

tf_blend tf_blend_of(const tf_finder *f, const tf_site *site)
{
    tf_blend blend = {.n = site->n};

    for (int k = 0; k < site->n; k++)
        blend.part[k] = f->part[site->index[k]];
    return blend;
}

void tf_blend_drop(tf_blend *blend, int a)
{
    memmove(blend->part + a, blend->part + a + 1, (size_t)(--blend->n - a) * sizeof *blend->part);
}

/* Returns the gain that the whole step would bring if the problem were linear. */
static double take_step(const tf_finder *f, const tf_equations *e, double damping, tf_blend *blend)
{
    double root[sizeof e->matrix / sizeof *e->matrix], step[TF_UNKNOWNS], gain = 0, longest = 1;

    tf_equations_factor(e, damping, root);
    memcpy(step, e->pull, sizeof step);
    tf_linear_divide(e->count, root, step);
    for (int i = 0; i < e->count; i++)
        gain += step[i] * e->pull[i];
    for (int a = 0; a < blend->n; a++)
        for (int k = TF_PART_CENTER; k < 4; k++)
            if (e->unknown[a][k] >= 0)
                longest =
                    fmax(longest, fabs(step[e->unknown[a][k]] * e->factor[a][k]) / LONGEST_STEP /
                                      (k == TF_PART_CENTER ? tf_part_width(&blend->part[a]) : 1));
    for (int a = 0; a < blend->n; a++) {
        for (int k = 0; k < 4; k++) {
            const tf_interval limits = tf_equations_limits(f, &blend->part[a], k);
            double *value = &blend->part[a].p[k];

            if (e->unknown[a][k] >= 0)
                *value = fmin(
                    fmax(*value + step[e->unknown[a][k]] * e->factor[a][k] / longest, limits.low),
                    limits.high);
        }
    }
    return gain;
}

static void set_snr(tf_equations e, tf_blend *blend)
{
    double variance[TF_BLEND];

    tf_equations_hold_shapes(&e, blend->n);
    tf_equations_area_variances(&e, blend->n, variance);
    for (int a = 0; a < blend->n; a++)
        blend->part[a].snr = variance[a] > 0 ? fabs(blend->part[a].area) / sqrt(variance[a]) : 0;
}

void tf_blend_fit(const tf_finder *f, const tf_site *site, double goal, tf_blend *blend,
                  tf_equations *e)
{
    double damping = 1e-3, enough = SETTLED;
    bool unmeasured = false;

    tf_equations_tie(f, blend, e);
    tf_equations_set(f, site, blend, e);
    for (int a = 0; a < blend->n; a++) {
        enough += SETTLED_SHARE * blend->information[a] * pow(blend->part[a].area, 2);
        unmeasured |= blend->part[a].area == 0;
    }
    for (int round = 0; round < MOST_STEPS; round++) {
        tf_blend trial = *blend;
        const double hope = take_step(f, e, damping, &trial);

        if (!(hope > (round == 0 && unmeasured ? 0 : enough)) ||
            (round > 1 && blend->cost - 4 * hope > goal))
            break;

        tf_equations next = *e;
        tf_equations_set(f, site, &trial, &next);
        if (!(trial.cost < blend->cost)) {
            damping *= 10;
            continue;
        }
        damping *= blend->cost - trial.cost > hope / 2 ? 0.2 : 2;
        *blend = trial;
        *e = next;
    }
    set_snr(*e, blend);
}

bool tf_blend_is_absurd(const tf_finder *f, const tf_blend *blend, int a)
{
    const tf_part *part = &blend->part[a];
    const double area = part->area, width = tf_part_width(part);
    const double center = part->center;
    const tf_interval range = f->b.segment[part->segment];

    if (part->tie)
        return part->tie->price > 0 && (area > 0 || -area > TROUGH_DEEPER * part->tie->area ||
                                        width < exp(part->tie->expected[1]) / 2);
    if (part->shape != TF_SHAPE_SPIKE && width > 2 * part->step &&
        part->log_width >= tf_equations_limits(f, part, TF_PART_WIDTH).high)
        return true;
    if (part->shape == TF_SHAPE_LINE && width > WIDE * part->step &&
        fmin(center - range.low, range.high - center) < 0.7 * width)
        return true;
    if (area * tf_shape_side(part->shape, f->side) < 0 || area * f->side < 0 ||
        !(blend->seen[a] > LEAST_SEEN))
        return true;
    for (const tf_part *other = blend->part; other < blend->part + blend->n; other++) {
        const double ratio = tf_part_width(other) / width;

        if (other->area * area < 0 && part->shape != TF_SHAPE_SPIKE &&
            other->shape != TF_SHAPE_SPIKE && ratio > 0.5 && ratio < 2 &&
            fabs(other->center - part->center) < 0.5 * width &&
            (other->tie || fabs(area) <= fabs(other->area)))
            return true;
    }
    return false;
}
