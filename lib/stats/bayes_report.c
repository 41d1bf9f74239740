/* What a Bayesian fit tells the user: the noise that it found, and its doubts. */
#include <math.h>
#include <stdlib.h>

#include "base/string/append.h"
#include "bayes/posterior.h"
#include "stats/diagnostics.h"
#include "stats/spikes.h"

/* The noise is said to differ from the errors, or to change along the series, above these ratios.
 */
#define DIFFERENT_RATIO 1.1
#define CHANGING_RATIO 1.3

/* Errors that are wrong by this factor are more likely to be of another kind, or to hide signal. */
#define WRONG_RATIO 4.0

/* With more df per point than this the fit all but repeats the data. */
#define INTERPOLATING 0.8

/* Fewer points may well be that far apart. */
enum { MANY_POINTS = 100 };

/* A fold has too much detail with more df than this and than twice the points in a cycle, if its
 * noise is also this many times the errors; and with three times that detail in any case. */
#define UNLIKE_CYCLES 1.3
#define DETAILED_FOLD 60.0

/* Pearson's chi-squared for counts, over its degrees of freedom, that means they are not counts. */
#define UNDERDISPERSED 0.5

static void describe_level(const tf_sample *sample, const tf_noise_found *noise, tf_error *reason)
{
    const double unit = sqrt(sample->chi2_unit), level = noise->level * unit;
    const char *errors = sample->errors_known ? " times the errors" : "";

    if (noise->highest > CHANGING_RATIO * noise->lowest)
        tf_error_write(reason, "the noise changes along the series, from %.3g to %.3g%s",
                       noise->lowest * unit, noise->highest * unit, errors);
    else if (!sample->errors_known)
        tf_error_write(reason, "there are no errors, and the noise is %.3g", level);
    else if (level > DIFFERENT_RATIO || level < 1 / DIFFERENT_RATIO)
        tf_error_write(reason, "the noise is %.3g times the errors, which are too %s", level,
                       level > 1 ? "small" : "large");
    else
        tf_error_write(reason, "the noise matches the errors (ratio %.2f)", level);
}

static bool follows_cycles(const tf_sample *sample, const tf_result *result)
{
    const bool noisy = !sample->errors_known || result->scatter > UNLIKE_CYCLES;

    return sample->period != 0 &&
           result->df >
               (noisy ? 1 : 3) * fmax(DETAILED_FOLD, 2 * (double)sample->n / sample->cycles);
}

static void warn_of_noise(tf_run *run)
{
    const tf_sample *sample = &run->work->sample;
    const tf_result *result = run->result;

    if (follows_cycles(sample, result))
        tf_run_warn(run,
                    "the folded fit has more detail (df %.0f) than one cycle can show, so it may "
                    "follow differences between cycles; flatten the data with tfcontinuum%s",
                    result->df, run->options->robust ? "" : ", or try robust+");
    else if (sample->errors_known && result->scatter > WRONG_RATIO)
        tf_run_warn(run,
                    "the scatter is %.3g times the errors, and is taken for noise; check errcolumn "
                    "and errtype, or if it is variability too fast for the sampling, try period",
                    result->scatter);
    else if (sample->errors_known && result->scatter < 1 / WRONG_RATIO)
        tf_run_warn(run,
                    "the scatter is only %.3g times the errors, and the band follows the scatter; "
                    "check errcolumn and errtype, and whether the data were already smoothed",
                    result->scatter);
    else if (sample->poisson && sample->n >= MANY_POINTS && result->chi2red < UNDERDISPERSED &&
             result->df < (double)sample->n / 2)
        tf_run_warn(run,
                    "the data scatter less than counts do (reduced chi-squared %.2g), so the band "
                    "is too wide; check ycolumn, or use family=gaussian",
                    result->chi2red);
    else if (sample->distinct >= MANY_POINTS &&
             result->df > INTERPOLATING * (double)sample->distinct)
        tf_run_warn(run,
                    "the fit all but repeats the data (df is %.0f%% of the points); if what it "
                    "follows is noise, leave out bayes+ and give df or length",
                    100 * result->df / (double)sample->distinct);
    else
        tf_diagnose_chi_squared(run);
}

tf_status tf_bayes_report(tf_run *run, const tf_posterior *posterior, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;
    tf_result *result = run->result;
    const tf_noise_shape *shape = &posterior->model.noise;
    size_t nspikes = 0;

    result->scatter = sample->poisson ? NAN : posterior->noise.level * sqrt(sample->chi2_unit);
    warn_of_noise(run);
    if (sample->poisson) {
        tf_error_write(&result->reason, "Poisson counts");
        return TF_OK;
    }
    describe_level(sample, &posterior->noise, &result->reason);
    if (shape->white == 1)
        tf_string_add(&result->reason, "; neighbours are taken to be independent");
    else
        tf_string_add(&result->reason, "; the correlation of neighbours is %.2f",
                      round(100 * shape->correlation[0]) / 100 + 0.0);
    if (run->options->robust)
        return TF_OK;

    const tf_sample weighted = tf_posterior_reweight(posterior, sample);
    const tf_status status = weighted.w ? tf_spikes_mark(&weighted, NULL, NULL, &nspikes, err)
                                        : tf_fit_out_of_memory(sample->n, err);
    if (nspikes > 0)
        tf_string_add(&result->reason, "; robust+ would reject %zu isolated spike%s", nspikes,
                      nspikes > 1 ? "s" : "");
    free(weighted.w);
    return status;
}
