/* What is to be said of a stack once it is combined. */
#ifndef TF_COMBINE_DOUBTS_H
#define TF_COMBINE_DOUBTS_H

#include "base/string/append.h"
#include "combine/combine.h"

/* Adds what was done to a line. */
void tf_sum_describe(const tf_stack *stack, const tf_sum *sum, tf_string *line);

/* Adds warnings, as by tf_note. Each names the worst input, and the parameter that helps. */
void tf_sum_doubt(const tf_stack *stack, const tf_sum *sum, char **warnings);

#endif
