#include "ds9/plot_window.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "ds9/dataset.h"

/* A window's name becomes a Tcl variable in DS9, so it never comes from outside. */
static const char fit_window[] = "trendfilt", risk_window[] = "tfrisk";

static const char *yes_or_no(bool yes)
{
    return yes ? "yes" : "no";
}

static void send_dataset(void *context, const tf_dataset *dataset)
{
    tf_ds9 *ds9 = context;

    tf_dataset_write(dataset, tf_ds9_data(ds9));
    tf_ds9_send(ds9, dataset->bars ? "plot data xyey" : "plot data xy");
    tf_ds9_set(ds9, "plot line width %d", dataset->width);
    tf_ds9_set(ds9, "plot line %scolor %s", dataset->symbol ? "shape " : "", dataset->colour.text);
    if (dataset->symbol) {
        tf_ds9_set(ds9, "plot line shape symbol %s", dataset->symbol);
        tf_ds9_set(ds9, "plot line shape fill yes");
    }
    if (dataset->bars) {
        tf_ds9_set(ds9, "plot error cap no");
        tf_ds9_set(ds9, "plot error color %s", dataset->bar_colour.text);
    }
    if (dataset->fill) {
        tf_ds9_set(ds9, "plot line fill yes");
        tf_ds9_set(ds9, "plot line fill color %s", dataset->colour.text);
    }
    if (dataset->dash)
        tf_ds9_set(ds9, "plot line dash yes");
    tf_ds9_set(ds9, "plot name %s", tf_ds9_quote(dataset->name).text);
}

static void set_axis(tf_ds9 *ds9, const tf_panel *panel, char name)
{
    const tf_axis *axis = name == 'x' ? &panel->x : &panel->y;
    const tf_interval limits = tf_dataset_axis_limits(panel, axis);

    /* While the axis is automatic, DS9 does not mind a new min above the old max. */
    tf_ds9_set(ds9, "plot axis %c auto yes", name);
    tf_ds9_set(ds9, "plot axis %c log no", name);
    tf_ds9_set(ds9, "plot axis %c min %.15g", name, limits.low);
    tf_ds9_set(ds9, "plot axis %c max %.15g", name, limits.high);
    tf_ds9_set(ds9, "plot axis %c auto no", name);
    if (tf_dataset_axis_is_log(panel, axis))
        tf_ds9_set(ds9, "plot axis %c log yes", name);
    tf_ds9_set(ds9, "plot axis %c flip %s", name, yes_or_no(axis->flip));
    tf_ds9_set(ds9, "plot axis %c grid no", name);
    tf_ds9_set(ds9, "plot title %c %s", name, tf_ds9_quote(axis->title.text).text);
}

/* Fills the current graph. */
static void send_panel(tf_ds9 *ds9, const tf_scene *scene, const tf_panel *panel, bool legend)
{
    const bool keys = legend && panel != &scene->risk;

    set_axis(ds9, panel, 'x');
    set_axis(ds9, panel, 'y');
    tf_datasets_visit(scene, panel, keys, send_dataset, ds9);
    if (legend) {
        tf_ds9_set(ds9, "plot title legend %s",
                   keys ? tf_ds9_quote(scene->method.text).text : "{}");
        tf_ds9_set(ds9, "plot legend position bottom");
    }
    tf_ds9_set(ds9, "plot legend %s", yes_or_no(legend && scene->legend));
}

/* Makes the window the current one, if it is open. */
static bool find_window(tf_ds9 *ds9, const char *window)
{
    const char *word = tf_ds9_get(ds9, "plot");

    for (size_t length = 0; *word; word += length + strspn(word + length, " \n")) {
        length = strcspn(word, " \n");
        if (length == strlen(window) && strncmp(word, window, length) == 0) {
            tf_ds9_set(ds9, "plot current %s", window);
            return true;
        }
    }
    return false;
}

static long current_graph(tf_ds9 *ds9)
{
    return strtol(tf_ds9_get(ds9, "plot current graph"), NULL, 10);
}

/* Leaves the window current, with one empty graph, whose number is returned. */
static long open_window(tf_ds9 *ds9, const char *window)
{
    if (!find_window(ds9, window)) {
        tf_ds9_set(ds9, "plot new name %s line { } { } { } xy", window);
        tf_ds9_set(ds9, "plot layout strip scale 50");
        /* A new window is cramped, and only Tcl can size it. Some DS9s do not allow that. */
        if (window == fit_window) {
            (void)fputs("catch {wm geometry .trendfilt 960x680}", tf_ds9_data(ds9));
            (void)tf_ds9_try(ds9, "tcl");
        }
        return current_graph(ds9);
    }
    /* A deletion makes the first graph current, and the last one is never deleted. */
    tf_ds9_set(ds9, "plot add graph line");
    long fresh = current_graph(ds9);
    tf_ds9_set(ds9, "plot add graph line");
    do
        tf_ds9_set(ds9, "plot delete graph");
    while (current_graph(ds9) != fresh && tf_ds9_status(ds9, NULL) == TF_OK);
    return fresh;
}

static void send_window(tf_ds9 *ds9, const char *window, const tf_scene *scene, const tf_panel *top,
                        const tf_panel *below)
{
    long first = open_window(ds9, window);

    tf_ds9_set(ds9, "plot layout column");
    tf_ds9_set(ds9, "plot theme no");
    tf_ds9_set(ds9, "plot title %s", tf_ds9_quote(scene->title.text).text);
    send_panel(ds9, scene, top, !scene->next && !below);
    for (const tf_scene *row = scene->next; row; row = row->next) {
        tf_ds9_set(ds9, "plot add graph line");
        send_panel(ds9, scene, &row->fit, false);
    }
    /* In a strip only the lowest graph shows its legend, which suits: there each layer is one
     * dataset, while above the fit has one for each run. */
    if (below) {
        tf_ds9_set(ds9, "plot add graph line");
        send_panel(ds9, scene, below, !scene->next);
        tf_ds9_set(ds9, "plot layout strip");
    }
    tf_ds9_set(ds9, "plot current graph %ld", first);
}

static void put_axis(FILE *script, const tf_panel *panel, const tf_axis *axis)
{
    const tf_interval limits = tf_dataset_axis_limits(panel, axis);

    (void)fputs(" [dict create title", script);
    tf_ds9_put_tcl_word(script, axis->title.text);
    (void)fprintf(script, " limits {%.15g %.15g} flip %d log %d offset %.17g unit %.17g]",
                  limits.low, limits.high, axis->flip, tf_dataset_axis_is_log(panel, axis),
                  axis->offset, pow(10, axis->power));
}

static void put_dataset(void *context, const tf_dataset *d)
{
    FILE *script = context;

    (void)fputs(" [dict create name", script);
    tf_ds9_put_tcl_word(script, d->name);
    (void)fprintf(script, " dim %s symbol %s width %d fill %d dash %d colour %s bars %s points {",
                  d->bars ? "xyey" : "xy", d->symbol ? d->symbol : "none", d->width, d->fill,
                  d->dash, d->colour.text, d->bar_colour.text);
    tf_dataset_write(d, script);
    (void)fputs("}]", script);
}

static void put_panel(FILE *script, const tf_scene *scene, const tf_panel *panel)
{
    (void)fputs(" [dict create x", script);
    put_axis(script, panel, &panel->x);
    (void)fputs(" y", script);
    put_axis(script, panel, &panel->y);
    (void)fputs(" datasets [list", script);
    tf_datasets_visit(scene, panel, panel == &scene->residuals, put_dataset, script);
    (void)fputs("]]", script);
}

/* False if the window is missing or has other panels, or if DS9 does not allow Tcl. */
static bool replace_in_place(tf_ds9 *ds9, const char *procedures, const tf_scene *scene)
{
    FILE *script = tf_ds9_data(ds9);

    if (!procedures || scene->residuals.nlayers == 0)
        return false;
    (void)fprintf(script, "%s\ntfds9::redraw", procedures);
    tf_ds9_put_tcl_word(script, scene->title.text);
    tf_ds9_put_tcl_word(script, scene->method.text);
    put_panel(script, scene, &scene->fit);
    put_panel(script, scene, &scene->residuals);
    return tf_ds9_try(ds9, "tcl");
}

static void send_tags(tf_ds9 *ds9, const char *procedures, const tf_panel *panel)
{
    FILE *script = tf_ds9_data(ds9);

    (void)fprintf(script, "%s\ntfds9::show_tags", procedures);
    for (const tf_tag *tag = panel->tags; tag < panel->tags + panel->ntags; tag++) {
        (void)fprintf(script, " [list %.15g %.10g", tag->x,
                      fmin(fmax(tag->y, panel->y.min), panel->y.max));
        tf_ds9_put_tcl_word(script, tag->text.text);
        (void)fprintf(script, " %s %d]", tf_dataset_colour(tag->colour, 1).text, tag->minor);
    }
    (void)tf_ds9_try(ds9, "tcl");
}

tf_status tf_plot_window_draw(tf_ds9 *ds9, const tf_scene *scene, const char *live_plot,
                              const char *plot_tags, tf_error *err)
{
    if (!replace_in_place(ds9, live_plot, scene)) {
        if (scene->risk.nlayers)
            send_window(ds9, risk_window, scene, &scene->risk, NULL);
        else if (find_window(ds9, risk_window))
            tf_ds9_set(ds9, "plot close");
        send_window(ds9, fit_window, scene, &scene->fit,
                    scene->residuals.nlayers ? &scene->residuals : NULL);
        /* This leaves the record of the limits, by which a later zoom is known. */
        (void)replace_in_place(ds9, live_plot, scene);
    }
    if (scene->fit.ntags > 0)
        send_tags(ds9, plot_tags, &scene->fit);
    return tf_ds9_status(ds9, err);
}
