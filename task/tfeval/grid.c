#include "tfeval/grid.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <wcsunits.h>

#include "api/evaluate.h"
#include "base/array.h"
#include "base/order.h"
#include "base/string/utf8.h"
#include "front/console.h"
#include "front/logical.h"
#include "run/parameters.h"

/* A listed value beyond this many cycles is more likely a time than a phase. */
#define MAX_PHASE 10

/* More than this is a mistake in `step`, which would fill the disk. */
#define MAX_POINTS 1e9
enum { DEFAULT_POINTS = 1000 };

/* Points are on an axis if they are within this part of a step of it. Single precision puts those
 * of an SDSS spectrum 0.002 off. */
#define AXIS_TOLERANCE 0.02

static tf_status no_memory(tf_error *err)
{
    return tf_error_set(err, TF_ENOMEM, "no memory for the list of x");
}

static tf_status read_list(run_grid *grid, const char *name, tf_error *err)
{
    char *path = logical_translate(name), line[1 << 14];
    FILE *file = path ? fopen(path, "re") : NULL;
    tf_status status =
        file ? TF_OK : tf_error_set(err, TF_EIO, "%s: cannot read: %s", name, strerror(errno));
    bool line_start = true;

    while (status == TF_OK && fgets(line, sizeof line, file)) {

        if (line_start)
            status = tf_numbers_add(&grid->list, line + tf_utf8_mark_length(line), 1, err);
        line_start = strchr(line, '\n');
        if (status != TF_OK)
            tf_error_prefix(err, "%s: ", name);
    }
    if (file)
        (void)fclose(file);
    free(path);
    return status;
}

static tf_status get_list(const char *text, run_grid *grid, tf_error *err)
{
    tf_status status = *text == '@' ? read_list(grid, text + 1, err)
                                    : tf_numbers_add(&grid->list, text, SIZE_MAX, err);

    if (status == TF_OK && grid->list.count == 0)
        status = tf_error_set(err, TF_EARG, "%s holds no number", text);
    if (status != TF_OK)
        tf_error_prefix(err, "xlist: ");
    return status;
}

static tf_status get_reference(const task_params *par, run_grid *grid, tf_error *err)
{
    tf_status status = run_file_parameter(par, "reference", &grid->reference_name, err);

    grid->reading = (tf_read_options){.xcolumn = param_string(par, "xcolumn"),
                                      .ycolumn = param_string(par, "ycolumn"),
                                      .errcolumn = "none",
                                      .errimage = "none",
                                      .bitmask = "0"};
    return status == TF_OK
               ? tf_input_open(grid->reference_name, &grid->reading, &grid->reference, err)
               : status;
}

static tf_status get_range(const char *text, run_grid *grid, tf_error *err)
{
    tf_ranges ranges = {0};
    tf_status status = tf_ranges_parse("range", text, TF_RANGE_REAL, &ranges, err);

    if (status == TF_OK && ranges.count > 1)
        status = tf_error_set(err, TF_EARG, "range: give one, such as 4000:5000");
    grid->low = ranges.count == 1 ? ranges.range[0].low : -INFINITY;
    grid->high = ranges.count == 1 ? ranges.range[0].high : INFINITY;
    tf_ranges_free(&ranges);

    return status;
}

tf_status grid_get(const task_params *par, run_grid *grid, tf_error *err)
{
    const bool listed = *param_string(par, "xlist"), referred = *param_string(par, "reference");
    tf_status status = get_range(param_string(par, "range"), grid, err);

    grid->step = param_real(par, "step");
    grid->npoints = (size_t)param_int(par, "npoints");
    grid->spacing = (grid_spacing)param_choice(par, "grid");
    grid->phase = param_bool(par, "phase");
    if (status != TF_OK)
        return status;
    if (listed + referred + !isnan(grid->step) + (grid->npoints > 0) > 1)
        return tf_error_set(err, TF_EARG, "give only one of step, npoints, xlist and reference");
    if ((listed || referred) && (isfinite(grid->low) || isfinite(grid->high)))
        return tf_error_set(err, TF_EARG, "range goes with a regular grid, not xlist or reference");
    if ((listed || referred) && grid->spacing != GRID_AUTO)
        return tf_error_set(err, TF_EARG, "grid goes with a regular grid, not xlist or reference");
    if (grid->step <= 0)
        return tf_error_set(err, TF_EARG, "step=%g; it must be positive", grid->step);
    if (listed)
        return get_list(param_string(par, "xlist"), grid, err);
    return referred ? get_reference(par, grid, err) : TF_OK;
}

bool grid_is_default(const run_grid *grid)
{
    return isnan(grid->step) && grid->npoints == 0 && grid->spacing == GRID_AUTO &&
           !grid->list.value && !grid->reference;
}

static tf_status regular_points(const run_grid *grid, const tf_stored_series *series,
                                grid_points *points, tf_error *err)
{
    const tf_curve *curve = &series->fit.result.curve;
    const bool folded = curve->period != 0;
    const double cycle = points->phase ? 1 : curve->period, zero = points->phase ? 0 : curve->epoch;
    const double low = isfinite(grid->low) ? grid->low
                       : folded            ? zero - cycle / 2
                                           : curve->start[0];
    const double high = isfinite(grid->high) ? grid->high : folded ? zero + cycle / 2 : curve->end;
    const bool logarithmic = grid->spacing == GRID_LOG;
    const double first = logarithmic ? log10(low) : low, last = logarithmic ? log10(high) : high;
    double n = (double)(grid->npoints ? grid->npoints : series->entry.npoints);

    if (logarithmic && (!(low > 0) || points->phase))
        return tf_error_set(err, TF_EARG, "grid=log needs positive x, not %s %g; give a range",
                            points->phase ? "phases from" : "a start at", low);

    /* The margin lets a step that divides the range reach its end in spite of rounding. */
    if (!isnan(grid->step))
        n = floor((last - first + 1e-15 * fmax(fabs(first), fabs(last))) / grid->step + 1e-9) + 1;
    else if (n == 0)
        n = DEFAULT_POINTS;
    if (n > MAX_POINTS)
        return tf_error_set(err, TF_EARG, "the grid would have %.3g points; the limit is %.0g", n,
                            MAX_POINTS);
    if (logarithmic && n < 2 && grid->step > 0 && high > low)
        return tf_error_set(err, TF_EARG, "step=%g: with grid=log it is in log10 of x, as 1e-4 is",
                            grid->step);
    points->n = high > low ? (size_t)n : high == low;
    points->low = low;
    points->high = high;
    points->axis = (grid_axis){first, grid->step, logarithmic};
    if (isnan(grid->step))
        points->axis.step = n > 1 ? (last - first) / (n - 1) : 0;
    return TF_OK;
}

/* Sets the edges of n points. Equal x share one bin. key and index are [n] scratch. */
static bool set_edges(size_t n, struct grid_point *point, double *key, size_t *index)
{
    size_t count = 0;

    for (size_t i = 0; i < n; i++) {
        key[count] = point[i].x;
        index[count] = i;
        count += isfinite(point[i].x) != 0;
    }
    if (count > 0 && !tf_order_sort(count, key, index))
        return false;
    for (size_t i = 0, end = 0; i < count;) {
        while (end < count && key[end] == key[i])
            end++;

        const double x = key[i], below = i > 0 ? x - key[i - 1] : 0;
        const double above = end < count ? key[end] - x : below;
        const struct grid_point bin = {x, x - (i > 0 ? below : above) / 2, x + above / 2};
        while (i < end)
            point[index[i++]] = bin;
    }
    return true;
}

/* Adds n points, which are each other's neighbours. */
static tf_status add_points(grid_points *points, size_t n, const double *x, double factor,
                            tf_error *err)
{
    double *key = calloc(n + 1, sizeof *key);
    size_t *index = calloc(n + 1, sizeof *index);
    bool good =
        key && index &&
        tf_array_reserve(&points->list, &points->room, points->n + n + 1, sizeof *points->list);

    for (size_t i = 0; good && i < n; i++)
        points->list[points->n + i] = (struct grid_point){factor * x[i], NAN, NAN};
    good = good && set_edges(n, points->list + points->n, key, index);
    points->n += good ? n : 0;
    free(key);
    free(index);
    return good ? TF_OK : no_memory(err);
}

/* The samples within the fit and the range, if they are on an axis; otherwise none. */
static tf_status sample_points(const run_grid *grid, const tf_stored_series *series,
                               grid_points *points, tf_error *err)
{
    const tf_curve *curve = &series->fit.result.curve;
    double *x = calloc(series->fit.series.n, sizeof *x);
    grid_axis axis;
    size_t n = 0;

    if (!x)
        return no_memory(err);
    for (size_t i = 0; i < series->fit.series.n; i++) {
        x[n] = series->fit.series.x[i];
        n += tf_curve_covers(curve, x[n]) && x[n] >= grid->low && x[n] <= grid->high;
    }

    const tf_status status = add_points(points, n, x, 1, err);
    free(x);
    if (status != TF_OK || !grid_find_axis(points, curve, &axis)) {
        free(points->list);
        *points = (grid_points){0};
    }
    return status;
}

/* What turns the reference's x into the fit's; 1 if either unit is not known. */
static double unit_factor(run_grid *grid, const char *from, const char *to)
{
    char have[TF_TEXT_WIDTH + 80], want[TF_TEXT_WIDTH + 80];
    double scale = 1, offset = 0, power = 1;

    if (!*from || !*to || strcasecmp(from, to) == 0)
        return 1;
    snprintf(have, sizeof have, "%s", from);
    snprintf(want, sizeof want, "%s", to);
    wcsutrn(7, have);
    wcsutrn(7, want);
    if (wcsunits(have, want, &scale, &offset, &power) == 0 && offset == 0 && power == 1)
        return scale;
    if (!grid->warned)
        console_warn("%s: its x in %s is taken as it is, though the fit's is in %s",
                     grid->reference_name, from, to);
    grid->warned = true;
    return 1;
}

static tf_status reference_points(run_grid *grid, const tf_stored_series *series, size_t first,
                                  size_t end, grid_points *points, tf_error *err)
{
    tf_series other = {0};
    tf_status status = TF_OK;

    for (size_t index = first; status == TF_OK && index < end; index++) {
        status = tf_input_read(grid->reference, index, &other, err);
        if (status == TF_OK)
            status = add_points(points, other.n, other.x,
                                unit_factor(grid, other.x_unit, series->entry.x_unit), err);
    }
    tf_series_free(&other);
    return status;
}

tf_status grid_points_for(run_grid *grid, const tf_stored_series *series, size_t count,
                          grid_points *points, tf_error *err)
{
    *points = (grid_points){0};
    if (grid->reference) {
        const tf_input_info *info = tf_input_describe(grid->reference);
        if (info->count == count)
            return reference_points(grid, series, series->index, series->index + 1, points, err);
        return reference_points(grid, series, 0, info->is_cube ? 1 : info->count, points, err);
    }
    points->phase = grid->phase && series->fit.result.curve.period != 0;
    for (size_t i = 0; points->phase && i < grid->list.count; i++)
        if (fabs(grid->list.value[i]) > MAX_PHASE)
            return tf_error_set(
                err, TF_EARG,
                "the fit is folded, and %g is too large for a phase; for times set phase-",
                grid->list.value[i]);
    if (grid->list.value)
        return add_points(points, grid->list.count, grid->list.value, 1, err);

    const tf_status status = series->fit.series.n > 0 && !points->phase
                                 ? sample_points(grid, series, points, err)
                                 : TF_OK;
    return status != TF_OK || points->list ? status : regular_points(grid, series, points, err);
}

static double axis_at(const grid_axis *axis, double place)
{
    const double value = axis->first + place * axis->step;

    return axis->logarithmic ? pow(10, value) : value;
}

static struct grid_point point_at(const grid_points *points, size_t i)
{
    const grid_axis *axis = &points->axis;

    if (points->list)
        return points->list[i];
    return (struct grid_point){fmax(points->low, fmin(axis_at(axis, (double)i), points->high)),
                               axis_at(axis, (double)i - 0.5), axis_at(axis, (double)i + 0.5)};
}

void grid_fill(const grid_points *points, const tf_curve *curve, size_t first, size_t n, double *x,
               double *low, double *high)
{
    for (size_t i = 0; i < n; i++) {
        const struct grid_point point = point_at(points, first + i);

        x[i] = points->phase ? curve->epoch + point.x * curve->period : point.x;
        low[i] = points->phase ? curve->epoch + point.low * curve->period : point.low;
        high[i] = points->phase ? curve->epoch + point.high * curve->period : point.high;
    }
}

/* The axis through a list's ends, and the points' greatest distance from it, in steps. */
static double fit_axis(const grid_points *points, bool logarithmic, grid_axis *axis)
{
    const double first = points->list[0].x, last = points->list[points->n - 1].x;
    const double length = logarithmic ? log10(last / first) : last - first;
    double worst = 0;

    *axis = (grid_axis){logarithmic ? log10(first) : first, length / (double)(points->n - 1),
                        logarithmic};
    for (size_t i = 0; i < points->n; i++) {
        const double x = logarithmic ? log10(points->list[i].x) : points->list[i].x;
        const double off = fabs((x - axis->first) / axis->step - (double)i);

        worst = isnan(off) ? INFINITY : fmax(worst, off);
    }
    return worst;
}

bool grid_find_axis(const grid_points *points, const tf_curve *curve, grid_axis *axis)
{
    double off = 0;

    *axis = points->axis;
    if (points->n < 2)
        return false;
    if (points->list) {
        grid_axis other;
        const double logarithmic = points->phase ? INFINITY : fit_axis(points, true, &other);

        off = fit_axis(points, false, axis);
        /* Over a short range the two differ by little more than rounding. */
        if (logarithmic < off / 2 && off > 1e-6) {
            off = logarithmic;
            *axis = other;
        }
    }
    if (points->phase)
        *axis = (grid_axis){curve->epoch + axis->first * curve->period, axis->step * curve->period,
                            false};
    return off <= AXIS_TOLERANCE;
}

void grid_free(run_grid *grid)
{
    tf_input_close(grid->reference);
    free(grid->reference_name);
    free(grid->list.value);
}
