#include "measure/replicates.h"

#include <math.h>

#include "base/error.h"

/* Preparing to draw costs as much as about six draws of the whole series. */
enum { DRAWS_AT_ONCE = 100 };

tf_status tf_replicates_visit(const tf_replicates *r, double low, double high,
                              tf_replicate_visitor *visit, void *context, tf_error *err)
{
    tf_curve drawn[DRAWS_AT_ONCE] = {0};
    tf_status status = TF_OK;

    for (size_t first = 0; status == TF_OK && first < r->count; first += DRAWS_AT_ONCE) {
        const size_t count = r->count - first < DRAWS_AT_ONCE ? r->count - first : DRAWS_AT_ONCE;

        if (r->posterior)
            status = tf_posterior_draw(r->posterior, low, high, r->seed, first, count, drawn, err);
        for (size_t i = 0; status == TF_OK && i < count; i++) {
            visit(context, r->posterior ? &drawn[i] : &r->curves[first + i]);
            if (r->progress &&
                !r->progress(r->context, "measuring", (double)(first + i + 1) / (double)r->count))
                status = tf_error_set(err, TF_ESTOPPED, "stopped");
        }
    }
    for (size_t i = 0; i < DRAWS_AT_ONCE; i++)
        tf_curve_free(&drawn[i]);
    return status;
}

tf_status tf_replicates_band(const tf_replicates *r, double level, int derivative, size_t n,
                             const double *x, double *lower, double *upper, tf_error *err)
{
    if (r->posterior && r->count > 0)
        return tf_posterior_band(r->posterior, level, derivative, n, x, lower, upper, err);
    if (r->count > 0)
        return tf_curve_band(r->count, r->curves, level, derivative, n, x, lower, upper, err);
    for (size_t i = 0; i < n; i++)
        lower[i] = upper[i] = NAN;
    return TF_OK;
}
