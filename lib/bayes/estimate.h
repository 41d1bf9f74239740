/* Estimating the variances of bayes/model.h from the data. help/bayes.md gives the rules. */
#ifndef TF_BAYES_ESTIMATE_H
#define TF_BAYES_ESTIMATE_H

#include "base/team.h"
#include "bayes/model.h"

/* Start from {0}. */
typedef struct {
    tf_vectors vectors; /* the widest to use; the result is the same */
    bool white;         /* take the noise to be uncorrelated, at the level of the finest scatter */
    double correlation[2]; /* that other series with the same noise have shown; zeros for none */
} tf_bayes_choices;

/* The noise that was found. Levels are standard deviations of sqrt(w) y in working units. */
typedef struct {
    double level;           /* the median along the series */
    double lowest, highest; /* of the level */
} tf_noise_found;

/* Returned: model    zeroed or in use; free it even after a failure
 * Status:   TF_ENOMEM or TF_ESTOPPED
 */
tf_status tf_bayes_estimate(const tf_sample *sample, const tf_team *team, tf_bayes_choices choices,
                            tf_bayes_model *model, tf_noise_found *found, tf_error *err);

#endif
