#include "stats/risk.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "curve/curve.h"
#include "model/loss.h"
#include "stats/plan.h"

/* phi is chosen from 1, 0.75 ... 0. The adaptive fit's df is estimated from this many probes. */
enum { PHIS = 5, PROBES = 8 };

/* A probe's size, in units of the noise. Its random streams are clear of the bootstrap's. */
#define PROBE_SIZE 0.25
#define PROBE_STREAMS 0x8000000000000000U

typedef struct {
    double loss[PHIS], square[PHIS]; /* sums over a fold's held-out points */
    double response;                 /* of a probe */
    tf_summary summary;              /* of the whole fit */
} score;

/* Chain 0 is the whole sample; the folds follow, and then the probes. */
typedef struct {
    tf_estimate estimate;
    size_t held_out;
    score scores[TF_RISK_BATCH];
} chain;

struct tf_judge {
    tf_run *run;
    size_t nfolds, nprobes;
    size_t nphis;
    unsigned *fold; /* [n] the chain that holds each point out; 0 for none */
    chain *chains;
    const double *gammas;
};

static size_t count_chains(const tf_judge *judge)
{
    return 1 + judge->nfolds + judge->nprobes;
}

/* Blocks of neighbours are dealt out to the folds in turn. Tied points stay together, and a
 * segment's two ends are never held out, so nothing is extrapolated. */
static void deal_folds(tf_judge *judge, size_t cvblock)
{
    const tf_sample *sample = &judge->run->work->sample;
    const size_t nfolds = (size_t)judge->run->options->nfolds;
    size_t dealt = 0;

    for (size_t j = 0; j < sample->nsegments; j++) {
        const size_t first = sample->segments[j].first, last = sample->segments[j + 1].first - 1;

        for (size_t i = first; i <= last; i++) {
            if (sample->t[i] == sample->t[first] || sample->t[i] == sample->t[last])
                continue;
            dealt += sample->t[i] != sample->t[i - 1];
            judge->fold[i] = (unsigned)(1 + (dealt - 1) / cvblock % nfolds);
            judge->nfolds = judge->fold[i] > judge->nfolds ? judge->fold[i] : judge->nfolds;
        }
    }
}

tf_status tf_judge_new(tf_run *run, size_t cvblock, tf_judge **judge, tf_error *err)
{
    const size_t n = run->work->sample.n;
    tf_judge *made = *judge = calloc(1, sizeof *made);

    if (made) {
        made->run = run;
        made->nphis = cvblock > 0 && isnan(run->estimator.phi) ? PHIS : 1;
        made->nprobes = isnan(run->estimator.pilot_gamma) ? 0 : PROBES;
        made->fold = cvblock > 0 ? tf_array_new(n, sizeof *made->fold) : NULL;
        if (made->fold)
            deal_folds(made, cvblock);
        made->chains = calloc(count_chains(made), sizeof *made->chains);
    }
    if (!made || !made->chains || (cvblock > 0 && !made->fold)) {
        tf_judge_free(made);
        *judge = NULL;
        return tf_error_set(err, TF_ENOMEM, "no memory to cross-validate %zu points", n);
    }
    for (size_t i = 0; made->fold && i < n; i++)
        made->chains[made->fold[i]].held_out++;
    return TF_OK;
}

bool tf_judge_has_folds(const tf_judge *judge)
{
    return judge->nfolds > 0;
}

void tf_judge_free(tf_judge *judge)
{
    if (!judge)
        return;
    for (size_t c = 0; judge->chains && c < count_chains(judge); c++)
        tf_estimate_free(&judge->chains[c].estimate);
    free(judge->chains);
    free(judge->fold);
    free(judge);
}

static double phi_at(size_t index)
{
    return 1 - (double)index / (PHIS - 1);
}

/* The loss of predicting point i by f, in the caller's units. */
static double loss_of(const tf_run *run, size_t i, double f)
{
    const tf_sample *sample = &run->work->sample;
    const double y = sample->y[i], w = sample->w[i], residual = y - f;

    if (sample->poisson)
        return 2 * tf_loss_poisson(y, w, f).value;
    if (!isnan(run->estimator.quantile))
        return 2 * sample->chi2_unit *
               tf_loss_quantile(sample, i, run->estimator.quantile, y, w, f).value;
    switch (run->options->loss) {
    case TF_LOSS_MSE:
        return residual * residual * sample->y_unit * sample->y_unit;
    case TF_LOSS_MAE:
        return fabs(residual) * sample->y_unit;
    case TF_LOSS_WMAE:
        return fabs(residual) * sqrt(w * sample->chi2_unit);
    default:
        return w * residual * residual * sample->chi2_unit;
    }
}

static tf_status score_fold(const tf_judge *judge, tf_fitter *fitter, const tf_estimator *estimator,
                            size_t c, score *out, tf_error *err)
{
    const tf_sample *sample = &judge->run->work->sample;
    tf_estimate *estimate = &judge->chains[c].estimate;
    double *w = fitter->w.at, *fit = fitter->fit.at, *refit = fitter->y.at;
    size_t count = 0;

    for (size_t i = 0; i < sample->n; i++) {
        w[i] = judge->fold[i] == c ? 0 : sample->w[i];
        fit[count] = refit[count] = sample->t[i];
        count += judge->fold[i] == c;
    }

    tf_status status =
        tf_estimator_fit(fitter, sample, estimator, sample->y, w, true, estimate, err);
    if (status == TF_OK && judge->nphis > 1)
        status = tf_estimator_refit(fitter, sample, sample->y, w, estimate, &fitter->curve, err);
    if (status != TF_OK)
        return status;
    tf_curve_at(&estimate->curve, 0, count, fit, fit);
    if (judge->nphis > 1)
        tf_curve_at(&fitter->curve, 0, count, refit, refit);
    for (size_t i = 0, j = 0; i < sample->n; i++) {
        if (judge->fold[i] != c)
            continue;
        for (size_t p = 0; p < judge->nphis; p++) {
            const double f = p == 0 ? fit[j] : phi_at(p) * fit[j] + (1 - phi_at(p)) * refit[j];
            out->loss[p] += loss_of(judge->run, i, f);
            out->square[p] += sample->w[i] * (sample->y[i] - f) * (sample->y[i] - f);
        }
        j++;
    }
    return TF_OK;
}

/* The adaptive penalty follows the data, so counting knots misses some of the fit's freedom. Its
 * df is measured as the fit's response to a random nudge of the data: the probes come in pairs,
 * nudged opposite ways, so that the fit itself cancels from their sum. */
static tf_status score_probe(const tf_judge *judge, tf_fitter *fitter,
                             const tf_estimator *estimator, size_t c, score *out, tf_error *err)
{
    const tf_sample *sample = &judge->run->work->sample;
    const size_t probe = c - 1 - judge->nfolds;
    const double size = (probe % 2 ? -PROBE_SIZE : PROBE_SIZE) * sample->noise;
    tf_random random = tf_random_stream(judge->run->options->seed, PROBE_STREAMS + probe / 2);
    tf_estimate *estimate = &judge->chains[c].estimate;
    double *y = fitter->y.at, *nudge = fitter->w.at, *fit = fitter->fit.at;

    for (size_t i = 0; i < sample->n; i++) {
        /* Counts are nudged in proportion, which keeps them positive. */
        const double sigma = sample->poisson ? sample->y[i] / sqrt(1 + sample->y[i] * sample->w[i])
                                             : 1 / sqrt(sample->w[i]);
        nudge[i] = (tf_random_uniform(&random) < 0.5 ? size : -size) * sigma;
        y[i] = sample->y[i] + nudge[i];
    }

    const tf_status status =
        tf_estimator_fit(fitter, sample, estimator, y, sample->w, true, estimate, err);
    if (status != TF_OK)
        return status;
    tf_curve_at(&estimate->curve, 0, sample->n, sample->t, fit);
    for (size_t i = 0; i < sample->n; i++)
        if (nudge[i] != 0)
            out->response += (sample->poisson ? sample->y[i] * fit[i] : fit[i]) / nudge[i];
    return TF_OK;
}

static tf_status run_chain(void *context, int member, size_t c, size_t link, tf_error *err)
{
    const tf_judge *judge = context;
    const tf_sample *sample = &judge->run->work->sample;
    tf_fitter *fitter = &judge->run->work->fitters[member];
    tf_estimator estimator = judge->run->estimator;
    score *out = &judge->chains[c].scores[link];
    tf_status status;

    *out = (score){0};
    estimator.gamma = judge->gammas[link];
    if (isnan(estimator.phi))
        estimator.phi = 1;
    if (c == 0) {
        status = tf_estimator_fit(fitter, sample, &estimator, sample->y, sample->w, false,
                                  &judge->chains[c].estimate, err);
        out->summary = judge->chains[c].estimate.summary;
        return status;
    }
    status = tf_fitter_reserve(fitter, sample->n + 1, err);
    if (status != TF_OK)
        return status;
    return (c <= judge->nfolds ? score_fold : score_probe)(judge, fitter, &estimator, c, out, err);
}

/* The mean loss over all held-out points, and its standard error from the folds' spread. */
static void pool_folds(const tf_judge *judge, size_t link, size_t p, tf_verdict *verdict)
{
    const double held_out = (double)(judge->run->work->sample.n - judge->chains[0].held_out);
    double mean = 0, spread = 0;

    verdict->square = 0;
    for (size_t c = 1; c <= judge->nfolds; c++) {
        mean += judge->chains[c].scores[link].loss[p] / held_out;
        verdict->square += judge->chains[c].scores[link].square[p] / held_out;
    }
    for (size_t c = 1; c <= judge->nfolds; c++) {
        const double count = (double)judge->chains[c].held_out;
        const double off = judge->chains[c].scores[link].loss[p] / count - mean;
        spread += count / held_out * off * off;
    }
    verdict->risk.risk = mean;
    verdict->risk.error = judge->nfolds > 1 ? sqrt(spread / (double)(judge->nfolds - 1)) : 0;
}

static tf_verdict verdict_at(const tf_judge *judge, size_t link)
{
    const tf_sample *sample = &judge->run->work->sample;
    const tf_summary *whole = &judge->chains[0].scores[link].summary;
    const double sigma = tf_plan_sigma(sample), phi = judge->run->estimator.phi;
    tf_verdict best = {.risk = {judge->gammas[link], whole->df, 0, NAN},
                       .phi = isnan(phi) ? 1 : phi};

    if (judge->nprobes > 0) {
        double df = 0;
        for (size_t c = 1 + judge->nfolds; c < count_chains(judge); c++)
            df += judge->chains[c].scores[link].response / (double)judge->nprobes;
        best.risk.df = fmin(fmax(df, whole->df), (double)sample->distinct);
    }
    best.square = (whole->chi2 + 2 * best.risk.df * sigma * sigma) / (double)sample->n;
    best.risk.risk = best.square * sample->chi2_unit;
    for (size_t p = 0; p < judge->nphis && judge->nfolds > 0; p++) {
        tf_verdict next = best;

        pool_folds(judge, link, p, &next);
        next.phi = judge->nphis > 1 ? phi_at(p) : next.phi;
        if (p == 0 || next.risk.risk < best.risk.risk)
            best = next;
    }
    return best;
}

tf_status tf_judge_gammas(tf_judge *judge, size_t count, const double *gammas, tf_verdict *verdicts,
                          tf_error *err)
{
    judge->gammas = gammas;

    const tf_status status =
        tf_team_run(&judge->run->team, count_chains(judge), count, run_chain, judge, err);
    for (size_t link = 0; link < count && status == TF_OK; link++)
        verdicts[link] = verdict_at(judge, link);
    return status;
}
