#include "combine/doubts.h"

#include "base/order.h"
#include "base/string/word_list.h"
#include "combine/scale.h"

/* Inputs that scatter by this many times their errors are not what their errors say. */
#define TOO_WIDE 1.5

/* A copy or a sum shares the others' noise. It scatters by less than these parts of its errors, or
 * of what the others do; errors that are merely too large seldom go so far. */
#define COPIED 0.15
#define SUMMED 0.5

/* The mean of those that are known; NaN if none is. */
static double mean_scatter(const tf_stack *stack)
{
    double sum = 0, count = 0;

    for (const tf_stack_input *in = stack->input; in < stack->input + stack->n; in++) {
        sum += isnan(in->scatter) ? 0 : in->scatter;
        count += !isnan(in->scatter);
    }
    return sum / count;
}

void tf_sum_describe(const tf_stack *stack, const tf_sum *sum, tf_string *line)
{
    const bool offset = sum->scaling == TF_SCALING_OFFSET;
    tf_interval scale = {INFINITY, -INFINITY};
    size_t links[TF_LINK_FAINT + 1] = {0}, rejected = 0, measured = 0;

    for (const tf_stack_input *in = stack->input; in < stack->input + stack->n; in++) {
        tf_interval_include(&scale, offset ? 0 - in->offset : 1 / in->point[in->n / 2].factor);
        links[in->link]++;
        rejected += in->nrejected;
        measured += in->measured;
    }
    tf_string_add(line, "%zu series gave %zu points; scale=%s", stack->n, sum->n,
                  tf_word_at(TF_SCALING_WORDS, sum->scaling).text);
    if (scale.high > scale.low)
        tf_string_add(line, ", %s %.4g to %.4g", offset ? "adding" : "by", scale.low, scale.high);
    if (links[TF_LINK_MEDIAN] > 0)
        tf_string_add(line, ", with no overlap for %zu, whose medians were matched",
                      links[TF_LINK_MEDIAN]);
    if (links[TF_LINK_NONE] > 0 && sum->scaling != TF_SCALING_NONE)
        tf_string_add(line, ", with no overlap for %zu, which were not scaled",
                      links[TF_LINK_NONE]);
    tf_string_add(line, "; %zu points rejected", rejected);
    if (measured > 0)
        tf_string_add(line, "; the errors of %zu are from their own noise", measured);
    if (!isnan(mean_scatter(stack)))
        tf_string_add(line, "; the inputs scatter by %.2f of their errors", mean_scatter(stack));
}

/* The median of the points at one end of an input, before or after scaling. */
static double level_at_end(const tf_stack_input *input, bool last, bool scaled)
{
    double near[5];
    size_t n = 0;

    for (size_t i = 0; i < input->n && n < 5; i++) {
        const tf_stack_point *p = &input->point[last ? input->n - 1 - i : i];

        if (p->state != TF_POINT_MASKED)
            near[n++] = scaled ? p->y / p->factor - input->offset : p->y;
    }
    return tf_order_median(n, near);
}

/* Whether matching its median made a step where it meets the input before it. Levels that differ
 * because the source has changed, as a supernova's do, were then taken for the instrument's. */
static bool makes_a_step(const tf_stack_input *input)
{
    const bool later = input->point->x > input[-1].point->x;
    const tf_stack_point *middle = &input->point[input->n / 2];
    const double moved =
        fabs(level_at_end(input, !later, true) - level_at_end(input, !later, false));
    double step[2];

    for (int scaled = 0; scaled < 2; scaled++)
        step[scaled] =
            fabs(level_at_end(input, !later, scaled) - level_at_end(input - 1, later, scaled));
    return input->link == TF_LINK_MEDIAN && step[1] > 3 * step[0] &&
           moved > 5 / sqrt(tf_stack_weight(middle));
}

static void doubt_scales(const tf_stack *stack, char **warnings)
{
    const tf_stack_input *steep = stack->input, *faint = NULL, *stepped = NULL;
    size_t nsteep = 0;

    for (const tf_stack_input *in = stack->input + 1; in < stack->input + stack->n; in++) {
        steep = in->mismatch > steep->mismatch ? in : steep;
        nsteep += in->mismatch > TF_STEEP;
        faint = !faint && in->link == TF_LINK_FAINT ? in : faint;
        stepped = !stepped && makes_a_step(in) ? in : stepped;
    }
    if (nsteep > 0)
        tf_note(warnings,
                "%s differs from its neighbour by a factor of %.3g near x = %.6g, and %zu overlaps "
                "differ by over %g; %s",
                steep->name, steep->mismatch, steep->meeting, nsteep, TF_STEEP,
                2 * nsteep > stack->n ? "if the orders have a blaze, run tfcontinuum on them first"
                                      : "check them with plotfile");
    if (faint)
        tf_note(warnings,
                "%s was not scaled, as it shares too little flux with the others; for data that "
                "lie about zero, set scale=none or scale=offset",
                faint->name);
    if (stepped)
        tf_note(warnings,
                "%s overlaps no other input, and matching its median has made a step where it met "
                "one; if the inputs are calibrated, set scale=none",
                stepped->name);
}

static void doubt_errors(const tf_stack *stack, char **warnings)
{
    const tf_stack_input *closest = NULL;
    const double least = fmax(COPIED, SUMMED * fmin(mean_scatter(stack), 1));

    for (const tf_stack_input *in = stack->input; in < stack->input + stack->n; in++)
        closest = in->scatter < (closest ? closest->scatter : least) ? in : closest;
    if (closest)
        tf_note(
            warnings,
            "%s differs from the others by only %.2f of its errors. If it is a copy or a sum of "
            "them, the output's errors are too small; leave it out, or see apertures",
            closest->name, closest->scatter);
    if (mean_scatter(stack) > TOO_WIDE)
        tf_note(
            warnings,
            "the inputs differ by %.3g times their errors, so the output's errors are too small; "
            "check with plotfile that they show one source, and see scale, order and group",
            mean_scatter(stack));
}

void tf_sum_doubt(const tf_stack *stack, const tf_sum *sum, char **warnings)
{
    size_t holes = 0, filled = 0;

    doubt_scales(stack, warnings);
    doubt_errors(stack, warnings);
    for (size_t j = 1; sum->regular && j < sum->n; j++) {
        holes += sum->count[j] == 0 && sum->count[j - 1] > 0;
        filled += sum->count[j] > 0;
    }
    if (stack->kind == TF_CONTINUUM_SPECTRUM && holes > 10 + filled / 20)
        tf_note(warnings,
                "the grid is finer than the inputs' pixels, so %zu of its points have no data, as "
                "filling them would make neighbours share their errors; raise dw",
                sum->n - filled);
}
