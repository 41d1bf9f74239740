#include "stats/plan.h"

#include <math.h>

#include "stats/correlation.h"
#include "stats/options.h"

/* The scatter exceeds the errors if their ratio is above this plus twice its standard error, which
 * is 1 / sqrt(n). At this ratio SURE's fit is only a few per cent worse than the best. */
#define MAX_SCATTER_RATIO 1.05

/* A burst stands this many standard deviations above this many bins on each side. Chance gives that
 * once in 1e9 bins, and half of it in under one in a hundred. */
#define BURST_SIGMAS 6.0
enum { BURST_NEIGHBOURS = 3 };

/* A fit with more df per point than this is suspected of following the noise. A rule of thumb. */
#define OVERFIT_DF_FRACTION 0.5

/* How many standard deviations point i's counts lie above those of its neighbours on one side, by
 * Anscombe's square root. */
static double excess_over(const tf_sample *sample, size_t i, size_t first)
{
    double counts = 0, exposure = 0;

    for (size_t j = first; j < first + BURST_NEIGHBOURS; j++) {
        counts += sample->y[j] * sample->w[j];
        exposure += sample->w[j];
    }
    return 2 *
           (sqrt(sample->y[i] * sample->w[i] + 0.375) -
            sqrt(counts / exposure * sample->w[i] + 0.375)) /
           sqrt(1 + sample->w[i] / exposure);
}

/* Whether one or two bins stand far above both sides, among counts that otherwise scatter as
 * Poisson's do. No fit to the other folds can predict them, so cross-validation would smooth them
 * away. */
static bool has_burst(const tf_sample *sample)
{
    size_t bursts = 0, high = 0;

    for (size_t i = BURST_NEIGHBOURS + 1; i + BURST_NEIGHBOURS + 1 < sample->n; i++) {
        const double excess =
            fmin(excess_over(sample, i, i - 1 - BURST_NEIGHBOURS), excess_over(sample, i, i + 2));

        bursts += excess > BURST_SIGMAS;
        high += excess > BURST_SIGMAS / 2 && excess <= BURST_SIGMAS;
    }
    return bursts > 0 && 100 * high < sample->n;
}

/* Sets the select and bootstrap that suit the data, and the reason for them. */
static void choose_from_data(const tf_run *run, tf_result *result)
{
    const tf_sample *sample = &run->work->sample;
    const bool excess = result->scatter > MAX_SCATTER_RATIO + 2 / sqrt((double)sample->n);

    result->select = TF_SELECT_CV;
    if (sample->poisson) {
        result->bootstrap = TF_BOOTSTRAP_PARAMETRIC;
        if (run->options->select == TF_SELECT_AUTO && has_burst(sample))
            result->select = TF_SELECT_SURE;
        tf_error_write(&result->reason, "Poisson counts%s",
                       result->select == TF_SELECT_SURE
                           ? ", with a burst too short for cross-validation"
                           : "");
    } else if (!isnan(run->options->quantile)) {
        result->bootstrap = TF_BOOTSTRAP_NONPARAMETRIC;
        tf_error_write(&result->reason, "a quantile");
    } else if (!tf_sample_is_regular(sample)) {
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

/* The name of an option that needs cross-validation, or NULL if there is none. */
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
    const bool smoothness_given = tf_options_count_smoothness(options) > 0;
    const bool auto_select = !smoothness_given && options->select == TF_SELECT_AUTO;

    result->scatter = sample->poisson ? NAN : sample->scatter * sqrt(sample->chi2_unit);
    choose_from_data(run, result);
    if (auto_select && result->select == TF_SELECT_SURE && needs_folds(options)) {
        result->select = TF_SELECT_CV;
        tf_error_prefix(&result->reason, "%s needs cross-validation; ", needs_folds(options));
    }
    if (smoothness_given)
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

/* This applies only without errors. With them, structure that exceeds them is more likely real. */
bool tf_plan_revise(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;

    if (run->options->select != TF_SELECT_AUTO || result->select != TF_SELECT_CV ||
        result->cvblock != 1 || sample->errors_known ||
        result->df < OVERFIT_DF_FRACTION * (double)sample->n || !tf_correlation_is_short(sample))
        return false;
    result->cvblock = tf_correlation_cvblock(sample);
    tf_error_prefix(&result->reason, "the noise is correlated; ");
    return true;
}
