#include "plot/scene.h"

#include <math.h>
#include <stdlib.h>

#include "plot/decimate.h"
#include "plot/offsets.h"
#include "plot/risk_panel.h"
#include "plot/style.h"
#include "plot/trace.h"
#include "plot/y_limits.h"

/* More knots than this would bury the line. */
enum { MAX_KNOTS_ON_LINE = 60 };

/* More series than this at one x are offset. */
enum { MAX_OVERLAID = 3 };

enum { ORDERS_IN_ROW = 8 };

/* Many inputs of a combination take these in turn, so that neighbours differ. */
enum { CYCLED_COLOURS = 6 };

/* A peak flattens the rest if it rises this many times the height of the bulk above it. */
static const double towering = 8;

static const double y_margin = 0.07;

typedef struct {
    size_t nplots, ngroups;
    const tf_plot *plots;
    const tf_view *view;
    tf_samples *samples; /* [nplots] */
    tf_interval x, y, residuals;
    double centre, softness; /* of y, as in tf_axis but in the data's unit */
    bool in_rows;
    tf_scene *scene;
} builder;

tf_view tf_view_default(void)
{
    tf_view view = {.xmin = NAN, .xmax = NAN, .ymin = NAN, .ymax = NAN, .max_points = 10000};

    view.errors = view.masked = view.band = view.knots = view.residuals = view.legend = true;
    view.max_rows = 6;
    return view;
}

static const char *either(const char *text, const char *otherwise)
{
    return text && *text ? text : otherwise;
}

/* Adds a margin, giving width to an interval that has none, and then takes the user's limits. */
static tf_interval frame(tf_interval found, double margin, double min, double max)
{
    if (found.low > found.high)
        found = (tf_interval){0, 0};
    if (min > found.low && min < found.high)
        found.low = min;
    if (max > found.low && max < found.high)
        found.high = max;
    double size = fmax(fabs(found.low), fabs(found.high)), span = found.high - found.low;
    margin = span > fmax(1e-12 * size, 1e-290) ? margin * span : size > 1e-290 ? 0.05 * size : 1;
    if (min > max)
        return (tf_interval){max, min};
    return (tf_interval){isnan(min) ? found.low - margin : min,
                         isnan(max) ? found.high + margin : max};
}

static bool has_width(tf_interval interval)
{
    double span = interval.high - interval.low;

    return isfinite(span) && span > fmax(1e-14 * fabs(interval.low), 1e-295);
}

static tf_status choose_x(builder *b, tf_error *err)
{
    tf_interval all = {INFINITY, -INFINITY};

    for (size_t i = 0; i < b->nplots; i++) {
        tf_interval range = tf_plot_range(&b->plots[i]);
        tf_interval_include(&all, range.low);
        tf_interval_include(&all, range.high);
    }
    b->x = frame(all, b->plots->curve->period != 0 ? 0 : 0.012, b->view->xmin, b->view->xmax);
    if (!has_width(b->x) || b->x.high < all.low || b->x.low > all.high)
        return tf_error_set(err, TF_EARG,
                            "xmin and xmax hold none of the fit, whose %s is %.10g to %.10g",
                            b->plots->curve->period != 0 ? "phase" : "x", all.low, all.high);
    return TF_OK;
}

static size_t group_of(const builder *b, size_t i)
{
    return i % b->ngroups;
}

static void offset_series(const builder *b)
{
    tf_offset offset = b->view->offset;
    size_t depth = offset == TF_OFFSET_YES ? 1 : MAX_OVERLAID;

    b->scene->offset = offset != TF_OFFSET_NO && !b->plots->combined && b->ngroups > 1 &&
                       tf_offsets_depth(b->nplots, b->samples) > depth;
    if (b->scene->offset)
        tf_offsets_choose(b->nplots, b->samples);
}

static void add_curves(builder *b)
{
    tf_panel *panel = &b->scene->fit;

    for (size_t i = 0; i < b->nplots; i++) {
        const tf_plot *plot = &b->plots[i];
        size_t group = plot->combined ? 0 : group_of(b, i);
        tf_trace_layers to = {.fit = tf_panel_layer(panel, TF_LAYER_FIT, group),
                              .bridge = tf_panel_layer(panel, TF_LAYER_BRIDGE, group)};
        if (b->view->band &&
            (plot->replicates.count > 0 || (b->samples[i].n > 0 && plot->lower && plot->upper)))
            to.band = tf_panel_layer(panel, TF_LAYER_BAND, group);
        if (b->view->knots && !plot->bayes && !plot->automatic && !plot->combined)
            to.knots = tf_panel_layer(panel, TF_LAYER_KNOTS, 0);
        if (!plot->unjoined)
            tf_trace_curve(&b->samples[i], b->view->max_points / 4 + 1, to);
    }
}

/* Of echelle orders, one may be filled by a line, so the highest is left out. */
static tf_interval find_bulk(const builder *b)
{
    tf_interval bulk = {INFINITY, -INFINITY};
    double second = -INFINITY;

    for (size_t i = 0; i < b->nplots; i++) {
        tf_interval own = tf_y_limits_bulk(&b->samples[i]);
        if (isnan(own.high))
            continue;
        second = fmax(second, fmin(own.high, bulk.high));
        bulk = (tf_interval){fmin(bulk.low, own.low), fmax(bulk.high, own.high)};
    }
    if (b->ngroups == 1 && second > bulk.low)
        bulk.high = second;
    return bulk;
}

/* An asinh scale is linear over the bulk of the points. `found` is the range to be shown. */
static void choose_scale(builder *b, tf_interval found)
{
    const tf_view *view = b->view;
    tf_interval bulk = find_bulk(b);

    if (!has_width(bulk) && view->yscale == TF_SCALE_ASINH)
        bulk = (tf_interval){found.low, found.low + 0.1 * (found.high - found.low)};
    bool needed = !b->plots->magnitude && isnan(view->ymin) && isnan(view->ymax) &&
                  found.high - bulk.high > towering * (bulk.high - bulk.low);
    if (!has_width(bulk) ||
        !(view->yscale == TF_SCALE_AUTO ? needed : view->yscale == TF_SCALE_ASINH))
        return;
    b->centre = (bulk.low + bulk.high) / 2;
    b->softness = (bulk.high - bulk.low) / 2;

    const tf_axis tight = {
        .min = found.low, .max = found.high, .centre = b->centre, .softness = b->softness};
    if (isnan(view->ymin))
        b->y.low = fmin(tf_axis_at(&tight, -y_margin / 2), b->y.high - b->softness);
    if (isnan(view->ymin) && found.low > 0) /* so that DS9 can use a logarithmic scale */
        b->y.low = fmax(b->y.low, found.low / 2);
    if (isnan(view->ymax))
        b->y.high = fmax(tf_axis_at(&tight, 1 + y_margin / 2), b->y.low + b->softness);
}

static tf_status choose_y(builder *b, tf_error *err)
{
    tf_interval y = {INFINITY, -INFINITY}, residuals = y;

    for (size_t i = 0; i < b->nplots; i++) {
        tf_y_limits_widen(&b->samples[i], false, &y);
        tf_y_limits_widen(&b->samples[i], true, &residuals);
    }
    bool no_points = y.low > y.high;
    for (size_t i = 0; no_points && i < TF_PANEL_LAYERS; i++) {
        const tf_layer *layer = &b->scene->fit.layers[i];
        for (size_t j = 0; j < layer->n; j++)
            tf_interval_include(&y, layer->marks[j].y);
    }
    b->y = frame(y, y_margin, b->view->ymin, b->view->ymax);
    if (!has_width(b->y))
        return tf_error_set(err, TF_EARG, "ymin and ymax leave no range; y is %.6g to %.6g", y.low,
                            y.high);
    choose_scale(b, y);

    /* Residuals at the level of rounding error are drawn as zero. */
    double rounding = 1e-6 * (b->y.high - b->y.low);
    double largest = fmax(fmax(-residuals.low, residuals.high), rounding);
    if (no_points)
        b->residuals = residuals;
    else if (b->plots->is_ratio || (b->plots->normalised && largest > rounding))
        b->residuals = frame(residuals, 2 * y_margin, NAN, NAN);
    else
        b->residuals = (tf_interval){-1.15 * largest, 1.15 * largest};
    return TF_OK;
}

static bool is_crowded(const builder *b)
{
    size_t count = 0;

    for (size_t i = 0; i < b->nplots; i++)
        count += b->samples[i].end - b->samples[i].first;
    return count > TF_PANEL_CROWD;
}

static void add_points(const builder *b, tf_panel *panel, bool residuals)
{
    tf_interval limits = residuals ? b->residuals : b->y;
    size_t max_points = b->view->max_points / (residuals ? 2 : 1);
    bool continuum = b->plots->normalised, joined = continuum && is_crowded(b);
    tf_layer *rejected =
        tf_panel_layer(panel, continuum ? TF_LAYER_FEATURES : TF_LAYER_REJECTED, 0);

    for (size_t i = 0; i < b->nplots; i++) {
        const tf_samples *samples = &b->samples[i];
        size_t share = max_points / (b->in_rows ? ORDERS_IN_ROW : b->nplots) + max_points / 32;
        tf_layer *data = tf_panel_layer(panel, TF_LAYER_DATA, group_of(b, i));
        size_t first = data->n;
        if (b->view->steps && !residuals)
            tf_decimate_steps(samples, b->view->max_points / 2, data);
        else
            tf_decimate_points(samples, TF_POINT_USED, residuals, limits, share, data);
        for (size_t j = first; !b->view->errors && j < data->n; j++)
            data->marks[j].low = data->marks[j].high = NAN;
        if (joined)
            tf_decimate_features(samples, residuals, b->view->max_points / 4 + 1, rejected);
        else
            tf_decimate_points(samples, TF_POINT_REJECTED, residuals, limits, share / 4, rejected);
        if (b->view->masked)
            tf_decimate_points(samples, TF_POINT_MASKED, residuals, limits, share / 4,
                               tf_panel_layer(panel, TF_LAYER_MASKED, 0));
    }
}

/* The fit is the line at 0 there, or at 1 for a ratio, and the band lies about it. */
static void add_curves_to_residuals(const builder *b)
{
    tf_panel *panel = &b->scene->residuals;
    tf_layer *zero = tf_panel_layer(panel, TF_LAYER_FIT, 0);
    const tf_layer *band = tf_panel_layer(&b->scene->fit, TF_LAYER_BAND, 0);
    const double level = b->plots->is_ratio;

    tf_layer_add(zero, (tf_mark){b->x.low, level, level, level});
    tf_layer_add(zero, (tf_mark){b->x.high, level, level, level});
    for (size_t i = 0; b->ngroups == 1 && i < band->n; i++) {
        tf_mark m = band->marks[i];
        tf_layer_add(tf_panel_layer(panel, TF_LAYER_BAND, 0),
                     b->plots->is_ratio ? (tf_mark){m.x, 1, m.low / m.y, m.high / m.y}
                                        : (tf_mark){m.x, 0, m.low - m.y, m.high - m.y});
    }
}

/* Knots go along the edge of the residual panel, and stay on the line too if they are few. */
static void place_knots(const builder *b, bool residuals)
{
    tf_scene *scene = b->scene;
    tf_layer *knots = tf_panel_layer(&scene->fit, TF_LAYER_KNOTS, 0);
    tf_layer *rug = tf_panel_layer(residuals ? &scene->residuals : &scene->fit, TF_LAYER_RUG, 0);
    bool crowded = knots->n > MAX_KNOTS_ON_LINE || b->ngroups > 1;

    for (size_t i = 0; (residuals || crowded) && i < knots->n; i++)
        tf_layer_add(rug, knots->marks[i]);
    if (crowded)
        knots->n = 0;
}

static void name_axes(const builder *b)
{
    const tf_plot *plot = b->plots;
    const tf_view *view = b->view;
    tf_axis *x = &b->scene->fit.x, *y = &b->scene->fit.y;
    tf_label phase = {0};

    tf_axis_span(x, b->x.low, b->x.high, true);
    x->flip = view->xmin > view->xmax;
    tf_label_add(&phase, "Phase (period %.9g, epoch %.12g)", plot->curve->period,
                 plot->curve->epoch);
    if (view->xlabel || plot->curve->period != 0)
        tf_axis_name(x, either(view->xlabel, phase.text), NULL, view->typeset);
    else
        tf_axis_name(x, either(plot->xname, "x"), plot->xunit, view->typeset);

    tf_axis_span(y, b->y.low, b->y.high, false);
    y->centre = tf_axis_shown(y, b->centre);
    y->softness = b->softness / pow(10, y->power);
    y->flip = view->flip == TF_FLIP_AUTO ? plot->magnitude || view->ymin > view->ymax
                                         : view->flip == TF_FLIP_YES;
    tf_axis_name(y, either(view->ylabel, either(plot->yname, "y")),
                 view->ylabel ? NULL : plot->yunit, view->typeset);
}

/* Residuals are in the numbers of the panel above, unless those would be too small to read. */
static void name_residual_axes(const builder *b)
{
    tf_panel *panel = &b->scene->residuals;
    const tf_axis *above = &b->scene->fit.y;
    const char *name = b->plots->normalised ? "Difference" : "Residual";

    panel->x = b->scene->fit.x;
    if (b->plots->is_ratio) {
        tf_axis_span(&panel->y, b->residuals.low, b->residuals.high, false);
        tf_axis_name(&panel->y, "Ratio", NULL, b->view->typeset);
        return;
    }
    panel->y = (tf_axis){.power = above->power, .flip = above->flip};
    panel->y.max = tf_axis_shown(&panel->y, b->residuals.high);
    panel->y.min = tf_axis_shown(&panel->y, b->residuals.low);
    if (fmax(panel->y.max, -panel->y.min) >= 1e-3) {
        tf_label_add(&panel->y.title, "%s", name);
        return;
    }
    tf_axis_span(&panel->y, b->residuals.low, b->residuals.high, false);
    tf_axis_name(&panel->y, name, NULL, b->view->typeset);
}

static void write_title(const builder *b)
{
    tf_label *title = &b->scene->title;
    const tf_plot *plot = b->plots;

    if (b->view->title) {
        tf_label_add(title, "%s", b->view->title);
        return;
    }
    tf_label_add(title, "%.250s", either(plot->title, ""));
    if (b->nplots == 1 && either(plot->label, NULL))
        tf_label_add(title, "%s%.80s", *title->text ? ", " : "", plot->label);
    if (b->view->total > b->nplots)
        tf_label_add(title, " (%zu of %zu series)", b->nplots, b->view->total);
}

static void add_residuals(const builder *b)
{
    tf_panel *panel = &b->scene->residuals;

    add_points(b, panel, true);
    add_curves_to_residuals(b);
    name_residual_axes(b);
    panel->shallow = true;
    if (tf_panel_count(panel, TF_LAYER_RUG) > 0 && !b->plots->is_ratio)
        *(panel->y.flip ? &panel->y.max : &panel->y.min) *= 1.3;
    tf_style_apply(panel, b->samples, b->nplots, b->ngroups);
    if (b->ngroups > 1) {
        tf_layer *zero = tf_panel_layer(panel, TF_LAYER_FIT, 0);
        zero->colour = tf_style_colour(TF_LAYER_DATA);
        zero->name = tf_style_key(TF_LAYER_FIT, b->plots).name;
    }
}

static void complete_legend(const builder *b)
{
    tf_scene *scene = b->scene;
    const tf_plot *plot = b->plots;
    bool banded = tf_panel_count(&scene->fit, TF_LAYER_BAND) > 0;

    scene->legend = b->view->legend;
    if (plot->combined)
        return;
    if (b->ngroups > 1)
        scene->keys[scene->nkeys++] = tf_style_key(TF_LAYER_FIT, plot);
    if (b->ngroups > 1 && banded)
        scene->keys[scene->nkeys++] = tf_style_key(TF_LAYER_BAND, plot);
    tf_label_add(&scene->method, "%s",
                 plot->automatic ? "automatic continuum"
                 : plot->bayes   ? "Bayesian trend filter"
                                 : "trend filter");
    if (banded)
        tf_label_add(&scene->method, ", %s band",
                     plot->bayes || plot->automatic ? "posterior" : "bootstrap");
}

static tf_status no_memory(tf_error *err)
{
    return tf_error_set(err, TF_ENOMEM, "no memory for the plot");
}

static tf_status compose(builder *b, tf_error *err)
{
    tf_scene *scene = b->scene;
    tf_status status = TF_OK;

    for (size_t i = 0; status == TF_OK && i < b->nplots; i++) {
        if (!tf_samples_load(&b->plots[i], b->x, &b->samples[i]))
            status = no_memory(err);
    }
    if (status != TF_OK)
        return status;
    scene->normalised = b->plots->normalised;
    offset_series(b);
    add_curves(b);
    status = choose_y(b, err);
    if (status != TF_OK)
        return status;
    add_points(b, &scene->fit, false);
    name_axes(b);
    tf_style_apply(&scene->fit, b->samples, b->nplots, b->ngroups);

    bool residuals =
        b->view->residuals && (!b->in_rows || scene->normalised) && b->residuals.high > 0;
    place_knots(b, residuals);
    if (residuals)
        add_residuals(b);
    if (b->view->risk && !b->in_rows)
        tf_risk_panel(b->plots, b->view->typeset, &scene->risk);
    write_title(b);
    complete_legend(b);
    bool whole = tf_panel_finish(&scene->fit) && tf_panel_finish(&scene->residuals) &&
                 tf_panel_finish(&scene->risk);
    return whole ? TF_OK : no_memory(err);
}

static tf_status build_row(builder b, tf_scene **scene, tf_error *err)
{
    b.ngroups = b.nplots <= TF_PANEL_COLOURS && !b.in_rows ? b.nplots : 1;
    if (b.plots->combined && b.ngroups < b.nplots)
        b.ngroups = CYCLED_COLOURS;
    b.samples = calloc(b.nplots, sizeof *b.samples);
    *scene = b.scene = calloc(1, sizeof *b.scene);
    tf_status status = b.samples && b.scene ? compose(&b, err) : no_memory(err);
    for (size_t i = 0; b.samples && i < b.nplots; i++)
        tf_samples_free(&b.samples[i]);
    free(b.samples);
    return status;
}

/* Series that follow one another, as echelle orders do, get rows; but not with a risk panel, or if
 * x runs to the left. */
static size_t count_rows(const builder *b)
{
    const tf_view *view = b->view;
    double covered = 0;
    size_t count = 0;

    for (size_t i = 0; i < b->nplots; i++) {
        tf_interval range = tf_plot_range(&b->plots[i]);
        double shown = fmin(range.high, b->x.high) - fmax(range.low, b->x.low);
        count += shown > 0;
        covered += fmax(shown, 0);
    }
    if (view->offset == TF_OFFSET_NO || view->risk || view->xmin > view->xmax ||
        covered > MAX_OVERLAID * (b->x.high - b->x.low) || count <= 3 * ORDERS_IN_ROW / 2)
        return 1;
    size_t rows = (count + ORDERS_IN_ROW - 1) / ORDERS_IN_ROW;
    return rows < view->max_rows ? rows : view->max_rows;
}

tf_status tf_scene_build(size_t nplots, const tf_plot *plots, const tf_view *view, tf_scene **scene,
                         tf_error *err)
{
    tf_view part = *view;
    builder b = {.nplots = nplots, .plots = plots, .view = &part};
    tf_status status = choose_x(&b, err);
    size_t rows = status == TF_OK ? count_rows(&b) : 0;
    tf_interval whole = b.x;
    tf_scene **last = scene;

    *scene = NULL;
    b.in_rows = rows > 1;
    for (size_t i = 0; status == TF_OK && i < rows; i++) {
        double width = (whole.high - whole.low) / (double)rows;
        if (b.in_rows)
            b.x = (tf_interval){whole.low + width * (double)i, whole.low + width * (double)(i + 1)};
        part.max_points = view->max_points / (b.in_rows ? 2 : 1);
        status = build_row(b, last, err);
        last = status == TF_OK ? &(*last)->next : last;
    }
    if (status != TF_OK) {
        tf_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

bool tf_scene_needs_replicates(size_t nplots, const tf_plot *plots, const tf_view *view,
                               size_t which)
{
    builder b = {.nplots = nplots, .plots = plots, .view = view};
    tf_samples samples;

    if (!view->band || choose_x(&b, NULL) != TF_OK)
        return false;
    bool needed = !tf_samples_load(&plots[which], b.x, &samples) ||
                  tf_trace_needs_replicates(&samples, count_rows(&b));
    tf_samples_free(&samples);
    return needed;
}

void tf_scene_free(tf_scene *scene)
{
    while (scene) {
        tf_scene *next = scene->next;
        tf_panel_free(&scene->fit);
        tf_panel_free(&scene->residuals);
        tf_panel_free(&scene->risk);
        tf_scene_free(scene->closeup);
        free(scene);
        scene = next;
    }
}
