#include "mask/epoch.h"

#include <math.h>

#include "base/error.h"

/* No ephemeris is older than this many days, 137 years, and the zeros in use differ by more. */
#define FAR_DAYS 5e4

/* The epoch, taken as a Julian date or a modified one, in a time whose zero is that Julian date;
 * NaN if neither comes near the data. */
static double converted(double epoch, double zero, double middle)
{
    if (fabs(epoch - zero - middle) < FAR_DAYS / 5)
        return epoch - zero;
    return fabs(epoch + TF_MJD_ZERO - zero - middle) < FAR_DAYS / 5 ? epoch + TF_MJD_ZERO - zero
                                                                    : NAN;
}

void tf_epoch_check(const tf_masked *series, double zero, double epoch, tf_error *warnings)
{
    if (epoch == 0 || isnan(epoch))
        return;

    const tf_interval x = tf_masked_range(series);
    const double middle = x.low / 2 + x.high / 2, distance = fabs(epoch - middle);
    if (!(distance > FAR_DAYS && distance > 20 * (x.high - x.low)))
        return;

    double likely = converted(epoch, zero, middle);
    if (isnan(likely))
        likely = converted(epoch, middle > TF_MJD_ZERO ? 0 : TF_MJD_ZERO, middle);
    if (isnan(likely))
        tf_error_add_line(
            warnings,
            "epoch=%.12g is far from the data, which lie at %.10g to %.10g; give it in "
            "the same time system, less the same offset as x",
            epoch, x.low, x.high);
    else
        tf_error_add_line(
            warnings,
            "epoch=%.12g is far from the data, which lie at %.10g to %.10g; in the file's "
            "own time it is likely epoch=%.12g",
            epoch, x.low, x.high, likely);
}
