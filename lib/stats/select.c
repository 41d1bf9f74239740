#include "stats/select.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "model/adaptive.h"
#include "stats/correlation.h"
#include "stats/plan.h"
#include "stats/risk.h"

/* Each step down raises df by about a quarter. The search never takes more than MAX_TRIALS. */
#define DF_STEP 1.25
enum { MAX_TRIALS = 400, REFINEMENTS = 2 };

typedef struct {
    tf_run *run;
    tf_judge *judge;
    tf_verdict *verdicts; /* [MAX_TRIALS] by falling gamma */
    size_t count;
    double top;       /* the least gamma that gives polynomials */
    double step;      /* the ratio of one gamma to the next */
    bool featureless; /* the data are polynomials to the last digit */
    bool ran_out;     /* the walk ended before the risk had turned */
    bool unsolved;    /* the same, because a fit failed */
} search;

static int by_falling_gamma(const void *first, const void *second)
{
    const double a = ((const tf_verdict *)first)->risk.gamma,
                 b = ((const tf_verdict *)second)->risk.gamma;

    return (a < b) - (a > b);
}

static tf_status try_gammas(search *s, size_t count, const double *gammas, tf_error *err)
{
    const tf_status status = tf_judge_gammas(s->judge, count, gammas, s->verdicts + s->count, err);

    if (status == TF_OK) {
        s->count += count;
        qsort(s->verdicts, s->count, sizeof *s->verdicts, by_falling_gamma);
    }
    return status;
}

static size_t least_risk(const search *s)
{
    size_t best = 0;

    for (size_t i = 1; i < s->count; i++)
        if (s->verdicts[i].risk.risk < s->verdicts[best].risk.risk * (1 - 1e-9))
            best = i;
    return best;
}

static tf_status find_top(search *s, tf_error *err)
{
    const tf_sample *sample = &s->run->work->sample;
    const double rounding =
        sample->poisson ? 1e-4 : 8 * DBL_EPSILON * (1 + fabs(sample->y_offset / sample->y_unit));
    tf_summary polynomial;
    const tf_status status =
        tf_work_top(s->run->work, s->run->estimator, &s->top, &polynomial, err);

    s->top *= 1 + 1e-6;
    s->featureless = !(s->top > 0) || polynomial.chi2 <= rounding * rounding * (double)sample->n;
    /* Any gamma then gives the same fit. Take one at which the replicates are smooth too. */
    if (s->featureless)
        s->top = ldexp(fmax(sample->noise, tf_plan_sigma(sample)) * sqrt((double)sample->n),
                       sample->gamma_exponent);
    return status;
}

/* Whether a smaller gamma can no longer win. A rising risk is not enough: that of a periodic
 * signal rises until there are knots enough for every cycle. But the risk cannot fall below the
 * noise between neighbours plus the cost of the df already spent. */
static bool has_turned(const search *s)
{
    const tf_sample *sample = &s->run->work->sample;
    const tf_verdict *best = &s->verdicts[least_risk(s)], *last = &s->verdicts[s->count - 1];
    const double n = (double)sample->n, spent = last->risk.df / n;
    double least_square = INFINITY;

    if (last - best < 3 || last->risk.df < 1.5 * best->risk.df + 10)
        return false;
    if (fmin(last[-1].risk.risk, fmin(last[-2].risk.risk, last->risk.risk)) >
            1.5 * best->risk.risk &&
        spent > 0.1)
        return true;
    if (tf_estimator_takes_steps(sample, &s->run->estimator))
        return spent > 0.1 && last->risk.df > 4 * best->risk.df;
    for (size_t i = 0; i < s->count; i++)
        least_square = fmin(least_square, s->verdicts[i].square);

    const double noise = sample->scatter * sample->scatter * (1 - 2 / sqrt(n));
    const double cost = tf_judge_has_folds(s->judge) ? 0.7 * noise : pow(tf_plan_sigma(sample), 2);
    return noise + cost * spent > least_square;
}

/* Whether the fit all but interpolates, or has stopped changing, as on noise-free data. */
static bool at_bottom(const search *s)
{
    const tf_sample *sample = &s->run->work->sample;
    const tf_verdict *last = &s->verdicts[s->count - 1];
    const double top = isnan(s->run->estimator.pilot_gamma) ? s->top : s->top / TF_MAX_SLACK;

    return last->risk.df >= 0.95 * (double)sample->distinct ||
           s->count + TF_RISK_BATCH * (REFINEMENTS + 1) > MAX_TRIALS ||
           last->risk.gamma < 1e-6 * top * pow((double)sample->distinct, -(sample->k + 1));
}

static tf_status walk_down(search *s, tf_error *err)
{
    tf_team *team = &s->run->team;

    for (;;) {
        double gammas[TF_RISK_BATCH];

        for (size_t i = 0; i < TF_RISK_BATCH; i++)
            gammas[i] = s->top / pow(s->step, (double)(s->count + i));
        team->from = team->to;
        team->to = 1 - 0.93 * (1 - team->from);

        const tf_status status = try_gammas(s, TF_RISK_BATCH, gammas, err);
        if (status == TF_ESOLVE && s->count > 0) {
            s->unsolved = true;
            return TF_OK;
        }
        if (status != TF_OK || has_turned(s))
            return status;
        s->ran_out = at_bottom(s);
        if (s->ran_out)
            return TF_OK;
    }
}

/* The risk is jagged, so the intervals beside the best are only halved a few times. */
static tf_status refine(search *s, tf_error *err)
{
    tf_status status = TF_OK;

    s->run->team.from = s->run->team.to;
    for (int round = 0; round < REFINEMENTS && status == TF_OK; round++) {
        const size_t best = least_risk(s);
        const tf_verdict *at = &s->verdicts[best];

        if (best == 0 || best + 1 == s->count)
            break;

        const double gammas[] = {sqrt(at[-1].risk.gamma) * sqrt(at->risk.gamma),
                                 sqrt(at[1].risk.gamma) * sqrt(at->risk.gamma)};
        status = try_gammas(s, 2, gammas, err);
    }
    return status;
}

static tf_status minimise_risk(search *s, tf_rule rule, size_t *chosen, tf_error *err)
{
    tf_status status = s->featureless ? try_gammas(s, 1, &s->top, err) : walk_down(s, err);

    if (status == TF_OK)
        status = refine(s, err);
    if (status != TF_OK)
        return status;

    const tf_risk best = s->verdicts[ *chosen = least_risk(s)].risk;
    if (rule == TF_RULE_1SE && tf_judge_has_folds(s->judge))
        for (*chosen = 0; s->verdicts[*chosen].risk.risk > best.risk + best.error;)
            ++*chosen;
    return TF_OK;
}

static size_t nearest_df(const search *s, double target)
{
    size_t best = 0;

    for (size_t i = 1; i < s->count; i++)
        if (fabs(s->verdicts[i].risk.df - target) < fabs(s->verdicts[best].risk.df - target))
            best = i;
    return best;
}

/* Steps down until df passes the target, and then bisects. df does not always rise as gamma
 * falls, and may step over the target, so the nearest of all that were tried is taken. */
static tf_status match_df(search *s, double target, size_t *chosen, tf_error *err)
{
    const tf_sample *sample = &s->run->work->sample;
    const bool can_interpolate = !tf_estimator_takes_steps(sample, &s->run->estimator);
    double above = s->top, below = 0, gamma = s->top;

    if (target >= (double)sample->distinct && can_interpolate && !s->featureless)
        gamma = above = 0;
    while (s->count < MAX_TRIALS) {
        tf_verdict *last = s->verdicts + s->count;
        const tf_status status = tf_judge_gammas(s->judge, 1, &gamma, last, err);

        if (status != TF_OK)
            return status;
        s->count++;
        if (last->risk.df < target)
            above = gamma;
        else
            below = gamma;
        if (fabs(last->risk.df - target) <= fmax(0.5, 1e-4 * target) || s->featureless ||
            above <= below * (1 + 1e-6) ||
            (below == 0 && last->risk.df < 0.95 * (double)sample->distinct && at_bottom(s)))
            break;
        gamma = below > 0
                    ? sqrt(above) * sqrt(below)
                    : gamma / fmax(s->step, pow(fmin(target / last->risk.df, 4), sample->k + 0.5));
    }
    qsort(s->verdicts, s->count, sizeof *s->verdicts, by_falling_gamma);
    *chosen = nearest_df(s, target);
    return TF_OK;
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

static tf_status search_open(search *s, tf_run *run, bool folds, tf_error *err)
{
    const tf_sample *sample = &run->work->sample;

    *s = (search){.run = run, .step = fmax(1.5, pow(DF_STEP, sample->k + 1))};
    run->team.stage = "choosing the smoothness";
    run->team.from = run->team.to = 0;
    if (folds && run->result->cvblock == 0)
        run->result->cvblock =
            run->options->cvblock > 0 ? run->options->cvblock : tf_correlation_cvblock(sample);
    s->verdicts = calloc(MAX_TRIALS, sizeof *s->verdicts);
    if (!s->verdicts)
        return tf_error_set(err, TF_ENOMEM, "no memory to choose the smoothness");
    return tf_judge_new(run, folds ? run->result->cvblock : 0, &s->judge, err);
}

static void search_close(search *s)
{
    tf_judge_free(s->judge);
    free(s->verdicts);
}

tf_status tf_select_pilot(tf_run *run, tf_error *err)
{
    search s;
    size_t chosen = 0;

    run->estimator.phi = 1;

    tf_status status = search_open(&s, run, true, err);
    if (status == TF_OK)
        status = find_top(&s, err);
    if (status == TF_OK)
        status = minimise_risk(&s, TF_RULE_MIN, &chosen, err);
    if (status == TF_OK)
        run->estimator.pilot_gamma = s.verdicts[chosen].risk.gamma;
    search_close(&s);
    return status;
}

static void warn_of_ends(const search *s, size_t chosen, double target)
{
    const tf_risk *at = &s->verdicts[chosen].risk;

    if (s->featureless)
        return;
    if (!isnan(target)) {
        if (fabs(at->df - target) > fmax(1, 0.02 * target))
            tf_run_warn(s->run, "no gamma gives df %.0f; the nearest is %.0f", target, at->df);
    } else if (s->unsolved) {
        tf_run_warn(s->run,
                    "the search ended at df %.0f, since the next fit failed its optimality check, "
                    "so a better gamma may lie beyond; try a lower degree, or gap",
                    s->verdicts[s->count - 1].risk.df);
    } else if (chosen == 0) {
        tf_run_warn(s->run, "the best gamma is at the smooth end of the range: nothing more than a "
                            "polynomial stands out from the noise; set df to see more");
    } else if (s->ran_out &&
               (chosen + 1 == s->count || at->df > 0.9 * (double)s->run->work->sample.distinct)) {
        tf_run_warn(s->run, "the best gamma is at the rough end of the range, so little is "
                            "smoothed: the features are not resolved, or the noise is correlated "
                            "(try cvblock=INDEF), or set df");
    }
}

static tf_status keep_table(const search *s, size_t chosen, tf_error *err)
{
    tf_result *result = s->run->result;

    free(result->risk);
    result->nrisk = 0;
    result->risk = calloc(s->count, sizeof *result->risk);
    if (!result->risk)
        return tf_error_set(err, TF_ENOMEM, "no memory to choose the smoothness");
    for (; result->nrisk < s->count; result->nrisk++)
        result->risk[result->nrisk] = s->verdicts[result->nrisk].risk;
    result->df = s->verdicts[chosen].risk.df;
    s->run->estimator.gamma = s->verdicts[chosen].risk.gamma;
    return TF_OK;
}

static tf_status choose_gamma(search *s, tf_error *err)
{
    const tf_options *options = s->run->options;
    const double target = isnan(options->length)
                              ? options->df
                              : df_for_length(&s->run->work->sample, options->length);
    size_t chosen = 0;
    tf_status status =
        isnan(options->gamma) ? find_top(s, err) : try_gammas(s, 1, &options->gamma, err);

    if (status == TF_OK && isnan(options->gamma)) {
        status = isnan(target) ? minimise_risk(s, options->rule, &chosen, err)
                               : match_df(s, target, &chosen, err);
        if (status == TF_OK)
            warn_of_ends(s, chosen, target);
    }
    if (status != TF_OK)
        return status;
    if (tf_judge_has_folds(s->judge))
        s->run->estimator.phi = s->verdicts[chosen].phi;
    return keep_table(s, chosen, err);
}

/* At a gamma that was chosen without folds. */
static tf_status choose_phi(tf_run *run, tf_error *err)
{
    const double gamma = run->estimator.gamma;
    search s;
    tf_status status = search_open(&s, run, true, err);

    if (status == TF_OK)
        status = try_gammas(&s, 1, &gamma, err);
    if (status == TF_OK)
        run->estimator.phi = s.verdicts[0].phi;
    search_close(&s);
    return status;
}

tf_status tf_select_smoothness(tf_run *run, tf_error *err)
{
    const tf_select select = run->result->select;
    tf_status status = TF_OK;

    run->estimator.gamma = run->options->gamma;
    run->estimator.phi = run->options->phi;
    if (select != TF_SELECT_GAMMA || !isnan(run->estimator.pilot_gamma)) {
        search s;

        status = search_open(&s, run, select == TF_SELECT_CV, err);
        if (status == TF_OK)
            status = choose_gamma(&s, err);
        search_close(&s);
    }
    return status == TF_OK && isnan(run->estimator.phi) ? choose_phi(run, err) : status;
}
