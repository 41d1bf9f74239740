#include "stats/options.h"

#include <math.h>

#include "base/error.h"

enum { MAX_THREADS = 4096 };

const char tf_select_words[] = "auto sure cv gamma df length bayes";
const char tf_bootstrap_words[] = "auto parametric nonparametric wild block none bayes";

tf_options tf_options_default(void)
{
    return (tf_options){.degree = 2,
                        .gamma = NAN,
                        .df = NAN,
                        .length = NAN,
                        .nfolds = 10,
                        .cvblock = 1,
                        .phi = 1,
                        .nboot = 500,
                        .level = 0.95,
                        .seed = 1,
                        .quantile = NAN,
                        .period = NAN,
                        .epoch = NAN,
                        .gap = NAN};
}

int tf_options_count_smoothness(const tf_options *options)
{
    return !isnan(options->gamma) + !isnan(options->df) + !isnan(options->length);
}

static bool unset_or_positive(double value)
{
    return isnan(value) || (value > 0 && isfinite(value));
}

static const char *range_error(const tf_options *o)
{
    if (o->degree < 0 || o->degree > TF_MAX_DEGREE)
        return "degree must be 0 to 3";
    if (o->gamma < 0)
        return "gamma must be 0 or more";
    if (!unset_or_positive(o->df) || !unset_or_positive(o->length))
        return "df and length must be positive";
    if (o->nfolds < 2)
        return "nfolds must be at least 2";
    if (o->phi < 0 || o->phi > 1)
        return "phi must be from 0 to 1";
    if (o->nboot < 2 && o->bootstrap != TF_BOOTSTRAP_NONE)
        return "nboot must be at least 2; for no band use bootstrap=none";
    if (!(o->level > 0 && o->level < 1))
        return "level must be between 0 and 1";
    if (o->quantile <= 0 || o->quantile >= 1)
        return "quantile must be between 0 and 1";
    if (!unset_or_positive(o->period) || isinf(o->epoch))
        return "period must be positive, and epoch finite";
    if (!unset_or_positive(o->gap))
        return "gap must be positive";
    if (o->nthreads < 0 || o->nthreads > MAX_THREADS)
        return "nthreads must be from 0 to 4096";
    if ((unsigned)o->select > TF_SELECT_CV || (unsigned)o->loss > TF_LOSS_WMAE ||
        (unsigned)o->rule > TF_RULE_1SE || (unsigned)o->bootstrap > TF_BOOTSTRAP_NONE ||
        (unsigned)o->noise > TF_FAMILY_POISSON || (unsigned)o->family > TF_FAMILY_POISSON ||
        (unsigned)o->solver > TF_SOLVER_ADMM || (unsigned)o->penalty > TF_PENALTY_ADAPTIVE)
        return "unknown value of select, loss, rule, bootstrap, noise, family, solver or penalty";
    for (size_t j = 0; j < o->nbreaks; j++)
        if (!o->breaks || !isfinite(o->breaks[j]))
            return "breaks must be finite";
    return NULL;
}

static const char *conflict(const tf_options *o)
{
    const bool poisson = o->family == TF_FAMILY_POISSON, quantile = !isnan(o->quantile);
    const bool residual_based =
        o->bootstrap == TF_BOOTSTRAP_WILD || o->bootstrap == TF_BOOTSTRAP_BLOCK;

    if (tf_options_count_smoothness(o) > 1)
        return "give only one of gamma, df and length";
    if (o->select == TF_SELECT_SURE && o->rule == TF_RULE_1SE)
        return "rule=1se needs select=cv";
    if (!isnan(o->period) && (!isnan(o->gap) || o->nbreaks > 0))
        return "a folded fit cannot have breaks; give either period, or gap and breaks";
    if (!isnan(o->period) && o->solver == TF_SOLVER_ADMM)
        return "solver=admm cannot fold; use solver=exact with period";
    if (poisson && quantile)
        return "give either family=poisson or quantile";
    if ((poisson || quantile) && (o->robust || o->phi != 1 || o->solver == TF_SOLVER_ADMM))
        return "robust, phi and solver=admm are for least squares, not family=poisson or quantile";
    if ((poisson || quantile) && o->gamma == 0)
        return "gamma must be positive with family=poisson or quantile";
    if (poisson && residual_based)
        return "family=poisson needs bootstrap=parametric, nonparametric or none";
    if (quantile && (residual_based || o->bootstrap == TF_BOOTSTRAP_PARAMETRIC))
        return "a quantile needs bootstrap=nonparametric or none";
    if (quantile && o->select == TF_SELECT_SURE)
        return "a quantile needs select=cv";
    return NULL;
}

tf_status tf_options_check(const tf_options *options, tf_error *err)
{
    const char *message = range_error(options);

    if (!message)
        message = conflict(options);
    return message ? tf_error_set(err, TF_EARG, "%s", message) : TF_OK;
}

/* The first option that is set, and that only the paper's estimator has. */
static const char *foreign_to_bayes(const tf_options *o)
{
    const tf_options usual = tf_options_default();
    const struct {
        const char *name;
        bool set;
    } options[] = {
        {"gamma", !isnan(o->gamma)},
        {"df", !isnan(o->df)},
        {"length", !isnan(o->length)},
        {"degree", o->degree != usual.degree},
        {"select", o->select != usual.select},
        {"nfolds", o->nfolds != usual.nfolds},
        {"cvblock", o->cvblock != usual.cvblock},
        {"loss", o->loss != usual.loss},
        {"rule", o->rule != usual.rule},
        {"phi", o->phi != usual.phi},
        {"penalty", o->penalty != usual.penalty},
        {"solver", o->solver != usual.solver},
        {"bootstrap", o->bootstrap != usual.bootstrap && o->bootstrap != TF_BOOTSTRAP_NONE},
        {"noise", o->noise != usual.noise},
        {"blocklength", o->blocklength != usual.blocklength},
        {"quantile", !isnan(o->quantile)},
    };

    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (options[i].set)
            return options[i].name;
    return NULL;
}

tf_status tf_bayes_check(const tf_options *options, tf_error *err)
{
    const char *name = foreign_to_bayes(options);

    if (name)
        return tf_error_set(err, TF_EARG,
                            "%s has no meaning with bayes+, which finds its own smoothness, noise "
                            "and band; leave out one of the two",
                            name);
    return tf_options_check(options, err);
}
