#include "solve/exact.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"

/* These choose the starting knots, so they affect speed and not the optimum. */
enum {
    BIN = 8,                 /* points averaged at each level of the binned start */
    MIN_BINS = 64,           /* it is used with at least this many bins, */
    MIN_BINS_PER_PIECE = 16, /* and this many for each piece */
    MIN_DENSE = 32,          /* the interior-point start is used with at least this many knots, */
    SHORT_PIECE = 12         /* at most this far apart */
};

typedef struct {
    tf_engine *engine;
    tf_interior *interior;
} kernels;

static kernels fastest(const tf_exact *exact)
{
#ifdef __x86_64__
    if (!exact->portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return (kernels){tf_engine_avx2, tf_interior_avx2};
#endif
    (void)exact;
    return (kernels){tf_engine_portable, tf_interior_portable};
}

static bool start_with_all_knots(const tf_problem *problem, tf_knots *knots)
{
    knots->count = 0;
    for (size_t i = 1; i + (size_t)problem->k < problem->n; i++)
        if (!tf_knots_add(knots, i, 0))
            return false;
    return true;
}

/* The problem with every BIN points averaged, in store [4 * (n / BIN + TF_PADDING)]. */
static tf_problem bin_problem(const tf_problem *fine, double *store)
{
    tf_problem coarse = *fine;
    const size_t n = coarse.n = fine->n / BIN, stride = n + TF_PADDING;
    double *x = store, *y = x + stride, *w = y + stride, *divisor = w + stride;

    for (size_t j = 0; j < n; j++) {
        const size_t from = j * BIN, to = j + 1 < n ? from + BIN : fine->n;
        double sum = 0, sum_x = 0, sum_y = 0;

        for (size_t i = from; i < to; i++) {
            sum += fine->w[i];
            sum_x += fine->w[i] * (fine->x[i] - fine->x[from]);
            sum_y += fine->w[i] * fine->y[i];
        }
        x[j] = fmin(fine->x[from] + sum_x / sum, fine->x[to - 1]);
        y[j] = sum_y / sum;
        w[j] = sum;
    }
    for (size_t j = n; j < stride; j++)
        x[j] = x[n - 1];
    for (size_t j = 0; fine->divisor && j < n; j++) {
        const size_t at = j * BIN + (size_t)fine->k * (BIN - 1) / 2;
        divisor[j] = fine->divisor[at < fine->n ? at : fine->n - 1];
    }
    coarse.x = x;
    coarse.y = y;
    coarse.w = w;
    coarse.divisor = fine->divisor ? divisor : NULL;
    return coarse;
}

static void knots_to_bins(tf_knots *knots, size_t centre, size_t last)
{
    size_t kept = 0;

    for (size_t j = 0; j < knots->count; j++) {
        const size_t at = knots->at[j].first + BIN / 2,
                     first = at > centre ? (at - centre) / BIN : 0;
        if (first > (kept ? knots->at[kept - 1].first : 0) && first <= last)
            knots->at[kept++] = (tf_knot){first, knots->at[j].jump};
    }
    knots->count = kept;
}

/* Finds starting knots. Where pieces are long, they come from a binned copy of the problem, which
 * is cheap to solve and is itself started in this way. Where pieces are short, they come from the
 * interior-point method. */
static bool start_multiscale(tf_exact *exact, const tf_problem *problem, tf_knots *knots,
                             double *store)
{
    const size_t nbins = problem->n / BIN, k = (size_t)problem->k;
    const size_t centre = k * (BIN - 1) / 2;

    if (!problem->periodic && nbins >= MIN_BINS && nbins >= MIN_BINS_PER_PIECE * knots->count) {
        const tf_problem coarse = bin_problem(problem, store);
        tf_engine_job job = {&coarse, TF_ENGINE_APPROXIMATE, &exact->engine, knots, NULL, {0}};

        knots_to_bins(knots, centre, nbins - k - 1);
        if (!start_multiscale(exact, &coarse, knots, store + 4 * (nbins + TF_PADDING)) ||
            !fastest(exact).engine(&job))
            return false;
        for (size_t j = 0; j < knots->count; j++)
            knots->at[j].first = knots->at[j].first * BIN + centre;
    }
    if (knots->count >= MIN_DENSE && knots->count * SHORT_PIECE >= problem->n)
        return fastest(exact).interior(problem, &exact->engine, knots);
    return true;
}

static bool start(tf_exact *exact, const tf_problem *problem, tf_knots *knots)
{
    if (problem->lambda == 0)
        return start_with_all_knots(problem, knots);
    if (problem->k == 0)
        return tf_doubles_reserve(&exact->scratch, problem->n) &&
               tf_fused_solve(&exact->fused, problem, exact->scratch.at) &&
               tf_fused_knots(problem->n, exact->scratch.at, knots);
    if (problem->warm)
        return true;
    /* Room for every level: they shrink geometrically, and there are fewer than 64. */
    return tf_doubles_reserve(&exact->scratch,
                              4 * (problem->n / (BIN - 1) + (size_t)64 * TF_PADDING)) &&
           start_multiscale(exact, problem, knots, exact->scratch.at);
}

tf_status tf_exact_solve(tf_exact *exact, const tf_problem *problem, tf_knots *knots,
                         tf_curve *curve, tf_outcome *outcome, tf_error *err)
{
    tf_engine *const engines[] = {fastest(exact).engine, tf_engine_extended, tf_engine_quad};
    const bool fixed = problem->fixed_knots || problem->lambda == 0;
    tf_engine_job job = {problem,        fixed ? TF_ENGINE_FIXED_KNOTS : TF_ENGINE_SEARCH,
                         &exact->engine, knots,
                         curve,          {0}};

    if (!problem->fixed_knots && !start(exact, problem, knots))
        return tf_fit_out_of_memory(problem->n, err);
    for (size_t i = 0; i < sizeof engines / sizeof *engines; i++) {
        if (!engines[i](&job))
            return tf_fit_out_of_memory(problem->n, err);
        *outcome = job.outcome;
        if (outcome->optimal)
            return TF_OK;
    }
    return tf_error_set(err, TF_ESOLVE,
                        "the fit failed its optimality check (violation %.1e): x or the errors "
                        "span too many orders of magnitude; try a lower degree, or break the fit "
                        "with gap",
                        outcome->kkt);
}

void tf_exact_free(tf_exact *exact)
{
    for (size_t i = 0; i < exact->engine.nchunks; i++)
        free(exact->engine.chunks[i]);
    free((void *)exact->engine.chunks);
    free(exact->engine.slots);
    free(exact->engine.windows);
    free(exact->fused.upper.at);
    free(exact->fused.breakpoints);
    free(exact->scratch.at);
    *exact = (tf_exact){0};
}
