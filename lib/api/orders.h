/* The tf_orders of a file's series. */
#ifndef TF_API_ORDERS_H
#define TF_API_ORDERS_H

#include "api/settings.h"

/* As tf_orders_share. It reads no more series than it takes to see that they are not orders.
 *
 * Returned: orders  NULL if they are not
 * Status:   TF_ENOMEM or TF_ESTOPPED; a series that cannot be read is left to its own fit */
tf_status tf_orders_of_input(tf_input *input, const tf_settings *settings, tf_orders **orders,
                             tf_error *err);

#endif
