#include "measure/measurement.h"

#include <math.h>

#include "base/error.h"
#include "base/physics.h"

/* A restwave this many times beyond the range would give more than the speed of light. */
#define ABSURD_RATIO 2.0

const char *tf_quantity_name(tf_quantity q)
{
    static const char *const names[TF_QUANTITIES] = {[TF_POSITION] = "position",
                                                     [TF_VALUE] = "value",
                                                     [TF_DEPTH] = "depth",
                                                     [TF_RELDEPTH] = "reldepth",
                                                     [TF_CENTER] = "center",
                                                     [TF_WIDTH] = "width",
                                                     [TF_INTEGRAL] = "integral",
                                                     [TF_AREA] = "area",
                                                     [TF_EQWIDTH] = "eqwidth",
                                                     [TF_MEANDEPTH] = "meandepth",
                                                     [TF_DECLINE] = "decline",
                                                     [TF_DELTAMAG] = "deltamag",
                                                     [TF_LINEFLUX] = "lineflux",
                                                     [TF_CENTROID] = "centroid",
                                                     [TF_DISPERSION] = "dispersion",
                                                     [TF_W50] = "w50",
                                                     [TF_W20] = "w20",
                                                     [TF_VELOCITY] = "velocity",
                                                     [TF_W50_CENTER] = ""};

    return names[q];
}

tf_status tf_restwave_check(double rest, double low, double high, tf_error *err)
{
    if (rest > 0 && (rest > ABSURD_RATIO * high || ABSURD_RATIO * rest < low))
        return tf_error_set(err, TF_EARG,
                            "restwave=%.10g is nowhere near the range, %.12g:%.12g; give it in the "
                            "unit of x, and the redshift as z",
                            rest, low, high);
    return TF_OK;
}

tf_status tf_measure_request_check(const tf_measure_request *r, tf_error *err)
{
    if (r->continuum.count > 0 && (!isnan(r->baseline) || r->flank > 0))
        return tf_error_set(err, TF_EARG, "give only one of continuum and %s",
                            r->flank > 0 ? "flank" : "baseline");
    if (r->continuum.count > TF_RESTS / 2)
        return tf_error_set(err, TF_EARG, "continuum has %zu ranges; give up to %d",
                            r->continuum.count, TF_RESTS / 2);
    for (size_t i = 0; i < r->continuum.count; i++)
        if (r->continuum.range[i].low == r->continuum.range[i].high)
            return tf_error_set(err, TF_EARG,
                                "continuum: give two ends, such as 6500:6530,6600:6630");
    return tf_restwave_check(r->restwave, r->low, r->high, err);
}

/* The parts of the continuum's ranges that lie in the fit, and beside the range. */
static void set_rests(const tf_measure_request *r, tf_feature *f)
{
    const double least = isfinite(f->least) ? f->least : f->high - 1;
    const double greatest = isfinite(f->greatest) ? f->greatest : f->low + 1;

    for (size_t i = 0; i < r->continuum.count && i < TF_RESTS / 2; i++) {
        const double low = fmax(r->continuum.range[i].low * r->stretch, least);
        const double high = fmin(r->continuum.range[i].high * r->stretch, greatest);

        if (low < fmin(high, f->low))
            f->rest[f->nrests++] = (tf_interval){low, fmin(high, f->low)};
        if (high > fmax(low, f->high))
            f->rest[f->nrests++] = (tf_interval){fmax(low, f->high), high};
    }
}

bool tf_measurement_define(const tf_measure_request *r, const tf_curve *fit, tf_measurement *m)
{
    const int brightest = r->magnitude > 0 ? -1 : 1;
    tf_feature *f = &m->feature;

    *m = (tf_measurement){.stretch = r->stretch, .has_continuum = r->continuum.count > 0};
    *f = (tf_feature){.low = r->low * r->stretch,
                      .high = r->high * r->stretch,
                      .sense = r->extremum == TF_EXTREMUM_AUTO      ? 0
                               : r->extremum == TF_EXTREMUM_MAXIMUM ? brightest
                                                                    : -brightest,
                      .magnitude = r->magnitude,
                      .baseline = r->baseline,
                      .flank = r->flank * r->stretch,
                      .after = r->after * r->stretch,
                      .restwave = r->restwave > 0 ? r->restwave * r->stretch : 0,
                      .frequency = r->frequency};

    /* A flux per unit frequency is integrated over c / wavelength^2 d wavelength. */
    if (fit->period == 0 && r->density > 0 && (r->metres > 0 || r->hertz > 0)) {
        f->flux_factor = r->density * (r->metres > 0 ? TF_SPEED_OF_LIGHT / r->metres : r->hertz);
        f->flux_power = r->metres > 0 ? -2 : 0;
    }

    const bool overlaps = tf_feature_confine(f, fit);
    set_rests(r, f);
    m->low = f->low / r->stretch;
    m->high = f->high / r->stretch;
    return overlaps;
}

bool tf_measurement_lists(const tf_measurement *m, tf_quantity q)
{
    if (q == TF_DECLINE || q == TF_DELTAMAG)
        return !isnan(m->feature.after);
    if (q == TF_VELOCITY)
        return m->feature.restwave > 0;
    return q == TF_LINEFLUX ? m->feature.flux_factor != 0 : q != TF_W50_CENTER;
}

const char *tf_measurement_extremum(const tf_measurement *m)
{
    return (m->feature.sense > 0) != (m->feature.magnitude > 0) ? "maximum" : "minimum";
}

static void move_to_rest_frame(tf_measurement *m)
{
    static const tf_quantity along_x[] = {TF_POSITION, TF_CENTER,   TF_WIDTH,
                                          TF_EQWIDTH,  TF_CENTROID, TF_DISPERSION,
                                          TF_W50,      TF_W20,      TF_W50_CENTER};
    const double factor = 1 / m->stretch;

    for (size_t i = 0; i < sizeof along_x / sizeof *along_x; i++) {
        tf_measured *e = &m->estimate[along_x[i]];

        *e = (tf_measured){e->value * factor, e->lower * factor, e->upper * factor,
                           e->sigma * factor, e->nboot};
    }
}

tf_status tf_measure(const tf_measurable *what, tf_measurement *m, tf_error *err)
{
    tf_feature *feature = &m->feature;
    const bool choose_sense = feature->sense == 0;

    if (m->has_continuum && feature->nrests == 0)
        return tf_error_set(err, TF_EDATA,
                            "no part of continuum lies in the fit and outside %.10g:%.10g; give "
                            "ranges beside that",
                            m->low, m->high);

    tf_status status = tf_restwave_check(feature->restwave / m->stretch, m->low, m->high, err);
    if (status == TF_OK &&
        !(what->points && tf_feature_misfit(feature, what->fit, what->points, &m->misfit) &&
          tf_baseline_place(feature, what->fit, what->points, &m->around)))
        status = tf_error_set(err, TF_ENOMEM, "no memory to look at the data around the range");
    if (choose_sense)
        feature->sense = tf_feature_sense(feature, what->fit);
    m->nreplicates = what->replicates.count;
    if (status == TF_OK && what->replicates.posterior)
        status = tf_measure_posterior(what, choose_sense, m, err);
    else if (status == TF_OK)
        status = tf_feature_estimate(feature, what->fit, &what->replicates, what->kind, what->level,
                                     m->estimate, err);
    move_to_rest_frame(m);
    if (status == TF_OK)
        tf_measurement_doubt(what->fit, m);
    return status;
}
