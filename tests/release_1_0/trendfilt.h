/* libtrendfilt: exact trend filtering (Politsch et al. 2020, MNRAS).
 *
 * For a degree k from 0 to 3, the fit f minimises
 *
 *     sum of w[i] (y[i] - f[i])^2  +  gamma * sum of |jumps in the k-th derivative|
 *
 * tf_trend_fit does the whole job: it chooses gamma, fits and makes the band. The tf_work
 * functions give single fits at gammas of the caller's choice.
 *
 * The library never prints or exits and has no global state. A workspace serves one caller
 * at a time. Structs only ever grow at their end: start from tf_options_default() or from
 * a zeroed struct, and set fields by name.
 */
#ifndef TRENDFILT_H
#define TRENDFILT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define TF_API __attribute__((visibility("default")))
#else
#define TF_API
#endif

#define TF_VERSION "1.0.0"
#define TF_MAX_DEGREE 3

typedef enum {
    TF_OK = 0,
    TF_EARG,    /* an argument or option is wrong */
    TF_EDATA,   /* the data cannot be fitted or understood */
    TF_ENOMEM,  /* out of memory */
    TF_EIO,     /* a file or another program failed */
    TF_ESOLVE,  /* a fit failed its optimality check */
    TF_ESTOPPED /* the progress callback asked to stop */
} tf_status;

/* The reason for a failure, as one line. Wherever one is taken, NULL is allowed. */
typedef struct {
    char text[1024];
} tf_error;

/* One series, in any order of x, ties allowed. A point is masked if its x or y is not
 * finite, or if its w or exposure is not finite and positive. */
typedef struct {
    size_t n;
    const double *x, *y;    /* [n]; y holds counts for TF_FAMILY_POISSON */
    const double *w;        /* [n] inverse variances; NULL if the errors are unknown */
    const double *exposure; /* [n] for Poisson counts or noise: counts at a rate of 1; NULL is 1 */
} tf_data;

/* A piecewise polynomial p. Piece j holds for start[j] < t <= start[j + 1] (the first and
 * last pieces go on outward) and equals
 *
 *     sum over m = 0 ... degree of coef[j * (degree + 1) + m] * (t - origin[j])^m
 *
 * where t is x, or the phase of x if period is not 0. The arrays come from malloc. */
typedef struct {
    int degree;
    size_t npieces;
    double *start, *origin; /* [npieces]; start[0] is the least t that was fitted */
    double *coef;           /* [npieces * (degree + 1)] */
    double end;             /* the greatest t that was fitted */
    double period, epoch;   /* see tf_phase */
    bool logarithmic;       /* the curve is exp(p), not p */
} tf_curve;

/* (x - epoch) / period, less the nearest whole number: in [-0.5, 0.5). */
TF_API double tf_phase(double x, double period, double epoch);

/* The curve, or a derivative with respect to x, at any x; fastest when x rises.
 *
 * Given:    derivative  0 to TF_MAX_DEGREE
 *           x      [n]  NaN gives NaN; beyond the fitted range the end pieces are extended
 * Returned: value  [n]  may be the same array as x
 * Status:   TF_EARG for an empty curve or a derivative out of range
 */
TF_API tf_status tf_curve_eval(const tf_curve *curve, int derivative, size_t n, const double *x,
                               double *value, tf_error *err);

/* Pointwise quantiles (1 - level) / 2 and (1 + level) / 2 over an ensemble of curves, or of
 * their derivatives: each is the least value whose empirical distribution reaches it.
 *
 * Given:    curves [ncurves], x [n]
 * Returned: lower, upper [n]
 */
TF_API tf_status tf_curve_band(size_t ncurves, const tf_curve *curves, double level, int derivative,
                               size_t n, const double *x, double *lower, double *upper,
                               tf_error *err);

/* Frees the arrays and zeroes the struct. */
TF_API void tf_curve_free(tf_curve *curve);

/* A workspace. It grows to the largest series that it has held, and can be reused freely. */
typedef struct tf_work tf_work;

TF_API tf_status tf_work_new(tf_work **work, tf_error *err);
TF_API void tf_work_free(tf_work *work);

/* Copies a series into the workspace, and forgets the last fit.
 *
 * Status:   TF_EDATA with fewer than degree + 1 distinct usable x
 */
TF_API tf_status tf_work_load(tf_work *work, const tf_data *data, int degree, tf_error *err);

/* The least gamma at which the fit to the loaded series is one polynomial. */
TF_API tf_status tf_work_gamma_max(tf_work *work, double *gamma_max, tf_error *err);

typedef struct {
    double df;   /* knots + degree + 1 */
    double chi2; /* sum of w (y - f)^2 */
    double kkt;  /* the largest relative violation of the optimality conditions */
} tf_solution;

/* The exact fit to the loaded series at gamma >= 0, started from the last fit's knots.
 *
 * Returned: curve  zeroed or holding an earlier curve, which is replaced; NULL if not wanted
 * Status:   TF_ESOLVE if the fit fails its optimality check
 */
TF_API tf_status tf_work_solve(tf_work *work, double gamma, tf_solution *solution, tf_curve *curve,
                               tf_error *err);

typedef enum {
    TF_SELECT_AUTO,
    TF_SELECT_SURE,
    TF_SELECT_CV,
    TF_SELECT_GAMMA, /* these three only in results: that option was given */
    TF_SELECT_DF,
    TF_SELECT_LENGTH
} tf_select;
typedef enum { TF_LOSS_WMSE, TF_LOSS_MSE, TF_LOSS_MAE, TF_LOSS_WMAE } tf_loss;
typedef enum { TF_RULE_MIN, TF_RULE_1SE } tf_rule;
typedef enum {
    TF_BOOTSTRAP_AUTO,
    TF_BOOTSTRAP_PARAMETRIC,
    TF_BOOTSTRAP_NONPARAMETRIC,
    TF_BOOTSTRAP_WILD,
    TF_BOOTSTRAP_BLOCK,
    TF_BOOTSTRAP_NONE
} tf_bootstrap;
typedef enum { TF_SOLVER_EXACT, TF_SOLVER_ADMM } tf_solver;
typedef enum { TF_PENALTY_PLAIN, TF_PENALTY_ADAPTIVE } tf_penalty;
typedef enum { TF_FAMILY_GAUSSIAN, TF_FAMILY_POISSON } tf_family;

/* Called during long work, from the calling thread, with a stage's name and the fraction of
 * it that is done. Returning false ends the work with TF_ESTOPPED. */
typedef bool (*tf_progress)(void *context, const char *stage, double fraction);

/* NaN leaves a real option unset. The defaults are in brackets. */
typedef struct {
    int degree;             /* [2] */
    double gamma, df;       /* [NaN] at most one of gamma, df and length fixes the smoothness */
    double length;          /* [NaN] the width in x (or phase) below which detail is smoothed */
    tf_select select;       /* [auto] */
    int nfolds;             /* [10] */
    size_t cvblock;         /* [1] neighbours held out together; 0 estimates the number */
    tf_loss loss;           /* [wmse] */
    tf_rule rule;           /* [min] */
    double phi;             /* [1] relaxation, 0 to 1; NaN chooses it by cross-validation */
    tf_bootstrap bootstrap; /* [auto] */
    tf_family noise;        /* [gaussian] what the parametric bootstrap draws */
    size_t blocklength;     /* [0] points in a run of the block bootstrap; 0 estimates it */
    size_t nboot;           /* [500] */
    double level;           /* [0.95] */
    uint64_t seed;          /* [1] */
    bool ensemble;          /* [false] keep the bootstrap's curves */
    tf_solver solver;       /* [exact] */
    tf_penalty penalty;     /* [plain] */
    bool robust;            /* [false] reject isolated spikes */
    tf_family family;       /* [gaussian] */
    double quantile;        /* [NaN] fit this quantile of y, in (0, 1), instead of its mean */
    double period, epoch;   /* [NaN] fold, and make the ends meet; epoch defaults to 0 */
    double gap;             /* [NaN] break the fit at every gap in x longer than this */
    size_t nbreaks;         /* [0] */
    const double *breaks;   /* [nbreaks] break the fit at these x */
    int nthreads;           /* [0] 0 is all; no result depends on it */
    tf_progress progress;   /* [NULL] */
    void *context;          /* passed to progress */
} tf_options;

TF_API tf_options tf_options_default(void);

/* TF_EARG, naming the option, if one is out of range or two do not go together. */
TF_API tf_status tf_options_check(const tf_options *options, tf_error *err);

typedef struct {
    double gamma, df, risk;
    double error; /* the risk's standard error; NaN for SURE */
} tf_risk;

typedef enum { TF_POINT_MASKED, TF_POINT_USED, TF_POINT_REJECTED } tf_point;

#define TF_MAX_WARNINGS 6

typedef struct {
    tf_curve curve;
    double *fit;           /* [n] in the data's order; NaN outside the fitted range */
    double *lower, *upper; /* [n] the band, likewise; NULL with TF_BOOTSTRAP_NONE */
    unsigned char *state;  /* [n] a tf_point for each point */
    size_t nused, nrejected;
    double gamma, df, phi, kkt;
    bool converged;         /* false only if TF_SOLVER_ADMM ran out of iterations */
    double chi2red;         /* NaN if the errors are unknown or df equals nused */
    double scatter;         /* of neighbours: over the errors, or in y's unit if none are known */
    tf_select select;       /* what was done; never auto */
    tf_bootstrap bootstrap; /* likewise */
    size_t cvblock, blocklength; /* as used; 0 where not */
    size_t nrisk;
    tf_risk *risk; /* [nrisk] every gamma tried, falling */
    size_t nensemble;
    tf_curve *ensemble; /* [nensemble] if options.ensemble */
    tf_error reason;    /* why auto chose as it did; empty if it had no choice to make */
    int nwarnings;
    tf_error warnings[TF_MAX_WARNINGS]; /* each names the option that helps */
} tf_result;

/* Chooses the smoothness, fits, and makes the band. The band shows the fit's variability
 * and leaves out its bias. The same data and options, with a result's gamma, phi, bootstrap
 * and blocklength put in, give that result's band again.
 *
 * Returned: result  free it with tf_result_free; zeroed on failure
 * Status:   TF_EARG, TF_EDATA, TF_ENOMEM, TF_ESOLVE or TF_ESTOPPED
 */
TF_API tf_status tf_trend_fit(tf_work *work, const tf_data *data, const tf_options *options,
                              tf_result *result, tf_error *err);

/* Frees the arrays and zeroes the struct. */
TF_API void tf_result_free(tf_result *result);

#ifdef __cplusplus
}
#endif

#endif
