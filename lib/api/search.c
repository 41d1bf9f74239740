#include "api/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/taken.h"
#include "base/array.h"
#include "base/data/header.h"
#include "base/physics.h"
#include "continuum/continuum.h"
#include "find/counts.h"
#include "find/find.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

/* In J s, exactly (SI). */
#define PLANCK 6.62607015e-34

/* No spectrograph of these lines works below 40 nm, nor wholly below 1200 Angstroms. */
static bool build_list(const tf_series *series, const tf_settings *s, tf_line_list *list,
                       tf_error *warnings)
{
    const tf_masked masked = tf_series_masked(series);
    const double highest = tf_masked_range(&masked).high;
    tf_line_axis *axis = &list->axis;

    if (axis->metres == 0 && axis->hertz == 0) {
        axis->metres = highest < 40 ? 1e-6 : highest < 1200 ? 1e-9 : 1e-10;
        if (highest < 1200)
            tf_error_add_line(warnings, "x has no unit, and is taken to be in %s; state its unit",
                              highest < 40 ? "microns" : "nm");
    }
    if (s->medium == TF_MEDIUM_UNKNOWN && axis->hertz == 0 && highest * axis->metres > 2e-7)
        tf_error_add_line(warnings,
                          "the wavelengths are taken to be in vacuum, and if they are in air, z is "
                          "83 km/s too low; set medium=vacuum or medium=air");
    return tf_list_build((tf_list_kind)tf_word_rank(TF_LIST_WORDS, s->lines), list);
}

static tf_status make_list(const tf_series *series, const tf_settings *s, tf_line_list *list,
                           tf_error *warnings, tf_error *err)
{
    *list = (tf_line_list){.axis = {s->metres, s->hertz, s->speed, s->medium == TF_MEDIUM_AIR}};
    if (!*s->lines && !*s->linelist)
        return tf_settings_check_z(s, err);
    if (s->continuum.kind == TF_CONTINUUM_LIGHT_CURVE)
        return tf_error_set(err, TF_EARG, TF_LINES_NEED_SPECTRA);
    if (*s->linelist) {
        list->name = s->lines;
        return tf_list_parse(s->linelist, list, err);
    }
    if (s->speed > 0)
        return tf_error_set(err, TF_EARG,
                            "x is a velocity, where a built-in list has no place; list the line's "
                            "velocity at rest, such as 0, in a file");
    return build_list(series, s, list, warnings) ? TF_OK : tf_no_memory(err);
}

static tf_status search(const tf_data *given, const tf_series *series, const tf_settings *s,
                        tf_find_options *find, tf_catalog *catalog, tf_error *err)
{
    tf_continuum_options continuum = tf_continuum_options_default();
    tf_options options = tf_options_default();
    double *y = tf_array_new(given->n, sizeof *y + 1);
    const tf_data data = {given->n, given->x, y, given->w, NULL};

    if (!y)
        return tf_fit_out_of_memory(data.n, err);

    unsigned char *left_out = (unsigned char *)(y + data.n);
    for (size_t i = 0; i < data.n; i++) {
        y[i] = series->mask[i] == TF_MASK_NONE ? given->y[i] : NAN;
        left_out[i] = series->mask[i] == TF_MASK_SAMPLE;
    }
    options.degree = TF_MAX_DEGREE;
    options.gap = s->fit.gap;
    options.nbreaks = s->fit.nbreaks;
    options.breaks = s->fit.breaks;
    options.progress = s->fit.progress;
    options.context = s->fit.context;
    continuum.features = s->continuum.features;
    continuum.rotation = s->continuum.rotation;
    continuum.left_out = left_out;
    continuum.magnitudes = find->magnitude > 0;
    continuum.kind = find->list.count > 0 ? TF_CONTINUUM_SPECTRUM : s->continuum.kind;

    const tf_status status = tf_find_features(&data, &options, &continuum, find, catalog, err);
    free(y);
    return status;
}

static void move_zero(const tf_settings *s, tf_catalog *catalog)
{
    const double ratio = (1 + s->z) / (1 + s->zero);

    for (size_t k = 0; !isnan(s->zero) && k < catalog->count; k++) {
        tf_found *row = &catalog->row[k];

        row->velocity = row->velocity * ratio + TF_LIGHT_KM_S * (ratio - 1);
        row->velocity_err *= ratio;
    }
}

tf_status tf_search_data(const tf_data *given, const tf_settings *s, tf_catalog **made,
                         tf_error *err)
{
    tf_find_options find = {s->falsealarm, .z = s->z, .magnitude = fmax(s->magnitudes, 0),
                            .quick = s->quick};
    tf_catalog *catalog = *made = calloc(1, sizeof *catalog);
    tf_data data = {given->n, given->x, given->y, given->w, NULL};
    tf_series series = {0};

    if (!catalog)
        return tf_no_memory(err);
    find.quantum = data.y && find.magnitude == 0 ? tf_counts_quantum(given) : 0;
    data.w = find.quantum > 0 ? NULL : data.w;

    tf_status status = tf_take(&data, s, &series, err);
    for (size_t i = 0; i < series.nwarnings; i++)
        tf_error_add_line(&catalog->warnings, "%s", series.warning[i]);
    if (status == TF_OK)
        status = make_list(&series, s, &find.list, &catalog->warnings, err);
    if (status == TF_OK)
        status = search(&data, &series, s, &find, catalog, err);
    if (status == TF_OK)
        move_zero(s, catalog);
    tf_series_free(&series);
    free(find.list.line);
    return status;
}

bool tf_search_read_unit(const char *x_unit, tf_line_axis *axis)
{
    const char *spectral = tf_spectral_unit(x_unit), *unit = spectral ? spectral : "";

    *axis = (tf_line_axis){.metres = fmax(tf_unit_ratio(unit, "m"), 0)};
    if (axis->metres > 0)
        return true;
    axis->speed = fmax(tf_unit_ratio(unit, "km/s"), 0);
    axis->hertz = fmax(tf_unit_ratio(unit, "Hz"), 0) + fmax(tf_unit_ratio(unit, "J"), 0) / PLANCK +
                  fmax(tf_unit_ratio(unit, "m-1"), 0) * TF_SPEED_OF_LIGHT;
    return spectral;
}

/* A list needs to know how x moves with a redshift. */
static tf_status find_axis(const tf_series *series, tf_settings *s, tf_error *err)
{
    tf_line_axis axis;
    const bool known =
        tf_search_read_unit(series->x_unit, &axis) || s->continuum.kind == TF_CONTINUUM_LIGHT_CURVE;
    const char *name = series->x_name;
    const int power = known || series->x_kind == TF_X_TIME ? 1 : tf_redshift_power(name, "");

    if (!known && series->x_kind == TF_X_PIXEL)
        return tf_error_set(err, TF_EDATA,
                            "x is in pixels, where listed lines have no place; calibrate the "
                            "spectrum, or leave out lines");
    if (power == 0 || (power < 0 && !*s->linelist))
        return tf_error_set(err, TF_EDATA,
                            "lines needs the unit of %s; state it in the file, as in \"%s [%s]\"",
                            name, name, power == 0 ? "km/s" : "GHz");
    s->metres = axis.metres;
    s->hertz = power < 0 ? 1 : axis.hertz; /* any unit will do for a list that shares it */
    s->speed = axis.speed;
    return TF_OK;
}

tf_status tf_search_series(tf_series *series, tf_settings s, tf_catalog **catalog, tf_error *err)
{
    const size_t n = series->n;
    const bool ranges = *s.read.exclude || (*s.read.sample && strcmp(s.read.sample, "*") != 0);
    double *y = tf_array_new(n + 1, 2 * sizeof *y);

    if (!y)
        return tf_fit_out_of_memory(n, err);

    /* Points beyond sample are masked again, which tells them from gaps in the data. */
    for (size_t i = 0; i < n; i++) {
        const tf_mask why = series->mask[i];
        const bool usable = why == TF_MASK_NONE || (ranges && why == TF_MASK_SAMPLE);

        y[i] = usable ? series->y[i] : NAN;
        y[n + i] = usable && series->sigma ? 1 / (series->sigma[i] * series->sigma[i]) : NAN;
    }
    s.fit.family = s.fit.noise = TF_FAMILY_GAUSSIAN;
    series->medium = s.medium != TF_MEDIUM_UNKNOWN ? (tf_medium)s.medium : series->medium;
    s.medium = (int)series->medium;

    tf_status status = (*s.lines || *s.linelist) && s.metres + s.hertz + s.speed == 0
                           ? find_axis(series, &s, err)
                           : TF_OK;
    if (status == TF_OK)
        status = tf_search_data(&(tf_data){n, series->x, y, series->sigma ? y + n : NULL, NULL}, &s,
                                catalog, err);
    if (status == TF_OK) {
        tf_series_warn(series, "%s", (*catalog)->warnings.text);
    } else {
        tf_catalog_free(*catalog);
        *catalog = NULL;
    }
    free(y);
    return status;
}

double tf_search_header_line(const tf_series *s)
{
    tf_line_axis axis;
    double hertz = 0;
    tf_card card;

    for (size_t i = 0; i < s->ncards && hertz == 0; i++) {
        if (!tf_card_parse(s->card[i], &card) || !(card.number > 0))
            continue;
        if (tf_word_in("RESTFRQ RESTFREQ", card.keyword))
            hertz = card.number;
        else if (strcmp(card.keyword, "RESTWAV") == 0)
            hertz = TF_SPEED_OF_LIGHT / card.number;
    }

    /* A rest wavelength is one in vacuum. */
    if (!tf_search_read_unit(s->x_unit, &axis) ||
        (axis.speed == 0 && (hertz == 0 || s->medium == TF_MEDIUM_AIR)))
        return NAN;
    return axis.speed > 0   ? 0
           : axis.hertz > 0 ? hertz / axis.hertz
                            : TF_SPEED_OF_LIGHT / hertz / axis.metres;
}

double tf_search_header_redshift(const tf_series *s, double x)
{
    const double rest = tf_search_header_line(s);
    tf_line_axis axis;

    (void)tf_search_read_unit(s->x_unit, &axis);
    return axis.speed > 0 ? 1e3 * x * axis.speed / TF_SPEED_OF_LIGHT
                          : (axis.hertz > 0 ? rest / x : x / rest) - 1;
}
