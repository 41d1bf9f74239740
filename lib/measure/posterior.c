/* Measuring a feature of a Bayesian fit. */
#include "bayes/posterior.h"
#include "base/error.h"
#include "base/normal.h"
#include "bayes/smoother.h"
#include "measure/local.h"
#include "measure/measurement.h"

/* The fit has a clear feature if its depth is this many posterior standard deviations. Below
 * the second number a narrow one may still be shrunk by more than its interval allows. */
#define CLEAR_DEPTH 4.0
#define WHOLE_DEPTH 5.0

/* See tf_posterior_free_range. The area of a feature that the fit has missed then shrinks by about
 * 2%, which is a fraction of its error. */
#define FREEDOM 2.5

/* The fit sharpens a peak, which narrows it by up to this part of its width's scatter; less
 * once the depth's relative error is under the second number. */
#define WIDTH_BIAS 0.5
#define SHARPENED 0.02

/* Replicates move a faint line's two sides independently, while new estimates of the variances
 * would move them apart or together. So a part of the center's error goes to the width: the square
 * of the depth's relative error over this, up to the second number. Both were set by
 * tests/evidence/errors.py. */
#define LOOSE_WIDTH 0.22
#define MOST_LOOSE 0.75

/* The fit can take a bright, narrow line for a burst of noise. So where its level is this many
 * times the median, the residuals decide, and the fit's level weighs as the second number of them.
 */
#define RAISED 1.2
#define PRIOR_DF 1.0

/* A long range gets only as many replicates as hold this many nodes in all; but at least the
 * second number, which gives an error to 7%, and one in the third of those asked for. The second
 * also serves to widen the intervals of a faint feature. */
enum { MOST_NODES = 10000000, LEAST_REPLICATES = 100, MOST_THINNING = 5 };

static tf_status no_room(tf_error *err)
{
    return tf_error_set(err, TF_ENOMEM, "no memory to measure the feature");
}

typedef struct {
    size_t node;
    double variance;    /* there */
    double squares, df; /* of the residuals where the noise's level is raised */
} survey;

static bool note_nodes(void *context, const tf_stretch *stretch)
{
    survey *s = context;

    for (size_t k = 0, i = stretch->first; k < stretch->count; k++, i++) {
        const tf_node *node = &stretch->model->node[i];

        if (i == s->node)
            s->variance = stretch->at[k].variance;
        if (node->level > RAISED) {
            s->squares += pow((node->y - stretch->at[k].mean) / node->sigma, 2);
            s->df += fmax(1 - stretch->at[k].variance / (node->sigma * node->sigma), 0);
        }
    }
    return true;
}

/* Lowers the noise where the residuals deny that it is raised.
 *
 * Given:    noise   over the model's, on the whole
 * Returned: sigmas  the feature's depth over the posterior's deviation. The band's allowance for
 *                   its own variances is left out, as it is of the errors. */
static tf_status look_at_fit(tf_posterior *p, const tf_feature *feature, double noise,
                             double *sigmas, tf_error *err)
{
    double quantity[TF_QUANTITIES];

    tf_feature_measure(feature, &p->curve, quantity);

    survey s = {tf_node_at(&p->model, ldexp(quantity[TF_POSITION], -p->units.t_exponent)), NAN, 0,
                0};
    if (!tf_smoother_run(&p->model, note_nodes, &s))
        return no_room(err);
    *sigmas = quantity[TF_DEPTH] / (sqrt(s.variance) * p->units.y_unit *
                                    (p->curve.logarithmic ? quantity[TF_VALUE] : 1));

    const double factor = sqrt((s.squares / (noise * noise) + PRIOR_DF) / (s.df + PRIOR_DF));
    for (tf_node *node = p->model.node; node < p->model.node + p->model.n; node++)
        node->sigma *= fmin(fmax(factor, 1 / node->level), 1);
    return TF_OK;
}

/* The shape of a feature that the data show and the fit misses is the free fit's. That of a shrunk
 * one stays the fit's, with intervals that hold the free fit's too. */
static void widen_shape(const tf_measured freed[TF_QUANTITIES], tf_measurement *out)
{
    for (tf_quantity q = 0; q < TF_QUANTITIES; q++) {
        tf_measured *e = &out->estimate[q];

        if (q != TF_DECLINE && q != TF_DELTAMAG && !isnan(freed[q].value)) {
            const tf_measured fitted = *e;

            *e = out->misfit.sigmas > 0 ? freed[q] : fitted;
            e->lower = isnan(e->value) ? NAN : fmin(fitted.lower, freed[q].lower);
            e->upper = isnan(e->value) ? NAN : fmax(fitted.upper, freed[q].upper);
            e->sigma = isnan(e->value) ? NAN
                       : out->faint    ? fmax(fitted.sigma, freed[q].sigma)
                                       : fitted.sigma;
        }
    }
}

/* A bias is all to one side, so an interval needs more for it than the error does. */
static void widen_width(tf_measured *e, double part, double loose, double level)
{
    const double bias = part * e->sigma, half = tf_normal_half_width(level) * bias;
    const double aside = (part + loose) / 2 * e->sigma;

    e->lower = e->value - hypot(e->value - e->lower, half) - aside;
    e->upper = e->value + hypot(e->upper - e->value, half) + aside;
    e->sigma *= hypot(1, fmax(part, loose));
}

static void allow_for_estimates(tf_measured e[TF_QUANTITIES], double level)
{
    const double faintness = e[TF_DEPTH].sigma / e[TF_DEPTH].value;
    const double part = WIDTH_BIAS * fmin(faintness / SHARPENED, 1);
    const double loose = fmin(pow(faintness / LOOSE_WIDTH, 2), MOST_LOOSE);

    widen_width(&e[TF_WIDTH], part, loose, level);
    widen_width(&e[TF_W50], part, loose, level);
    e[TF_CENTER].sigma /= hypot(1, loose);
    e[TF_VELOCITY].sigma /= hypot(1, loose);
}

static tf_status estimate_on(const tf_measurable *what, const tf_posterior *posterior, bool freed,
                             tf_feature f, double noise, size_t count,
                             tf_measured estimate[TF_QUANTITIES], tf_error *err)
{
    tf_replicates replicates = what->replicates;

    replicates.count = count;
    if (!(replicates.pixels = tf_pixels_new(posterior, &f, freed, noise)))
        return no_room(err);

    const tf_status status = tf_feature_estimate(&f, tf_pixels_fit(replicates.pixels), &replicates,
                                                 what->kind, what->level, estimate, err);
    if (status == TF_OK && !freed)
        allow_for_estimates(estimate, what->level);
    tf_pixels_free(replicates.pixels);
    return status;
}

static tf_status measure_part(const tf_measurable *what, tf_posterior *part, bool choose_sense,
                              tf_measurement *m, tf_error *err)
{
    tf_feature *feature = &m->feature;
    const size_t fitting = MOST_NODES / part->model.n, thinned = m->nreplicates / MOST_THINNING;
    const size_t most = fitting > thinned ? fitting : thinned;
    tf_measured estimate[TF_QUANTITIES];
    double quantity[TF_QUANTITIES], sigmas = 0;
    tf_posterior *freed = NULL;
    const double noise =
        tf_posterior_excess(what->replicates.posterior, (tf_interval){feature->low, feature->high});
    tf_status status = look_at_fit(part, feature, noise, &sigmas, err);

    if (m->nreplicates > most && m->nreplicates > LEAST_REPLICATES)
        m->nreplicates = most > LEAST_REPLICATES ? most : LEAST_REPLICATES;
    if (status == TF_OK)
        status = tf_posterior_free_range(part, feature->low, feature->high, FREEDOM, &freed, err);
    m->faint = !(sigmas > CLEAR_DEPTH) || m->misfit.sigmas > 0;
    if (status == TF_OK && choose_sense && m->faint) {
        tf_feature_measure(feature, &freed->curve, quantity);
        feature->sense = m->misfit.sigmas > 0    ? tf_feature_sense(feature, &freed->curve)
                         : quantity[TF_AREA] < 0 ? -1
                                                 : 1;
    }

    const size_t few = m->nreplicates < LEAST_REPLICATES ? m->nreplicates : LEAST_REPLICATES;
    tf_feature shape = *feature, sums = *feature;
    shape.skip = TF_SKIP_INTEGRALS;
    sums.skip = TF_SKIP_SHAPE;
    if (status == TF_OK)
        status = estimate_on(what, part, false, shape, noise, m->nreplicates, m->estimate, err);
    if (status == TF_OK && (m->faint || sigmas < WHOLE_DEPTH) &&
        (status = estimate_on(what, freed, true, shape, noise, few, estimate, err)) == TF_OK)
        widen_shape(estimate, m);
    if (status == TF_OK)
        status = estimate_on(what, freed, true, sums, noise, m->nreplicates, estimate, err);
    for (tf_quantity q = 0; status == TF_OK && q < TF_QUANTITIES; q++)
        if (tf_quantity_is_integral(q))
            m->estimate[q] = estimate[q];
    m->misfit.sigmas = 0;
    tf_posterior_free(freed);
    return status;
}

tf_status tf_measure_posterior(const tf_measurable *what, bool choose_sense, tf_measurement *m,
                               tf_error *err)
{
    tf_posterior *part = NULL;
    tf_status status =
        tf_posterior_cut(what->replicates.posterior, tf_feature_extent(&m->feature), &part, err);

    if (status == TF_OK)
        status = measure_part(what, part, choose_sense, m, err);
    tf_posterior_free(part);
    return status;
}
