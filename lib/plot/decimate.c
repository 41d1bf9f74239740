#include "plot/decimate.h"

#include <math.h>

#include "plot/trace.h"

/* The grid has one column for this many of max_points, since about that many of its rows are
 * filled. */
enum { ROWS = 64, POINTS_IN_COLUMN = 50 };

typedef struct {
    const tf_samples *samples;
    tf_point state;
    bool residuals;
    tf_interval limits;
    size_t stride, seen;
} decimator;

/* NaN for a sample that does not belong to the layer. */
static double height_of(const decimator *s, size_t i)
{
    return tf_samples_state(s->samples, i) == s->state ? tf_samples_y(s->samples, i, s->residuals)
                                                       : NAN;
}

/* The place of value among `count` equal parts of the interval, or in the nearest. */
static size_t part_of(double value, tf_interval interval, size_t count)
{
    double place = (value - interval.low) / (interval.high - interval.low) * (double)count;

    return (size_t)fmin(fmax(place, 0), (double)(count - 1));
}

static void decimate_column(decimator *s, size_t first, size_t end, tf_layer *layer)
{
    size_t lowest = end, highest = end;
    tf_interval seen = {INFINITY, -INFINITY};

    for (size_t i = first; i < end; i++) {
        double y = height_of(s, i);
        lowest = y < seen.low ? i : lowest;
        highest = y > seen.high ? i : highest;
        seen = (tf_interval){fmin(seen.low, y), fmax(seen.high, y)};
    }
    /* Stepping by a large prime visits every sample in a scrambled order. In the order of x, the
     * sample kept in each cell would be at its left edge, which shows as stripes. */
    uint64_t leap = s->stride > 1 ? 2654435761U : 1;
    bool cells[ROWS] = {false};
    for (uint64_t k = 0; k < end - first; k++) {
        size_t i = first + (size_t)(k * leap % (end - first));
        double y = height_of(s, i);
        if (!isfinite(y))
            continue;
        bool *filled = &cells[part_of(y, s->limits, ROWS)];
        if (s->seen++ % s->stride == 0 || !*filled || i == lowest || i == highest) {
            double sigma = tf_samples_sigma(s->samples, i, s->residuals);
            tf_layer_add(layer, (tf_mark){s->samples->sample[i].t, y, y - sigma, y + sigma});
            *filled = true;
        }
    }
}

void tf_decimate_points(const tf_samples *samples, tf_point state, bool residuals,
                        tf_interval limits, size_t max_points, tf_layer *layer)
{
    decimator s = {.samples = samples, .state = state, .residuals = residuals, .limits = limits};
    size_t count = 0, columns = max_points / POINTS_IN_COLUMN + 1;

    for (size_t i = samples->first; i < samples->end; i++)
        count += tf_samples_state(samples, i) == state;
    s.stride = count <= max_points ? 1 : 2 * count / (max_points + 1) + 1;

    for (size_t first = samples->first, end = first; first < samples->end; first = end) {
        size_t column = part_of(samples->sample[first].t, samples->view, columns);
        while (end < samples->end &&
               part_of(samples->sample[end].t, samples->view, columns) == column)
            end++;
        decimate_column(&s, first, end, layer);
    }
}

/* Whether sample i and the next are both used, and near enough to share an edge. */
static bool is_joined(const tf_samples *samples, size_t i)
{
    return i + 1 < samples->end && tf_samples_state(samples, i) == TF_POINT_USED &&
           tf_samples_state(samples, i + 1) == TF_POINT_USED &&
           samples->sample[i + 1].t - samples->sample[i].t <= 3 * samples->step;
}

/* Adds the samples from `first` to `last`, which are joined. */
static void add_steps(const tf_samples *samples, size_t first, size_t last, size_t columns,
                      tf_layer *layer)
{
    const tf_plot_point *at = samples->sample;
    double half = last > first ? (at[first + 1].t - at[first].t) / 2 : samples->step / 2;
    double left = at[first].t - (isfinite(half) ? half : 0);

    for (size_t i = first; i <= last; i++) {
        size_t column = part_of(at[i].t, samples->view, columns), lowest = i, highest = i;
        while (i < last && part_of(at[i + 1].t, samples->view, columns) == column) {
            double y = tf_samples_y(samples, ++i, false);
            lowest = y < tf_samples_y(samples, lowest, false) ? i : lowest;
            highest = y > tf_samples_y(samples, highest, false) ? i : highest;
        }
        double right = i < last    ? (at[i].t + at[i + 1].t) / 2
                       : i > first ? at[i].t + (at[i].t - at[i - 1].t) / 2
                                   : 2 * at[i].t - left;
        double before = tf_samples_y(samples, lowest < highest ? lowest : highest, false);
        double after = tf_samples_y(samples, lowest < highest ? highest : lowest, false);
        tf_layer_add(layer, (tf_mark){left, before, NAN, NAN});
        tf_layer_add(layer, (tf_mark){right, after, NAN, NAN});
        left = right;
    }
    tf_layer_end_run(layer);
}

void tf_decimate_steps(const tf_samples *samples, size_t columns, tf_layer *layer)
{
    layer->joined = true;
    for (size_t i = samples->first; i < samples->end; i++) {
        size_t first = i;
        while (is_joined(samples, i))
            i++;
        if (tf_samples_state(samples, first) == TF_POINT_USED)
            add_steps(samples, first, i, columns, layer);
    }
}

typedef struct {
    const tf_samples *samples;
    bool normalised;
    double width; /* of a column */
} feature_line;

static tf_mark on_trend(const feature_line *line, size_t i)
{
    const tf_samples *samples = line->samples;
    double t = samples->sample[i].t;

    return (tf_mark){t, line->normalised ? samples->plot->is_ratio : tf_samples_fit(samples, t),
                     NAN, NAN};
}

static bool is_feature(const feature_line *line, size_t i)
{
    return tf_samples_state(line->samples, i) == TF_POINT_REJECTED &&
           (!line->normalised || isfinite(tf_samples_y(line->samples, i, true)));
}

static tf_mark vertex(const feature_line *line, size_t i)
{
    if (!is_feature(line, i))
        return on_trend(line, i);
    return (tf_mark){line->samples->sample[i].t, tf_samples_y(line->samples, i, line->normalised),
                     NAN, NAN};
}

static void add_finite(tf_layer *layer, tf_mark mark)
{
    if (isfinite(mark.y))
        tf_layer_add(layer, mark);
}

static void add_run(const feature_line *line, size_t first, size_t last, tf_layer *layer)
{
    const tf_plot_point *at = line->samples->sample;

    add_finite(layer, on_trend(line, first));
    for (size_t i = first; i <= last; i++) {
        tf_mark lowest = vertex(line, i), highest = lowest;
        for (double edge = at[i].t + line->width; i < last && at[i + 1].t < edge;) {
            tf_mark mark = vertex(line, ++i);
            lowest = mark.y < lowest.y ? mark : lowest;
            highest = mark.y > highest.y ? mark : highest;
        }
        add_finite(layer, lowest.x < highest.x ? lowest : highest);
        if (lowest.y < highest.y)
            add_finite(layer, lowest.x < highest.x ? highest : lowest);
    }
    add_finite(layer, on_trend(line, last));
    tf_layer_end_run(layer);
}

void tf_decimate_features(const tf_samples *samples, bool normalised, size_t columns,
                          tf_layer *layer)
{
    const feature_line line = {samples, normalised,
                               (samples->view.high - samples->view.low) / (double)columns};
    const double longest = tf_trace_longest_step(samples);
    const tf_plot_point *at = samples->sample;

    layer->joined = true;
    for (size_t first = samples->first; first < samples->end; first++) {
        if (!is_feature(&line, first))
            continue;
        size_t last = first, fitted = first;
        for (size_t i = first; i < samples->end && at[i].t - at[fitted].t <= longest; i++) {
            fitted = tf_samples_state(samples, i) == TF_POINT_MASKED ? fitted : i;
            last = is_feature(&line, i) ? i : last;
        }
        add_run(&line, first, last, layer);
        first = last;
    }
}
