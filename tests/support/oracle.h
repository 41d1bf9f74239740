/* A slow trend filter that shares no code and no method with the library's: the textbook
 * bounded least squares on the dual problem, with explicit difference matrices, in 113 bits. */
#ifndef TF_TESTS_ORACLE_H
#define TF_TESTS_ORACLE_H

#include "support/designs.h"

typedef struct {
    int degree;
    double gamma;
    const double *slack; /* [n] or NULL: row r's penalty is divided by slack[r + 1] */
    bool periodic;       /* x repeats with a period of 1 */
} oracle_problem;

/* Fills fit [n] for a design of at most a few hundred points with rising x, and returns the
 * number of knots; -1 if it did not end. */
int oracle_fit(const design *d, oracle_problem problem, double *fit);

#endif
