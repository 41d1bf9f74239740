/* A trend that is known before its series is fitted; see continuum/orders/orders.h. */
#ifndef TF_CONTINUUM_KNOWN_H
#define TF_CONTINUUM_KNOWN_H

#include "base/string/ranges.h"

/* Its range is cut into so many cells, and it has at most so many terms. */
enum { TF_CELLS = 64, TF_MODES = 44 };

typedef struct {
    int orders; /* how many made it; 0 if it is not known */
    int nmodes;
    double df;
    tf_interval range;          /* of x */
    double mode[TF_MODES];      /* its logarithm, in the terms of tf_known_modes */
    double error[TF_CELLS + 1]; /* of that, at the edges of the cells */
} tf_known_trend;

/* The x that is so many cells into a range, and the reverse. */
static inline double tf_cells_to_x(tf_interval range, double cells)
{
    return range.low + (range.high - range.low) * cells / TF_CELLS;
}

double tf_cells_from_x(tf_interval range, double x);

/* The first n >= 2 terms at x, from the slowest: a level, a slope and so on. */
void tf_known_modes(tf_interval range, double x, int n, double *mode);

double tf_known_at(const tf_known_trend *known, double x);
double tf_known_error(const tf_known_trend *known, double x);

/* As text, which loses nothing, from malloc; NULL if memory ran out. */
char *tf_known_write(const tf_known_trend *known);

/* False unless the text is such as that gives. */
bool tf_known_read(const char *text, tf_known_trend *known);

#endif
