#include "bench/peer.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "curve/curve.h"
#include "model/estimator.h"

typedef void glmgen_path(double *x, double *y, double *w, int n, int k, int family, int iterations,
                         double *start, int lambdas_given, double *lambdas, int nlambdas,
                         double least_ratio, int tridiagonal, int *df, double *fits,
                         double *objectives, int *iterations_done, int *status, double rho,
                         double tolerance, double newton_tolerance, double search_alpha,
                         double search_gamma, int search_iterations, int newton_iterations,
                         int verbose);

bool peer_open(const char *path, peer *opened)
{
    *opened = (peer){.name = "ADMM"};
    if (!path[0])
        return true;

    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    *opened = (peer){"glmgen", library ? dlsym(library, "tf_admm") : NULL};
    if (!opened->glmgen)
        fprintf(stderr, "bench: %s; set GLMGEN to glmgen's shared library, or leave it out\n",
                dlerror());
    return opened->glmgen != NULL;
}

/* With the defaults of its R interface. */
static void run_glmgen(const peer *p, const design *d, int degree, size_t count,
                       const double *gammas, double *fits)
{
    enum { ITERATIONS = 200 };
    double *lambdas = calloc(count, (ITERATIONS + 2) * sizeof *lambdas);
    int *counts = calloc(count, 3 * sizeof *counts);
    glmgen_path *path;

    if (!lambdas || !counts)
        abort();
    for (size_t i = 0; i < count; i++)
        lambdas[i] = gammas[i] / 2;
    memcpy((void *)&path, (const void *)&p->glmgen, sizeof path);
    path(d->x, d->y, d->w, (int)d->n, degree, 0, ITERATIONS, NULL, 1, lambdas, (int)count, 1e-5, 0,
         counts, fits, lambdas + count, counts + count, counts + 2 * count, 1, 1e-5, 1e-5, 0.5, 0.8,
         30, 50, 0);
    free(lambdas);
    free(counts);
}

static void run_admm(const design *d, int degree, size_t count, const double *gammas, double *fits)
{
    const tf_data data = design_data(d);
    tf_options options = tf_options_default();
    tf_sample sample = {0};
    tf_fitter fitter = {0};

    options.degree = degree;
    if (tf_sample_prepare(&sample, &data, &options, NULL, NULL) != TF_OK)
        abort();
    for (size_t g = 0; g < count; g++, fits += d->n) {
        const tf_estimator admm = {gammas[g], NAN, 1, NAN, true};

        if (tf_estimator_fit(&fitter, &sample, &admm, sample.y, sample.w, true, &fitter.estimate,
                             NULL) == TF_OK) {
            tf_sample_restore(&sample, &fitter.estimate.curve);
            tf_curve_at(&fitter.estimate.curve, 0, d->n, d->x, fits);
            continue;
        }
        tf_estimate_reset(&fitter.estimate);
        for (size_t i = 0; i < d->n; i++)
            fits[i] = NAN;
    }
    tf_fitter_free(&fitter);
    tf_sample_free(&sample);
}

void peer_path(const peer *p, const design *d, int degree, size_t count, const double *gammas,
               double *fits)
{
    if (p->glmgen)
        run_glmgen(p, d, degree, count, gammas, fits);
    else
        run_admm(d, degree, count, gammas, fits);
}
