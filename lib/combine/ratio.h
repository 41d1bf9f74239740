/* The ratio of an input to the means that a grid holds, as a polynomial in x. */
#ifndef TF_COMBINE_RATIO_H
#define TF_COMBINE_RATIO_H

#include "combine/stack.h"

enum { TF_RATIO_TERMS = 24 };

typedef struct {
    tf_interval x;      /* the overlap, beyond which the ratio is held */
    tf_interval bounds; /* its least and greatest where there are data; it is kept within them */
    int nterms;
    double term[TF_RATIO_TERMS]; /* of Legendre's polynomials */
    double mean, error;          /* the best constant */
} tf_ratio;

/* The number of terms is chosen by the Bayesian information criterion.
 *
 * Given:    most        terms, from 1, if they overlap wholly; a part gets its share
 *           difference  fit the input less the means, and not over them
 *           scratch     [2 * input->n]
 * False if they share too few points. */
bool tf_ratio_fit(const tf_binning *grid, const tf_stack_input *input, int most, bool difference,
                  double *scratch, tf_ratio *ratio);

double tf_ratio_at(const tf_ratio *ratio, double x);

#endif
