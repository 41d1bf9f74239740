#include "ds9/dataset.h"

#include <math.h>

enum { CROWD = 1000 };

/* As a share of the range of y. */
static const double room_for_tags = 0.3;

static const char *const symbols[TF_LAYER_KINDS] = {
    [TF_LAYER_MASKED] = "scross",   [TF_LAYER_DATA] = "circle",
    [TF_LAYER_KNOTS] = "diamond",   [TF_LAYER_RUG] = "diamond",
    [TF_LAYER_REJECTED] = "cross",  [TF_LAYER_OFF_SCALE] = "triangle",
    [TF_LAYER_FEATURES] = "circle", [TF_LAYER_FOUND] = "arrow",
    [TF_LAYER_UNSEEN] = "scross"};

/* DS9 misreads an upper-case exponent, and drops "nan" so that later numbers shift. */
static void put_point(FILE *text, double x, double y)
{
    (void)fprintf(text, "%.15g %.10g\n", x, y);
}

/* One outline round every run. It goes from run to run along the fit, and comes back the same
 * way, so that the gaps hold no area. */
static void put_outline(FILE *text, const tf_layer *band)
{
    const tf_mark *marks = band->marks;

    for (size_t first = 0, count = 0; first < band->n; first += count + 1) {
        count = tf_layer_run(band, first);
        put_point(text, marks[first].x, marks[first].y);
        for (size_t i = first; i < first + count; i++)
            put_point(text, marks[i].x, marks[i].high);
        for (size_t i = first + count; i-- > first;)
            put_point(text, marks[i].x, marks[i].low);
        put_point(text, marks[first].x, marks[first].y);
    }
    for (size_t i = band->n; i-- > 0;) {
        if (i == 0 || isnan(marks[i - 1].x))
            put_point(text, marks[i].x, marks[i].y);
    }
}

static bool has_bars(const tf_layer *layer)
{
    for (size_t i = 0; layer->kind == TF_LAYER_DATA && i < layer->n; i++) {
        if (!isnan(layer->marks[i].low))
            return true;
    }
    return false;
}

void tf_dataset_write(const tf_dataset *dataset, FILE *text)
{
    const tf_layer *layer = dataset->layer;

    if (layer->kind == TF_LAYER_BAND)
        put_outline(text, layer);
    for (size_t i = 0; layer->kind != TF_LAYER_BAND && i < layer->n; i++) {
        tf_mark mark = layer->marks[i];
        if (isnan(mark.x))
            continue;
        put_point(text, mark.x, mark.y);
        if (dataset->bars)
            (void)fprintf(text, "%.6g\n", isnan(mark.low) ? 0 : (mark.high - mark.low) / 2);
    }
}

tf_ds9_colour tf_dataset_colour(tf_colour colour, double strength)
{
    tf_ds9_colour name;

    colour = tf_colour_tint(colour, strength);
    (void)snprintf(
        name.text, sizeof name.text, "#%02hhx%02hhx%02hhx", (unsigned char)lround(255 * colour.red),
        (unsigned char)lround(255 * colour.green), (unsigned char)lround(255 * colour.blue));
    return name;
}

static bool is_points(const tf_layer *layer)
{
    return symbols[layer->kind] && !layer->joined;
}

static void visit_layer(const tf_layer *layer, bool fill, tf_dataset_visitor *visit, void *context)
{
    /* DS9's symbols have one size, and a thin cross is the least of them. */
    const bool crowded = layer->kind == TF_LAYER_DATA && layer->n > CROWD;
    tf_dataset dataset = {.layer = layer,
                          .name = *layer->name.text ? layer->name.text : " ",
                          .fill = fill,
                          .dash = layer->kind == TF_LAYER_BRIDGE,
                          .bars = has_bars(layer),
                          .colour = tf_dataset_colour(layer->colour, fill      ? 0.45
                                                                     : crowded ? 0.7
                                                                               : 1),
                          .bar_colour = tf_dataset_colour(layer->colour, crowded ? 0.25 : 0.5)};

    if (is_points(layer))
        dataset.symbol = crowded ? "splus" : symbols[layer->kind];
    else /* without a line there is no fill */
        dataset.width = layer->kind == TF_LAYER_FIT ? 2 : 1;
    visit(context, &dataset);
}

/* DS9 cannot break a line, so each run is a dataset. A band or features about the zero line can
 * be one dataset, since that line covers them in the gaps. */
static void visit_runs(const tf_layer *layer, bool level, bool fill, tf_dataset_visitor *visit,
                       void *context)
{
    tf_layer run = *layer;

    for (size_t first = 0; first < layer->n; first += run.n + 1) {
        run.marks = layer->marks + first;
        run.n = is_points(layer) || level ? layer->n : tf_layer_run(layer, first);
        visit_layer(&run, fill, visit, context);
    }
}

/* DS9's fill is opaque. So a band lies under all else, or is an outline over a crowd of points. */
void tf_datasets_visit(const tf_scene *scene, const tf_panel *panel, bool keys,
                       tf_dataset_visitor *visit, void *context)
{
    const bool filled = tf_panel_count(panel, TF_LAYER_DATA) <= CROWD;
    const bool level = panel == &scene->residuals;
    tf_mark corner = {panel->x.min, panel->y.min, panel->y.min, panel->y.min};

    for (size_t i = panel->nlayers; i-- > 0;) {
        if (!filled || panel->layers[i].kind != TF_LAYER_BAND)
            visit_runs(&panel->layers[i], level, false, visit, context);
    }
    for (size_t i = panel->nlayers; filled && i-- > 0;) {
        if (panel->layers[i].kind == TF_LAYER_BAND)
            visit_runs(&panel->layers[i], level, true, visit, context);
    }
    for (size_t i = 0; keys && i < scene->nkeys; i++) {
        tf_layer key = scene->keys[i];
        key.marks = &corner;
        key.n = 1;
        if (!level || key.kind != TF_LAYER_FIT) /* the line at zero is listed as that */
            visit_layer(&key, false, visit, context);
    }
}

bool tf_dataset_axis_is_log(const tf_panel *panel, const tf_axis *axis)
{
    if (!(axis->softness > 0 && axis->min > 0))
        return false;
    for (size_t i = 0; i < panel->nlayers; i++) {
        for (size_t j = 0; j < panel->layers[i].n; j++) {
            if (panel->layers[i].marks[j].y <= 0)
                return false;
        }
    }
    return true;
}

tf_interval tf_dataset_axis_limits(const tf_panel *panel, const tf_axis *axis)
{
    const double room = axis == &panel->y && panel->ntags > 0 ? room_for_tags : 0;
    const double low = axis->flip ? room : 0, high = axis->flip ? 0 : room;
    const double span = axis->max - axis->min, ratio = axis->max / axis->min;

    if (tf_dataset_axis_is_log(panel, axis))
        return (tf_interval){axis->min / pow(ratio, low), axis->max * pow(ratio, high)};
    return (tf_interval){axis->min - low * span, axis->max + high * span};
}
