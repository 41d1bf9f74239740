/* The warnings of a measurement. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "measure/measurement.h"

/* A feature at an end of the range, or a step in it, matters from this part of the depth. A
 * Gaussian that is cut at that height loses 3% of its area. */
#define DEPTH_PART 0.15

/* A feature under the baseline matters if it moves the area by this part, and by its error. */
#define AREA_PART 0.05

/* Under a feature the continuum is a guess, so its bend must be this many times that. */
#define BEND_MARGIN 2.5

/* A step somewhere in the range moves the baseline's mean by about its height over this. */
#define OFFSET_MARGIN 4.0

/* A feature has several peaks if w50 is this many times its width. */
#define SEVERAL_PEAKS 1.5

/* Only the first of these is given, as whatever else is wrong follows from it. */
static void doubt_fit(const tf_curve *fit, tf_measurement *m)
{
    const tf_feature *f = &m->feature;
    double level;

    if (!isnan(f->baseline) && tf_baseline_is_far(f, fit, &level))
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

static bool moves_area(const tf_measurement *m, double height)
{
    const tf_measured *area = &m->estimate[TF_AREA];

    return fabs(height) * (m->feature.high - m->feature.low) >
           fmax(AREA_PART * fabs(area->value), area->sigma);
}

static void doubt_baseline(tf_measurement *m)
{
    const tf_feature *f = &m->feature;
    const tf_surroundings *around = &m->around;
    const double least = DEPTH_PART * fabs(m->estimate[TF_DEPTH].value);
    const bool high = fabs(around->end_height[1]) > fabs(around->end_height[0]);
    const double height = around->end_height[high];
    const bool on_ends = isnan(f->baseline) && f->nrests == 0;

    /* The model takes a broad hump for trend, which may be just what is measured. */
    const bool is_the_feature = 2 * around->bend > m->estimate[TF_DEPTH].value;

    if (fabs(around->step) > least)
        tf_error_add_line(&m->warnings,
                          "%.10g:%.10g lies across a step in the continuum at %.7g, which no "
                          "straight baseline follows; end the range there, or remove the continuum "
                          "with tfcontinuum first",
                          m->low, m->high, around->step_at / m->stretch);
    else if (fabs(height) > least || (on_ends && moves_area(m, height / 2)))
        tf_error_add_line(&m->warnings,
                          "%.10g:%.10g ends inside a feature at %.10g, so %s; widen the range%s, "
                          "or use tffind, which separates blends",
                          m->low, m->high, high ? m->high : m->low,
                          on_ends ? "the baseline rests on that" : "that is counted in part",
                          on_ends ? ", give flank or continuum" : "");
    else if (moves_area(m, around->rest_height))
        tf_error_add_line(&m->warnings,
                          "the baseline of %.10g:%.10g rests on a feature, %s; give %s or "
                          "baseline, or use tffind",
                          m->low, m->high,
                          m->has_continuum ? "which continuum holds"
                                           : "as one side has no continuum nearby",
                          m->has_continuum ? "other ranges" : "continuum");
    else if (!m->has_continuum && !is_the_feature && moves_area(m, around->bend / BEND_MARGIN))
        tf_error_add_line(
            &m->warnings,
            "the continuum bends or steps near %.10g:%.10g, which may move the "
            "area by up to %.3g; narrow the range or flank, or remove the continuum with "
            "tfcontinuum first",
            m->low, m->high, around->bend * (f->high - f->low));
    else if (!m->has_continuum && moves_area(m, around->offset / OFFSET_MARGIN))
        tf_error_add_line(
            &m->warnings,
            "the continuum steps by %.3g in or near %.10g:%.10g, which no straight "
            "baseline follows; end the range at the step, or give continuum on one side",
            around->offset, m->low, m->high);
}

static void doubt_width(tf_measurement *m)
{
    const tf_measured *e = m->estimate;

    if (e[TF_W50].value > SEVERAL_PEAKS * e[TF_WIDTH].value &&
        !(e[TF_W50].lower <= e[TF_WIDTH].upper && e[TF_W50].sigma > e[TF_WIDTH].sigma))
        tf_error_add_line(&m->warnings,
                          "%.10g:%.10g holds several peaks, and width and center are those of one; "
                          "from the outside, w50 is %.4g about %.7g. tffind separates blends",
                          m->low, m->high, e[TF_W50].value, e[TF_W50_CENTER].value);
}

/* That of a faint feature is anywhere, as another warning says, so only the ends of the data count.
 * An interval that reaches an end is of no note if the fit clearly comes down on both sides. */
static void doubt_position(tf_measurement *m)
{
    const tf_feature *f = &m->feature;
    const tf_measured *e = &m->estimate[TF_POSITION];
    const double margin = 1e-9 * (m->high - m->low);
    const double low = !m->faint || f->low == f->least ? m->low + margin : -INFINITY;
    const double high = !m->faint || f->high == f->greatest ? m->high - margin : INFINITY;
    const bool at_end = e->value <= low || e->value >= high;
    const bool open = m->faint || isnan(m->estimate[TF_WIDTH].value);

    if (at_end || (open && (e->lower <= low || e->upper >= high)))
        tf_error_add_line(&m->warnings,
                          "the %s %s at an end of the range or of the data, and its interval does "
                          "not allow for one beyond; see range and extremum",
                          tf_measurement_extremum(m), at_end ? "is" : "may be");
}

void tf_measurement_doubt(const tf_curve *fit, tf_measurement *m)
{
    const double rest = m->feature.restwave / m->stretch;
    const size_t nboot = m->nreplicates;

    if (rest > 0 && (rest < m->low || rest > m->high))
        tf_error_add_line(&m->warnings,
                          "restwave=%.10g is outside the range, %.12g:%.12g; check it, or give z "
                          "for velocities in the source's own frame",
                          rest, m->low, m->high);
    doubt_fit(fit, m);

    const size_t before = strlen(m->warnings.text);
    doubt_baseline(m);
    m->crowded = strlen(m->warnings.text) > before;
    if (!m->faint)
        doubt_width(m);
    doubt_position(m);
    if (tf_measurement_lists(m, TF_DECLINE) && isnan(m->estimate[TF_DECLINE].value))
        tf_error_add_line(&m->warnings, "no decline, since after=%g reaches outside the fit",
                          m->feature.after / m->stretch);
    for (tf_quantity q = 0; q < TF_CENTROID && !m->faint; q++)
        if (!isnan(m->estimate[q].value) && tf_is_often_undefined(&m->estimate[q], nboot)) {
            tf_error_add_line(&m->warnings, "only %zu of %zu replicates have a %s",
                              m->estimate[q].nboot, nboot, tf_quantity_name(q));
            return;
        }
}
