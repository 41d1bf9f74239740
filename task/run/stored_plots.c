#include "run/stored_plots.h"

#include <stdlib.h>
#include <string.h>

#include "front/console.h"
#include "plot/pick.h"
#include "run/fit_plot.h"
#include "run/series_choice.h"

static tf_plot plot_of(const tf_stored_series *series)
{
    tf_plot plot;

    (void)fit_plot(&series->fit, &plot, &(void *){NULL});
    return plot;
}

/* Offers the fitted series that are wanted; all, if `wanted` is NULL. */
static tf_status offer(tf_stored *stored, const bool *wanted, tf_pick *pick, tf_error *err)
{
    const size_t count = tf_stored_count(stored);
    const unsigned parts = !wanted && count > TF_PICK_FEW ? TF_STORED_SAMPLES : 0;
    tf_status status = TF_OK;

    for (size_t i = 0; status == TF_OK && i < count; i++) {
        tf_stored_series series = {0};
        if (wanted && !wanted[i])
            continue;
        status = tf_stored_load(stored, i, parts, &series, err);
        if (status == TF_OK && series.entry.fitted) {
            tf_plot plot = plot_of(&series);
            tf_pick_offer(pick, i, &plot);
        }
        tf_stored_series_free(&series);
    }
    return status;
}

static tf_status choose(const char *path, const char *series, tf_stored *stored, tf_picked *chosen,
                        tf_error *err)
{
    bool *wanted;
    tf_pick pick = {0};
    tf_status status = series_choose(stored, series, &wanted, err);
    const bool named = wanted;

    if (status == TF_EARG)
        tf_error_prefix(err, "%s: ", path);
    if (status == TF_OK)
        status = offer(stored, wanted, &pick, err);
    free(wanted);
    *chosen = *tf_pick_result(&pick, named);
    if (status == TF_OK && named && chosen->count == 0)
        return tf_error_set(err, TF_EDATA,
                            "%s: series=%s holds no fit; TF_SUMMARY lists %zu series", path, series,
                            tf_stored_count(stored));
    return status;
}

/* No band is better than a wrong one. */
static void add_replicates(tf_stored *stored, tf_stored_series *series, tf_plot *plot)
{
    tf_error why;

    if (tf_stored_restore(stored, series, &why) == TF_OK) {
        plot->replicates = tf_fit_replicates(&series->fit);
    } else {
        console_warn("the band is not drawn: %s", why.text);
        plot->lower = plot->upper = NULL;
    }
}

tf_status stored_plots_load(const char *path, const char *series, const tf_view *view,
                            stored_plots *plots, tf_error *err)
{
    tf_picked chosen = {0};
    tf_status status = tf_stored_open(path, &plots->stored, err);

    if (status == TF_OK)
        status = choose(path, series, plots->stored, &chosen, err);
    if (status != TF_OK || chosen.count == 0)
        return status;
    plots->plot = calloc(chosen.count, sizeof *plots->plot);
    plots->data = calloc(chosen.count, sizeof *plots->data);
    if (!plots->plot || !plots->data)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to show it", path);
    plots->count = chosen.count;
    plots->total = tf_stored_count(plots->stored);
    for (size_t i = 0; i < chosen.count; i++) {
        tf_stored_series *loaded = &plots->data[i];
        tf_plot *plot = &plots->plot[i];
        status = tf_stored_load(plots->stored, chosen.index[i], TF_STORED_SAMPLES, loaded, err);
        if (status != TF_OK)
            return status;
        *plot = plot_of(loaded);
        plot->label = plots->total > 1 ? loaded->entry.source : NULL;
    }
    for (size_t i = 0; i < chosen.count; i++) {
        if (tf_scene_needs_replicates(plots->count, plots->plot, view, i))
            add_replicates(plots->stored, &plots->data[i], &plots->plot[i]);
    }

    const char *input = tf_stored_origin(plots->stored)->name;
    plots->title = tf_plot_title(plots->data->entry.object, *input ? input : path);
    plots->plot->title = plots->title.text;
    return TF_OK;
}

void stored_plots_free(stored_plots *plots)
{
    for (size_t i = 0; i < plots->count; i++)
        tf_stored_series_free(&plots->data[i]);
    free(plots->data);
    free(plots->plot);
    tf_stored_close(plots->stored);
    *plots = (stored_plots){0};
}
