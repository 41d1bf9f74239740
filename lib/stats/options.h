/* Questions about tf_options that several stages ask. */
#ifndef TF_STATS_OPTIONS_H
#define TF_STATS_OPTIONS_H

#include "trendfilt.h"

/* How many of gamma, df and length are given. If none is, the data choose the smoothness. */
int tf_options_count_smoothness(const tf_options *options);

/* What a result may have been made by, as word lists in the order of their enums. */
extern const char tf_select_words[], tf_bootstrap_words[];

#endif
