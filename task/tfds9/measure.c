#include "tfds9/measure.h"

#include <math.h>

static void add_quantity(tf_string *line, const char *name, const tf_measured *e)
{
    /* Enough digits to show the error to two. */
    const double size = fabs(e->value) / e->sigma;
    const int digits =
        isfinite(size) && size > 0 ? (int)fmin(fmax(ceil(log10(size)) + 2, 3), 15) : 7;

    if (isnan(e->value))
        tf_string_add(line, ", %s INDEF", name);
    else
        tf_string_add(line, ", %s %.*g", name, digits, e->value);
    if (!isnan(e->value) && !isnan(e->sigma))
        tf_string_add(line, " +- %.2g", e->sigma);
}

tf_status ds9_measure_range(const ds9_job *j, const ds9_fit *fit, tf_range range,
                            ds9_measurement *m, tf_error *err)
{
    tf_settings asked = j->parameters.settings;

    asked.measure.restwave = NAN; /* it is for a map of its own */
    asked.fit.progress = NULL;

    const tf_status status =
        tf_measure_define(&fit->made, &asked, range, &m->result, &m->overlaps, err);
    return status == TF_OK && m->overlaps ? tf_measure_make(&fit->made, &asked, &m->result, err)
                                          : status;
}

tf_status ds9_measure(const ds9_job *j, const ds9_fit *fit, tf_range range, tf_string *line,
                      tf_error *err)
{
    ds9_measurement m = {0};
    const tf_measured *estimate = m.result.estimate;
    const tf_status status = ds9_measure_range(j, fit, range, &m, err);

    tf_string_add(line, "%.10g:%.10g", range.low, range.high);
    if (status != TF_OK || !m.overlaps) {
        tf_string_add(line, m.overlaps ? " was not measured" : " is outside the fit");
        return status;
    }
    tf_string_add(line, " has a %s%s", m.result.faint ? "doubtful " : "",
                  tf_measurement_extremum(&m.result));
    add_quantity(line, "center", &estimate[TF_CENTER]);
    add_quantity(line, "width", &estimate[TF_WIDTH]);
    add_quantity(line, "area", &estimate[TF_AREA]);
    add_quantity(line, "eqwidth", &estimate[TF_EQWIDTH]);
    if (m.result.misfit.gap_high > m.result.misfit.gap_low)
        tf_string_add(line, ", but there are no data in %.10g:%.10g", m.result.misfit.gap_low,
                      m.result.misfit.gap_high);
    else if (m.result.misfit.sigmas > 0)
        tf_string_add(line, ", but the data there lie %.1f sigma from the fit; try bayes+",
                      m.result.misfit.sigmas);
    else if (m.result.crowded)
        tf_string_add(line, ", but it ends in a feature, or its continuum is not straight");
    return TF_OK;
}
