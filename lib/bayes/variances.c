#include "bayes/variances.h"

#include <stdlib.h>

#include "bayes/counts.h"

/* Result files hold the columns and constants in this order and these units. */
enum { SIGMA, AMPLITUDE, RATE, JUMP = RATE + TF_DEGREES, SPAN };
enum { LEVELS = 6 }; /* the first of the noise's three among the constants */

/* Codes in a factor of 2. The noise and the spans are rounded by at most 0.04%, and the signal's
 * variances, which are uncertain by a factor of several, by 0.6%. */
static const double per_octave[TF_VARIANCE_COLUMNS] = {1024, 128, 64, 64, 64, 64, 1024};

/* The code of 0, which is below that of any double. */
enum { ZERO = -(1 << 21) };

static double *member(tf_node *node, int column)
{
    return column == SIGMA       ? &node->sigma
           : column == AMPLITUDE ? &node->amplitude
           : column == JUMP      ? &node->jump
           : column == SPAN      ? &node->span
                                 : &node->rate[column - RATE];
}

/* The values that have the code 0, in a model as it was built. They scale with x and y, so the
 * codes do not. `noise` multiplies the sigmas. */
static void find_units(const tf_bayes_model *model, double noise, size_t i,
                       double unit[TF_VARIANCE_COLUMNS])
{
    const double length = model->node[model->n - 1].t - model->node[0].t;

    unit[SIGMA] = noise * model->node[i].sigma;
    unit[AMPLITUDE] = sqrt(model->spread);
    unit[JUMP] = model->spread;
    unit[SPAN] = model->node[i].span;
    for (int k = 0; k < TF_DEGREES; k++)
        unit[RATE + k] = (k > 0 ? unit[RATE + k - 1] / length : model->spread) / length;
}

/* Copies the constants to the model, or from it. */
static void copy_constants(tf_bayes_model *model, tf_noise_found *found, double *constant,
                           bool to_model)
{
    tf_noise_shape *shape = &model->noise;
    double laps = model->laps;
    double *const own[TF_VARIANCE_CONSTANTS] = {
        &shape->correlation[0], &shape->correlation[1], &shape->tap[0], &shape->tap[1],
        &shape->tap[2],         &shape->white,          &found->level,  &found->lowest,
        &found->highest,        &model->spread,         &laps,          &model->widening};

    for (int j = 0; j < TF_VARIANCE_CONSTANTS; j++)
        *(to_model ? own[j] : &constant[j]) = to_model ? constant[j] : *own[j];
    if (model->laps > 0)
        model->laps = (int)fmin(fmax(laps, 1), TF_MOST_LAPS);
}

/* Gives a model that has just been built the variances. */
static bool decode(const tf_sample *sample, const tf_variances *v, tf_bayes_model *model,
                   const tf_noise_found *found)
{
    const double noise = found->level / tf_built_sigma(sample);
    tf_count *counts = model->counts ? tf_counts_take(model) : NULL;

    for (int c = 0; c < TF_VARIANCE_COLUMNS; c++) {
        const int32_t *code = v->code + (size_t)c * v->n;
        double unit[TF_VARIANCE_COLUMNS], factor = 0;

        for (size_t i = 0; i < v->n; i++) {
            if (i == 0 || code[i] != code[i - 1])
                factor = code[i] == ZERO ? 0 : exp2(code[i] / per_octave[c]);
            if (i == 0 || c == SIGMA || c == SPAN)
                find_units(model, noise, i, unit);
            *member(&model->node[i], c) = factor * unit[c];
            if (c == SIGMA)
                model->node[i].level = model->counts ? 1 : factor;
        }
    }

    const bool ok = !model->counts || (counts && tf_counts_resume(counts, model));
    free(counts);
    return ok;
}

bool tf_variances_round(const tf_sample *sample, tf_bayes_model *model, tf_noise_found *found,
                        tf_variances *v)
{
    const double noise = found->level / tf_built_sigma(sample);
    tf_bayes_model estimated = *model;

    *model = (tf_bayes_model){0};
    free(v->code);
    v->n = estimated.n;
    v->code = tf_array_new(v->n, TF_VARIANCE_COLUMNS * sizeof *v->code);

    const bool ok = v->code && tf_bayes_model_build(sample, model);
    copy_constants(&estimated, found, v->constant, false);
    copy_constants(model, found, v->constant, true);
    for (size_t i = 0; ok && i < v->n; i++) {
        double unit[TF_VARIANCE_COLUMNS];

        find_units(model, noise, i, unit);
        for (int c = 0; c < TF_VARIANCE_COLUMNS; c++) {
            const double ratio = *member(&estimated.node[i], c) / unit[c];

            v->code[(size_t)c * v->n + i] =
                ratio > 0 ? (int32_t)lrint(fmin(per_octave[c] * log2(ratio), -ZERO)) : ZERO;
        }
    }
    tf_bayes_model_free(&estimated);
    return ok && decode(sample, v, model, found);
}

void tf_variances_scale(tf_variances *v, double noise, double signal)
{
    for (int j = 0; j < 3; j++)
        v->constant[LEVELS + j] *= noise;
    for (int c = AMPLITUDE; c <= JUMP; c++) {
        const int32_t step =
            (int32_t)lrint(per_octave[c] * log2(signal) / (c == AMPLITUDE ? 2 : 1));

        for (int32_t *code = v->code + (size_t)c * v->n; code < v->code + (size_t)(c + 1) * v->n;
             code++)
            *code += *code == ZERO ? 0 : step;
    }
}

tf_status tf_variances_restore(const tf_sample *sample, const tf_variances *variances,
                               tf_bayes_model *model, tf_noise_found *found)
{
    tf_variances v = *variances;

    if (!tf_bayes_model_build(sample, model))
        return TF_ENOMEM;
    if (model->n != v.n)
        return TF_EDATA;
    copy_constants(model, found, v.constant, true);
    return decode(sample, &v, model, found) ? TF_OK : TF_ENOMEM;
}
