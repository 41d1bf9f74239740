#include "run/stored_fits.h"

#include <math.h>
#include <stdlib.h>

#include "fits/header_put.h"
#include "front/console.h"
#include "result/format.h"
#include "run/series_choice.h"

/* Moves source->next to a wanted series with a fit, or past the last. */
static tf_status seek(stored_fits *source, tf_error *err)
{
    for (; source->next < source->end; source->next++) {
        tf_stored_entry entry;
        if (source->wanted && !source->wanted[source->next])
            continue;
        tf_status status = tf_stored_describe(source->stored, source->next, &entry, err);
        if (status != TF_OK || entry.fitted)
            return status;
    }
    return TF_OK;
}

tf_status stored_fits_open(const run_parameters *parameters, const char *series, const char *path,
                           stored_fits *source, tf_error *err)
{
    *source = (stored_fits){.path = path,
                            .level = parameters->settings.level,
                            .nthreads = parameters->settings.fit.nthreads,
                            .verbose = parameters->verbose};

    tf_status status = tf_stored_open(path, &source->stored, err);
    if (status == TF_OK &&
        (status = series_choose(source->stored, series, &source->wanted, err)) != TF_OK)
        tf_error_prefix(err, "%s: ", path);
    if (status == TF_OK) {
        source->end = tf_stored_count(source->stored);
        status = seek(source, err);
    }
    if (status != TF_OK)
        return status;

    const size_t count = tf_stored_count(source->stored);
    if (isnan(source->level))
        source->level = tf_stored_settings(source->stored)->fit.level;
    if (source->next == count)
        return tf_error_set(err, TF_EARG, "%s has no fit for series=%s; its series are %zu to %zu",
                            path, series, tf_stored_number(source->stored, 0),
                            tf_stored_number(source->stored, count - 1));
    return TF_OK;
}

bool stored_fits_next(stored_fits *source, tf_stored_series *series, tf_status *status,
                      tf_error *err)
{
    tf_stored_series_free(series);
    if (*status != TF_OK)
        return false;

    const size_t count = tf_stored_count(source->stored);
    *status = seek(source, err);
    if (source->verbose && count > 1)
        console_progress("series", (double)source->next / (double)count);
    if (*status != TF_OK || source->next == source->end)
        return false;
    *status = tf_stored_load(source->stored, source->next++, 0, series, err);
    return *status == TF_OK;
}

tf_status stored_fits_restore(stored_fits *source, tf_stored_series *series, bool band,
                              tf_error *err)
{
    tf_settings *settings = &series->fit.settings;

    settings->fit.nthreads = source->nthreads;
    if (source->verbose && tf_stored_count(source->stored) == 1)
        settings->fit.progress = console_show_progress;

    const tf_status status = tf_stored_restore(source->stored, series, err);
    if (status == TF_OK && band && tf_fit_replicates(&series->fit).count == 0 && !source->warned) {
        console_warn("%s: no intervals, since it holds %s", source->path,
                     settings->fit.bootstrap == TF_BOOTSTRAP_NONE && !settings->knotsonly
                         ? "no bootstrap; run trendfilt without bootstrap=none to get them"
                         : "only knots; run trendfilt with ensemble+ or knotsonly- to get them");
        source->warned = true;
    }
    return status;
}

void stored_fits_describe(const stored_fits *source, bool alone, tf_header *cards)
{
    tf_format_stamp(cards);
    tf_header_put_real(cards, "TFLEVEL", source->level, "level");
    if (alone) {
        tf_header_put_text(cards, "TFINPUT", source->path, "input");
        tf_header_append(cards, tf_stored_references(source->stored));
    }
}

void stored_fits_close(stored_fits *source)
{
    tf_stored_close(source->stored);
    free(source->wanted);
    *source = (stored_fits){0};
}
