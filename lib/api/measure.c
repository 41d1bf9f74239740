#include "api/measure.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/c_locale.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

/* In erg/s/cm2/Hz. */
#define JANSKY 1e-23

bool tf_measure_wants_intervals(const tf_settings *asked)
{
    return asked->interval <= TF_INTERVAL_PERCENTILE;
}

static tf_measure_request request_for(const tf_settings *asked, tf_range range)
{
    tf_measure_request r = asked->measure;

    r.low = range.low;
    r.high = range.high;
    return r;
}

tf_status tf_measure_check(const tf_settings *asked, tf_range range, tf_error *err)
{
    const tf_measure_request r = request_for(asked, range);

    return range.low == range.high
               ? tf_error_set(err, TF_EARG, "range: give two ends, such as 6540:6590")
               : tf_measure_request_check(&r, err);
}

static tf_status refuse_frame(const tf_series *s, bool folded, double z, tf_error *err)
{
    return tf_error_set(err, TF_EARG,
                        "%s is for wavelengths, frequencies and energies, and x is %s%s; leave it "
                        "out, and %s",
                        z != 0 ? "z" : "restwave", folded || *s->x_unit ? "in " : "",
                        folded       ? "phase"
                        : *s->x_unit ? s->x_unit
                                     : s->x_name,
                        z != 0 ? "for a decline multiply after by 1 + z" : "use center");
}

tf_status tf_measure_define(const tf_fit *fit, const tf_settings *asked, tf_range range,
                            tf_measurement *m, bool *overlaps, tf_error *err)
{
    const tf_series *s = &fit->series;
    const bool folded = fit->result.curve.period != 0, told = asked->metres + asked->hertz > 0;
    const double z = isnan(asked->z) ? 0 : asked->z;
    const int power = folded             ? 0
                      : !told            ? tf_redshift_power(s->x_name, s->x_unit)
                      : asked->hertz > 0 ? -1
                                         : 1;
    tf_measure_request r = request_for(asked, range);

    r.magnitude = tf_fit_magnitudes(fit);
    r.density = asked->janskys > 0 ? JANSKY * asked->janskys
                                   : tf_unit_ratio(s->y_unit, "erg s-1 cm-2 Hz-1");
    r.metres = told ? asked->metres : tf_unit_ratio(s->x_unit, "m");
    r.hertz = told ? asked->hertz : tf_unit_ratio(s->x_unit, "Hz");
    r.frequency = power < 0;
    r.stretch = power < 0 ? 1 / (1 + z) : 1 + z;
    *overlaps = tf_measurement_define(&r, &fit->result.curve, m);
    return power == 0 && (z != 0 || !isnan(r.restwave)) ? refuse_frame(s, folded, z, err) : TF_OK;
}

/* The first measurement leaves them for the next, on any thread. NULL if memory ran out. */
static const tf_ordered *ordered_points(const tf_fit *fit)
{
    const tf_series *s = &fit->series;
    _Atomic(tf_ordered *) *kept = &((tf_fit *)fit)->ordered;
    tf_ordered *none = NULL;

    if (!*kept) {
        tf_ordered *made = tf_ordered_new(&fit->result, s->n, s->x, s->y, s->sigma);

        if (!atomic_compare_exchange_strong(kept, &none, made))
            free(made);
    }
    return *kept;
}

tf_status tf_measure_make(const tf_fit *fit, const tf_settings *asked, tf_measurement *m,
                          tf_error *err)
{
    const bool intervals = tf_measure_wants_intervals(asked);
    tf_measurable what = {.fit = &fit->result.curve,
                          .replicates = tf_fit_replicates(fit),
                          .points = ordered_points(fit),
                          .kind = intervals ? asked->interval : TF_INTERVAL_PERCENTILE,
                          .level = isnan(asked->level) ? fit->settings.fit.level : asked->level};

    what.replicates.count = intervals ? what.replicates.count : 0;
    what.replicates.progress = asked->fit.progress;
    what.replicates.context = asked->fit.context;

    const tf_status status = tf_measure(&what, m, err);
    if (fit->result.select == TF_SELECT_BAYES && !fit->posterior)
        tf_error_add_line(
            &m->warnings,
            "the result holds only knots, so the values leave out any feature that the fit "
            "smoothed away; fit again with knotsonly-");
    return status;
}

tf_status tf_measure_missed(bool folded, tf_range range, tf_interval covered, tf_error *err)
{
    if (folded)
        return tf_error_set(err, TF_EDATA,
                            "the fit is folded: give range and flank in phase, within one cycle, "
                            "such as range=-0.1:0.1");
    return tf_error_set(err, TF_EDATA,
                        "range=%.12g:%.12g does not overlap the fit, which covers %.12g:%.12g",
                        range.low, range.high, covered.low, covered.high);
}

static tf_status read_ranges(tf_settings *asked, tf_range *range, tf_error *err)
{
    tf_ranges ranges;
    tf_status status = tf_ranges_parse("range", asked->range, TF_RANGE_REAL, &ranges, err);

    *range = ranges.count > 0 ? *ranges.range : TF_WHOLE_RANGE;
    if (status == TF_OK)
        status = ranges.count > 1 ? tf_error_set(err, TF_EARG, "range: give one, such as 6540:6590")
                                  : tf_ranges_parse("continuum", asked->rests, TF_RANGE_REAL,
                                                    &asked->measure.continuum, err);
    tf_ranges_free(&ranges);
    return status == TF_OK ? tf_measure_check(asked, *range, err) : status;
}

static tf_status measure(const tf_fit *fit, tf_settings *asked, tf_measurement *m, tf_error *err)
{
    const tf_curve *curve = &fit->result.curve;
    tf_range range;
    bool overlaps = false;
    tf_status status = read_ranges(asked, &range, err);

    if (status == TF_OK && fit->settings.method != TF_METHOD_TREND)
        return tf_error_set(
            err, TF_EARG,
            "a continuum has no features; fit its normalized values, and measure that");
    if (status == TF_OK && tf_measure_wants_intervals(asked))
        status = tf_fit_check_replicates(fit, err);
    if (status == TF_OK)
        status = tf_measure_define(fit, asked, range, m, &overlaps, err);
    if (status != TF_OK)
        return status;
    return overlaps
               ? tf_measure_make(fit, asked, m, err)
               : tf_measure_missed(
                     curve->period != 0, range,
                     (tf_interval){curve->start[0] / m->stretch, curve->end / m->stretch}, err);
}

tf_status tf_fit_measure(const tf_fit *fit, const tf_parameter *parameters, tf_progress progress,
                         void *context, tf_measurement **measurement, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    tf_measurement *m = malloc(sizeof *m);
    tf_settings asked;
    tf_status status = tf_settings_take("tfmeasure", TF_BY_LIBRARY, parameters, &asked, err);

    asked.fit.progress = progress;
    asked.fit.context = context;
    if (status == TF_OK)
        status = m ? measure(fit, &asked, m, err) : tf_no_memory(err);
    tf_settings_free(&asked);
    tf_c_locale_leave(locale);
    *measurement = status == TF_OK ? m : NULL;
    if (status != TF_OK)
        free(m);
    return status;
}

const tf_measured *tf_measurement_get(const tf_measurement *measurement, const char *name)
{
    for (tf_quantity q = 0; q < TF_QUANTITIES; q++)
        if (strcmp(name, tf_quantity_name(q)) == 0 && tf_measurement_lists(measurement, q))
            return &measurement->estimate[q];
    return NULL;
}

const char *tf_measurement_warnings(const tf_measurement *measurement)
{
    return measurement->warnings.text;
}

void tf_measurement_free(tf_measurement *measurement)
{
    free(measurement);
}
