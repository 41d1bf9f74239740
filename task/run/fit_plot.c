#include "run/fit_plot.h"

#include "plot/catalog/model.h"

/* With type=fit a continuum shows the ratio. */
static double *add_normalised(const tf_fit *fit, tf_plot *plot)
{
    const bool ratio = fit->settings.detrend.type != TF_DETREND_DIFFERENCE;
    double *y =
        tf_fit_normalize(fit, ratio ? TF_DETREND_RATIO : TF_DETREND_DIFFERENCE, &(tf_error){""});

    plot->normalised = y;
    plot->normalised_sigma = y ? y + plot->n : NULL;
    plot->is_ratio = ratio && !plot->magnitude;
    plot->automatic = fit->result.select == TF_SELECT_AUTO;
    return y;
}

bool fit_plot(const tf_fit *fit, tf_plot *plot, void **memory)
{
    const tf_series *series = &fit->series;

    *plot = fit->catalog ? (tf_plot){0} : tf_plot_of_result(&fit->settings.fit, &fit->result);
    plot->n = series->n;
    plot->x = series->x;
    plot->y = series->y;
    plot->sigma = series->sigma;
    plot->label = series->label;
    plot->xname = series->x_name;
    plot->xunit = series->x_unit;
    plot->yname = series->y_name;
    plot->yunit = series->y_unit;
    plot->magnitude = series->y_kind == TF_Y_MAGNITUDE;
    if (!fit->catalog && fit->settings.method != TF_METHOD_CONTINUUM) {
        plot->replicates = tf_fit_replicates(fit);
        return true;
    }
    *memory = fit->catalog ? tf_model_attach(fit->catalog, plot) : add_normalised(fit, plot);
    return *memory;
}
