/* A combination as data that every task reads: a table, or an image in IRAF's manner. */
#ifndef TF_TFCOMBINE_OUTPUT_H
#define TF_TFCOMBINE_OUTPUT_H

#include "api/combination.h"
#include "base/file/file_list.h"
#include "run/table_output.h"

#define COMBINED_EXTNAME "COMBINED"

/* The names that the reader will know x and y by. */
const char *combined_x_name(const tf_combination *combination);
const char *combined_y_name(const tf_combination *combination);

/* Status:   TF_EARG if an image would have to hold several series; TF_EIO; TF_ENOMEM */
tf_status combined_write(const tf_combination *combination, const tf_file_list *inputs,
                         const table_output_target *target, bool image, tf_error *err);

#endif
