#include "continuum/continuum.h"

#include <math.h>

#include "base/error.h"
#include "continuum/automatic.h"
#include "continuum/clip.h"
#include "continuum/doubts.h"
#include "continuum/extension.h"
#include "solve/problem.h"
#include "stats/options.h"

tf_continuum_options tf_continuum_options_default(void)
{
    return (tf_continuum_options){.low_reject = TF_LOW_REJECT,
                                  .high_reject = TF_HIGH_REJECT,
                                  .niterate = 10,
                                  .grow = 1,
                                  .rotation = NAN};
}

/* Counts only the points that were measured and kept. */
static void count_points(const tf_continuum_points *p, tf_result *result)
{
    const tf_data *data = p->data;
    double chi2 = 0;

    for (size_t row = 0; row < data->n; row++)
        result->state[row] = TF_POINT_MASKED;
    result->nused = result->nrejected = 0;
    for (size_t i = 0; i < p->n; i++) {
        const size_t row = p->row[i];

        result->state[row] = p->rejected[i] ? TF_POINT_REJECTED : TF_POINT_USED;
        ++*(p->rejected[i] ? &result->nrejected : &result->nused);
        if (data->w && !p->rejected[i])
            chi2 += data->w[row] * pow(data->y[row] - result->fit[row], 2);
    }
    if (result->select == TF_SELECT_AUTO) {
        const double freedom = (double)result->nused - result->df;

        result->chi2red = data->w && freedom > 0 ? chi2 / freedom : NAN;
    }
}

static bool has_three_places(const tf_continuum_points *p)
{
    size_t count = 0;

    for (size_t i = 0; i < p->n && count < 3; i++)
        count += i == 0 || p->x[i] > p->x[i - 1];
    return count == 3;
}

static tf_status fit_points(tf_work *work, tf_continuum_points *points, const tf_options *options,
                            tf_result *result, tf_error *err)
{
    tf_status status =
        tf_automatic_is_chosen(options) && !points->all_short && has_three_places(points)
            ? tf_automatic_fit(work, points, options, result, err)
            : tf_clip_fit(work, points, options, result, err);

    if (status == TF_OK)
        status = tf_extension_add(points, result, err);
    if (status != TF_OK)
        return status;
    count_points(points, result);
    tf_doubts_of_points(points, result);
    for (size_t row = 0; row < points->data->n; row++)
        if (points->dropped[row])
            result->fit[row] = NAN;
    return TF_OK;
}

tf_status tf_continuum_check(const tf_options *options, const tf_continuum_options *continuum,
                             tf_error *err)
{
    if (!isnan(options->period) || options->family != TF_FAMILY_GAUSSIAN || options->robust)
        return tf_error_set(err, TF_EARG, "a continuum cannot have period, family or robust");
    if (continuum->rotation > 0 && !tf_automatic_is_chosen(options))
        return tf_error_set(err, TF_EARG,
                            "rotation is for the automatic trend; leave out length, df, gamma, "
                            "select and quantile, or leave out rotation");
    return tf_options_check(options, err);
}

tf_status tf_continuum_fit(tf_work *work, const tf_data *data, const tf_options *options,
                           const tf_continuum_options *continuum, tf_result *result, tf_error *err)
{
    tf_continuum_points points = {0};
    tf_status status = tf_continuum_check(options, continuum, err);

    *result = (tf_result){0};
    if (status == TF_OK)
        status = tf_points_gather(data, options, continuum, &points)
                     ? fit_points(work, &points, options, result, err)
                     : tf_fit_out_of_memory(data->n, err);
    if (status != TF_OK)
        tf_result_free(result);
    tf_points_free(&points);
    return status;
}
