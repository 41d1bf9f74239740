#include "tfmeasure/measurement.h"

#include <math.h>

#include "base/error.h"
#include "run/data.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

typedef enum { UNIT_NONE, UNIT_X, UNIT_Y, UNIT_XY, UNIT_MAG, UNIT_FLUX, UNIT_SPEED } unit_kind;

static const unit_kind unit_kinds[TF_QUANTITIES] = {
    [TF_POSITION] = UNIT_X,     [TF_VALUE] = UNIT_Y,    [TF_DEPTH] = UNIT_Y,
    [TF_RELDEPTH] = UNIT_NONE,  [TF_CENTER] = UNIT_X,   [TF_WIDTH] = UNIT_X,
    [TF_INTEGRAL] = UNIT_XY,    [TF_AREA] = UNIT_XY,    [TF_EQWIDTH] = UNIT_X,
    [TF_MEANDEPTH] = UNIT_NONE, [TF_DECLINE] = UNIT_Y,  [TF_DELTAMAG] = UNIT_MAG,
    [TF_LINEFLUX] = UNIT_FLUX,  [TF_CENTROID] = UNIT_X, [TF_DISPERSION] = UNIT_X,
    [TF_W50] = UNIT_X,          [TF_W20] = UNIT_X,      [TF_VELOCITY] = UNIT_SPEED};

static tf_status find_frame(double z, const range_measurement *m, tf_measure_request *r,
                            tf_error *err)
{
    const tf_stored_entry *entry = &m->series->entry;
    const bool folded = m->series->result.curve.period != 0;
    const int power = folded ? 0 : tf_redshift_power(entry->x_name, entry->x_unit);

    r->frequency = power < 0;
    r->stretch = power < 0 ? 1 / (1 + z) : 1 + z;
    if (power != 0 || (z == 0 && isnan(r->restwave)))
        return TF_OK;
    return tf_error_set(err, TF_EDATA,
                        "%s: %s is for wavelengths, frequencies and energies, and x is %s%s; "
                        "leave it out, and %s",
                        m->source->path, z != 0 ? "z" : "restwave",
                        folded || *entry->x_unit ? "in " : "",
                        folded           ? "phase"
                        : *entry->x_unit ? entry->x_unit
                                         : entry->x_name,
                        z != 0 ? "for a decline multiply after by 1 + z" : "use center");
}

tf_measure_request measurement_request(const task_params *par, const tf_range *range,
                                       const tf_ranges *continuum)
{
    return (tf_measure_request){.low = range ? range->low : -INFINITY,
                                .high = range ? range->high : INFINITY,
                                .extremum = param_choice(par, "extremum"),
                                .baseline = param_real(par, "baseline"),
                                .flank = param_real(par, "flank"),
                                .after = param_real(par, "after"),
                                .continuum = *continuum,
                                .restwave = param_real(par, "restwave")};
}

tf_status measurement_define(const task_params *par, const stored_fits *source,
                             const tf_stored_series *series, const tf_range *range,
                             const tf_ranges *continuum, range_measurement *m, bool *overlaps,
                             tf_error *err)
{
    const tf_stored_entry *entry = &series->entry;
    tf_measure_request request = measurement_request(par, range, continuum);

    request.magnitude = entry->magnitude ? run_unit_in_mag(entry->y_unit) : 0;
    request.density = tf_unit_ratio(entry->y_unit, "erg s-1 cm-2 Hz-1");
    request.metres = tf_unit_ratio(entry->x_unit, "m");
    request.hertz = tf_unit_ratio(entry->x_unit, "Hz");
    *m = (range_measurement){.source = source, .series = series};

    const tf_status status = find_frame(param_real(par, "z"), m, &request, err);
    *overlaps =
        tf_measurement_define(&request, &series->result.curve, &m->result) && status == TF_OK;
    return status;
}

tf_status measurement_make(const tf_measurable *what, range_measurement *m, tf_error *err)
{
    const tf_stored_entry *entry = &m->series->entry;
    const char *x = m->series->result.curve.period != 0 ? "phase" : entry->x_unit;
    const char *const simple[] = {"", x, entry->y_unit, entry->y_unit, "mag", "erg/s/cm2", "km/s"};

    m->what = what;
    for (int q = 0; q < TF_QUANTITIES; q++)
        tf_unit_product(simple[unit_kinds[q]], x, unit_kinds[q] == UNIT_XY, m->unit[q]);

    const tf_status status = tf_measure(what, &m->result, err);
    if (m->series->result.select == TF_SELECT_BAYES && !what->replicates.posterior)
        tf_error_add_line(
            &m->result.warnings,
            "the result holds only knots, so the values leave out any feature that the fit "
            "smoothed away; fit again with knotsonly-");
    if (status == TF_EDATA || status == TF_EARG)
        tf_error_prefix(err, "%s series %zu: ", m->source->path, entry->number);
    return status;
}
