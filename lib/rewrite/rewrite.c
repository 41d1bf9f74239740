#include "rewrite/rewrite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/atomic_file.h"
#include "rewrite/fits_copy.h"
#include "rewrite/text_copy.h"

struct tf_rewrite {
    char *path;
    tf_atomic_file *atomic;
    tf_fits_copy *fits; /* or else: */
    tf_text_copy *text;
    tf_other_errors others;
    bool unitless;
    const tf_text_table *table; /* of text */
};

/* Errors whose unit is taken out must then be in y's; the others stay in their own. */
static bool loses_unit(const tf_rewrite *copy, int column)
{
    return copy->unitless && (!copy->table || copy->table->column[column - 1].drop_unit.span.start);
}

static tf_status with_name(const char *path, tf_status status, tf_error *err)
{
    if (status != TF_OK)
        tf_error_prefix(err, "%.400s: ", path);
    return status;
}

static tf_status start(const tf_input *input, tf_rewrite_options options, tf_rewrite *copy,
                       tf_error *err)
{
    const tf_file_plan *plan = tf_input_plan(input);
    const tf_input_info *info = tf_input_describe(input);

    /* The unit still holds for whatever is left as it was. */
    copy->unitless = options.unitless && info->count == info->total && plan->suffix.naxes == 0;
    copy->table = plan->text;

    tf_status status = tf_other_errors_find(plan, options.other_errors, &copy->others, err);
    if (status != TF_OK)
        return status;
    for (size_t i = 0; i < copy->others.count; i++)
        if (!loses_unit(copy, copy->others.at[i].column))
            copy->others.at[i].to_y_unit = 1;
    if (plan->file)
        return tf_fits_copy_open(plan, copy->unitless, options.history, &copy->others, &copy->fits,
                                 err);
    copy->text = tf_text_copy_new(plan->text, copy->unitless, options.history);
    return copy->text ? TF_OK : tf_no_memory(err);
}

tf_status tf_rewrite_open(const tf_input *input, const char *path,
                          const tf_rewrite_options *options, tf_rewrite **copy, tf_error *err)
{
    tf_status status;

    *copy = NULL;
    if (tf_input_plan(input)->is_votable)
        return tf_error_set(
            err, TF_EDATA,
            "%.400s: a copy of a VOTable cannot be written; save the table as FITS or CSV first",
            tf_input_describe(input)->name);
    *copy = calloc(1, sizeof **copy);
    if (!*copy || !((*copy)->path = strdup(path)))
        status = with_name(path, tf_no_memory(err), err);
    else if ((status = tf_atomic_file_open(path, options->clobber, &(*copy)->atomic, err)) == TF_OK)
        status = with_name(path, start(input, *options, *copy, err), err);
    if (status != TF_OK) {
        tf_rewrite_close(*copy);
        *copy = NULL;
        return status;
    }
    tf_atomic_file_set_input((*copy)->atomic, tf_input_describe(input)->name);
    return TF_OK;
}

static double stored_error(tf_error_kind kind, double sigma, double y)
{
    switch (kind) {
    case TF_ERRORS_VARIANCE:
        return sigma * sigma;
    case TF_ERRORS_IVAR:
        return isnan(y) || !(sigma > 0) ? 0 : 1 / (sigma * sigma);
    case TF_ERRORS_PERCENT:
        return 100 * sigma / fabs(y);
    case TF_ERRORS_RELATIVE:
        return sigma / fabs(y);
    default:
        return sigma;
    }
}

static tf_status put(tf_rewrite *copy, const tf_series *series, tf_role role, double *values,
                     tf_error *err)
{
    if (copy->fits)
        return tf_fits_copy_put(copy->fits, series, role, values, err);
    return tf_text_copy_put(copy->text, series, role, values, err);
}

/* Scales either the two sides of y's errors, or its other errors. */
static tf_status scale(tf_rewrite *copy, const tf_series *series, bool sides, const double *factor,
                       tf_error *err)
{
    tf_status status = TF_OK;

    for (size_t i = 0; status == TF_OK && i < copy->others.count; i++) {
        const tf_other_error *error = &copy->others.at[i];

        if (error->is_side == sides && error->y_hdu == series->layout.y.hdu &&
            error->y_column == series->layout.y.column)
            status = copy->fits ? tf_fits_copy_scale(copy->fits, series, error, factor, err)
                                : tf_text_copy_scale(copy->text, series, error, factor, err);
    }
    return status;
}

static tf_status put_errors(tf_rewrite *copy, const tf_series *series, const double *y,
                            const double *sigma, double *values, tf_error *err)
{
    const tf_layout *layout = &series->layout;
    const double unit = loses_unit(copy, layout->error.column) ? 1 : layout->error_factor;

    if (layout->two_sided) {
        for (size_t i = 0; i < series->n; i++)
            values[i] = (series->sigma[i] > 0 ? sigma[i] / series->sigma[i] : 1) *
                        (layout->error_factor / unit);
        return scale(copy, series, true, values, err);
    }
    for (size_t i = 0; i < series->n; i++)
        values[i] = stored_error(layout->error_kind, sigma[i] / unit, y[i]);
    return put(copy, series, TF_ROLE_ERROR, values, err);
}

tf_status tf_rewrite_add(tf_rewrite *copy, const tf_series *series, const double *y,
                         const double *sigma, tf_error *err)
{
    double *values = malloc((series->n + 1) * sizeof *values);

    if (!values)
        return with_name(copy->path, tf_no_memory(err), err);
    for (size_t i = 0; i < series->n; i++)
        values[i] = y[i];
    tf_status status = put(copy, series, TF_ROLE_Y, values, err);
    if (status == TF_OK && sigma && series->layout.error.store != TF_STORAGE_NONE)
        status = put_errors(copy, series, y, sigma, values, err);
    free(values);
    return with_name(copy->path, status, err);
}

tf_status tf_rewrite_scale_other_errors(tf_rewrite *copy, const tf_series *series,
                                        const double *factor, tf_error *err)
{
    return with_name(copy->path, scale(copy, series, false, factor, err), err);
}

tf_status tf_rewrite_finish(tf_rewrite *copy, tf_error *err)
{
    FILE *out = tf_atomic_file_stream(copy->atomic);
    tf_status status = copy->fits ? tf_fits_copy_finish(copy->fits, out, err) : TF_OK;

    if (status != TF_OK)
        return with_name(copy->path, status, err);
    if (copy->text)
        tf_text_copy_write(copy->text, out);
    if (ferror(out))
        return tf_atomic_file_error(copy->atomic, err);
    return tf_atomic_file_commit(copy->atomic, err);
}

void tf_rewrite_close(tf_rewrite *copy)
{
    if (!copy)
        return;
    tf_fits_copy_close(copy->fits);
    tf_text_copy_free(copy->text);
    tf_atomic_file_close(copy->atomic);
    free(copy->others.at);
    free(copy->path);
    free(copy);
}
