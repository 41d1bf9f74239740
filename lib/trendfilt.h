/* libtrendfilt: exact trend filtering (Politsch et al. 2020, MNRAS).
 *
 * For a degree k from 0 to 3, the fit f minimises
 *
 *     sum of w[i] (y[i] - f[i])^2  +  gamma * sum of |jumps in the k-th derivative|
 *
 * There are two ways in. The tf_fit functions, at the end of this file, do what the tasks do: fits,
 * continua and measurements, with the tasks' parameters by name. Below them, tf_trend_fit chooses
 * gamma, fits and makes the band; the tf_work functions give single fits at gammas of the caller's
 * choice; and tf_bayes_fit is the Bayesian trend filter, which is nearer the truth on most data.
 *
 * The library never prints or exits and has no global state. A workspace serves one caller
 * at a time. The structs never change size. Start options from tf_options_default(), since zero
 * is not the default of most fields, and set fields by name.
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

#define TF_VERSION "1.1.0"
#define TF_MAX_DEGREE 3

/* The TF_VERSION of the library that is running, which may be later than this header's. */
TF_API const char *tf_version(void);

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
    TF_SELECT_LENGTH,
    TF_SELECT_BAYES /* only in results of tf_bayes_fit */
} tf_select;
typedef enum { TF_LOSS_WMSE, TF_LOSS_MSE, TF_LOSS_MAE, TF_LOSS_WMAE } tf_loss;
typedef enum { TF_RULE_MIN, TF_RULE_1SE } tf_rule;
typedef enum {
    TF_BOOTSTRAP_AUTO,
    TF_BOOTSTRAP_PARAMETRIC,
    TF_BOOTSTRAP_NONPARAMETRIC,
    TF_BOOTSTRAP_WILD,
    TF_BOOTSTRAP_BLOCK,
    TF_BOOTSTRAP_NONE,
    TF_BOOTSTRAP_BAYES /* only in results of tf_bayes_fit */
} tf_bootstrap;
typedef enum { TF_SOLVER_EXACT, TF_SOLVER_ADMM } tf_solver;
typedef enum { TF_PENALTY_PLAIN, TF_PENALTY_ADAPTIVE } tf_penalty;
typedef enum { TF_FAMILY_GAUSSIAN, TF_FAMILY_POISSON } tf_family;

/* Called during long work, from the calling thread, with a stage's name and the fraction of
 * it that is done. Returning false ends the work with TF_ESTOPPED. */
typedef bool (*tf_progress)(void *context, const char *stage, double fraction);

/* A tf_progress that ends the work once the sig_atomic_t at `context` is not 0. A signal handler or
 * another thread may set it. */
TF_API bool tf_progress_until_set(void *context, const char *stage, double fraction);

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

/* The Bayesian trend filter. It is not the estimator of Politsch et al., but follows their pointer
 * to Faulkner & Minin (2018): the smoothness is a set of local variances, which are estimated
 * together with the level and the correlation of the noise.
 *
 * Of the options it uses robust, family, period, epoch, gap, breaks, level, ensemble, nboot, seed,
 * nthreads and progress, and bootstrap=none to make no band. */
typedef struct tf_posterior tf_posterior;

/* As tf_options_check; also TF_EARG, naming it, if any other option is not at its default. */
TF_API tf_status tf_bayes_check(const tf_options *options, tf_error *err);

/* Fits, and makes the band. The result is as from tf_trend_fit, but: the curve is cubic; df is the
 * trace of the smoother; scatter is the noise that was found, and reason describes it; the ensemble
 * holds draws from the posterior; gamma, phi and kkt are NaN; and there is no risk curve.
 *
 * Returned: result     free it with tf_result_free; zeroed on failure
 *           posterior  unless NULL is given; free it with tf_posterior_free; NULL on failure
 * Status:   TF_EARG, TF_EDATA, TF_ENOMEM, TF_ESOLVE or TF_ESTOPPED
 */
TF_API tf_status tf_bayes_fit(tf_work *work, const tf_data *data, const tf_options *options,
                              tf_result *result, tf_posterior **posterior, tf_error *err);

/* The pointwise band of the fit, or of a derivative, at any x in any order. Beyond the data the
 * fit's band is centred on its value at that end, and widens; a derivative's is NaN. A posterior
 * is never changed, so threads may share it.
 *
 * Given:    derivative    0 to TF_MAX_DEGREE
 *           x [n]         NaN gives NaN
 * Returned: lower, upper  [n]; neither may be the same array as x
 */
TF_API tf_status tf_posterior_band(const tf_posterior *posterior, double level, int derivative,
                                   size_t n, const double *x, double *lower, double *upper,
                                   tf_error *err);

/* Draws number first to first + count - 1 from the posterior. They cover at least low to high, or
 * what the fit covers of that; a folded fit's cover the whole cycle. A draw depends only on the
 * range, the seed and its number.
 *
 * Returned: curves [count]  each zeroed or holding an earlier curve, which is replaced
 */
TF_API tf_status tf_posterior_draw(const tf_posterior *posterior, double low, double high,
                                   uint64_t seed, size_t first, size_t count, tf_curve *curves,
                                   tf_error *err);

/* The noise that was found.
 *
 * Returned: level        its least, median and greatest standard deviation along the series: over
 *                        the errors, or in y's unit if none are known; NaN for Poisson counts
 *           correlation  with the next point, and with the one after that
 */
TF_API void tf_posterior_noise(const tf_posterior *posterior, double level[3],
                               double correlation[2]);

TF_API void tf_posterior_free(tf_posterior *posterior);

/* The tasks, on arrays. Parameters and results go by name, so a later version can have more.
 *
 * A list of parameters ends with one whose name is NULL, and may itself be NULL:
 *
 *     (tf_parameter[]){{"length", .number = 40}, {"exclude", .text = "6540:6590"}, {0}}
 *
 * They have the meanings and defaults of the tasks' own; help/library.md lists them. Choices,
 * ranges and lists are text, as the tasks take it. A flag is 0 or 1, and NaN is INDEF. A name that
 * the function does not take, or a wrong value, is TF_EARG. */
typedef struct {
    const char *name;
    double number;
    const char *text; /* NULL for a number */
} tf_parameter;

/* A fit, with a copy of its data. It never changes, so threads may share it. */
typedef struct tf_fit tf_fit;

/* As the tasks trendfilt and tfcontinuum.
 *
 * Given:    progress  may be NULL
 * Returned: fit       free it with tf_fit_free; NULL on failure
 * Status:   TF_EARG, TF_EDATA, TF_ENOMEM, TF_ESOLVE or TF_ESTOPPED
 */
TF_API tf_status tf_fit_trend(const tf_data *data, const tf_parameter *parameters,
                              tf_progress progress, void *context, tf_fit **fit, tf_error *err);
TF_API tf_status tf_fit_continuum(const tf_data *data, const tf_parameter *parameters,
                                  tf_progress progress, void *context, tf_fit **fit, tf_error *err);

/* The continuum that an echelle's orders share, as in tfcontinuum. Give all the series of a file,
 * in its order, and tfcontinuum's parameters. Then fit each with those, and with the text from
 * tf_orders_trend as `shared`. That lasts as long as the orders, and is "" for any other series.
 *
 * Returned: orders  free it with tf_orders_free; NULL on failure, or if no series is an order
 * Status:   TF_EARG, TF_ENOMEM or TF_ESTOPPED
 */
typedef struct tf_orders tf_orders;

TF_API tf_status tf_orders_share(size_t count, const tf_data *data, const tf_parameter *parameters,
                                 tf_progress progress, void *context, tf_orders **orders,
                                 tf_error *err);
TF_API const char *tf_orders_trend(const tf_orders *orders, size_t index);
TF_API void tf_orders_free(tf_orders *orders);

/* What these three return lasts as long as the fit. In a continuum's result the features are
 * TF_POINT_REJECTED, and select is TF_SELECT_AUTO unless a smoothness or a rule was given. */
TF_API const tf_result *tf_fit_result(const tf_fit *fit);

/* [n] A continuum's "normalized", as its `type` says, or "normalized_sigma". NULL for any other
 * name, and for the second if the errors are unknown. */
TF_API const double *tf_fit_array(const tf_fit *fit, const char *name);

/* All the warnings, the result's too, as lines; "" if there are none. */
TF_API const char *tf_fit_warnings(const tf_fit *fit);

TF_API void tf_fit_free(tf_fit *fit);

/* As the task tfeval: a result's curve, and a fit's band, at any x. Both take `derivative` and
 * `extrapolate`, without which they give NaN beyond the fitted range, and the second `level`. Of
 * the result only the curve and select are read.
 *
 * Returned: value, lower, upper  [n]; none may be the same array as x
 * Status:   TF_EARG, also for the band of a bootstrap that was made without `ensemble`; TF_ENOMEM
 */
TF_API tf_status tf_result_eval(const tf_result *result, const tf_parameter *parameters, size_t n,
                                const double *x, double *value, tf_error *err);
TF_API tf_status tf_fit_band(const tf_fit *fit, const tf_parameter *parameters, size_t n,
                             const double *x, double *lower, double *upper, tf_error *err);

typedef struct {
    double value;               /* NaN if the feature has no such quantity */
    double lower, upper, sigma; /* NaN unless at least half of the replicates define it */
    size_t nboot;               /* the replicates that do */
} tf_measured;

typedef struct tf_measurement tf_measurement;

/* As the task tfmeasure, for one range of a fit from tf_fit_trend.
 *
 * Given:    progress     may be NULL
 * Returned: measurement  free it with tf_measurement_free; NULL on failure
 * Status:   TF_EARG, also for intervals from a bootstrap that was made without `ensemble`;
 *           TF_EDATA if the range misses the fit; TF_ENOMEM; TF_ESTOPPED
 */
TF_API tf_status tf_fit_measure(const tf_fit *fit, const tf_parameter *parameters,
                                tf_progress progress, void *context, tf_measurement **measurement,
                                tf_error *err);

/* A quantity of tfmeasure, such as "eqwidth". NULL if there is none of that name, or if it needs a
 * parameter that was not given. */
TF_API const tf_measured *tf_measurement_get(const tf_measurement *measurement, const char *name);

/* "maximum" or "minimum" of brightness, so that for magnitudes a maximum is the least y. */
TF_API const char *tf_measurement_extremum(const tf_measurement *measurement);

/* As lines; "" if there are none. */
TF_API const char *tf_measurement_warnings(const tf_measurement *measurement);

TF_API void tf_measurement_free(tf_measurement *measurement);

/* The features of a series: a row for each, by rising centre. It never changes. */
typedef struct tf_catalog tf_catalog;

/* As the task tffind. `lines` is the name of a built-in list, unless `linelist` gives the text of a
 * file of lines.
 *
 * Given:    progress  may be NULL
 * Returned: catalog   free it with tf_catalog_free; NULL on failure
 * Status:   TF_EARG; TF_EDATA, also if no listed line can be in range; TF_ENOMEM, TF_ESOLVE or
 *           TF_ESTOPPED
 */
TF_API tf_status tf_find(const tf_data *data, const tf_parameter *parameters, tf_progress progress,
                         void *context, tf_catalog **catalog, tf_error *err);

TF_API size_t tf_catalog_size(const tf_catalog *catalog);

/* The names of the rows' numbers, with blanks between them: tffind's columns, in lower case. */
TF_API const char *tf_catalog_columns(void);

/* One of those; NaN if the row has none, or if there is no such row or name. */
TF_API double tf_catalog_number(const tf_catalog *catalog, size_t row, const char *name);

/* A row's "shape", "flags" or "name"; otherwise NULL. Text and arrays last as long as the catalog.
 */
TF_API const char *tf_catalog_text(const tf_catalog *catalog, size_t row, const char *name);

/* The series' "z", "z_err" or "z_rival"; NaN if it has none. */
TF_API double tf_catalog_value(const tf_catalog *catalog, const char *name);

/* [n] The "trend", or the "model", which adds the features; NaN at points that were not fitted.
 * NULL for any other name. */
TF_API const double *tf_catalog_array(const tf_catalog *catalog, const char *name);

/* Returned: y  [n] what a row's feature adds to the trend at x [n]; 0 if there is no such row */
TF_API void tf_catalog_profile(const tf_catalog *catalog, size_t row, size_t n, const double *x,
                               double *y);

/* What was chosen, as a line; and the warnings, as lines, or "". */
TF_API const char *tf_catalog_summary(const tf_catalog *catalog);
TF_API const char *tf_catalog_warnings(const tf_catalog *catalog);

TF_API void tf_catalog_free(tf_catalog *catalog);

/* The tasks' reader, for a table in memory: it chooses the columns, errors, flags and limits, and
 * divides the rows into series, as it would for the same table in a file (help/inputs.md). */
typedef struct tf_table tf_table;

/* Returned: table  without columns; free it with tf_table_free; NULL on failure */
TF_API tf_status tf_table_new(size_t nrows, tf_table **table, tf_error *err);

/* Adds a column, whose cells are not copied and must outlive the table. Numbers are doubles, with
 * NaN for a null. Give logical values as the text T and F, dates in ISO's form or as an MJD, and
 * integers beyond 2^53 as text.
 *
 * Given:    about    NULL, or a list of any of: `unit`; `ucd`, or a utype; `repeat`, the numbers in
 *                    each cell [1]; `length`, of the last axis of a cell that has several [repeat]
 *           numbers  [nrows * repeat]; or NULL, and then
 *           text     [nrows], with NULL or "" for a null
 */
TF_API tf_status tf_table_add_column(tf_table *table, const char *name, const tf_parameter *about,
                                     const double *numbers, const char *const *text, tf_error *err);

/* Adds keywords as of a FITS header, such as TELESCOP or BJDREFI. Longer names are ignored. */
TF_API tf_status tf_table_add_keywords(tf_table *table, const tf_parameter *keywords,
                                       tf_error *err);

TF_API void tf_table_free(tf_table *table);

/* A table or a file as a list of series. It serves one thread at a time. */
typedef struct tf_input tf_input;

/* Reads as the task "trendfilt", "tfcontinuum" or "tffind" would. It takes the parameters of that
 * task's function, and xcolumn, ycolumn, errcolumn, errtype, bitmask and apertures as text. The
 * table must outlive the input.
 *
 * Returned: input  close it with tf_input_close; NULL on failure
 * Status:   TF_EARG; TF_EDATA, naming the parameters that would settle it; TF_ENOMEM
 */
TF_API tf_status tf_input_of_table(tf_table *table, const char *task,
                                   const tf_parameter *parameters, tf_input **input, tf_error *err);

TF_API size_t tf_input_count(const tf_input *input);

typedef struct tf_series tf_series;

/* Returned: series  number `index`, from 0; it lasts until the next is asked for
 * Status:   TF_EARG if there is no such series; TF_EDATA, TF_EIO or TF_ENOMEM */
TF_API tf_status tf_input_series(tf_input *input, size_t index, const tf_series **series,
                                 tf_error *err);

TF_API void tf_input_close(tf_input *input);

/* The number n of its points, which are in the table's order, masked ones too. */
TF_API size_t tf_series_size(const tf_series *series);

/* [n] "x", "y", "sigma" or "exposure"; NULL if it has none. */
TF_API const double *tf_series_array(const tf_series *series, const char *name);

/* [n] 0 for a usable point; otherwise TF_SERIES_LEFT_OUT, or a number for another reason. */
#define TF_SERIES_LEFT_OUT 8 /* by sample or exclude */
TF_API const unsigned char *tf_series_mask(const tf_series *series);

/* [n] The rows, from 0, of a series that has only some of the table's; otherwise NULL. */
TF_API const int64_t *tf_series_rows(const tf_series *series);

/* NULL for any name but these, each of which may be "":
 *     x_name, x_unit, y_name, y_unit        for axes; x_name is not always a column's
 *     x_source, y_source, error_source, flag_source    what was taken, as the tasks print it
 *     kind     auto, spectrum or lightcurve          y_kind    magnitude, counts or rate
 *     x_kind   time, spectral or pixel               medium    air or vacuum
 *     spectral_unit  x's, as FITS spells it          label, filter, object
 *     band, target   its filter and its object within the file, however they were named
 */
TF_API const char *tf_series_text(const tf_series *series, const char *name);

/* Its warnings, and the header's cards that give x its meaning, from 0; NULL after the last. */
TF_API const char *tf_series_warning(const tf_series *series, size_t index);
TF_API const char *tf_series_card(const tf_series *series, size_t index);

/* NaN for any name but these:
 *     number, aperture                 from 1
 *     x_column, y_column, error_column from 1, where the values are that column's own; or 0
 *     error_power                      of sigma in that last: 1, 2 or -2; or 0
 *     magnitudes, jdref                as tf_fit_trend takes them
 *     correlation1, correlation2       of a spaxel's noise, if its cube shows them; or 0
 *     is_sum                           1 if a pipeline made it from the file's other series
 *     naxis1, naxis2 ..., axis         the shape of its image, and the axis of x, from 1
 */
TF_API double tf_series_number(const tf_series *series, const char *name);

/* A series that outlasts its input, from what those functions gave. The arrays are copied.
 *
 * Given:    sigma, exposure  [n] or NULL
 *           about   any of its texts but kind and spectral_unit; number, aperture, is_sum and
 *                   the correlations; `card`, once for each; and `sample` and `exclude` to apply
 * Returned: series  free it with tf_series_delete; NULL on failure
 */
TF_API tf_status tf_series_new(size_t n, const double *x, const double *y, const double *sigma,
                               const double *exposure, const unsigned char *mask,
                               const tf_parameter *about, tf_series **series, tf_error *err);
TF_API void tf_series_delete(tf_series *series);

/* As tf_fit_trend, tf_fit_continuum and tf_find, for a series, with the task and the parameters
 * that it was read by. The numbers are the task's own, and the warnings begin with the reader's. */
TF_API tf_status tf_fit_series(const tf_series *series, const char *task,
                               const tf_parameter *parameters, tf_progress progress, void *context,
                               tf_fit **fit, tf_error *err);
TF_API tf_status tf_find_series(const tf_series *series, const tf_parameter *parameters,
                                tf_progress progress, void *context, tf_catalog **catalog,
                                tf_error *err);

/* As the task tfcombine: add series, which are copied, call tf_combine once, and read what it made.
 * A combination serves one thread at a time. */
typedef struct tf_combination tf_combination;

/* Returned: combination  free it with tf_combination_free; NULL on failure */
TF_API tf_status tf_combination_new(const tf_parameter *parameters, tf_combination **combination,
                                    tf_error *err);

/* Adds arrays, or a series that was read. One without a usable point is passed over.
 *
 * Given:    like  NULL, or a series whose units, keywords, filter and object the arrays have, and
 *                 its mask too if it is as long
 *           name  for messages; may be NULL
 * Status:   TF_EDATA if it conflicts with the first; TF_ENOMEM */
TF_API tf_status tf_combination_add(tf_combination *combination, const tf_data *data,
                                    const tf_series *like, const char *name, tf_error *err);
TF_API tf_status tf_combination_add_series(tf_combination *combination, const tf_series *series,
                                           const char *name, tf_error *err);

/* Given:    progress  may be NULL
 * Status:   TF_EARG for the grid; TF_EDATA if there are no data; TF_ENOMEM or TF_ESTOPPED */
TF_API tf_status tf_combine(tf_combination *combination, tf_progress progress, void *context,
                            tf_error *err);

/* The series that were made: one for each filter and object. */
TF_API size_t tf_combination_count(const tf_combination *combination);

/* [*n] The "x", "y", "sigma" or "count" of series `index`, from 0; otherwise NULL. Where count is
 * 0, y and sigma are NaN. */
TF_API const double *tf_combination_array(const tf_combination *combination, size_t index,
                                          const char *name, size_t *n);

/* The number of points in its input `which`, from 0; 0 after the last.
 *
 * Returned: x, y, sigma, state  unless x is NULL: those points, scaled, each with its tf_point */
TF_API size_t tf_combination_input(const tf_combination *combination, size_t index, size_t which,
                                   double *x, double *y, double *sigma, unsigned char *state);

/* Its "filter", its "object", or the "scale" that was used; otherwise NULL. */
TF_API const char *tf_combination_text(const tf_combination *combination, size_t index,
                                       const char *name);

/* What was done, and the warnings, as lines that each end in a newline. */
TF_API const char *tf_combination_summary(const tf_combination *combination);
TF_API const char *tf_combination_warnings(const tf_combination *combination);

TF_API void tf_combination_free(tf_combination *combination);

#ifdef __cplusplus
}
#endif

#endif
