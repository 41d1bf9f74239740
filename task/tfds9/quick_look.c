#include "tfds9/quick_look.h"

#include <stdlib.h>

#include "run/fit_plot.h"

/* The bootstrap's curves of a longer series could take gigabytes. */
enum { MAX_KEPT_POINTS = 50000 };

tf_status quick_look_reserve(quick_look *look, size_t count, tf_error *err)
{
    look->fit = calloc(count, sizeof *look->fit);
    look->plot = calloc(count, sizeof *look->plot);
    if (!look->fit || !look->plot)
        return tf_error_set(err, TF_ENOMEM, "no memory for %zu series", count);
    look->count = count;
    return TF_OK;
}

tf_status quick_look_read(quick_look *look, const char *name, const tf_read_options *options,
                          tf_error *err)
{
    tf_status status = tf_input_open(name, options, &look->input, err);

    if (status != TF_OK)
        return status;
    size_t count = tf_input_describe(look->input)->count;
    if (count > TF_SHOW_MAX_SERIES)
        return tf_error_set(err, TF_EDATA,
                            "%s holds %zu series; choose some with apertures, or fit them all "
                            "with trendfilt",
                            name, count);
    status = quick_look_reserve(look, count, err);
    for (size_t i = 0; status == TF_OK && i < count; i++)
        status = tf_input_read(look->input, i, &look->fit[i].made.series, err);
    return status;
}

const char *ds9_fit_failure(const ds9_fit *fit)
{
    return fit->made.result.curve.npieces > 0 || fit->made.catalog ? NULL : fit->failure.text;
}

tf_status ds9_fit_series(tf_work **work, const tf_settings *settings, ds9_fit *fit)
{
    fit->made.settings = *settings;
    fit->made.settings.fit.ensemble = settings->method == TF_METHOD_TREND && !settings->bayes &&
                                      settings->fit.bootstrap != TF_BOOTSTRAP_NONE &&
                                      fit->made.series.n <= MAX_KEPT_POINTS;
    return tf_fit_run(&fit->made, NULL, work, &fit->failure);
}

tf_status quick_look_fit(quick_look *look, const char *name, const tf_settings *settings,
                         tf_error *err)
{
    tf_work *work = NULL;
    bool plotted = true;
    tf_status status = TF_OK;

    look->title = tf_plot_title(look->fit->made.series.object, name);
    for (size_t i = 0; i < look->count; i++) {
        ds9_fit *fit = &look->fit[i];
        const tf_status outcome = ds9_fit_series(&work, settings, fit);

        status = i == 0 ? outcome : status;
        report_add(&look->report, &fit->made, ds9_fit_failure(fit));
        plotted = fit_plot(&fit->made, &look->plot[i], &fit->plotted) && plotted;
        look->plot[i].title = look->title.text;
        if (look->count == 1 && look->input)
            look->plot[i].label = NULL;
    }
    tf_work_free(work);
    if (look->report.nfitted == 0)
        return tf_error_set(err, status, "%s: %s", name, look->fit->failure.text);
    return plotted ? TF_OK : tf_no_memory(err);
}

void quick_look_free(quick_look *look)
{
    for (size_t i = 0; i < look->count; i++) {
        tf_fit_clear(&look->fit[i].made);
        free(look->fit[i].plotted);
    }
    free(look->fit);
    free(look->plot);
    tf_input_close(look->input);
    *look = (quick_look){0};
}
