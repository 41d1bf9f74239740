/* Exact measures of random curves, against those of a fine grid of their values. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "curve/curve.h"
#include "measure/feature.h"

#include <cmocka.h>

enum { PIECES = 9, SAMPLES = 40000, TRIALS = 96 };

/* Pieces that do not even meet, on t from -0.5 to 0.5, with values of order 3 (1 if logarithmic).
 */
static tf_curve random_curve(int degree, bool folded, bool logarithmic, unsigned short seed[3])
{
    tf_curve curve = {.end = 0.5, .period = folded, .logarithmic = logarithmic};

    assert_int_equal(tf_curve_resize(&curve, degree, PIECES, NULL), TF_OK);
    for (int j = 0; j < PIECES; j++) {
        curve.start[j] = -0.5 + (j ? j + 0.8 * erand48(seed) - 0.4 : 0) / PIECES;
        curve.origin[j] = -0.5 + (j + 0.5) / PIECES;
        for (int m = 0; m <= degree; m++)
            curve.coef[j * (degree + 1) + m] =
                (m == 0 ? 3 - 2 * logarithmic : 0) + (erand48(seed) - 0.5) * pow(PIECES, m);
    }
    return curve;
}

static void measure_on_grid(const tf_feature *f, const tf_curve *curve, double position,
                            double quantity[TF_QUANTITIES])
{
    static double t[SAMPLES], y[SAMPLES];
    const double step = (f->high - f->low) / SAMPLES;
    double ends[] = {f->low, f->high};
    int peak = 0;

    for (int i = 0; i < SAMPLES; i++)
        t[i] = f->low + (i + 0.5) * step;
    tf_curve_eval(curve, 0, SAMPLES, t, y, NULL);
    tf_curve_eval(curve, 0, 2, ends, ends, NULL);
    for (int i = 0; i < SAMPLES; i++)
        if (f->sense * y[i] > f->sense * y[peak] ||
            (y[i] == y[peak] && fabs(t[i] - position) < step))
            peak = i;
    quantity[TF_VALUE] = y[peak];
    for (int i = 0; i < SAMPLES; i++) {
        const double base = ends[0] + (ends[1] - ends[0]) * (i + 0.5) / SAMPLES;
        quantity[TF_INTEGRAL] += y[i] * step;
        quantity[TF_AREA] += (y[i] - base) * step;
        quantity[TF_EQWIDTH] += (1 - y[i] / base) * step;
        y[i] = f->sense * (y[i] - base);
    }

    int left = peak, right = peak;
    while (left >= 0 && y[left] > y[peak] / 2)
        left--;
    while (right < SAMPLES && y[right] > y[peak] / 2)
        right++;
    quantity[TF_DEPTH] = y[peak];
    quantity[TF_WIDTH] = y[peak] > 0.01 ? (right - left) * step : NAN;
}

static void random_curves(void **state)
{
    static const tf_quantity compared[] = {TF_VALUE,    TF_DEPTH, TF_WIDTH,
                                           TF_INTEGRAL, TF_AREA,  TF_EQWIDTH};
    unsigned short seed[3] = {1, 2, 3};

    (void)state;
    for (int trial = 0; trial < TRIALS; trial++) {
        const bool folded = trial & 4;
        tf_curve curve = random_curve(trial & 3, folded, trial & 8, seed);
        const double low = folded ? erand48(seed) - 0.5 : 0.3 * erand48(seed) - 0.5;
        tf_feature f = {low, low + 0.7, .sense = trial & 16 ? 1 : -1, .baseline = NAN,
                        .after = NAN};
        double exact[TF_QUANTITIES], slow[TF_QUANTITIES] = {0};

        assert_true(tf_feature_confine(&f, &curve));
        tf_feature_measure(&f, &curve, exact);
        measure_on_grid(&f, &curve, exact[TF_POSITION], slow);
        /* The grid misses an extreme at a jump by its step, 2e-5, times slopes of up to 100. */
        for (size_t i = 0; i < sizeof compared / sizeof *compared; i++) {
            const tf_quantity q = compared[i];
            if (!isnan(slow[q]) && !(fabs(exact[q] - slow[q]) < 2e-3))
                fail_msg("trial %d, quantity %d: wanted %g, got %g", trial, q, slow[q], exact[q]);
        }
        tf_curve_free(&curve);
    }
}

/* 1 - (x - JD)^2 over a baseline of 0 is exact in every measure. */
static void parabola_at_a_julian_date(void **state)
{
    const double date = 2457000.25;
    double start = date - 1, origin = date, coef[] = {1, 0, -1}, q[TF_QUANTITIES];
    const tf_curve curve = {2, 1, &start, &origin, coef, .end = date + 1};
    tf_feature f = {-INFINITY, INFINITY, .baseline = 0, .after = 0.5};

    (void)state;
    assert_true(tf_feature_confine(&f, &curve));
    f.sense = tf_feature_sense(&f, &curve);
    tf_feature_measure(&f, &curve, q);
    assert_true(q[TF_POSITION] == date && q[TF_DEPTH] == 1 && q[TF_DECLINE] == 0.25);
    assert_true(fabs(q[TF_AREA] - 4.0 / 3) < 1e-14);
    assert_true(fabs(q[TF_WIDTH] - sqrt(2)) < 1e-9); /* two roundings of the date */
    assert_true(isnan(q[TF_EQWIDTH]) && isnan(q[TF_RELDEPTH]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_curves),
                                       cmocka_unit_test(parabola_at_a_julian_date)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
