#include "curve/curve.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/order.h"

static bool resize(double **array, size_t n)
{
    double *moved = n <= SIZE_MAX / sizeof *moved ? realloc(*array, n * sizeof *moved) : NULL;

    if (moved)
        *array = moved;
    return moved != NULL;
}

tf_status tf_curve_resize(tf_curve *curve, int degree, size_t npieces, tf_error *err)
{
    if (!resize(&curve->start, npieces) || !resize(&curve->origin, npieces) ||
        !resize(&curve->coef, npieces * (size_t)(degree + 1))) {
        tf_curve_free(curve);
        return tf_error_set(err, TF_ENOMEM, "no memory for a curve of %zu pieces", npieces);
    }
    curve->degree = degree;
    curve->npieces = npieces;
    return TF_OK;
}

tf_status tf_curve_copy(const tf_curve *from, tf_curve *to, tf_error *err)
{
    tf_status status = tf_curve_resize(to, from->degree, from->npieces, err);
    size_t bytes = from->npieces * sizeof(double);

    if (status != TF_OK)
        return status;
    memcpy(to->start, from->start, bytes);
    memcpy(to->origin, from->origin, bytes);
    memcpy(to->coef, from->coef, bytes * (size_t)(from->degree + 1));
    to->end = from->end;
    to->period = from->period;
    to->epoch = from->epoch;
    to->logarithmic = from->logarithmic;
    return TF_OK;
}

void tf_curve_swap(tf_curve *a, tf_curve *b)
{
    const tf_curve kept = *a;

    *a = *b;
    *b = kept;
}

void tf_curve_free(tf_curve *curve)
{
    if (!curve)
        return;
    free(curve->start);
    free(curve->origin);
    free(curve->coef);
    *curve = (tf_curve){0};
}

double tf_phase(double x, double period, double epoch)
{
    /* fmod is exact, so a full Julian date loses no phase however many cycles have passed. */
    double phase = (fmod(x, period) - fmod(epoch, period)) / period;

    phase -= floor(phase + 0.5);
    return phase < -0.5 ? -0.5 : phase;
}

double tf_curve_variable(const tf_curve *curve, double x)
{
    return curve->period != 0 ? tf_phase(x, curve->period, curve->epoch) : x;
}

bool tf_curve_covers(const tf_curve *curve, double x)
{
    return curve->period != 0 ? isfinite(x) : x >= curve->start[0] && x <= curve->end;
}

static bool piece_holds(const tf_curve *curve, size_t j, double t)
{
    return (j == 0 || t > curve->start[j]) && (j + 1 == curve->npieces || t <= curve->start[j + 1]);
}

static size_t find_piece(const tf_curve *curve, double t)
{
    return tf_order_count(curve->npieces - 1, curve->start + 1, sizeof *curve->start, t, false);
}

static double polynomial(const double *coef, int degree, int derivative, double t)
{
    static const double falling[4][4] = {{1, 1, 1, 1}, {0, 1, 2, 3}, {0, 0, 2, 6}, {0, 0, 0, 6}};
    double sum = 0;

    for (int m = degree; m >= derivative; m--)
        sum = sum * t + falling[derivative][m] * coef[m];
    return sum;
}

/* Keeps a rate positive and finite where its logarithm is extreme: exp overflows above 709. */
#define MAX_EXPONENT 600.0

/* A derivative of exp(p), by the chain rule. */
static double exponential(const double *coef, int degree, int derivative, double t)
{
    double p[TF_MAX_DEGREE + 1] = {0};

    for (int m = 0; m <= derivative; m++)
        p[m] = polynomial(coef, degree, m, t);
    const double factor[] = {1, p[1], p[2] + p[1] * p[1],
                             p[3] + 3 * p[1] * p[2] + p[1] * p[1] * p[1]};
    return factor[derivative] * exp(fmax(-MAX_EXPONENT, fmin(p[0], MAX_EXPONENT)));
}

/* The value at t, whose piece *j is likely to be that of the last t, or the next. */
static inline __attribute__((always_inline)) double value_near(const tf_curve *curve, size_t *j,
                                                               double t, const int degree)
{
    /* Where pieces are short, stepping to the next without a branch is most of the speed. */
    *j += *j + 1 < curve->npieces && t > curve->start[*j + 1];
    if (!piece_holds(curve, *j, t))
        *j = find_piece(curve, t);

    const double *coef = curve->coef + *j * (size_t)(degree + 1), offset = t - curve->origin[*j];
    double sum = degree == 0 && isnan(offset) ? NAN : coef[degree];
    for (int m = degree - 1; m >= 0; m--)
        sum = sum * offset + coef[m];
    return sum;
}

/* The common case, with the degree known at compile time. Each lookup depends on the one before, so
 * the two halves of the array are interleaved to keep the processor busy. */
static inline __attribute__((always_inline)) void
values_at(const tf_curve *curve, size_t n, const double *t, double *value, const int degree)
{
    const tf_curve held = *curve;
    const size_t half = n / 2;
    size_t early = 0, late = 0;

    for (size_t i = 0; i < half; i++) {
        value[i] = value_near(&held, &early, t[i], degree);
        value[half + i] = value_near(&held, &late, t[half + i], degree);
    }
    if (n % 2)
        value[n - 1] = value_near(&held, &late, t[n - 1], degree);
}

void tf_curve_at(const tf_curve *curve, int derivative, size_t n, const double *t, double *value)
{
    if (derivative == 0 && !curve->logarithmic) {
        if (curve->degree == 2)
            values_at(curve, n, t, value, 2);
        else
            values_at(curve, n, t, value, curve->degree);
        return;
    }
    for (size_t i = 0, j = 0; i < n; i++) {
        if (!piece_holds(curve, j, t[i]))
            j = find_piece(curve, t[i]);

        const double *coef = curve->coef + j * (size_t)(curve->degree + 1);
        const double offset = t[i] - curve->origin[j];
        if (isnan(offset))
            value[i] = NAN;
        else if (curve->logarithmic)
            value[i] = exponential(coef, curve->degree, derivative, offset);
        else
            value[i] = polynomial(coef, curve->degree, derivative, offset);
    }
}

tf_status tf_curve_check(const tf_curve *curve, int derivative, tf_error *err)
{
    if (curve->npieces == 0 || curve->degree < 0 || curve->degree > TF_MAX_DEGREE)
        return tf_error_set(err, TF_EARG, "the curve is empty, or its degree is not 0 to 3");
    if (derivative < 0 || derivative > TF_MAX_DEGREE)
        return tf_error_set(err, TF_EARG, "derivative=%d; it must be 0 to 3", derivative);
    return TF_OK;
}

tf_status tf_curve_eval(const tf_curve *curve, int derivative, size_t n, const double *x,
                        double *value, tf_error *err)
{
    if (tf_curve_check(curve, derivative, err) != TF_OK)
        return TF_EARG;

    const bool folded = curve->period != 0;
    const double scale = folded ? pow(curve->period, -derivative) : 1;

    for (size_t i = 0; folded && i < n; i++)
        value[i] = tf_phase(x[i], curve->period, curve->epoch);
    tf_curve_at(curve, derivative, n, folded ? value : x, value);
    for (size_t i = 0; scale != 1 && i < n; i++)
        value[i] *= scale;
    return TF_OK;
}

double tf_curve_tangent(const tf_curve *curve, double x)
{
    const double end = x < curve->start[0] ? curve->start[0] : curve->end;
    double value, slope;

    tf_curve_at(curve, 0, 1, &end, &value);
    tf_curve_at(curve, 1, 1, &end, &slope);
    return value + slope * (x - end);
}

void tf_curve_hold_ends(const tf_curve *curve, int derivative, size_t n, const double *x,
                        double *value)
{
    for (size_t i = 0; i < n; i++) {
        const double end = x[i] < curve->start[0] ? curve->start[0] : curve->end;

        if (!isfinite(x[i]) || tf_curve_covers(curve, x[i]))
            continue;
        value[i] = 0;
        if (derivative == 0)
            tf_curve_at(curve, 0, 1, &end, &value[i]);
    }
}
