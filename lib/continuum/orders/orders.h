/* One continuum for all the orders of an echelle. help/continuum.md describes it.
 *
 * The logarithm of an order's continuum is a sum of modes. The size of each is a smooth function
 * of the order's number, plus a part that is the order's own; the variances of both are learnt from
 * the nearby orders. Two things measure it. An order's model (model/model.h) gives its level
 * between narrow features, which is the continuum plus any broad feature. Where orders overlap,
 * the ratio of their data ties their continua together, whatever the features.
 *
 * - ladder: which series are orders.
 * - order: the levels and ties of one.
 * - weights: how far those can be believed, and so which levels lie in broad features.
 * - surface: the continuum, given the weights.
 */
#ifndef TF_CONTINUUM_ORDERS_H
#define TF_CONTINUUM_ORDERS_H

#include "continuum/points/options.h"
#include "trendfilt.h"

/* Whether the options leave the trend and its features to the model. */
bool tf_orders_may_share(const tf_options *options, const tf_continuum_options *continuum);

/* Given:    data, continuum  [count] the series of one file in its order, and their options, which
 *                            differ only in what the series themselves decide
 * Returned: known            [count] for the `known` of those options. Its `orders` is 0 for a
 *                            series that is not an order.
 * Status:   TF_ENOMEM or TF_ESTOPPED */
tf_status tf_orders_fit(size_t count, const tf_data *data, const tf_options *options,
                        const tf_continuum_options *continuum, tf_known_trend *known,
                        tf_error *err);

#endif
