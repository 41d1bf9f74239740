#include "stats/select.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/order.h"
#include "stats/correlation.h"
#include "stats/plan.h"
#include "stats/risk.h"

/* The constants of this search are empirical: they trade the number of fits against the risk of
 * missing the best gamma. The figures quoted are for 24 simulated series of 2,000 points: the
 * signals of tests/evidence/signals.py and a sine of 60 cycles, with SURE and with 10 folds. */

/* Each step divides gamma by DF_STEP^(k + 1). On pure noise df grows as gamma^(-1 / (k + 1/2)), so
 * a step adds about 30% at degree 2. The minimum of the risk is broad: a DF_STEP of 1.15 or 1.6
 * changes the mean error by under 1%, and the number of trials by about 40%. */
#define DF_STEP 1.25

/* The least ratio of successive gammas. It applies only at degree 0. */
#define MIN_GAMMA_STEP 1.5

/* A fit with this fraction of the greatest possible df counts as an interpolation. */
#define INTERPOLATING 0.95

/* MAX_TRIALS only bounds the table: a search takes about 30 trials. Each refinement costs two more,
 * and five refinements give the same mean error as two, to 0.1%. */
enum { MAX_TRIALS = 400, REFINEMENTS = 2 };

/* The best fit predicts poorly if its held-out chi-squared is above this for each point. */
#define POOR_RISK 1.5

typedef struct {
    tf_run *run;
    tf_risk_estimator *risk_estimator;
    tf_risk_estimate trials[MAX_TRIALS]; /* by falling gamma, which is their first member */
    size_t count, chosen;
    double gamma_max;     /* the least gamma that gives polynomials */
    double step;          /* the ratio of one gamma to the next */
    bool is_polynomial;   /* the data are polynomials to the last digit */
    bool hit_lower_limit; /* the search ended before it had passed a minimum of the risk */
    bool fit_failed;      /* the same, because a fit failed */
} search;

static tf_status try_gammas(search *s, size_t count, const double *gammas, tf_error *err)
{
    const tf_status status =
        tf_risk_evaluate(s->risk_estimator, count, gammas, s->trials + s->count, err);

    if (status == TF_OK) {
        s->count += count;
        qsort(s->trials, s->count, sizeof *s->trials, tf_order_falling);
    }
    return status;
}

/* Risks that agree to 1e-9 differ only by rounding, and then the smoother fit is preferred. */
static size_t least_risk(const search *s)
{
    size_t best = 0;

    for (size_t i = 1; i < s->count; i++)
        if (s->trials[i].risk.risk < s->trials[best].risk.risk * (1 - 1e-9))
            best = i;
    return best;
}

/* Finds where the search starts, and whether the polynomial leaves only rounding errors. */
static tf_status find_gamma_max(search *s, tf_error *err)
{
    const tf_sample *sample = &s->run->work->sample;
    const double rounding =
        sample->poisson ? 1e-4 : 8 * DBL_EPSILON * (1 + fabs(sample->y_offset / sample->y_unit));
    tf_summary polynomial;
    const tf_status status =
        tf_work_fit_polynomial(s->run->work, s->run->estimator, &s->gamma_max, &polynomial, err);

    /* Start just above the limit, so that rounding cannot add a knot to the first fit. */
    s->gamma_max *= 1 + 1e-6;
    s->is_polynomial =
        !(s->gamma_max > 0) || polynomial.chi2 <= rounding * rounding * (double)sample->n;
    /* Any gamma then gives the same fit. Take one at which the replicates are smooth too. */
    if (s->is_polynomial)
        s->gamma_max =
            ldexp(fmax(sample->noise, tf_sample_assumed_sigma(sample)) * sqrt((double)sample->n),
                  sample->gamma_exponent);
    return status;
}

/* Whether the search can stop, because no smaller gamma is likely to have a lower risk. A rising
 * risk is not enough: that of a periodic signal rises until there are enough knots for every cycle.
 * On the simulated series these rules chose the same fits as a search that goes all the way to
 * interpolation, and saved a fifth of the trials. */
static bool is_past_minimum(const search *s)
{
    const tf_sample *sample = &s->run->work->sample;
    const tf_risk_estimate *best = &s->trials[least_risk(s)], *last = &s->trials[s->count - 1];
    const double n = (double)sample->n, df_fraction = last->risk.df / n;
    double least_wmse = INFINITY;

    /* The risk is jagged, so go well past the best fit, both in trials and in df. */
    if (last - best < 3 || last->risk.df < 1.5 * best->risk.df + 10)
        return false;
    /* Stop if three trials in a row are 50% worse than the best, with a df for every ten points. */
    if (fmin(last[-1].risk.risk, fmin(last[-2].risk.risk, last->risk.risk)) >
            1.5 * best->risk.risk &&
        df_fraction > 0.1)
        return true;
    /* The estimate below holds only for squared error, so other losses need a wider margin. */
    if (tf_estimator_uses_newton(sample, &s->run->estimator))
        return df_fraction > 0.1 && last->risk.df > 4 * best->risk.df;
    for (size_t i = 0; i < s->count; i++)
        least_wmse = fmin(least_wmse, s->trials[i].wmse);

    /* Even a fit without bias has a risk of the noise variance plus a cost proportional to df / n.
     * Stop once that exceeds the best risk so far. The scatter is lowered by its standard error of
     * 1 / sqrt(n). The cost is approximate: on pure noise it is 0.6 to 1.1 times the variance for
     * degrees 0 to 3, at df / n up to 0.1. */
    const double noise = sample->scatter * sample->scatter * (1 - 2 / sqrt(n));
    const double cost = tf_risk_has_folds(s->risk_estimator)
                            ? 0.7 * noise
                            : pow(tf_sample_assumed_sigma(sample), 2);
    return noise + cost * df_fraction > least_wmse;
}

/* Whether the search must end: the fit nearly interpolates, the table is full, or gamma is
 * negligible. Evenly spaced data are interpolated at about gamma_max / n^(k + 1), and the factor
 * 1e-6 is a margin for uneven x and weights. That test ends the search on noise-free data, whose df
 * stops growing. */
static bool at_lower_limit(const search *s)
{
    const tf_sample *sample = &s->run->work->sample;
    const tf_risk_estimate *last = &s->trials[s->count - 1];
    const double gamma_max =
        tf_estimator_is_adaptive(&s->run->estimator) ? s->gamma_max / TF_MAX_DIVISOR : s->gamma_max;

    return last->risk.df >= INTERPOLATING * (double)sample->distinct ||
           s->count + TF_RISK_BATCH * (REFINEMENTS + 1) > MAX_TRIALS ||
           last->risk.gamma < 1e-6 * gamma_max * pow((double)sample->distinct, -(sample->k + 1));
}

static tf_status step_down(search *s, tf_error *err)
{
    tf_team *team = &s->run->team;

    for (;;) {
        double gammas[TF_RISK_BATCH];

        for (size_t i = 0; i < TF_RISK_BATCH; i++)
            gammas[i] = s->gamma_max / pow(s->step, (double)(s->count + i));
        /* The number of steps is unknown, so each reports 7% of the progress that remains. */
        team->from = team->to;
        team->to = 1 - 0.93 * (1 - team->from);

        const tf_status status = try_gammas(s, TF_RISK_BATCH, gammas, err);
        if (status == TF_ESOLVE && s->count > 0) {
            s->fit_failed = true;
            return TF_OK;
        }
        if (status != TF_OK || is_past_minimum(s))
            return status;
        s->hit_lower_limit = at_lower_limit(s);
        if (s->hit_lower_limit)
            return TF_OK;
    }
}

/* Bisects the intervals on either side of the best gamma. The risk is jagged, so it is not worth
 * locating the minimum precisely. */
static tf_status refine(search *s, tf_error *err)
{
    tf_status status = TF_OK;

    s->run->team.from = s->run->team.to;
    for (int round = 0; round < REFINEMENTS && status == TF_OK; round++) {
        const size_t best = least_risk(s);
        const tf_risk_estimate *at = &s->trials[best];

        if (best == 0 || best + 1 == s->count)
            break;

        const double gammas[] = {sqrt(at[-1].risk.gamma) * sqrt(at->risk.gamma),
                                 sqrt(at[1].risk.gamma) * sqrt(at->risk.gamma)};
        status = try_gammas(s, 2, gammas, err);
    }
    return status;
}

static tf_status minimise_risk(search *s, tf_rule rule, tf_error *err)
{
    tf_status status = find_gamma_max(s, err);

    if (status == TF_OK)
        status = s->is_polynomial ? try_gammas(s, 1, &s->gamma_max, err) : step_down(s, err);
    if (status == TF_OK)
        status = refine(s, err);
    s->chosen = least_risk(s);

    const tf_risk best = s->trials[s->chosen].risk;
    if (rule == TF_RULE_1SE && tf_risk_has_folds(s->risk_estimator))
        for (s->chosen = 0; s->trials[s->chosen].risk.risk > best.risk + best.error;)
            s->chosen++;
    return status;
}

/* Steps down until df passes the target, and then bisects. df does not always rise as gamma
 * falls, and may step over the target, so the nearest of all that were tried is taken. */
static tf_status match_df(search *s, double target, tf_error *err)
{
    const tf_sample *sample = &s->run->work->sample;
    const bool can_interpolate = !tf_estimator_uses_newton(sample, &s->run->estimator);
    tf_status status = find_gamma_max(s, err);
    double above = s->gamma_max, below = 0, gamma = s->gamma_max;

    if (target >= (double)sample->distinct && can_interpolate && !s->is_polynomial)
        gamma = above = 0;
    while (status == TF_OK && s->count < MAX_TRIALS) {
        tf_risk_estimate *last = s->trials + s->count;

        status = tf_risk_evaluate(s->risk_estimator, 1, &gamma, last, err);
        if (status != TF_OK)
            return status;
        s->count++;
        if (last->risk.df < target)
            above = gamma;
        else
            below = gamma;
        /* Stop at the nearest whole df (0.01% of a large one), or when the bracket has closed. */
        if (fabs(last->risk.df - target) <= fmax(0.5, 1e-4 * target) || s->is_polynomial ||
            above <= below * (1 + 1e-6) ||
            (below == 0 && last->risk.df < INTERPOLATING * (double)sample->distinct &&
             at_lower_limit(s)))
            break;
        /* Until the target is bracketed, extrapolate by the power law given at DF_STEP, and by at
         * most a factor of 4 in df. */
        gamma = below > 0
                    ? sqrt(above) * sqrt(below)
                    : gamma / fmax(s->step, pow(fmin(target / last->risk.df, 4), sample->k + 0.5));
    }
    qsort(s->trials, s->count, sizeof *s->trials, tf_order_falling);
    for (size_t i = 1; i < s->count; i++)
        if (fabs(s->trials[i].risk.df - target) < fabs(s->trials[s->chosen].risk.df - target))
            s->chosen = i;
    return status;
}

/* One degree of freedom for each length of x, counting a longer gap as one length. */
static double df_for_length(const tf_sample *sample, double length)
{
    const double unit = ldexp(length, -sample->t_exponent);
    double df = sample->period != 0 ? 1 : (double)sample->nsegments * sample->k + 1;

    for (size_t i = 1; i < sample->n; i++)
        df += fmin((sample->t[i] - sample->t[i - 1]) / unit, 1);
    return fmin(round(df), (double)sample->distinct);
}

typedef enum { BY_SURE, BY_FOLDS, BY_FOLDS_WITHIN_RUNS } risk_kind;

static tf_status run_search(tf_run *run, risk_kind kind, tf_status choose(search *, tf_error *),
                            tf_error *err)
{
    const bool folds = kind != BY_SURE;
    const tf_sample *sample = &run->work->sample;
    search s = {.run = run, .step = fmax(MIN_GAMMA_STEP, pow(DF_STEP, sample->k + 1))};

    run->team.stage = "choosing the smoothness";
    run->team.from = run->team.to = 0;
    if (folds && run->result->cvblock == 0)
        run->result->cvblock =
            run->options->cvblock > 0 ? run->options->cvblock : tf_correlation_cvblock(sample);

    tf_status status = tf_risk_estimator_new(run, folds ? run->result->cvblock : 0,
                                             kind == BY_FOLDS_WITHIN_RUNS, &s.risk_estimator, err);
    if (status == TF_OK)
        status = choose(&s, err);
    tf_risk_estimator_free(s.risk_estimator);
    return status;
}

static tf_status choose_pilot(search *s, tf_error *err)
{
    const tf_status status = minimise_risk(s, TF_RULE_MIN, err);

    s->run->estimator.pilot_gamma = s->trials[s->chosen].risk.gamma;
    return status;
}

static void warn_about_choice(const search *s, double target)
{
    const size_t chosen = s->chosen;
    const tf_risk *at = &s->trials[chosen].risk;

    if (s->is_polynomial)
        return;
    if (!isnan(target)) {
        /* df can move in steps of more than 1, so a near miss gets no warning. */
        if (fabs(at->df - target) > fmax(1, 0.02 * target))
            tf_run_warn(s->run, "no gamma gives df %.0f; the nearest is %.0f", target, at->df);
    } else if (s->fit_failed) {
        tf_run_warn(s->run,
                    "the search ended at df %.0f, since the next fit failed its optimality check, "
                    "so a better gamma may lie beyond; try a lower degree, or set gap",
                    s->trials[s->count - 1].risk.df);
    } else if (chosen == 0) {
        tf_run_suggest_bayes(
            s->run, "set df to see more detail",
            "the best fit is a single polynomial: no other structure stands out from the noise");
    } else if (s->hit_lower_limit &&
               (chosen + 1 == s->count || at->df > 0.9 * (double)s->run->work->sample.distinct)) {
        tf_run_suggest_bayes(
            s->run, "cvblock=INDEF, or set df",
            "the best gamma is near the smallest tried, so there is little "
            "smoothing: either the features are unresolved or the noise is correlated");
    }
}

static tf_status store_choice(const search *s, tf_error *err)
{
    tf_result *result = s->run->result;

    free(result->risk);
    result->nrisk = 0;
    result->risk = calloc(s->count, sizeof *result->risk);
    if (!result->risk)
        return tf_error_set(err, TF_ENOMEM, "no memory to choose the smoothness");
    for (; result->nrisk < s->count; result->nrisk++)
        result->risk[result->nrisk] = s->trials[result->nrisk].risk;
    result->df = s->trials[s->chosen].risk.df;
    s->run->estimator.gamma = s->trials[s->chosen].risk.gamma;
    if (tf_risk_has_folds(s->risk_estimator))
        s->run->estimator.phi = s->trials[s->chosen].phi;
    return TF_OK;
}

/* Whether the points beside long gaps may have spoilt an automatic cross-validation. Once such a
 * point is held out the fit is all but extrapolated to it, so a supple fit misses it wildly. */
static bool may_be_ruled_by_gaps(const search *s)
{
    const tf_run *run = s->run;
    const tf_sample *sample = &run->work->sample;

    return run->options->select == TF_SELECT_AUTO && run->result->select == TF_SELECT_CV &&
           sample->errors_known && !tf_estimator_uses_newton(sample, &run->estimator) &&
           s->trials[least_risk(s)].wmse * sample->chi2_unit > POOR_RISK &&
           tf_risk_sees_long_gaps(sample);
}

/* Cross-validates again without holding those points out, and takes that choice if the first one
 * then proves worse by two standard errors. */
static tf_status choose_within_runs(search *s, tf_error *err)
{
    tf_run *run = s->run;
    tf_risk_estimate first;
    tf_status status = tf_risk_evaluate(s->risk_estimator, 1, &run->estimator.gamma, &first, err);

    if (status == TF_OK)
        status = minimise_risk(s, run->options->rule, err);

    const tf_risk *second = &s->trials[s->chosen].risk;
    if (status != TF_OK || !tf_risk_has_folds(s->risk_estimator) ||
        !(first.risk.risk > second->risk + 2 * second->error))
        return status;
    run->result->nwarnings = 0;
    warn_about_choice(s, NAN);
    tf_error_prefix(&run->result->reason, "the points beside long gaps are not held out; ");
    return store_choice(s, err);
}

static tf_status choose_gamma(search *s, tf_error *err)
{
    const tf_options *options = s->run->options;
    const double target = isnan(options->length)
                              ? options->df
                              : df_for_length(&s->run->work->sample, options->length);
    tf_status status = !isnan(options->gamma) ? try_gammas(s, 1, &options->gamma, err)
                       : isnan(target)        ? minimise_risk(s, options->rule, err)
                                              : match_df(s, target, err);

    if (status != TF_OK)
        return status;
    if (isnan(options->gamma))
        warn_about_choice(s, target);
    status = store_choice(s, err);
    if (status == TF_OK && may_be_ruled_by_gaps(s))
        status = run_search(s->run, BY_FOLDS_WITHIN_RUNS, choose_within_runs, err);
    return status;
}

/* Chooses phi by cross-validation, at a gamma that was set in another way. */
static tf_status choose_phi(search *s, tf_error *err)
{
    const tf_status status = try_gammas(s, 1, &s->run->estimator.gamma, err);

    s->run->estimator.phi = s->trials[0].phi;
    return status;
}

static tf_status choose_as_planned(tf_run *run, tf_error *err)
{
    const tf_select select = run->result->select;
    tf_status status = TF_OK;

    run->result->nwarnings = 0;
    run->estimator.gamma = run->options->gamma;
    run->estimator.phi = run->options->phi;
    if (select != TF_SELECT_GAMMA || tf_estimator_is_adaptive(&run->estimator))
        status = run_search(run, select == TF_SELECT_CV ? BY_FOLDS : BY_SURE, choose_gamma, err);
    if (status == TF_OK && isnan(run->estimator.phi))
        status = run_search(run, BY_FOLDS, choose_phi, err);
    return status;
}

tf_status tf_select_smoothness(tf_run *run, tf_error *err)
{
    tf_status status = TF_OK;

    tf_plan_choose(run);
    if (run->options->penalty == TF_PENALTY_ADAPTIVE && isnan(run->estimator.pilot_gamma)) {
        run->estimator.phi = 1;
        status = run_search(run, BY_FOLDS, choose_pilot, err);
    }
    if (status == TF_OK)
        status = choose_as_planned(run, err);
    return status == TF_OK && tf_plan_revise(run) ? choose_as_planned(run, err) : status;
}
