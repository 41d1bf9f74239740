#include "measure/doubts.h"

#include <math.h>

#include "base/error.h"

/* Only the first of these is given, as whatever else is wrong follows from it. */
static void doubt_fit(const tf_measurable *what, const tf_measurement *m, tf_error *warnings)
{
    const tf_feature *f = &m->feature;
    double level;

    if (!isnan(f->baseline) && tf_baseline_is_far(f, what->fit, &level))
        tf_error_add_line(warnings,
                          "the fit is nowhere near baseline=%g; the likely value is %.4g, or leave "
                          "baseline out, or normalise with tfcontinuum first",
                          f->baseline, level);
    else if (m->misfit.gap_high > m->misfit.gap_low)
        tf_error_add_line(warnings,
                          "there are no data in %.10g:%.10g, so a feature there is missed, and the "
                          "intervals do not allow for it; see range",
                          m->misfit.gap_low / m->stretch, m->misfit.gap_high / m->stretch);
    else if (m->misfit.sigmas > 0)
        tf_error_add_line(
            warnings,
            "in %.10g:%.10g the data lie %.1f sigma from the fit, which has smoothed a feature "
            "away or left out a spike, so the values and their intervals may be far off; fit again "
            "with bayes+",
            m->low, m->high, m->misfit.sigmas);
    else if (m->faint)
        tf_error_add_line(
            warnings,
            "the fit shows no clear feature in %.10g:%.10g; area and eqwidth hold all the same, "
            "but the position, depth and width are poorly known",
            m->low, m->high);
}

void tf_measurement_doubts(const tf_measurable *what, const tf_measurement *m, tf_error *warnings)
{
    const double position = m->estimate[TF_POSITION].value, margin = 1e-9 * (m->high - m->low);
    const size_t nboot = what->replicates.count;

    doubt_fit(what, m, warnings);
    if (!m->faint && (position - m->low <= margin || m->high - position <= margin))
        tf_error_add_line(warnings, "the %s is at an end of the range; see range and extremum",
                          tf_measurement_extremum(m));
    if (tf_measurement_lists(m, TF_DECLINE) && isnan(m->estimate[TF_DECLINE].value))
        tf_error_add_line(warnings, "no decline, since after=%g reaches outside the fit",
                          m->feature.after / m->stretch);
    for (tf_quantity q = 0; q < TF_QUANTITIES && !m->faint; q++)
        if (!isnan(m->estimate[q].value) && 10 * m->estimate[q].nboot < 9 * nboot) {
            tf_error_add_line(warnings, "only %zu of %zu replicates have a %s",
                              m->estimate[q].nboot, nboot, tf_quantity_name(q));
            return;
        }
}
