#include "plot/style.h"

/* The first seven follow Okabe and Ito, whose colours stay distinct to colour-blind readers. */
static const tf_colour hues[TF_PANEL_COLOURS / 2] = {
    {0.00, 0.45, 0.70}, {0.84, 0.37, 0.00}, {0.00, 0.62, 0.45}, {0.80, 0.47, 0.65},
    {0.90, 0.62, 0.00}, {0.34, 0.71, 0.91}, {0.20, 0.20, 0.20}, {0.45, 0.25, 0.65},
    {0.55, 0.32, 0.16}, {0.55, 0.62, 0.10}, {0.85, 0.10, 0.35}, {0.50, 0.55, 0.62}};

/* For features, among series that have a hue each. */
static const tf_colour neutral = {0.68, 0.68, 0.68};

static const struct {
    const char *name;
    tf_colour colour;
} usual[TF_LAYER_KINDS] = {
    [TF_LAYER_MASKED] = {"masked", {0.80, 0.72, 0.55}},
    [TF_LAYER_FEATURES] = {"features", {0.35, 0.62, 0.86}},
    [TF_LAYER_DATA] = {"data", {0.36, 0.38, 0.41}},
    [TF_LAYER_BAND] = {"band", {1.00, 0.55, 0.20}},
    [TF_LAYER_TREND] = {"", {0.00, 0.45, 0.70}},
    [TF_LAYER_COMPONENTS] = {"", {0.00, 0.62, 0.45}},
    [TF_LAYER_BRIDGE] = {"", {0.75, 0.08, 0.10}},
    [TF_LAYER_FIT] = {"fit", {0.75, 0.08, 0.10}},
    [TF_LAYER_KNOTS] = {"knots", {0.00, 0.36, 0.66}},
    [TF_LAYER_RUG] = {"knots", {0.00, 0.36, 0.66}},
    [TF_LAYER_REJECTED] = {"rejected", {0.55, 0.15, 0.70}},
    [TF_LAYER_OFF_SCALE] = {"off scale", {0.36, 0.38, 0.41}},
};

tf_colour tf_style_colour(tf_layer_kind kind)
{
    return usual[kind].colour;
}

static tf_colour shade(tf_colour colour, double brightness)
{
    return (tf_colour){brightness * colour.red, brightness * colour.green,
                       brightness * colour.blue};
}

static void style_group(tf_panel *panel, const tf_samples *series, size_t group)
{
    const tf_plot *plot = series->plot;
    size_t nhues = sizeof hues / sizeof *hues;
    tf_colour colour = tf_colour_tint(hues[group % nhues], group < nhues ? 1 : 0.5);
    for (tf_layer_kind kind = TF_LAYER_DATA; kind <= TF_LAYER_FIT; kind++) {
        tf_layer *layer = tf_panel_layer(panel, kind, group);
        /* The line must stand out from points of its own colour. */
        layer->colour = kind == TF_LAYER_FIT ? shade(colour, 0.7) : colour;
        layer->name = (tf_label){0};
    }
    tf_layer *data = tf_panel_layer(panel, TF_LAYER_DATA, group);
    if (plot->normalised && series->end - series->first > TF_PANEL_CROWD)
        data->colour = tf_colour_tint(colour, 0.6);
    tf_layer *listed =
        data->n > 0 || plot->combined ? data : tf_panel_layer(panel, TF_LAYER_FIT, group);
    if (plot->label && *plot->label)
        tf_label_add(&listed->name, "%.40s", plot->label);
    else
        tf_label_add(&listed->name, "series %zu", group + 1);
    if (series->shift != 0)
        tf_label_add(&listed->name, " + %.6g", series->shift);
}

static tf_label name_of(tf_layer_kind kind, const tf_plot *plot)
{
    tf_label name = {0};

    if (kind == TF_LAYER_BAND && plot->level > 0)
        tf_label_add(&name, "%.4g%% ", 100 * plot->level);
    if (kind == TF_LAYER_FIT && (plot->normalised || plot->catalog))
        return plot->catalog ? (tf_label){"model"} : (tf_label){"continuum"};
    if (kind == TF_LAYER_FIT && plot->combined)
        return (tf_label){"combined"};
    if (kind == TF_LAYER_MASKED && plot->catalog)
        return (tf_label){"not fitted"};
    tf_label_add(&name, "%s", usual[kind].name ? usual[kind].name : "");
    return name;
}

void tf_style_apply(tf_panel *panel, const tf_samples *series, size_t nseries, size_t ngroups)
{
    for (tf_layer_kind kind = 0; kind < TF_LAYER_KINDS; kind++) {
        tf_layer *layer = tf_panel_layer(panel, kind, 0);
        layer->colour = usual[kind].colour;
        layer->name = name_of(kind, series->plot);
    }
    for (size_t group = 0; ngroups > 1 && group < ngroups; group++)
        style_group(panel, &series[group], group);
    if (ngroups > 1)
        tf_panel_layer(panel, TF_LAYER_FEATURES, 0)->colour = neutral;
    for (size_t group = 0; ngroups > 1 && ngroups < nseries && group < ngroups; group++)
        tf_panel_layer(panel, TF_LAYER_DATA, group)->name = (tf_label){0};
    if (series->plot->combined) {
        tf_panel_layer(panel, TF_LAYER_FIT, 0)->colour = (tf_colour){0, 0, 0};
        tf_panel_layer(panel, TF_LAYER_FIT, 0)->name = name_of(TF_LAYER_FIT, series->plot);
    }
}

tf_layer tf_style_key(tf_layer_kind kind, const tf_plot *plot)
{
    return (tf_layer){
        .kind = kind, .colour = usual[TF_LAYER_DATA].colour, .name = name_of(kind, plot)};
}
