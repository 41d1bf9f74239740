#include "measure/measurement.h"

#include "base/error.h"
#include "bayes/posterior.h"

/* The fit has a clear feature if its depth is this many posterior standard deviations. Below
 * the second number a narrow one may still be shrunk by more than its interval allows. */
#define CLEAR_DEPTH 4.0
#define WHOLE_DEPTH 6.0

/* In m/s, exactly (SI). */
#define SPEED_OF_LIGHT 299792458.0

const char *tf_quantity_name(tf_quantity q)
{
    static const char *const names[TF_QUANTITIES] = {
        [TF_POSITION] = "position",   [TF_VALUE] = "value",     [TF_DEPTH] = "depth",
        [TF_RELDEPTH] = "reldepth",   [TF_CENTER] = "center",   [TF_WIDTH] = "width",
        [TF_INTEGRAL] = "integral",   [TF_AREA] = "area",       [TF_EQWIDTH] = "eqwidth",
        [TF_MEANDEPTH] = "meandepth", [TF_DECLINE] = "decline", [TF_DELTAMAG] = "deltamag",
        [TF_LINEFLUX] = "lineflux"};

    return names[q];
}

bool tf_measurement_define(const tf_measure_request *r, const tf_curve *fit, tf_measurement *m)
{
    const int brightest = r->magnitude > 0 ? -1 : 1;
    tf_feature *f = &m->feature;

    *m = (tf_measurement){.stretch = r->stretch};
    *f = (tf_feature){.low = r->low * r->stretch,
                      .high = r->high * r->stretch,
                      .sense = r->extremum == TF_EXTREMUM_AUTO      ? 0
                               : r->extremum == TF_EXTREMUM_MAXIMUM ? brightest
                                                                    : -brightest,
                      .magnitude = r->magnitude,
                      .baseline = r->baseline,
                      .flank = r->flank * r->stretch,
                      .after = r->after * r->stretch};

    /* A flux per unit frequency is integrated over c / wavelength^2 d wavelength. */
    if (fit->period == 0 && r->density > 0 && (r->metres > 0 || r->hertz > 0)) {
        f->flux_factor = r->density * (r->metres > 0 ? SPEED_OF_LIGHT / r->metres : r->hertz);
        f->flux_power = r->metres > 0 ? -2 : 0;
    }

    const bool overlaps = tf_feature_confine(f, fit);
    m->low = f->low / r->stretch;
    m->high = f->high / r->stretch;
    return overlaps;
}

bool tf_measurement_lists(const tf_measurement *m, tf_quantity q)
{
    if (q == TF_DECLINE || q == TF_DELTAMAG)
        return !isnan(m->feature.after);
    return q != TF_LINEFLUX || m->feature.flux_factor != 0;
}

const char *tf_measurement_extremum(const tf_measurement *m)
{
    return (m->feature.sense > 0) != (m->feature.magnitude > 0) ? "maximum" : "minimum";
}

/* These are linear in the fit, or nearly, so noise that a free fit follows does not bias them. */
static bool is_integral(tf_quantity q)
{
    return q == TF_INTEGRAL || q == TF_AREA || q == TF_EQWIDTH || q == TF_MEANDEPTH ||
           q == TF_LINEFLUX;
}

static tf_status find_significance(const tf_posterior *posterior, const tf_feature *feature,
                                   double *sigmas, tf_error *err)
{
    const tf_curve *fit = &posterior->curve;
    double quantity[TF_QUANTITIES], mean, sd;

    tf_feature_measure(feature, fit, quantity);

    const double position = quantity[TF_POSITION];
    const double x = fit->period != 0 ? fit->epoch + position * fit->period : position;
    if (!tf_posterior_moments(posterior, 1, &x, &mean, &sd))
        return tf_error_set(err, TF_ENOMEM, "no memory to measure the feature");
    *sigmas = quantity[TF_DEPTH] / (sd * (fit->logarithmic ? quantity[TF_VALUE] : 1));
    return TF_OK;
}

/* The shape of a feature that the data show and the fit misses is the free fit's. That of a shrunk
 * one stays the fit's, with intervals that hold the free fit's too. */
static void combine(const tf_measured freed[TF_QUANTITIES], bool shrunk, tf_measurement *out)
{
    for (tf_quantity q = 0; q < TF_QUANTITIES; q++) {
        tf_measured *e = &out->estimate[q];

        if (is_integral(q)) {
            *e = freed[q];
        } else if (shrunk && q != TF_DECLINE && q != TF_DELTAMAG && !isnan(freed[q].value)) {
            const tf_measured fitted = *e;

            *e = out->misfit.sigmas > 0 ? freed[q] : fitted;
            e->lower = isnan(e->value) ? NAN : fmin(fitted.lower, freed[q].lower);
            e->upper = isnan(e->value) ? NAN : fmax(fitted.upper, freed[q].upper);
            e->sigma = isnan(e->value) ? NAN : fmax(fitted.sigma, freed[q].sigma);
        }
    }
    out->misfit.sigmas = 0;
}

static tf_status measure_posterior(const tf_measurable *what, bool choose_sense,
                                   tf_measurement *out, tf_error *err)
{
    tf_feature *feature = &out->feature;
    tf_replicates draws = what->replicates;
    tf_measured estimate[TF_QUANTITIES];
    double quantity[TF_QUANTITIES];
    tf_posterior *freed = NULL;
    double sigmas = 0;
    tf_status status = find_significance(draws.posterior, feature, &sigmas, err);

    if (status == TF_OK)
        status = tf_posterior_free_range(draws.posterior, feature->low, feature->high, &freed, err);
    out->faint = !(sigmas > CLEAR_DEPTH) || out->misfit.sigmas > 0;
    if (status == TF_OK && choose_sense && out->faint) {
        tf_feature_measure(feature, &freed->curve, quantity);
        feature->sense = out->misfit.sigmas > 0  ? tf_feature_sense(feature, &freed->curve)
                         : quantity[TF_AREA] < 0 ? -1
                                                 : 1;
    }
    if (status == TF_OK)
        status = tf_feature_estimate(feature, what->fit, &draws, what->kind, what->level,
                                     out->estimate, err);
    draws.posterior = freed;
    if (status == TF_OK)
        status = tf_feature_estimate(feature, &freed->curve, &draws, what->kind, what->level,
                                     estimate, err);
    if (status == TF_OK)
        combine(estimate, out->faint || sigmas < WHOLE_DEPTH, out);
    tf_posterior_free(freed);
    return status;
}

static void move_to_rest_frame(tf_measurement *m)
{
    static const tf_quantity along_x[] = {TF_POSITION, TF_CENTER, TF_WIDTH, TF_EQWIDTH};
    const double factor = 1 / m->stretch;

    for (size_t i = 0; i < sizeof along_x / sizeof *along_x; i++) {
        tf_measured *e = &m->estimate[along_x[i]];

        *e = (tf_measured){e->value * factor, e->lower * factor, e->upper * factor,
                           e->sigma * factor, e->nboot};
    }
}

/* Only the first of these is given, as whatever else is wrong follows from it. */
static void doubt_fit(const tf_measurable *what, tf_measurement *m)
{
    const tf_feature *f = &m->feature;
    double level;

    if (!isnan(f->baseline) && tf_baseline_is_far(f, what->fit, &level))
        tf_error_add_line(&m->warnings,
                          "the fit is nowhere near baseline=%g; the likely value is %.4g, or leave "
                          "baseline out, or normalise with tfcontinuum first",
                          f->baseline, level);
    else if (m->misfit.gap_high > m->misfit.gap_low)
        tf_error_add_line(&m->warnings,
                          "there are no data in %.10g:%.10g, so a feature there is missed, and the "
                          "intervals do not allow for it; see range",
                          m->misfit.gap_low / m->stretch, m->misfit.gap_high / m->stretch);
    else if (m->misfit.sigmas > 0)
        tf_error_add_line(
            &m->warnings,
            "in %.10g:%.10g the data lie %.1f sigma from the fit, which has smoothed a feature "
            "away or left out a spike, so the values and their intervals may be far off; fit again "
            "with bayes+",
            m->low, m->high, m->misfit.sigmas);
    else if (m->faint)
        tf_error_add_line(
            &m->warnings,
            "the fit shows no clear feature in %.10g:%.10g; area and eqwidth hold all the same, "
            "but the position, depth and width are poorly known",
            m->low, m->high);
}

static void find_doubts(const tf_measurable *what, tf_measurement *m)
{
    const double position = m->estimate[TF_POSITION].value, margin = 1e-9 * (m->high - m->low);
    const size_t nboot = what->replicates.count;

    doubt_fit(what, m);
    if (!m->faint && (position - m->low <= margin || m->high - position <= margin))
        tf_error_add_line(&m->warnings, "the %s is at an end of the range; see range and extremum",
                          tf_measurement_extremum(m));
    if (tf_measurement_lists(m, TF_DECLINE) && isnan(m->estimate[TF_DECLINE].value))
        tf_error_add_line(&m->warnings, "no decline, since after=%g reaches outside the fit",
                          m->feature.after / m->stretch);
    for (tf_quantity q = 0; q < TF_QUANTITIES && !m->faint; q++)
        if (!isnan(m->estimate[q].value) && 10 * m->estimate[q].nboot < 9 * nboot) {
            tf_error_add_line(&m->warnings, "only %zu of %zu replicates have a %s",
                              m->estimate[q].nboot, nboot, tf_quantity_name(q));
            return;
        }
}

tf_status tf_measure(const tf_measurable *what, tf_measurement *m, tf_error *err)
{
    tf_feature *feature = &m->feature;
    const bool choose_sense = feature->sense == 0;

    if (choose_sense)
        feature->sense = tf_feature_sense(feature, what->fit);

    tf_status status = tf_feature_misfit(feature, what->fit, &what->points, &m->misfit, err);
    if (status == TF_OK && what->replicates.posterior)
        status = measure_posterior(what, choose_sense, m, err);
    else if (status == TF_OK)
        status = tf_feature_estimate(feature, what->fit, &what->replicates, what->kind, what->level,
                                     m->estimate, err);
    move_to_rest_frame(m);
    if (status == TF_OK)
        find_doubts(what, m);
    return status;
}
