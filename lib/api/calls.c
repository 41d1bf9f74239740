/* The functions of trendfilt.h that fit or search arrays or a series, and those that read a fit. */
#include <stdlib.h>
#include <string.h>

#include "api/fit.h"
#include "api/search.h"
#include "api/taken.h"
#include "base/string/append.h"
#include "base/string/c_locale.h"

/* What a caller gives: arrays, or else a series from the reader. */
typedef struct {
    const char *task;
    const tf_data *data;
    const tf_series *series;
    const tf_parameter *parameters;
    tf_progress progress;
    void *context;
} call;

static tf_status gather_warnings(tf_fit *fit, tf_error *err)
{
    enum { SIZE = TF_MAX_WARNINGS * sizeof(tf_error) + sizeof fit->series.warning };
    const size_t first = fit->series.nwarnings;
    char text[SIZE] = "";

    for (size_t i = 0; i < first + (size_t)fit->result.nwarnings; i++)
        tf_append(text, SIZE, "%s%s", i > 0 ? "\n" : "",
                  i < first ? fit->series.warning[i] : fit->result.warnings[i - first].text);
    fit->warnings = strdup(text);
    return fit->warnings ? TF_OK : tf_no_memory(err);
}

static tf_status run(const call *c, tf_fit *fit, tf_error *err)
{
    tf_error warnings = {""};
    tf_work *work = NULL;
    tf_status status = c->data ? tf_take(c->data, &fit->settings, &fit->series, err)
                               : tf_series_copy(c->series, &fit->series, err);

    if (status == TF_OK)
        status = tf_fit_run(fit, c->data, &work, err);
    tf_work_free(work);
    if (status == TF_OK && fit->settings.method == TF_METHOD_CONTINUUM &&
        !(fit->normalized = tf_fit_normalize(fit, fit->settings.detrend.type, &warnings)))
        status = tf_fit_out_of_memory(fit->series.n, err);
    tf_series_warn(&fit->series, "%s", warnings.text);
    return status == TF_OK ? gather_warnings(fit, err) : status;
}

static tf_status make(const call *c, tf_fit **made, tf_error *err)
{
    tf_fit *fit = calloc(1, sizeof *fit);

    *made = NULL;
    if (!fit)
        return tf_no_memory(err);

    const locale_t locale = tf_c_locale_enter();
    tf_settings *settings = &fit->settings;
    tf_status status = tf_settings_take(c->task, c->data ? TF_BY_LIBRARY : TF_BY_READER,
                                        c->parameters, settings, err);
    settings->fit.progress = c->progress;
    settings->fit.context = c->context;
    if (status == TF_OK && settings->method == TF_METHOD_SEARCH && c->data)
        status = tf_search_data(c->data, settings, &fit->catalog, err);
    else if (status == TF_OK)
        status = run(c, fit, err);
    tf_c_locale_leave(locale);
    if (status == TF_OK)
        *made = fit;
    else
        tf_fit_free(fit);
    return status;
}

tf_status tf_fit_trend(const tf_data *data, const tf_parameter *parameters, tf_progress progress,
                       void *context, tf_fit **fit, tf_error *err)
{
    return make(&(call){"trendfilt", data, NULL, parameters, progress, context}, fit, err);
}

tf_status tf_fit_continuum(const tf_data *data, const tf_parameter *parameters,
                           tf_progress progress, void *context, tf_fit **fit, tf_error *err)
{
    return make(&(call){"tfcontinuum", data, NULL, parameters, progress, context}, fit, err);
}

tf_status tf_fit_series(const tf_series *series, const char *task, const tf_parameter *parameters,
                        tf_progress progress, void *context, tf_fit **fit, tf_error *err)
{
    *fit = NULL;
    return tf_word_in("trendfilt tfcontinuum", task)
               ? make(&(call){task, NULL, series, parameters, progress, context}, fit, err)
               : tf_error_set(err, TF_EARG, "the task must be trendfilt or tfcontinuum");
}

/* A series' warnings are the reader's and then the catalog's own. */
static tf_status find(const call *c, tf_catalog **catalog, tf_error *err)
{
    tf_fit *fit;
    const tf_status status = make(c, &fit, err);

    *catalog = fit ? fit->catalog : NULL;
    if (fit && fit->warnings)
        (void)tf_error_set(&fit->catalog->warnings, TF_OK, "%s", fit->warnings);
    if (fit)
        fit->catalog = NULL;
    tf_fit_free(fit);
    return status;
}

tf_status tf_find(const tf_data *data, const tf_parameter *parameters, tf_progress progress,
                  void *context, tf_catalog **catalog, tf_error *err)
{
    return find(&(call){"tffind", data, NULL, parameters, progress, context}, catalog, err);
}

tf_status tf_find_series(const tf_series *series, const tf_parameter *parameters,
                         tf_progress progress, void *context, tf_catalog **catalog, tf_error *err)
{
    return find(&(call){"tffind", NULL, series, parameters, progress, context}, catalog, err);
}

const tf_result *tf_fit_result(const tf_fit *fit)
{
    return &fit->result;
}

const double *tf_fit_array(const tf_fit *fit, const char *name)
{
    if (fit->normalized && fit->series.sigma && strcmp(name, "normalized_sigma") == 0)
        return fit->normalized + fit->series.n;
    return strcmp(name, "normalized") == 0 ? fit->normalized : NULL;
}

const char *tf_fit_warnings(const tf_fit *fit)
{
    return fit->warnings ? fit->warnings : "";
}

void tf_fit_free(tf_fit *fit)
{
    if (!fit)
        return;
    tf_fit_clear(fit);
    tf_settings_free(&fit->settings);
    free(fit);
}
