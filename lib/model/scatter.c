#include "model/scatter.h"

#include <math.h>

#include "base/order.h"

/* Values beyond CLIP standard deviations are left out. A Gaussian clipped there keeps the fraction
 * CLIPPED_VARIANCE of its variance. The clipped rms is less noisy than the median absolute
 * deviation, and does not jump in steps on quantised data. */
#define CLIP 3.5
#define CLIPPED_VARIANCE 0.99389

static double clipped_rms(size_t n, const double *sizes, double limit)
{
    double sum = 0, count = 0;

    for (size_t i = 0; i < n; i++) {
        sum += sizes[i] <= limit ? sizes[i] * sizes[i] : 0;
        count += sizes[i] <= limit;
    }
    return sqrt(sum / count);
}

double tf_scatter_of(size_t n, double *values)
{
    if (n == 0)
        return 0;
    for (size_t i = 0; i < n; i++)
        values[i] = fabs(values[i]);

    const double rms = clipped_rms(n, values, INFINITY);
    double scatter = tf_order_select(n, values, n / 2) / TF_MEDIAN_DEVIATION;

    /* In sparse counts most points equal their neighbours. The median is then zero, and clipping
     * would remove the noise itself. */
    if (scatter <= 1e-9 * rms)
        return rms;
    for (int pass = 0; pass < 2; pass++)
        scatter = clipped_rms(n, values, CLIP * scatter) / sqrt(CLIPPED_VARIANCE);
    return scatter;
}
