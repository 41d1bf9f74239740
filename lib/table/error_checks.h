/* Checks that a series' errors can be what they are taken for. */
#ifndef TF_TABLE_ERROR_CHECKS_H
#define TF_TABLE_ERROR_CHECKS_H

#include "table/common/options.h"

/* Given a series with sigmas and masks, masks the few points whose errors are absurdly small. It
 * warns of those, of points that are lost for their errors, and of errors that fit the scatter
 * only as another errtype. */
void tf_errors_check(const tf_read_request *request, tf_series *series);

#endif
