/* The reader's parameters, from a caller's list. */
#ifndef TF_API_TABLE_H
#define TF_API_TABLE_H

#include "table/common/options.h"

/* Returned: options  which point into the list
 * Status:   TF_EARG, naming the parameter */
tf_status tf_read_options_of(const tf_parameter *parameters, tf_read_options *options,
                             tf_error *err);

#endif
