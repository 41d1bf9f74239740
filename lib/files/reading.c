#include "files/files.h"

#include <stdlib.h>
#include <string.h>

#include "bayes/posterior.h"
#include "read/input.h"
#include "result/extensions.h"
#include "result/format.h"

const char *tf_file_path(const tf_input *input)
{
    return tf_input_describe(input)->path;
}

bool tf_file_is_result(const char *path)
{
    tf_extensions *file = NULL;
    const bool found =
        tf_extensions_open(path, &file, NULL) == TF_OK && tf_extensions_has(file, TF_EXT_KNOTS);

    tf_extensions_close(file);
    return found;
}

static tf_status copy_settings(const tf_settings *from, tf_settings *to, tf_error *err)
{
    tf_parameter list[TF_MAX_SETTINGS] = {{0}};
    tf_word words[TF_MAX_SETTINGS];
    size_t count = 0;

    for (const tf_setting *which = NULL; (which = tf_setting_next(from->task, which));)
        if (*which->keyword) {
            list[count] = tf_settings_get(from, which, &words[count]);
            count++;
        }
    return tf_settings_take(from->task, TF_BY_RESULT, list, to, err);
}

tf_status tf_file_fit(tf_stored *stored, size_t index, bool restored, tf_fit **fit, tf_error *err)
{
    tf_stored_series series;
    tf_settings settings = {0};
    tf_status status = tf_stored_load(stored, index, TF_STORED_SAMPLES, &series, err);
    const tf_stored_entry *entry = &series.entry;

    *fit = NULL;
    if (status == TF_OK && restored)
        status = tf_stored_restore(stored, &series, err);
    if (status == TF_OK && series.fit.posterior && series.fit.posterior->variances.n == 0) {
        series.fit.posterior->variances = series.variances; /* so that it can be written again */
        series.variances = (tf_variances){0};
    }
    if (status == TF_OK)
        status = copy_settings(&series.fit.settings, &settings, err);
    if (status == TF_OK &&
        (series.fit.warnings = strdup(entry->fitted ? entry->warning : entry->status)))
        *fit = malloc(sizeof **fit);
    if (*fit) {
        memcpy(*fit, &series.fit, sizeof **fit);
        memset(&series.fit, 0, sizeof series.fit);
        (*fit)->settings = settings;
    } else {
        tf_settings_free(&settings);
    }
    tf_stored_series_free(&series);
    return status == TF_OK && !*fit ? tf_no_memory(err) : status;
}

const tf_series *tf_file_fit_series(const tf_fit *fit)
{
    return &fit->series;
}

const char *tf_file_fit_failure(const tf_fit *fit)
{
    return fit->result.curve.npieces > 0 ? "" : fit->warnings;
}
