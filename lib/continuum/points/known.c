#include "continuum/points/known.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"

/* Chebyshev polynomials follow the steep ends of a blaze, but those of high degree would swing
 * there. So after this many come cosines, from one with so many half cycles. */
enum { POLYNOMIALS = 11, FIRST_COSINE = 5 };

double tf_cells_from_x(tf_interval range, double x)
{
    return fmin(fmax(TF_CELLS * (x - range.low) / (range.high - range.low), 0),
                nextafter(TF_CELLS, 0));
}

void tf_known_modes(tf_interval range, double x, int n, double *mode)
{
    mode[0] = 1;
    mode[1] = 2 * tf_cells_from_x(range, x) / TF_CELLS - 1;

    const double angle = M_PI_2 * (1 + mode[1]), cosine = cos(angle);
    for (int j = 2; j < n; j++)
        mode[j] = j < POLYNOMIALS       ? 2 * mode[1] * mode[j - 1] - mode[j - 2]
                  : j < POLYNOMIALS + 2 ? cos((j - POLYNOMIALS + FIRST_COSINE) * angle)
                                        : 2 * cosine * mode[j - 1] - mode[j - 2];
}

double tf_known_at(const tf_known_trend *known, double x)
{
    double mode[TF_MODES], sum = 0;

    tf_known_modes(known->range, x, known->nmodes, mode);
    for (int j = 0; j < known->nmodes; j++)
        sum += known->mode[j] * mode[j];
    return exp(sum);
}

double tf_known_error(const tf_known_trend *known, double x)
{
    const double cells = tf_cells_from_x(known->range, x), *error = known->error + (int)cells;

    return tf_known_at(known, x) * (error[0] + fmod(cells, 1) * (error[1] - error[0]));
}

/* The text has the counts, df and range, and then the errors and the modes. */
enum { HEAD = 5, FIXED = HEAD + TF_CELLS + 1, NUMBER_SIZE = 26 };

char *tf_known_write(const tf_known_trend *k)
{
    double value[FIXED + TF_MODES] = {k->orders, k->nmodes, k->df, k->range.low, k->range.high};
    const size_t count = FIXED + (size_t)k->nmodes;
    char *text = calloc(count, NUMBER_SIZE);

    memcpy(value + HEAD, k->error, sizeof k->error);
    memcpy(value + FIXED, k->mode, sizeof k->mode);
    for (size_t i = 0; text && i < count; i++)
        tf_append(text, count * NUMBER_SIZE, "%.17g ", value[i]);
    return text;
}

bool tf_known_read(const char *text, tf_known_trend *k)
{
    double value[FIXED + TF_MODES] = {0};
    int count = 0;

    for (char *end; count < FIXED + TF_MODES; count++, text = end) {
        value[count] = strtod(text, &end);
        if (end == text || !isfinite(value[count]))
            break;
    }
    if (value[0] < 1 || value[0] > 1e6 || value[1] < 2 || value[1] != count - FIXED ||
        !(value[4] > value[3]))
        return false;
    *k = (tf_known_trend){(int)value[0], count - FIXED, value[2], .range = {value[3], value[4]}};
    memcpy(k->error, value + HEAD, sizeof k->error);
    memcpy(k->mode, value + FIXED, sizeof k->mode);
    return true;
}
