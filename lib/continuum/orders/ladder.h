/* Telling an echelle's orders from exposures, fibres and arms, by their ranges of x. */
#ifndef TF_CONTINUUM_LADDER_H
#define TF_CONTINUUM_LADDER_H

#include "continuum/orders/order.h"

/* Sorts the series by x. If they are orders, sets their places and returns how many there are; any
 * that was cut far shorter than its neighbours is not one, and goes last. Otherwise returns 0. */
size_t tf_ladder_find(size_t count, tf_order *order);

#endif
