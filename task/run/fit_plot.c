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
    const tf_result *result = &fit->result;

    *plot = (tf_plot){.n = series->n,
                      .x = series->x,
                      .y = series->y,
                      .sigma = series->sigma,
                      .label = series->label,
                      .xname = series->x_name,
                      .xunit = series->x_unit,
                      .yname = series->y_name,
                      .yunit = series->y_unit,
                      .magnitude = series->y_kind == TF_Y_MAGNITUDE,
                      .state = result->state,
                      .lower = result->lower,
                      .upper = result->upper,
                      .curve = &result->curve,
                      .gamma = result->gamma,
                      .df = result->df,
                      .nused = result->nused,
                      .nrisk = result->nrisk,
                      .risk = result->risk,
                      .risk_name = result->select == TF_SELECT_SURE ? "SURE"
                                   : result->select == TF_SELECT_CV ? "CV error"
                                                                    : "risk",
                      .replicates = {.count = result->nensemble, .curves = result->ensemble},
                      .bayes = result->select == TF_SELECT_BAYES,
                      .level = fit->settings.fit.level,
                      .options = &fit->settings.fit};
    if (!fit->catalog && fit->settings.method != TF_METHOD_CONTINUUM) {
        plot->replicates = tf_fit_replicates(fit);
        return true;
    }
    *memory = fit->catalog ? tf_model_attach(fit->catalog, plot) : add_normalised(fit, plot);
    return *memory;
}
