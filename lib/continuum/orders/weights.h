/* How far the cells of an echelle's orders can be believed, given their residuals. */
#ifndef TF_CONTINUUM_WEIGHTS_H
#define TF_CONTINUUM_WEIGHTS_H

#include "continuum/orders/order.h"

/* Sets every cell's weight.
 *
 * Given:    order    [count] by rising x
 *           scatter  of the logarithm of a real continuum about the surface
 *           area     [count * TF_CELLS + 1] scratch
 */
void tf_weights_set(size_t count, tf_order *order, double scatter, double *area);

/* The mean residual of an order's levels if they all have it, as no feature would; or else NaN. */
double tf_weights_offset(const tf_order *order);

#endif
