#include "tfmeasure/measurement.h"

typedef enum { UNIT_NONE, UNIT_X, UNIT_Y, UNIT_XY, UNIT_MAG, UNIT_FLUX, UNIT_SPEED } unit_kind;

static const unit_kind unit_kinds[TF_QUANTITIES] = {
    [TF_POSITION] = UNIT_X,     [TF_VALUE] = UNIT_Y,    [TF_DEPTH] = UNIT_Y,
    [TF_RELDEPTH] = UNIT_NONE,  [TF_CENTER] = UNIT_X,   [TF_WIDTH] = UNIT_X,
    [TF_INTEGRAL] = UNIT_XY,    [TF_AREA] = UNIT_XY,    [TF_EQWIDTH] = UNIT_X,
    [TF_MEANDEPTH] = UNIT_NONE, [TF_DECLINE] = UNIT_Y,  [TF_DELTAMAG] = UNIT_MAG,
    [TF_LINEFLUX] = UNIT_FLUX,  [TF_CENTROID] = UNIT_X, [TF_DISPERSION] = UNIT_X,
    [TF_W50] = UNIT_X,          [TF_W20] = UNIT_X,      [TF_VELOCITY] = UNIT_SPEED};

static void set_units(range_measurement *m, bool folded)
{
    const tf_stored_entry *entry = m->entry;
    const char *x = folded ? "phase" : entry->x_unit;
    const char *const simple[] = {"", x, entry->y_unit, entry->y_unit, "mag", "erg/s/cm2", "km/s"};

    for (int q = 0; q < TF_QUANTITIES; q++)
        tf_unit_product(simple[unit_kinds[q]], x, unit_kinds[q] == UNIT_XY, m->unit[q]);
}

static tf_status load(const tf_settings *asked, stored_fits *source, tf_stored_series *series,
                      tf_error *err)
{
    const bool intervals = tf_measure_wants_intervals(asked), bayes = series->fit.settings.bayes;
    const tf_status status =
        tf_stored_add(source->stored, bayes ? TF_STORED_DATA : TF_STORED_SAMPLES, series, err);

    return status == TF_OK && (intervals || bayes)
               ? stored_fits_restore(source, series, intervals, err)
               : status;
}

tf_status measurement_make(const tf_settings *asked, stored_fits *source, tf_stored_series *series,
                           tf_range range, size_t most_draws, range_measurement *m,
                           tf_interval *covered, tf_error *err)
{
    tf_fit *fit = &series->fit;

    *m = (range_measurement){.source = source, .entry = &series->entry};
    if (tf_measure_define(fit, asked, range, &m->result, &m->overlaps, err) != TF_OK) {
        tf_error_prefix(err, "%s: ", source->path);
        return TF_EDATA;
    }
    tf_interval_include(covered, fit->result.curve.start[0] / m->result.stretch);
    tf_interval_include(covered, fit->result.curve.end / m->result.stretch);

    tf_status status = m->overlaps ? load(asked, source, series, err) : TF_OK;
    if (status != TF_OK || !m->overlaps)
        return status;
    if (most_draws > 0 && fit->posterior && fit->settings.fit.nboot > most_draws) {
        fit->settings.fit.nboot = most_draws;
        fit->settings.fit.seed += series->entry.number;
    }
    set_units(m, fit->result.curve.period != 0);
    status = tf_measure_make(fit, asked, &m->result, err);
    if (status == TF_EDATA || status == TF_EARG)
        tf_error_prefix(err, "%s series %zu: ", source->path, series->entry.number);
    return status;
}
