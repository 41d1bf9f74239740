#include "stats/plan.h"

#include <math.h>

#include "stats/correlation.h"

/* Two steps in a row are steady if one is a whole multiple of the other, at most MAX_SKIP, to
 * within STEP_TOLERANCE. Sampling is regular if STEADY_PART of them are; a fifth of random ones
 * pass. */
#define MAX_SKIP 4
#define STEP_TOLERANCE 0.12
#define STEADY_PART 0.7

/* The scatter clearly exceeds the errors above this ratio plus twice its own uncertainty. At the
 * ratio itself SURE's fit is only a few per cent worse than the best. */
#define CLEAR_EXCESS 1.05

/* A fit with this many df for each point follows the noise. */
#define FOLLOWED_PART 0.5

static bool is_regular(const tf_sample *sample)
{
    const double *t = sample->t;
    size_t steady = 0;

    for (size_t i = 2; i < sample->n; i++) {
        const double a = t[i - 1] - t[i - 2], b = t[i] - t[i - 1], ratio = a > b ? a / b : b / a;
        steady += ratio < MAX_SKIP + 0.5 && fabs(ratio - (int)(ratio + 0.5)) <= STEP_TOLERANCE;
    }
    return (double)steady >= STEADY_PART * ((double)sample->n - 2);
}

double tf_plan_sigma(const tf_sample *sample)
{
    return sample->errors_known || sample->poisson ? 1 / sqrt(sample->chi2_unit) : sample->scatter;
}

/* Fills in what the data call for, and why. */
static void judge_data(const tf_run *run, tf_result *result)
{
    const tf_sample *sample = &run->work->sample;
    const bool excess = result->scatter > CLEAR_EXCESS + 2 / sqrt((double)sample->n);

    result->select = TF_SELECT_CV;
    if (sample->poisson) {
        result->bootstrap = TF_BOOTSTRAP_PARAMETRIC;
        tf_error_write(&result->reason, "Poisson counts");
    } else if (!isnan(run->options->quantile)) {
        result->bootstrap = TF_BOOTSTRAP_NONPARAMETRIC;
        tf_error_write(&result->reason, "a quantile");
    } else if (!is_regular(sample)) {
        result->bootstrap = TF_BOOTSTRAP_NONPARAMETRIC;
        tf_error_write(&result->reason, "irregular sampling");
    } else if (!sample->errors_known) {
        result->bootstrap = TF_BOOTSTRAP_WILD;
        tf_error_write(&result->reason, "regular sampling, no errors");
    } else {
        result->select = excess ? TF_SELECT_CV : TF_SELECT_SURE;
        result->bootstrap = excess ? TF_BOOTSTRAP_WILD : TF_BOOTSTRAP_PARAMETRIC;
        tf_error_write(&result->reason, "regular sampling, scatter %s the errors (ratio %.2f)",
                       excess ? "exceeds" : "within", result->scatter);
    }
}

/* The option, if any, that SURE cannot serve. */
static const char *needs_folds(const tf_options *options)
{
    if (options->phi != 1)
        return "phi";
    if (options->rule == TF_RULE_1SE)
        return "rule=1se";
    if (options->loss != TF_LOSS_WMSE)
        return "loss";
    return options->cvblock != 1 ? "cvblock" : NULL;
}

void tf_plan_choose(tf_run *run)
{
    const tf_options *options = run->options;
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;
    const bool fixed = !isnan(options->gamma) || !isnan(options->df) || !isnan(options->length);
    const bool auto_select = !fixed && options->select == TF_SELECT_AUTO;

    result->scatter = sample->poisson ? NAN : sample->scatter * sqrt(sample->chi2_unit);
    judge_data(run, result);
    if (auto_select && result->select == TF_SELECT_SURE && needs_folds(options)) {
        result->select = TF_SELECT_CV;
        tf_error_prefix(&result->reason, "%s needs folds; ", needs_folds(options));
    }
    if (fixed)
        result->select = !isnan(options->gamma) ? TF_SELECT_GAMMA
                         : !isnan(options->df)  ? TF_SELECT_DF
                                                : TF_SELECT_LENGTH;
    else if (!auto_select)
        result->select = options->select;

    if (options->bootstrap != TF_BOOTSTRAP_AUTO)
        result->bootstrap = options->bootstrap;
    else if (options->noise == TF_FAMILY_POISSON && isnan(options->quantile))
        result->bootstrap = TF_BOOTSTRAP_PARAMETRIC;
    else if (options->blocklength > 0 && isnan(options->quantile) && !sample->poisson)
        result->bootstrap = TF_BOOTSTRAP_BLOCK;
    else
        return;
    if (!auto_select)
        result->reason.text[0] = '\0';
}

/* With errors given, what exceeds them is more likely to be real. */
bool tf_plan_revise(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;

    if (run->options->select != TF_SELECT_AUTO || result->select != TF_SELECT_CV ||
        result->cvblock != 1 || sample->errors_known ||
        result->df < FOLLOWED_PART * (double)sample->n || !tf_correlation_is_short(sample))
        return false;
    result->cvblock = tf_correlation_cvblock(sample);
    tf_error_prefix(&result->reason, "neighbours share their noise; ");
    return true;
}
