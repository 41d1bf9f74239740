#include "solve/admm.h"

#include <math.h>
#include <string.h>

#include "base/error.h"

enum { MAX_ITERATIONS = 5000, CHECK_EVERY = 10, BALANCE_EVERY = 50, BAND = TF_MAX_DEGREE + 1 };

/* Both relative residuals must fall below this. */
#define TOLERANCE 1e-6

/* rho is doubled or halved when one residual is this many times the other. */
#define IMBALANCE 10.0

typedef struct {
    const tf_problem *problem;
    size_t m; /* n - k, the length of alpha */
    double rho;
    double *stencil; /* [m][BAND] the rows of S */
    double *factor;  /* [n][BAND] L D L' of W + rho S'S: 1 / D, then L leftward */
    double *f, *spread, *target, *before; /* [n] */
    double *alpha, *dual;                 /* [m]; the dual is scaled by 1 / rho */
} admm;

/* Row r of S is k! times the divided difference over points r ... r + k. */
static void make_stencil(admm *a)
{
    const double *x = a->problem->x;
    const size_t k = (size_t)a->problem->k;

    for (size_t r = 0; r < a->m; r++) {
        for (size_t l = 0; l <= k; l++) {
            double product = 1;
            for (size_t j = 0; j <= k; j++)
                product *= j == l ? 1 : x[r + l] - x[r + j];
            a->stencil[r * BAND + l] = tf_factorial(a->problem->k) / product;
        }
    }
}

static double apply(const admm *a, size_t r)
{
    double sum = 0;

    for (size_t l = 0; l <= (size_t)a->problem->k; l++)
        sum += a->stencil[r * BAND + l] * a->f[r + l];
    return sum;
}

/* spread = rho S' (first + sign * second) */
static void apply_transpose(admm *a, const double *first, double sign, const double *second)
{
    memset(a->spread, 0, a->problem->n * sizeof *a->spread);
    for (size_t r = 0; r < a->m; r++)
        for (size_t l = 0; l <= (size_t)a->problem->k; l++)
            a->spread[r + l] += a->stencil[r * BAND + l] * a->rho * (first[r] + sign * second[r]);
}

/* The banded Cholesky factorisation, without square roots. False if a pivot is not positive. */
static bool factorise(admm *a)
{
    const size_t n = a->problem->n, k = (size_t)a->problem->k;

    memset(a->factor, 0, n * BAND * sizeof *a->factor);
    for (size_t r = 0; r < a->m; r++)
        for (size_t l = 0; l <= k; l++)
            for (size_t j = 0; j <= l; j++)
                a->factor[(r + l) * BAND + l - j] +=
                    a->rho * a->stencil[r * BAND + l] * a->stencil[r * BAND + j];
    for (size_t i = 0; i < n; i++) {
        double *row = a->factor + i * BAND, scaled[BAND], pivot = row[0] + a->problem->w[i];
        const size_t reach = i < k ? i : k;

        for (size_t d = reach; d > 0; d--) {
            const double *above = row - d * BAND;
            scaled[d] = row[d];
            for (size_t e = reach; e > d; e--)
                scaled[d] -= scaled[e] * above[e - d];
            row[d] = scaled[d] * above[0];
            pivot -= row[d] * scaled[d];
        }
        if (!(pivot > 0))
            return false;
        row[0] = 1 / pivot;
    }
    return true;
}

static void update_fit(admm *a)
{
    const size_t n = a->problem->n, k = (size_t)a->problem->k;

    apply_transpose(a, a->alpha, 1, a->dual);
    for (size_t i = 0; i < n; i++) {
        double sum = a->problem->w[i] * a->problem->y[i] + a->spread[i];
        for (size_t d = i < k ? i : k; d > 0; d--)
            sum -= a->factor[i * BAND + d] * a->f[i - d];
        a->f[i] = sum;
    }
    for (size_t i = n; i-- > 0;) {
        double sum = a->f[i] * a->factor[i * BAND];
        for (size_t d = n - 1 - i < k ? n - 1 - i : k; d > 0; d--)
            sum -= a->factor[(i + d) * BAND + d] * a->f[i + d];
        a->f[i] = sum;
    }
}

static bool update_split(admm *a, tf_fused *fused)
{
    const tf_problem lasso = {.n = a->m,
                              .y = a->target,
                              .divisor = a->problem->divisor,
                              .lambda = a->problem->lambda / a->rho};

    memcpy(a->before, a->alpha, a->m * sizeof *a->alpha);
    for (size_t r = 0; r < a->m; r++)
        a->target[r] = apply(a, r) - a->dual[r];
    if (!tf_fused_solve(fused, &lasso, a->alpha))
        return false;
    for (size_t r = 0; r < a->m; r++)
        a->dual[r] = a->alpha[r] - a->target[r];
    return true;
}

/* The primal residual is alpha - S f, relative to S f. The dual residual is the violation of the
 * stationarity condition for f caused by the last change of alpha, relative to the noise. */
static void residuals(admm *a, double *primal, double *dual)
{
    double gap = 0, size = 0, dual_squares = 0;

    for (size_t r = 0; r < a->m; r++) {
        const double derivative = apply(a, r);
        gap += (a->alpha[r] - derivative) * (a->alpha[r] - derivative);
        size += derivative * derivative;
    }
    apply_transpose(a, a->alpha, -1, a->before);
    for (size_t i = 0; i < a->problem->n; i++)
        dual_squares += a->spread[i] * a->spread[i] / a->problem->w[i];
    *primal = gap > 0 ? sqrt(gap / fmax(size, gap)) : 0;
    *dual = sqrt(dual_squares / (double)a->problem->n) / a->problem->noise;
}

static void scale_dual(admm *a, double factor)
{
    for (size_t r = 0; r < a->m; r++)
        a->dual[r] *= factor;
}

/* The paper's lambda times the mean spacing to the power k, with y in units of its noise. */
static double first_rho(const tf_problem *problem)
{
    const double n = (double)problem->n;
    double weight = 0;

    for (size_t i = 0; i < problem->n; i++)
        weight += problem->w[i];
    return problem->lambda *
           pow((problem->x[problem->n - 1] - problem->x[0]) / (n - 1), problem->k) *
           sqrt(weight / n) / problem->noise;
}

static tf_status iterate(admm *a, tf_fused *fused, tf_outcome *outcome)
{
    if (!factorise(a))
        return TF_ESOLVE;
    for (int iteration = 1; iteration <= MAX_ITERATIONS && !outcome->optimal; iteration++) {
        double primal, dual;

        update_fit(a);
        if (!update_split(a, fused))
            return TF_ENOMEM;
        if (iteration % CHECK_EVERY != 0)
            continue;
        residuals(a, &primal, &dual);
        outcome->kkt = fmax(primal, dual);
        outcome->optimal = outcome->kkt <= TOLERANCE;
        if (iteration % BALANCE_EVERY == 0 && outcome->kkt > IMBALANCE * fmin(primal, dual)) {
            const double factor = primal > dual ? 2 : 0.5;
            a->rho *= factor;
            scale_dual(a, 1 / factor);
            if (!factorise(a))
                return TF_ESOLVE;
        }
    }
    return isfinite(outcome->kkt) ? TF_OK : TF_ESOLVE;
}

static tf_status run(admm *a, tf_fused *fused, tf_knots *knots, tf_outcome *outcome)
{
    const tf_problem *problem = a->problem;

    /* The state keeps the dual in units of lambda, in which it changes least along a path. */
    scale_dual(a, problem->lambda / a->rho);
    make_stencil(a);

    const tf_status status = iterate(a, fused, outcome);
    if (status != TF_OK)
        return status;
    scale_dual(a, a->rho / problem->lambda);
    for (size_t i = 0; i < problem->n; i++)
        outcome->chi2 += problem->w[i] * (problem->y[i] - a->f[i]) * (problem->y[i] - a->f[i]);
    return tf_fused_knots(a->m, a->alpha, knots) ? TF_OK : TF_ENOMEM;
}

tf_status tf_admm_solve(tf_exact *exact, tf_doubles *scratch, const tf_problem *problem,
                        double *state, tf_knots *knots, tf_curve *curve, tf_outcome *outcome,
                        tf_error *err)
{
    const size_t n = problem->n;
    admm a = {.problem = problem, .m = n - (size_t)problem->k, .rho = first_rho(problem)};

    if (!tf_doubles_reserve(scratch, (2 * BAND + 4) * n))
        return tf_fit_out_of_memory(n, err);
    a.stencil = scratch->at;
    a.factor = a.stencil + BAND * n;
    a.f = a.factor + BAND * n;
    a.spread = a.f + n;
    a.target = a.spread + n;
    a.before = a.target + n;
    a.alpha = state;
    a.dual = state + n;
    *outcome = (tf_outcome){0};

    const tf_status status = run(&a, &exact->fused, knots, outcome);
    if (status == TF_ENOMEM)
        return tf_fit_out_of_memory(n, err);
    if (status != TF_OK)
        return tf_error_set(err, status,
                            "ADMM's linear system is singular to working precision, because x is "
                            "too uneven or gamma too large; use solver=exact");
    if (!curve)
        return TF_OK;

    tf_problem projection = *problem;
    tf_outcome ignored;
    projection.y = a.f;
    projection.lambda = 0;
    projection.fixed_knots = true;
    return tf_exact_solve(exact, &projection, knots, curve, &ignored, err);
}
