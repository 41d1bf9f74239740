/* The continuum of all of an echelle's orders, as orders.h states it. */
#ifndef TF_CONTINUUM_SURFACE_H
#define TF_CONTINUUM_SURFACE_H

#include "continuum/orders/order.h"

/* Given:    order  [count] by rising x, measured and tied
 * Returned: known  at each order's `series`
 * False if memory ran out. */
bool tf_surface_fit(size_t count, tf_order *order, int nmodes, tf_known_trend *known);

#endif
