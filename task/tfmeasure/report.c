#include "tfmeasure/report.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "front/console.h"
#include "result/maps.h"

/* Enough digits to show the interval's width to three. */
static int digits_for(const tf_measured *e, int q)
{
    const double size = fmax(fabs(e->lower), fabs(e->upper)) / (e->upper - e->lower);

    if (!isfinite(size))
        return q == TF_POSITION || q == TF_CENTER ? 12 : 7;
    return (int)fmin(15, fmax(4, ceil(log10(size)) + 3));
}

void measurement_print(const range_measurement *m)
{
    const tf_feature *f = &m->result.feature;
    const size_t nboot = m->result.nreplicates;
    char intervals[80] = "";

    if (nboot > 0)
        snprintf(intervals, sizeof intervals, "; %g%% intervals from %zu %s",
                 100 * m->source->level, nboot,
                 tf_stored_settings(m->source->stored)->bayes ? "posterior draws" : "replicates");
    console_print("%s series %zu: %s%s in %.12g:%.12g%s%s", m->source->path, m->entry->number,
                  tf_measurement_extremum(&m->result), f->magnitude > 0 ? " light" : "",
                  m->result.low, m->result.high, m->result.stretch != 1 ? " in the rest frame" : "",
                  intervals);
    for (int q = 0; q < TF_QUANTITIES; q++) {
        const tf_measured *e = &m->result.estimate[q];
        const int digits = digits_for(e, q);
        char bounds[80] = "";

        if (!tf_measurement_lists(&m->result, q) || (q >= TF_CENTROID && q != TF_VELOCITY))
            continue;
        if (!isnan(e->lower))
            snprintf(bounds, sizeof bounds, "[%.*g, %.*g]", digits, e->lower, digits, e->upper);
        if (isnan(e->value))
            console_print("  %-9s %15s", tf_quantity_name(q), "INDEF");
        else
            console_print("  %-9s %15.*g  %-32s %s", tf_quantity_name(q), digits, e->value, bounds,
                          m->unit[q]);
    }
}

bool measurement_warn(const range_measurement *m, bool aloud)
{
    const tf_error warnings = m->result.warnings;

    for (const char *line = warnings.text; aloud && *line; line += strspn(line, "\n")) {
        const int length = (int)strcspn(line, "\n");

        console_warn("%s series %zu: %.*s", m->source->path, m->entry->number, length, line);
        line += length;
    }
    return *warnings.text;
}

void measurement_set_outputs(task_params *par, const range_measurement *m)
{
    char name[32];

    for (int q = 0; q < TF_CENTROID; q++) {
        param_set_real(par, tf_quantity_name(q), m->result.estimate[q].value);
        snprintf(name, sizeof name, "lo%s", tf_quantity_name(q));
        param_set_real(par, name, m->result.estimate[q].lower);
        snprintf(name, sizeof name, "hi%s", tf_quantity_name(q));
        param_set_real(par, name, m->result.estimate[q].upper);
    }
}

tf_status measurement_add_rows(table_output *table, const range_measurement *m, bool pixels,
                               tf_error *err)
{
    tf_spaxel spaxel = {0};
    const bool is_spaxel = tf_spaxel_of(m->entry->source, &spaxel);
    const size_t x = is_spaxel ? (size_t)spaxel.pixel[0] : 0, y = (size_t)spaxel.pixel[1];
    tf_status status = TF_OK;

    for (int q = 0; status == TF_OK && q < TF_QUANTITIES; q++) {
        const tf_measured *e = &m->result.estimate[q];
        tf_columns columns = {0};

        if (!tf_measurement_lists(&m->result, q))
            continue;
        tf_columns_constant(&columns, "INPUT", TF_COLUMN_TEXT, m->source->path);
        tf_columns_constant(&columns, "SERIES", TF_COLUMN_NUMBER, &m->entry->number);
        tf_columns_reals(&columns, "XMIN", &m->result.low, m->unit[TF_POSITION]);
        tf_columns_reals(&columns, "XMAX", &m->result.high, m->unit[TF_POSITION]);
        tf_columns_constant(&columns, "EXTREMUM", TF_COLUMN_TEXT,
                            tf_measurement_extremum(&m->result));
        tf_columns_constant(&columns, "QUANTITY", TF_COLUMN_TEXT, tf_quantity_name(q));
        tf_columns_reals(&columns, "VALUE", &e->value, NULL);
        tf_columns_reals(&columns, "LOWER", &e->lower, NULL);
        tf_columns_reals(&columns, "UPPER", &e->upper, NULL);
        tf_columns_reals(&columns, "SIGMA", &e->sigma, NULL);
        tf_columns_constant(&columns, "NBOOT", TF_COLUMN_COUNT, &e->nboot);
        tf_columns_constant(&columns, "UNIT", TF_COLUMN_TEXT, m->unit[q]);
        if (pixels) {
            tf_columns_constant(&columns, "XPIXEL", TF_COLUMN_NUMBER, &x);
            tf_columns_constant(&columns, "YPIXEL", TF_COLUMN_NUMBER, &y);
        }
        tf_columns_constant(&columns, "FILTER", TF_COLUMN_TEXT, m->entry->filter);
        tf_columns_constant(&columns, "OBJECT", TF_COLUMN_TEXT, m->entry->object);
        status = table_output_add(table, 1, &columns, err);
    }
    return status;
}
