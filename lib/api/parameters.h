/* Reading a caller's list of parameters.
 *
 * Each getter takes the default, and returns it if the parameter is absent or wrong. The first
 * fault is kept, and tf_parameters_close reports it, or any name that was never asked for.
 */
#ifndef TF_API_PARAMETERS_H
#define TF_API_PARAMETERS_H

#include <locale.h>

#include "base/string/number.h"
#include "base/string/ranges.h"

typedef struct {
    const tf_parameter *list;
    tf_status status;
    tf_error *err;
    char known[512];          /* a word list of the names that were asked for */
    locale_t plain, previous; /* text is read in the C locale, whatever the program's */
} tf_parameters;

tf_parameters tf_parameters_open(const tf_parameter *list, tf_error *err);
tf_status tf_parameters_close(tf_parameters *p);

/* Any number, or NaN. */
double tf_parameters_real(tf_parameters *p, const char *name, double usual);

/* A finite number from least to most; NaN too, if that is the default. */
double tf_parameters_within(tf_parameters *p, const char *name, double usual, double least,
                            double most);

/* `level`, between 0 and 1; NaN gives the default. */
double tf_parameters_level(tf_parameters *p, double usual);

/* A whole number from least to most. */
int tf_parameters_whole(tf_parameters *p, const char *name, int usual, int least, int most);

bool tf_parameters_flag(tf_parameters *p, const char *name);

/* The rank of one of the first `count` words. */
int tf_parameters_choice(tf_parameters *p, const char *name, int usual, const char *words,
                         int count);

/* "" by default. */
const char *tf_parameters_text(tf_parameters *p, const char *name);

/* Free these two even after a fault. */
tf_ranges tf_parameters_ranges(tf_parameters *p, const char *name);
tf_numbers tf_parameters_numbers(tf_parameters *p, const char *name);

#endif
