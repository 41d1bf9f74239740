/* A caller's table in memory; trendfilt.h has the functions that fill one. */
#ifndef TF_TABLE_MEMORY_H
#define TF_TABLE_MEMORY_H

#include "table/input.h"

/* Adds a column that has its title, unit, utype and shape. The cells are as in trendfilt.h. */
tf_status tf_memory_add(tf_table *table, const tf_column_info *about, const double *numbers,
                        const char *const *text, tf_error *err);

/* As tf_input_of_table. */
tf_status tf_memory_open(tf_table *table, const tf_read_options *options, tf_input **input,
                         tf_error *err);

#endif
