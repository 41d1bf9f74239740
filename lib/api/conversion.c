#include "api/conversion.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/fit.h"
#include "api/search.h"
#include "base/data/header.h"
#include "base/physics.h"
#include "base/string/word_list.h"
#include "find/lines/list.h"
#include "mask/epoch.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

/* The card of the first of these keywords that the series has; its text is "" if there is none. */
static tf_card card_of(const tf_series *series, const char *keywords)
{
    tf_card card;

    for (size_t i = 0; i < series->ncards; i++) {
        if (tf_card_parse(series->card[i], &card) && tf_word_in(keywords, card.keyword)) {
            card.text[strcspn(card.text, " ")] = '\0';
            return card;
        }
    }
    return (tf_card){.number = NAN};
}

/* Values in one list differ by no more than seconds, or metres a second. TIMEREF's are OGIP's, and
 * the others are the FITS standard's. */
static bool frames_agree(const char *a, const char *b)
{
    static const char *const ALIKE[] = {
        "TT TDB TDT ET", "LOCAL TOPOCENT TOPOCENTER GEOCENTR GEOCENTER GEOCENTRIC",
        "SOLARSYSTEM BARYCENT BARYCENTER HELIOCEN HELIOCENTER HELIOCENTRIC"};

    for (size_t i = 0; i < sizeof ALIKE / sizeof *ALIKE; i++)
        if (tf_word_in(ALIKE[i], a) && tf_word_in(ALIKE[i], b))
            return true;
    return !*a || !*b || tf_word_in(a, b);
}

static tf_status check_frames(const tf_series *series, const tf_series *first, tf_error *err)
{
    static const char *const KEYWORDS[] = {"SPECSYS", "TIMESYS", "TIMEREF TREFPOS"};
    const bool timed = series->x_kind == TF_X_TIME || first->x_kind == TF_X_TIME;

    for (int i = timed; i < (timed ? 3 : 1); i++) {
        const tf_card own = card_of(series, KEYWORDS[i]), other = card_of(first, KEYWORDS[i]);

        if (!frames_agree(own.text, other.text))
            return tf_error_set(err, TF_EDATA, "it has %s = %s, and the first input %s = %s",
                                own.keyword, own.text, other.keyword, other.text);
    }
    return TF_OK;
}

/* A time is a Julian date of zero + (x + offset) * days. */
typedef struct {
    double days, offset;
    double zero; /* NaN if it is unknown */
} time_axis;

/* BTJD and BKJD: the units of TIME in TESS's and Kepler's light curves. */
static double zero_by_name(const tf_series *s)
{
    const tf_name name = tf_name_parse(s->x_name);
    const char *less = strstr(*s->x_unit ? s->x_unit : s->x_name, "JD");

    less = less ? less + 2 + strspn(less + 2, " ") : "";
    if (*less == '-' && strtod(less + 1, NULL) >= 2.4e6)
        return strtod(less + 1, NULL);
    if (tf_word_in("btjd bkjd", name.key))
        return name.key[1] == 't' ? 2457000 : 2454833;
    return strstr(name.key, "mjd") || strstr(name.key, "mhjd") ? TF_MJD_ZERO : NAN;
}

static time_axis time_axis_of(const tf_series *s)
{
    const double stated = tf_unit_ratio(card_of(s, "TIMEUNIT").text, "d");
    const double own = tf_unit_ratio(s->x_unit, "d");
    const double parts = card_of(s, "TIMEZERI").number + card_of(s, "TIMEZERF").number;
    const double offset = isnan(parts) ? card_of(s, "TIMEZERO TIMEOFFS").number : parts;
    time_axis axis = {own > 0 ? own : stated > 0 ? stated : 1, 0, tf_series_time_zero(s)};

    if (!isnan(offset))
        axis.offset = offset * (stated > 0 ? stated / axis.days : 1);
    if (isnan(axis.zero)) {
        const double x = tf_masked_range(&(tf_masked){s->n, s->x, s->y, NULL, s->mask, false}).low;

        axis.zero = axis.days == 1 && x > 2.4e6 && x < 2.5e6 ? 0 : zero_by_name(s);
    }
    return axis;
}

static bool is_corrected(const tf_series *series)
{
    const tf_name name = tf_name_parse(series->x_name);

    return strstr(name.key, "hjd") || strstr(name.key, "bjd") || strstr(series->x_unit, "BJD");
}

static tf_status convert_times(tf_series *series, const tf_series *first, tf_error *err)
{
    const time_axis own = time_axis_of(series), to = time_axis_of(first);
    const bool known = !isnan(own.zero + to.zero);
    const double shift = (known ? (own.zero - to.zero) / to.days : 0) - to.offset;
    const tf_series *plain = is_corrected(series) ? first : series;

    for (size_t i = 0; i < series->n; i++)
        series->x[i] = (series->x[i] + own.offset) * (own.days / to.days) + shift;
    if (is_corrected(series) != is_corrected(first) && tf_word_in("jd mjd", plain->x_name))
        tf_series_warn(series,
                       "its times are %s and the first input's %s, which differ by up to 8 minutes "
                       "of light travel; that is not corrected",
                       series->x_name, first->x_name);
    if (isnan(own.zero) == isnan(to.zero))
        return TF_OK;
    return tf_error_set(err, TF_EDATA,
                        "%s counts from JD %.10g, and %s does not say where its %s starts (by "
                        "MJDREF, or a name such as MJD)",
                        isnan(own.zero) ? "the first input" : "it", fmin(own.zero, to.zero),
                        isnan(own.zero) ? "it" : "the first input",
                        (isnan(own.zero) ? series : first)->x_name);
}

static tf_line_axis spectral_axis_of(const char *x_unit, tf_medium medium)
{
    tf_line_axis axis;

    (void)tf_search_read_unit(x_unit, &axis);
    axis.air = medium == TF_MEDIUM_AIR;
    return axis;
}

static bool is_spectral(const tf_line_axis *axis)
{
    return axis->metres + axis->hertz > 0;
}

/* Returned: to  the axis that the series then has; zeros if it is unknown */
static tf_status convert_wavelengths(tf_series *s, const tf_series *first, tf_line_axis *to,
                                     tf_error *err)
{
    const char *unit = *s->x_unit ? s->x_unit : first->x_unit;
    const char *wanted = *first->x_unit ? first->x_unit : unit;
    const tf_line_axis own = spectral_axis_of(unit, s->medium ? s->medium : first->medium);
    const double ratio = tf_units_differ(unit, wanted) ? tf_unit_ratio(unit, wanted) : 1;

    *to = spectral_axis_of(wanted, first->medium ? first->medium : s->medium);
    if (!*s->x_unit != !*first->x_unit)
        tf_series_warn(s,
                       "of it and the first input only one gives x a unit, so both are taken to "
                       "be in %s",
                       unit);
    if (!s->medium != !first->medium && own.hertz + to->hertz == 0)
        tf_series_warn(s,
                       "of it and the first input only one says whether it is in air, so both are "
                       "taken to be in %s; set medium for those that do not say",
                       tf_medium_name(s->medium ? s->medium : first->medium));
    if (is_spectral(&own) && is_spectral(to) && (own.air != to->air || !(ratio > 0))) {
        for (size_t i = 0; i < s->n; i++)
            s->x[i] = tf_list_from_vacuum(to, tf_list_to_vacuum(&own, s->x[i]));
    } else if (own.air != to->air) {
        return tf_error_set(err, TF_EDATA,
                            "it is in %s and the first input in %s, and x has no unit",
                            tf_medium_name(s->medium), tf_medium_name(first->medium));
    } else if (!(ratio > 0)) {
        return tf_error_set(err, TF_EDATA, "x is in %s, and the first input's in %s", unit, wanted);
    } else {
        for (size_t i = 0; i < s->n; i++)
            s->x[i] *= ratio;
    }
    return TF_OK;
}

/* In a unit of flux IRAF's A, and SDSS's Ang, are Angstroms. */
static double flux_ratio(const char *unit, const char *other)
{
    tf_word spelled[2];

    for (int i = 0; i < 2; i++) {
        const char *text = i ? other : unit, *last = strrchr(text, '/');
        const bool informal = last && tf_word_in("a aa ang", last + 1);

        snprintf(spelled[i].text, TF_TEXT_SIZE, "%.*s%s",
                 (int)(informal ? (size_t)(last - text) : strlen(text)), text,
                 informal ? "/Angstrom" : "");
    }
    return tf_unit_error_factor(spelled[0].text, 1, spelled[1].text);
}

/* A flux for each unit of frequency is that for each unit of wavelength, times lambda^2 / c. */
static void convert_fluxes(tf_series *s, const tf_series *first, const tf_line_axis *axis)
{
    static const char *const DENSITY[] = {"W m-3", "W m-2 Hz-1"};
    double ratio = !*s->y_unit || !*first->y_unit ? 1 : flux_ratio(s->y_unit, first->y_unit);
    int power = 0;

    if (s->y_kind == TF_Y_MAGNITUDE)
        ratio = tf_series_magnitudes(s) / tf_series_magnitudes(first);
    for (int i = 0; i < 2 && !(ratio > 0) && is_spectral(axis); i++) {
        power = i ? -1 : 1;
        ratio = flux_ratio(s->y_unit, DENSITY[i]) / flux_ratio(first->y_unit, DENSITY[1 - i]);
        ratio = isfinite(ratio) ? ratio : 0;
    }
    if (!(ratio > 0) && tf_units_differ(s->y_unit, first->y_unit))
        tf_series_warn(s,
                       "y is in %s, which cannot be converted to the first input's %s, so only the "
                       "fitted scale relates them",
                       s->y_unit, first->y_unit);
    for (size_t i = 0; ratio > 0 && i < s->n; i++) {
        const double metres = power != 0 ? 1e-10 * tf_list_to_vacuum(axis, s->x[i]) : 1;
        const double by =
            power != 0 ? ratio * pow(metres * metres / TF_SPEED_OF_LIGHT, power) : ratio;

        s->y[i] *= by;
        if (s->sigma)
            s->sigma[i] *= by;
    }
}

static const char *quantity_of(const tf_series *s, bool of_x)
{
    if (of_x)
        return s->x_kind == TF_X_TIME ? "a light curve" : "a spectrum";
    return s->y_kind == TF_Y_MAGNITUDE ? "in magnitudes" : "a flux";
}

tf_status tf_series_convert(tf_series *series, const tf_series *first, bool force, tf_error *err)
{
    const bool timed = series->x_kind == TF_X_TIME || first->x_kind == TF_X_TIME;
    const bool mixed = timed && (series->x_kind == TF_X_SPECTRAL || first->x_kind == TF_X_SPECTRAL);
    tf_line_axis axis = {0};
    tf_error conflict;

    if (mixed || quantity_of(series, false) != quantity_of(first, false))
        return tf_error_set(
            err, TF_EDATA, "it is %s, and the first input %s; leave it out, or see %s",
            quantity_of(series, mixed), quantity_of(first, mixed), mixed ? "xcolumn" : "ycolumn");

    tf_status status = timed ? convert_times(series, first, &conflict)
                             : convert_wavelengths(series, first, &axis, &conflict);
    if (status == TF_OK)
        status = check_frames(series, first, &conflict);
    if (status != TF_OK && !force)
        return tf_error_set(err, status, "%s; convert one of them, or ignore this with force+",
                            conflict.text);
    if (status != TF_OK)
        tf_series_warn(series, "%s", conflict.text);
    convert_fluxes(series, first, &axis);
    return TF_OK;
}
