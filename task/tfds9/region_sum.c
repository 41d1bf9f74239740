#include "tfds9/region_sum.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ds9/regions.h"
#include "front/console.h"

typedef struct {
    double x, y, variance;
    size_t count;
    unsigned char reason; /* a tf_mask: why some spaxel lacks it */
} channel;

typedef struct {
    const ds9_target *target;
    const tf_regions *regions;
    tf_interval box[2]; /* around the regions, in the frame's pixels */
    size_t nspaxels;
    channel *channels; /* [target's length along its axis] */
} total;

static bool runs_along(const ds9_target *target, int frame_axis)
{
    return target->axis == target->frame.axis[frame_axis];
}

/* Narrows the target to the box around the shapes. False if that is off the image. */
static bool enclose(const total *t, ds9_target *target)
{
    for (int i = TF_FRAME_X; i <= TF_FRAME_Y; i++) {
        double low = fmax(floor(tf_frame_to_file(&target->frame, i, t->box[i].low)), 1);
        double high = fmin(ceil(tf_frame_to_file(&target->frame, i, t->box[i].high)),
                           (double)ds9_target_extent(target, i));
        if (!(low <= high))
            return false;
        target->low[target->frame.axis[i]] = (int64_t)low;
        target->high[target->frame.axis[i]] = (int64_t)high;
    }
    return true;
}

static const char *noun(const ds9_target *target)
{
    return runs_along(target, TF_FRAME_X)   ? "row"
           : runs_along(target, TF_FRAME_Y) ? "column"
                                            : "spaxel";
}

/* Where the series lies on one of the frame's axes. */
static double place_of(const tf_series *series, const tf_frame *frame, int frame_axis)
{
    int64_t pixel = series->layout.y.first;

    if (frame->axis[frame_axis] >= series->layout.naxes)
        return 1;
    for (int axis = 0; axis < frame->axis[frame_axis]; axis++)
        pixel /= series->layout.shape[axis];
    pixel %= series->layout.shape[frame->axis[frame_axis]];
    return tf_frame_from_file(frame, frame_axis, (double)pixel + 1);
}

static bool is_inside(const total *t, const tf_series *series)
{
    const ds9_target *target = t->target;
    const int along = runs_along(target, TF_FRAME_X) ? TF_FRAME_X : TF_FRAME_Y;
    double place[] = {place_of(series, &target->frame, TF_FRAME_X),
                      place_of(series, &target->frame, TF_FRAME_Y)};

    if (!runs_along(target, along))
        return tf_regions_contain(t->regions, place[TF_FRAME_X], place[TF_FRAME_Y]);
    for (int64_t pixel = target->low[target->axis]; pixel <= target->high[target->axis]; pixel++) {
        place[along] = tf_frame_from_file(&target->frame, along, (double)pixel);
        if (tf_regions_contain(t->regions, place[TF_FRAME_X], place[TF_FRAME_Y]))
            return true;
    }
    return false;
}

/* To within a hundredth of the mean step. */
static bool has_same_x(const total *t, const tf_series *series)
{
    const double allowed = 0.01 * fabs(series->x[series->n - 1] - series->x[0]) / (double)series->n;

    for (size_t i = 0; t->nspaxels > 0 && i < series->n; i++) {
        if (fabs(series->x[i] - t->channels[i].x) > allowed)
            return false;
    }
    return true;
}

static tf_status add_spaxel(total *t, const tf_series *series, tf_error *err)
{
    if (series->masked[TF_MASK_NONE] == 0 || !is_inside(t, series))
        return TF_OK;
    if (!has_same_x(t, series))
        return tf_error_set(
            err, TF_EDATA,
            "%s: the region's %ss have different wavelengths, and cannot be summed; "
            "make it hold one",
            t->target->name.text, noun(t->target));
    t->nspaxels++;
    for (size_t i = 0; i < series->n; i++) {
        channel *c = &t->channels[i];
        c->x = series->x[i];
        if (series->mask[i] != TF_MASK_NONE) {
            c->reason = series->mask[i];
            continue;
        }
        c->y += series->y[i];
        c->variance += series->sigma ? series->sigma[i] * series->sigma[i] : NAN;
        c->count++;
    }
    return TF_OK;
}

/* Puts the total in place of the last spaxel that was read, whose x and names it shares. */
static void take_total(const total *t, tf_series *sum)
{
    memset(sum->masked, 0, sizeof sum->masked);
    for (size_t i = 0; i < sum->n; i++) {
        const channel *c = &t->channels[i];
        double scale = 2 * c->count >= t->nspaxels ? (double)t->nspaxels / (double)c->count : NAN;
        sum->y[i] = scale * c->y;
        if (sum->sigma)
            sum->sigma[i] = scale * sqrt(c->variance);
        if (sum->sigma && isnan(c->variance))
            sum->sigma = NULL;
        sum->mask[i] = isnan(scale) ? c->reason : TF_MASK_NONE;
        sum->masked[sum->mask[i]]++;
    }
    sum->number = 1;
    sum->aperture = 1;
    sum->layout = (tf_layout){0};
    sum->nwarnings = 0;
    (void)snprintf(sum->label, sizeof sum->label, "sum of %zu %s%s", t->nspaxels, noun(t->target),
                   t->nspaxels == 1 ? "" : "s");
}

/* `sum` ends as the last spaxel that counted, since a blank one may have no errors. */
static tf_status read_spaxels(total *t, const tf_read_options *options, tf_series *sum,
                              tf_error *err)
{
    tf_input *input = NULL;
    tf_status status = tf_input_open(ds9_target_section(t->target).text, options, &input, err);
    size_t count = status == TF_OK ? tf_input_describe(input)->count : 0, last = 0;

    for (size_t i = 0; status == TF_OK && i < count; i++) {
        size_t before = t->nspaxels;
        status = tf_input_read(input, i, sum, err);
        if (status == TF_OK && (sum->layout.axis != t->target->axis ||
                                sum->n != (size_t)t->target->layout.shape[t->target->axis]))
            status = tf_error_set(err, TF_EDATA, "%s: its spectra do not lie in %ss",
                                  t->target->name.text, noun(t->target));
        if (status == TF_OK)
            status = add_spaxel(t, sum, err);
        last = t->nspaxels > before ? i : last;
        console_progress("summing", (double)(i + 1) / (double)count);
    }
    if (status == TF_OK)
        status = tf_input_read(input, last, sum, err);
    tf_input_close(input);
    return status;
}

tf_status ds9_sum_region(const char *listed, ds9_target *target, const tf_read_options *options,
                         tf_series *sum, tf_error *err)
{
    tf_regions *regions = NULL;
    tf_status status = tf_regions_parse(listed, &regions, err);

    if (status != TF_OK)
        return status;
    total t = {.target = target,
               .regions = regions,
               .channels = calloc((size_t)target->layout.shape[target->axis], sizeof(channel))};
    tf_regions_bound(regions, &t.box[TF_FRAME_X], &t.box[TF_FRAME_Y]);
    if (!t.channels)
        status = tf_error_set(err, TF_ENOMEM, "no memory to sum the region");
    else if (enclose(&t, target))
        status = read_spaxels(&t, options, sum, err);
    if (status == TF_OK && t.nspaxels == 0)
        status = tf_error_set(err, TF_EDATA, "%s: the region holds no %s with data",
                              target->name.text, noun(target));
    if (status == TF_OK)
        take_total(&t, sum);
    free(t.channels);
    free(regions);
    return status;
}
