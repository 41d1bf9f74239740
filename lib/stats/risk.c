#include "stats/risk.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "curve/curve.h"
#include "model/newton.h"

/* phi is chosen from PHIS values: 1, 0.75 ... 0. The adaptive fit's df is estimated from PROBES
 * fits to perturbed data, called probes. More would lower the noise in df, at one fit each. */
enum { PHIS = 5, PROBES = 8 };

/* The size of a probe's perturbation, in units of the noise. The probes' random streams are
 * numbered from PROBE_STREAMS, so that they differ from the bootstrap's. */
#define PROBE_SIZE 0.25
#define PROBE_STREAMS 0x8000000000000000U

typedef struct {
    double loss[PHIS], wmse[PHIS]; /* sums over a fold's held-out points */
    double response;               /* of a probe */
    tf_summary summary;            /* of the whole fit */
} score;

/* A chain is one data set fitted at successive gammas, each fit starting from the last. Chain 0 is
 * the whole sample; the folds follow, and then the probes. */
typedef struct {
    tf_estimate estimate;
    size_t held_out;
    score scores[TF_RISK_BATCH];
} chain;

struct tf_risk_estimator {
    tf_run *run;
    size_t nfolds, nprobes;
    size_t nphis;
    unsigned *fold; /* [n] the chain that holds each point out; 0 for none */
    chain *chains;
    const double *gammas;
};

double tf_risk_sure(const tf_sample *sample, double chi2, double df)
{
    const double sigma = tf_sample_assumed_sigma(sample);

    return (chi2 + 2 * df * sigma * sigma) / (double)sample->n;
}

/* A long gap takes this part of the whole range, and this many mean steps of the rest. */
#define GAP_PART 0.05
#define GAP_STEPS 10.0

static bool follows_long_gap(const tf_sample *sample, size_t i)
{
    const double step = sample->t[i] - sample->t[i - 1];
    const double range = sample->t[sample->n - 1] - sample->t[0];

    return step > GAP_PART * range && step * (double)sample->distinct > GAP_STEPS * (range - step);
}

bool tf_risk_sees_long_gaps(const tf_sample *sample)
{
    for (size_t i = 1; i < sample->n && sample->period == 0; i++)
        if (follows_long_gap(sample, i))
            return true;
    return false;
}

/* For the points that are tied with `first`, which is the first of them. */
static bool borders_long_gap(const tf_sample *sample, size_t first)
{
    size_t end = first;

    while (end < sample->n && sample->t[end] == sample->t[first])
        end++;
    return (first > 0 && follows_long_gap(sample, first)) ||
           (end < sample->n && follows_long_gap(sample, end));
}

static size_t count_chains(const tf_risk_estimator *self)
{
    return 1 + self->nfolds + self->nprobes;
}

/* Blocks of neighbours are assigned to the folds in turn. Tied points stay together, and a
 * segment's two ends are never held out, so nothing is extrapolated. */
static void assign_folds(tf_risk_estimator *self, size_t cvblock, bool keep_borders)
{
    const tf_sample *sample = &self->run->work->sample;
    const size_t nfolds = (size_t)self->run->options->nfolds;
    size_t assigned = 0;

    for (size_t j = 0; j < sample->nsegments; j++) {
        const size_t first = sample->segments[j].first, last = sample->segments[j + 1].first - 1;
        bool kept = false;

        for (size_t i = first; i <= last; i++) {
            if (i == first || sample->t[i] != sample->t[i - 1])
                kept = i == first || sample->t[i] == sample->t[last] ||
                       (keep_borders && borders_long_gap(sample, i));
            if (kept)
                continue;
            assigned += sample->t[i] != sample->t[i - 1];
            self->fold[i] = (unsigned)(1 + (assigned - 1) / cvblock % nfolds);
            self->nfolds = self->fold[i] > self->nfolds ? self->fold[i] : self->nfolds;
        }
    }
}

tf_status tf_risk_estimator_new(tf_run *run, size_t cvblock, bool keep_borders,
                                tf_risk_estimator **self, tf_error *err)
{
    const size_t n = run->work->sample.n;
    tf_risk_estimator *made = *self = calloc(1, sizeof *made);

    if (made) {
        made->run = run;
        made->nphis = cvblock > 0 && isnan(run->estimator.phi) ? PHIS : 1;
        made->nprobes = tf_estimator_is_adaptive(&run->estimator) ? PROBES : 0;
        made->fold = cvblock > 0 ? tf_array_new(n, sizeof *made->fold) : NULL;
        if (made->fold)
            assign_folds(made, cvblock, keep_borders);
        made->chains = calloc(count_chains(made), sizeof *made->chains);
    }
    if (!made || !made->chains || (cvblock > 0 && !made->fold))
        return tf_error_set(err, TF_ENOMEM, "no memory to cross-validate %zu points", n);
    for (size_t i = 0; made->fold && i < n; i++)
        made->chains[made->fold[i]].held_out++;
    return TF_OK;
}

bool tf_risk_has_folds(const tf_risk_estimator *self)
{
    return self->nfolds > 0;
}

void tf_risk_estimator_free(tf_risk_estimator *self)
{
    if (!self)
        return;
    for (size_t c = 0; self->chains && c < count_chains(self); c++)
        tf_estimate_free(&self->chains[c].estimate);
    free(self->chains);
    free(self->fold);
    free(self);
}

static double phi_at(size_t index)
{
    return 1 - (double)index / (PHIS - 1);
}

/* The loss of predicting point i by f, in the caller's units. */
static double loss_of(const tf_run *run, size_t i, double f)
{
    const tf_sample *sample = &run->work->sample;
    const double w = sample->w[i], residual = sample->y[i] - f;

    if (tf_estimator_uses_newton(sample, &run->estimator))
        return 2 * sample->chi2_unit * tf_newton_loss(sample, run->estimator.quantile, i, f);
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

static tf_status score_fold(const tf_risk_estimator *self, tf_fitter *fitter,
                            const tf_estimator *estimator, size_t c, score *out, tf_error *err)
{
    const tf_sample *sample = &self->run->work->sample;
    tf_estimate *estimate = &self->chains[c].estimate;
    double *w = fitter->w.at, *fit = fitter->fit.at, *refit = fitter->y.at;
    size_t count = 0;

    for (size_t i = 0; i < sample->n; i++) {
        w[i] = self->fold[i] == c ? 0 : sample->w[i];
        fit[count] = refit[count] = sample->t[i];
        count += self->fold[i] == c;
    }

    tf_status status =
        tf_estimator_fit(fitter, sample, estimator, sample->y, w, true, estimate, err);
    if (status == TF_OK && self->nphis > 1)
        status = tf_estimator_refit(fitter, sample, sample->y, w, estimate, &fitter->curve, err);
    if (status != TF_OK)
        return status;
    tf_curve_at(&estimate->curve, 0, count, fit, fit);
    if (self->nphis > 1)
        tf_curve_at(&fitter->curve, 0, count, refit, refit);
    for (size_t i = 0, j = 0; i < sample->n; i++) {
        if (self->fold[i] != c)
            continue;
        for (size_t p = 0; p < self->nphis; p++) {
            const double f = p == 0 ? fit[j] : phi_at(p) * fit[j] + (1 - phi_at(p)) * refit[j];
            out->loss[p] += loss_of(self->run, i, f);
            out->wmse[p] += sample->w[i] * (sample->y[i] - f) * (sample->y[i] - f);
        }
        j++;
    }
    return TF_OK;
}

/* The adaptive penalty depends on the data, so counting knots underestimates df. It is estimated
 * instead as the sum of d fit[i] / d y[i], from random perturbations of y. Probes come in pairs
 * with opposite perturbations, so that the unperturbed fit cancels from their sum. */
static tf_status score_probe(const tf_risk_estimator *self, tf_fitter *fitter,
                             const tf_estimator *estimator, size_t c, score *out, tf_error *err)
{
    const tf_sample *sample = &self->run->work->sample;
    const size_t probe = c - 1 - self->nfolds;
    const double size = (probe % 2 ? -PROBE_SIZE : PROBE_SIZE) * sample->noise;
    tf_random random = tf_random_stream(self->run->options->seed, PROBE_STREAMS + probe / 2);
    tf_estimate *estimate = &self->chains[c].estimate;
    double *y = fitter->y.at, *perturbation = fitter->w.at, *fit = fitter->fit.at;

    for (size_t i = 0; i < sample->n; i++) {
        /* Counts are perturbed in proportion, which keeps them positive. */
        const double sigma = sample->poisson ? sample->y[i] / sqrt(1 + sample->y[i] * sample->w[i])
                                             : 1 / sqrt(sample->w[i]);
        perturbation[i] = (tf_random_uniform(&random) < 0.5 ? size : -size) * sigma;
        y[i] = sample->y[i] + perturbation[i];
    }

    const tf_status status =
        tf_estimator_fit(fitter, sample, estimator, y, sample->w, true, estimate, err);
    if (status != TF_OK)
        return status;
    tf_curve_at(&estimate->curve, 0, sample->n, sample->t, fit);
    for (size_t i = 0; i < sample->n; i++)
        if (perturbation[i] != 0)
            out->response += (sample->poisson ? sample->y[i] * fit[i] : fit[i]) / perturbation[i];
    return TF_OK;
}

static tf_status run_chain(void *context, int member, size_t c, size_t link, tf_error *err)
{
    const tf_risk_estimator *self = context;
    const tf_sample *sample = &self->run->work->sample;
    tf_fitter *fitter = &self->run->work->fitters[member];
    tf_estimator estimator = self->run->estimator;
    score *out = &self->chains[c].scores[link];
    tf_status status;

    *out = (score){0};
    estimator.gamma = self->gammas[link];
    if (isnan(estimator.phi))
        estimator.phi = 1;
    if (c == 0) {
        status = tf_estimator_fit(fitter, sample, &estimator, sample->y, sample->w, false,
                                  &self->chains[c].estimate, err);
        out->summary = self->chains[c].estimate.summary;
        return status;
    }
    status = tf_fitter_reserve(fitter, sample->n + 1, err);
    if (status != TF_OK)
        return status;
    return (c <= self->nfolds ? score_fold : score_probe)(self, fitter, &estimator, c, out, err);
}

/* The mean loss over all held-out points, and its standard error from the folds' spread. */
static void pool_folds(const tf_risk_estimator *self, size_t link, size_t p, tf_risk_estimate *out)
{
    const double held_out = (double)(self->run->work->sample.n - self->chains[0].held_out);
    double mean = 0, spread = 0;

    out->wmse = 0;
    for (size_t c = 1; c <= self->nfolds; c++) {
        mean += self->chains[c].scores[link].loss[p] / held_out;
        out->wmse += self->chains[c].scores[link].wmse[p] / held_out;
    }
    for (size_t c = 1; c <= self->nfolds; c++) {
        const double count = (double)self->chains[c].held_out;
        const double off = self->chains[c].scores[link].loss[p] / count - mean;
        spread += count / held_out * off * off;
    }
    out->risk.risk = mean;
    out->risk.error = self->nfolds > 1 ? sqrt(spread / (double)(self->nfolds - 1)) : 0;
}

static tf_risk_estimate estimate_at(const tf_risk_estimator *self, size_t link)
{
    const tf_sample *sample = &self->run->work->sample;
    const tf_summary *whole = &self->chains[0].scores[link].summary;
    const double phi = self->run->estimator.phi;
    tf_risk_estimate best = {.risk = {self->gammas[link], whole->df, 0, NAN},
                             .phi = isnan(phi) ? 1 : phi};

    if (self->nprobes > 0) {
        double df = 0;
        for (size_t c = 1 + self->nfolds; c < count_chains(self); c++)
            df += self->chains[c].scores[link].response / (double)self->nprobes;
        best.risk.df = fmin(fmax(df, whole->df), (double)sample->distinct);
    }
    best.wmse = tf_risk_sure(sample, whole->chi2, best.risk.df);
    best.risk.risk = best.wmse * sample->chi2_unit;
    for (size_t p = 0; p < self->nphis && self->nfolds > 0; p++) {
        tf_risk_estimate next = best;

        pool_folds(self, link, p, &next);
        next.phi = self->nphis > 1 ? phi_at(p) : next.phi;
        if (p == 0 || next.risk.risk < best.risk.risk)
            best = next;
    }
    return best;
}

tf_status tf_risk_evaluate(tf_risk_estimator *self, size_t count, const double *gammas,
                           tf_risk_estimate *estimates, tf_error *err)
{
    self->gammas = gammas;

    const tf_status status =
        tf_team_run(&self->run->team, count_chains(self), count, run_chain, self, err);
    for (size_t link = 0; link < count && status == TF_OK; link++)
        estimates[link] = estimate_at(self, link);
    return status;
}
