/* Calls of the library that fail the running cmocka test if they fail. */
#ifndef TF_TESTS_FITTING_H
#define TF_TESTS_FITTING_H

#include "support/designs.h"

/* The default options, on one thread and without a band. */
tf_options quick_options(void);

/* In a workspace of its own. Free the result. */
tf_result must_fit_data(tf_data data, tf_options options);
tf_result must_fit(const design *d, tf_options options);

/* The status of a fit that is expected to fail, whose message must hold `words`. */
tf_status must_refuse(tf_data data, tf_options options, const char *words);

double gamma_max_of(const design *d, int degree);
double value_at(const tf_curve *curve, int derivative, double x);
bool warns_of(const tf_result *result, const char *words);

#endif
