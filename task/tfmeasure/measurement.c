#include "tfmeasure/measurement.h"

#include <math.h>

#include "base/error.h"
#include "read/conventions/names.h"
#include "read/conventions/units.h"
#include "run/data.h"

typedef enum { UNIT_NONE, UNIT_X, UNIT_Y, UNIT_XY, UNIT_MAG, UNIT_FLUX } unit_kind;

static const unit_kind unit_kinds[TF_QUANTITIES] = {
    [TF_POSITION] = UNIT_X,     [TF_VALUE] = UNIT_Y,   [TF_DEPTH] = UNIT_Y,
    [TF_RELDEPTH] = UNIT_NONE,  [TF_CENTER] = UNIT_X,  [TF_WIDTH] = UNIT_X,
    [TF_INTEGRAL] = UNIT_XY,    [TF_AREA] = UNIT_XY,   [TF_EQWIDTH] = UNIT_X,
    [TF_MEANDEPTH] = UNIT_NONE, [TF_DECLINE] = UNIT_Y, [TF_DELTAMAG] = UNIT_MAG,
    [TF_LINEFLUX] = UNIT_FLUX};

static tf_status find_stretch(double z, const range_measurement *m, double *stretch, tf_error *err)
{
    const tf_stored_entry *entry = &m->series->entry;
    const bool folded = m->series->result.curve.period != 0;
    const int power = z == 0 ? 1 : folded ? 0 : tf_redshift_power(entry->x_name, entry->x_unit);

    *stretch = power < 0 ? 1 / (1 + z) : 1 + z;
    if (power == 0)
        return tf_error_set(err, TF_EDATA,
                            "%s: z is for wavelengths, frequencies and energies, and x is %s%s; "
                            "leave it out, and for a decline multiply after by 1 + z",
                            m->source->path, folded || *entry->x_unit ? "in " : "",
                            folded           ? "phase"
                            : *entry->x_unit ? entry->x_unit
                                             : entry->x_name);
    return TF_OK;
}

tf_status measurement_define(const task_params *par, const stored_fits *source,
                             const tf_stored_series *series, const tf_range *range,
                             range_measurement *m, bool *overlaps, tf_error *err)
{
    const tf_stored_entry *entry = &series->entry;
    tf_measure_request request = {.low = range ? range->low : -INFINITY,
                                  .high = range ? range->high : INFINITY,
                                  .extremum = param_choice(par, "extremum"),
                                  .magnitude =
                                      entry->magnitude ? run_unit_in_mag(entry->y_unit) : 0,
                                  .baseline = param_real(par, "baseline"),
                                  .flank = param_real(par, "flank"),
                                  .after = param_real(par, "after"),
                                  .density = tf_unit_ratio(entry->y_unit, "erg s-1 cm-2 Hz-1"),
                                  .metres = tf_unit_ratio(entry->x_unit, "m"),
                                  .hertz = tf_unit_ratio(entry->x_unit, "Hz")};

    *m = (range_measurement){.source = source, .series = series};

    const tf_status status = find_stretch(param_real(par, "z"), m, &request.stretch, err);
    *overlaps =
        tf_measurement_define(&request, &series->result.curve, &m->result) && status == TF_OK;
    return status;
}

tf_status measurement_make(const tf_measurable *what, range_measurement *m, tf_error *err)
{
    const tf_stored_entry *entry = &m->series->entry;
    const char *x = m->series->result.curve.period != 0 ? "phase" : entry->x_unit;
    const char *const simple[] = {"", x, entry->y_unit, entry->y_unit, "mag", "erg/s/cm2"};

    m->what = what;
    for (int q = 0; q < TF_QUANTITIES; q++)
        tf_unit_product(simple[unit_kinds[q]], x, unit_kinds[q] == UNIT_XY, m->unit[q]);
    return tf_measure(what, &m->result, err);
}
