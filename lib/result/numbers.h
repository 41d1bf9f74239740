/* Lists of numbers, as parameters and headers spell them. */
#ifndef TF_RESULT_NUMBERS_H
#define TF_RESULT_NUMBERS_H

#include "trendfilt.h"

/* Start from a zeroed struct, and free `value` even after a failure. */
typedef struct {
    size_t count;
    double *value;
} tf_numbers;

/* Adds at most `most` numbers, separated by commas or blanks, up to a # or the end of the text.
 *
 * Status:   TF_EARG, with the offending text but no parameter name in err; TF_ENOMEM
 */
tf_status tf_numbers_add(tf_numbers *numbers, const char *text, size_t most, tf_error *err);

#endif
