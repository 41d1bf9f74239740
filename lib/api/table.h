/* Opening an input with a caller's list of parameters. */
#ifndef TF_API_TABLE_H
#define TF_API_TABLE_H

#include "table/common/options.h"

typedef tf_status tf_input_opener(void *source, const tf_read_options *options, tf_input **input,
                                  tf_error *err);

/* As tf_input_of_table, for any source. */
tf_status tf_input_for_task(tf_input_opener *open, void *source, const char *task,
                            const tf_parameter *parameters, tf_input **input, tf_error *err);

#endif
