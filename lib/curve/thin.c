/* A cubic curve with fewer pieces. */
#include <math.h>
#include <string.h>

#include "curve/curve.h"

static double cubic(const double coef[4], double t)
{
    return coef[0] + t * (coef[1] + t * (coef[2] + t * coef[3]));
}

static double piece_at(const tf_curve *curve, size_t j, double t)
{
    return cubic(curve->coef + 4 * j, t - curve->origin[j]);
}

static double end_of(const tf_curve *curve, size_t j)
{
    return j + 1 < curve->npieces ? curve->start[j + 1] : curve->end;
}

/* Whether pieces first to last are close to the cubic through their ends and quartiles, whose
 * coefficients about their start are returned. Each piece is checked at its ends and thirds. */
static bool join(const tf_curve *curve, size_t first, size_t last, double tolerance, double coef[4])
{
    const double from = curve->start[first], width = end_of(curve, last) - from;
    double inner[] = {from + width / 4, from + 3 * width / 4};

    tf_curve_at(curve, 0, 2, inner, inner);
    coef[0] = piece_at(curve, first, from);

    const double a = inner[0] - coef[0], b = inner[1] - coef[0];
    const double c = piece_at(curve, last, end_of(curve, last)) - coef[0];
    coef[1] = (24 * a - 8 * b + 3 * c) / 3 / width;
    coef[2] = (-56 * a + 40 * b - 16 * c) / 3 / width / width;
    coef[3] = (32 * a - 32 * b + 16 * c) / 3 / width / width / width;
    for (size_t j = first; j <= last; j++) {
        for (int k = 0; k <= 3; k++) {
            const double t = curve->start[j] + (end_of(curve, j) - curve->start[j]) * k / 3;

            if (!(fabs(cubic(coef, t - from) - piece_at(curve, j, t)) < tolerance))
                return false;
        }
    }
    return true;
}

tf_status tf_curve_thin(const tf_curve *curve, double tolerance, tf_curve *thin, tf_error *err)
{
    const tf_status status = tf_curve_copy(curve, thin, err);
    tf_curve polynomial = *curve;
    size_t count = 0;

    polynomial.logarithmic = false;
    for (size_t first = 0, last = 0; status == TF_OK && first < curve->npieces; first = ++last) {
        double coef[4], *kept = thin->coef + 4 * count;

        /* The run grows by half at a time, so that the whole takes linear time. */
        memcpy(kept, curve->coef + 4 * first, sizeof coef);
        for (size_t next = first + 1;
             next < curve->npieces && join(&polynomial, first, next, tolerance, coef);
             next += (next - first + 1) / 2) {
            memcpy(kept, coef, sizeof coef);
            last = next;
        }
        thin->start[count] = curve->start[first];
        thin->origin[count++] = last > first ? curve->start[first] : curve->origin[first];
    }
    thin->npieces = count;
    return status;
}
