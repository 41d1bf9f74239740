/* Settings in a header, under the keywords of par/parameters.txt. */
#ifndef TF_RESULT_SETTINGS_H
#define TF_RESULT_SETTINGS_H

#include "api/settings.h"
#include "result/extensions.h"

/* Adds the cards of these parameters of the settings' task, from a word list. */
void tf_settings_put(const tf_settings *settings, const char *names, tf_header *cards);

/* Adds those of a result, which are all that affect it. */
void tf_settings_put_result(const tf_settings *settings, tf_header *cards);

/* Reads them again, not yet completed, from the header of a result's TF_KNOTS, which is marked as
 * damaged if they are wrong. Free them even then. */
void tf_settings_of_result(tf_extensions *file, const tf_header *header, tf_settings *settings);

/* The degree of the fit's pieces, which a header gives as the parameter degree. */
int tf_settings_curve_degree(const tf_settings *settings);

/* The name of the first parameter that a result's header would show as different, or NULL. */
const char *tf_settings_difference(const tf_settings *a, const tf_settings *b);

#endif
