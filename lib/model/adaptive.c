#include "model/adaptive.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/order.h"
static const double AD[8] = {4, 1, 0.75, 1, 1};

void tf_adaptive_slack(const tf_sample *sample, const tf_knots *pilot, double *slack,
                       double *scratch)
{
    const size_t n = sample->n;
    const double width = fmax(AD[0], AD[1] * (double)n / (double)(pilot->count + 1));
    const double decay = exp(-1 / width);
    double sum = 0;

    memset(scratch, 0, n * sizeof *scratch);
    for (size_t j = 0; j < pilot->count; j++)
        scratch[pilot->at[j].first % n] = fabs(pilot->at[j].jump);
    for (size_t i = 0; i < n; i++)
        slack[i] = sum = sum * decay + scratch[i];
    sum = 0;
    for (size_t i = n; i-- > 0;) {
        slack[i] += sum;
        sum = (sum + scratch[i]) * decay;
    }
    memcpy(scratch, slack, n * sizeof *scratch);

    const double ordinary = AD[3] * tf_order_select(n, scratch, (size_t)(AD[2] * (double)n));
    for (size_t i = 0; i < n; i++)
        slack[i] = ordinary > 0 ? pow(1 + slack[i] / ordinary, AD[4]) : 1;
}
