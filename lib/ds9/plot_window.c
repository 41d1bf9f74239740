#include "ds9/plot_window.h"

#include <stdio.h>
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
    char *data = NULL;
    size_t size = 0;
    FILE *text = open_memstream(&data, &size);

    if (text)
        tf_dataset_write(dataset, text);
    bool whole = text && fclose(text) == 0;
    tf_ds9_send(ds9, dataset->bars ? "plot data xyey" : "plot data xy", whole ? data : NULL);
    free(data);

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
static void send_panel(tf_ds9 *ds9, const tf_panel *panel, bool level)
{
    set_axis(ds9, panel, 'x');
    set_axis(ds9, panel, 'y');
    tf_datasets_of_panel(panel, level, send_dataset, ds9);
    tf_ds9_set(ds9, "plot legend no");
}

static void send_legend(tf_ds9 *ds9, const tf_scene *scene, const tf_panel *panel)
{
    bool of_fits = panel != &scene->risk;

    if (of_fits)
        tf_datasets_of_keys(scene, panel, send_dataset, ds9);
    tf_ds9_set(ds9, "plot title legend %s", of_fits ? tf_ds9_quote(scene->method.text).text : "{}");
    tf_ds9_set(ds9, "plot legend position bottom");
    tf_ds9_set(ds9, "plot legend %s", yes_or_no(scene->legend));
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
        if (window == fit_window)
            (void)tf_ds9_try(ds9, "tcl", "catch {wm geometry .trendfilt 960x680}");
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
    send_panel(ds9, top, false);
    for (const tf_scene *row = scene->next; row; row = row->next) {
        tf_ds9_set(ds9, "plot add graph line");
        send_panel(ds9, top = &row->fit, false);
    }
    /* In a strip only the lowest graph shows its legend, which suits: there each layer is one
     * dataset, while above the fit has one for each run. */
    if (below) {
        tf_ds9_set(ds9, "plot add graph line");
        send_panel(ds9, below, true);
    }
    if (!scene->next)
        send_legend(ds9, scene, below ? below : top);
    if (below)
        tf_ds9_set(ds9, "plot layout strip");
    tf_ds9_set(ds9, "plot current graph %ld", first);
}

tf_status tf_plot_window_draw(tf_ds9 *ds9, const tf_scene *scene, tf_error *err)
{
    if (scene->risk.nlayers)
        send_window(ds9, risk_window, scene, &scene->risk, NULL);
    else if (find_window(ds9, risk_window))
        tf_ds9_set(ds9, "plot close");
    send_window(ds9, fit_window, scene, &scene->fit,
                scene->residuals.nlayers ? &scene->residuals : NULL);
    return tf_ds9_status(ds9, err);
}
