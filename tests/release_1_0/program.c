/* A program of release 1.0.0: it calls every function of that header, and prints what it gets. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "trendfilt.h"

enum { N = 300, GUARD = 64 };

/* A library that took a struct for larger than it is would write on what follows it. */
#define GUARDED(type)               \
    struct {                        \
        type it;                    \
        unsigned char guard[GUARD]; \
    }

static double x[N], y[N], w[N];
static const tf_data data = {N, x, y, w, NULL};
static GUARDED(tf_options) options;
static GUARDED(tf_result) result;
static GUARDED(tf_solution) solution;
static GUARDED(tf_curve) curve;
static GUARDED(tf_error) err;

static bool count_call(void *context, const char *stage, double fraction)
{
    ++*(int *)context;
    return stage && fraction >= 0;
}

static int fit_whole(tf_work *work)
{
    const double at = 100.5;
    const tf_result *r = &result.it;
    double slope, lower, upper;
    int calls = 0;

    options.it = tf_options_default();
    options.it.nboot = 50;
    options.it.ensemble = true;
    options.it.progress = count_call;
    options.it.context = &calls;
    if (tf_options_check(&options.it, &err.it) ||
        tf_trend_fit(work, &data, &options.it, &result.it, &err.it) ||
        tf_curve_eval(&r->curve, 1, 1, &at, &slope, &err.it) ||
        tf_curve_band(r->nensemble, r->ensemble, 0.9, 0, 1, &at, &lower, &upper, &err.it))
        return 1;
    printf("chosen %d %d %.9g %g %zu %zu %d\n", r->select, r->bootstrap, r->gamma, r->df, r->nused,
           r->nrisk, calls > 0);
    printf("fit %.9g %.9g %.9g %.9g %.9g\n", r->fit[150], r->lower[150], r->upper[150], r->chi2red,
           r->risk[0].risk);
    printf("between %.9g %.9g %.9g\n", slope, lower, upper);
    tf_result_free(&result.it);
    return 0;
}

static int fit_once(tf_work *work)
{
    double most;

    if (tf_work_load(work, &data, 1, &err.it) || tf_work_gamma_max(work, &most, &err.it) ||
        tf_work_solve(work, most / 100, &solution.it, &curve.it, &err.it))
        return 1;
    printf("once %.9g %g %.9g %zu %g\n", most, solution.it.df, solution.it.chi2, curve.it.npieces,
           tf_phase(7.5, 2, 0));
    tf_curve_free(&curve.it);
    printf("refused %d\n", tf_work_load(work, &data, 9, &err.it));
    return 0;
}

int main(void)
{
    unsigned char *const guards[] = {options.guard, result.guard, solution.guard, curve.guard,
                                     err.guard};
    const size_t count = sizeof guards / sizeof *guards;
    tf_work *work = NULL;

    for (size_t i = 0; i < count; i++)
        memset(guards[i], 1, GUARD);
    for (int i = 0; i < N; i++) {
        x[i] = i;
        y[i] = 8 * exp(-pow((i - 150) / 10.0, 2)) + sin(i * i);
        w[i] = 2;
    }

    int failed = tf_work_new(&work, &err.it) || fit_whole(work) || fit_once(work);
    if (failed)
        fprintf(stderr, "%s\n", err.it.text);
    for (size_t i = 0; i < count * GUARD; i++)
        failed |= guards[i / GUARD][i % GUARD] != 1;
    tf_work_free(work);
    return failed;
}
