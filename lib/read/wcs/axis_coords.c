#include "read/wcs/axis_coords.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "base/string/span.h"
#include "base/string/word_list.h"
#include "read/wcs/axis_type.h"
#include "read/wcs/harps_drs.h"
#include "read/wcs/multispec.h"
#include "read/wcs/nonlinear.h"
#include "table/conventions/names.h"

enum { MAX_APNUMS = 999 }; /* APNUMn has room for three digits */

/* A value v = origin + the sum over the image's axes of slope[a] * (pixel[a] - reference[a]), with
 * pixels from 1, becomes x through multispec, drs, nonlinear or base, whichever is set. */
typedef struct {
    tf_coordinates methods;
    int along;
    double origin, slope[TF_MAX_AXES], reference[TF_MAX_AXES];
    double base; /* x = base^v; or 0 */
    tf_nonlinear *nonlinear;
    tf_multispec multispec;
    tf_drs drs;

    int line_axis;                 /* of IRAF's apertures; -1 if the image is a single line */
    double line_shift, line_scale; /* LTV2 and LTM2_2 */
    size_t napertures;
    int64_t *aperture; /* [napertures] of equispec lines */
} tf_wcs_axis;

/* An axis's keywords as they are being read. */
typedef struct {
    const tf_header *header;
    const tf_hdu *image;
    int number;
    char type[TF_TEXT_SIZE];
    char **notes;
} keywords;

static double indexed(const tf_header *header, const char *stem, int i, double fallback)
{
    return tf_header_number(header, tf_key("%s%d", stem, i).text, fallback);
}

static double element(const tf_header *header, const char *matrix, int i, int j, double fallback)
{
    fallback = tf_header_number(header, tf_key("%s%03d%03d", matrix, i, j).text, fallback);
    return tf_header_number(header, tf_key("%s%d_%d", matrix, i, j).text, fallback);
}

static bool has_row(const tf_header *header, const char *matrix, int i)
{
    for (int j = 1; j <= TF_MAX_AXES; j++)
        if (element(header, matrix, i, j, 0) != 0)
            return true;
    return false;
}

/* The change of coordinate i with pixel j. As in wcslib, PC takes precedence over CD, and CD over
 * CDELT. */
static double slope_of(const tf_header *header, int i, int j)
{
    if (has_row(header, "CD", i) && !has_row(header, "PC", i))
        return element(header, "CD", i, j, 0);
    return indexed(header, "CDELT", i, element(header, "CD", i, i, 1)) *
           element(header, "PC", i, j, i == j);
}

/* COEFF0 and COEFF1, as in SDSS's spSpec files, or the W0 and WPC of IRAF's oldest spectra
 * (noao/onedspec/doc/sys/Headers.hlp). */
static bool read_old_keywords(const keywords *keys, tf_wcs_axis *axis)
{
    static const struct {
        const char *start, *step;
        double base;
    } PAIRS[] = {{"COEFF0", "COEFF1", 10}, {"W0", "WPC", 0}};

    for (size_t i = 0; keys->number == 1 && i < sizeof PAIRS / sizeof *PAIRS; i++) {
        double start = tf_header_number(keys->header, PAIRS[i].start, NAN);
        double step = tf_header_number(keys->header, PAIRS[i].step, 0);

        if (!isnan(start) && step != 0) {
            axis->origin = start;
            axis->slope[axis->along] = step;
            axis->reference[axis->along] = 1;
            axis->base = PAIRS[i].base;
            return true;
        }
    }
    return false;
}

/* Warns if CD and CDELT disagree. A step of 1 is only a default, and 1e-4 allows for one of them
 * being written with fewer digits. */
static void check_step(const keywords *keys, double step)
{
    int i = keys->number;
    double cd = element(keys->header, "CD", i, i, 0);
    double cdelt = indexed(keys->header, "CDELT", i, 1) * element(keys->header, "PC", i, i, 1);
    double other = step == cd ? cdelt : cd;

    if (other != 0 && other != 1 && fabs(other - step) > 1e-4 * fabs(step))
        tf_note(keys->notes, "CD%d_%d and CDELT%d disagree; the step is taken as %g, not %g", i, i,
                i, step, other);
}

/* False if the header has no coordinates for the axis. */
static bool read_linear(const keywords *keys, tf_wcs_axis *axis)
{
    const tf_header *header = keys->header;
    int i = keys->number;
    bool has_step = !isnan(indexed(header, "CDELT", i, NAN)) || has_row(header, "CD", i) ||
                    has_row(header, "PC", i);
    bool has_value = !isnan(indexed(header, "CRVAL", i, NAN));
    bool tabular = strstr(keys->type, "-TAB") != NULL;
    bool drs = i == 1 && tf_header_is_drs(header);

    if (!has_value && tf_header_card(header, tf_key("CRVAL%d", i).text))
        tf_note(keys->notes, "CRVAL%d is not a number, so x does not include it", i);
    if (!has_value && (read_old_keywords(keys, axis) || (!has_step && !tabular)))
        return axis->slope[axis->along] != 0;
    axis->origin = indexed(header, "CRVAL", i, 0);
    for (int a = 0; a < keys->image->naxes; a++) {
        int j = tf_wcs_axis_number(header, a);

        axis->slope[a] = slope_of(header, i, j);
        axis->reference[a] = indexed(header, "CRPIX", j, drs && j == 1);
    }
    check_step(keys, axis->slope[axis->along]);
    if (has_value && !has_step && !tabular)
        tf_note(keys->notes, "there is no CDELT%d or CD%d_%d, so the step is taken as 1", i, i, i);
    if (has_value && !tabular && !drs && isnan(indexed(header, "CRPIX", i, NAN)))
        tf_note(keys->notes, "there is no CRPIX%d, so by the FITS rule CRVAL%d is at pixel 0", i,
                i);
    return true;
}

/* Whether the numbers are those of log10 or ln of a wavelength in Angstroms: 10^2.5 is 316 A,
 * e^10.5 is 3.6 microns, and a step of 1e-3 is 300 to 700 km/s, coarser than most spectra. */
static bool seems_logarithmic(const tf_wcs_axis *axis, const char *unit)
{
    return (!unit[0] || strcmp(unit, "Angstrom") == 0) && axis->origin > 2.5 &&
           axis->origin < 10.5 && fabs(axis->slope[axis->along]) < 1e-3;
}

/* The base of a logarithmic axis of the kinds that came before the standard's -LOG, or 0. */
static double old_logarithm(const keywords *keys, const tf_wcs_axis *axis, const char *unit)
{
    tf_name type = tf_name_parse(keys->type);
    double value = axis->origin;
    bool flagged = tf_header_number(keys->header, "DC-FLAG", 0) == 1 &&
                   (keys->number == 1 || tf_wcs_kind(keys->header, keys->number) == TF_X_SPECTRAL ||
                    tf_header_number(keys->header, "DISPAXIS", 0) == keys->number);

    if (tf_type_is_nonlinear(keys->type)) {
        /* As log10, 2.5 to 5.5 is 316 A to 32 microns; as Angstroms it would be X-rays. */
        bool misused = tf_name_has(&type, "log") && value > 2.5 && value < 5.5 &&
                       (flagged || seems_logarithmic(axis, unit));

        if (misused)
            tf_note(keys->notes,
                    "CRVAL%d is taken as log10 of the wavelength, although %s would "
                    "mean the wavelength itself",
                    keys->number, keys->type);
        return misused ? 10 : 0;
    }
    bool natural = tf_name_has(&type, "ln") || tf_word_in(TF_LN_WAVELENGTHS, type.key);
    if (!flagged && !natural && !strstr(type.key, "log") &&
        !tf_span_starts(tf_span_of(unit), "log"))
        return axis->base;
    if (fabs(value) > TF_LARGEST_LOG) {
        tf_note(keys->notes,
                "the axis is marked as logarithmic, but CRVAL%d = %g is too large for a logarithm; "
                "it is taken as linear",
                keys->number, value);
        return 0;
    }
    /* 10^7 A is a millimetre, while e^7 A is the far ultraviolet. */
    if (!natural && !flagged && value > 7 && tf_name_has(&type, TF_WAVELENGTHS)) {
        tf_note(keys->notes, "%s is taken as a natural logarithm, from its size", keys->type);
        natural = true;
    }
    return natural ? M_E : 10;
}

static void describe(const keywords *keys, const tf_wcs_axis *axis, tf_wcs_axis_info *info)
{
    const char *name = keys->type[0] && strcmp(keys->type, "LINEAR") != 0 ? keys->type : "x";

    if (axis->base != 0 || tf_header_number(keys->header, "DC-FLAG", -1) == 0)
        info->kind = info->kind == TF_X_OTHER && keys->number == 1 ? TF_X_SPECTRAL : info->kind;
    if (info->kind == TF_X_SPECTRAL)
        name = tf_wcs_quantity(keys->header, keys->number, info->unit);
    tf_append(info->name, TF_TEXT_SIZE, "%s", name);
    tf_append(info->source, TF_TEXT_SIZE, "axis %d (%s%s)", axis->along + 1,
              keys->type[0] ? keys->type : "linear",
              axis->base == 10  ? ", as 10^x"
              : axis->base != 0 ? ", as e^x"
                                : "");
}

/* Without a WCS, x is in pixels, unless the pipeline has keywords of its own. */
static tf_status read_without_wcs(const keywords *keys, tf_wcs_axis *axis, tf_wcs_axis_info *info,
                                  tf_error *err)
{
    tf_status status =
        keys->image->naxes == 2 && axis->along == 0
            ? tf_drs_read(keys->header, (size_t)keys->image->shape[1], &axis->drs, err)
            : TF_OK;

    if (axis->drs.nterms > 0) {
        *info = (tf_wcs_axis_info){TF_X_SPECTRAL, "Wavelength", "Angstrom", "DRS CAL TH COEFF LL"};
        return TF_OK;
    }
    *info = (tf_wcs_axis_info){.kind = TF_X_PIXEL, .name = "Pixel", .unit = "pixel"};
    tf_append(info->source, TF_TEXT_SIZE, "pixels of axis %d", axis->along + 1);
    tf_note(keys->notes, "the header has no WCS for axis %d, so x is in pixels", axis->along + 1);
    return status;
}

static tf_status read_multispec(const keywords *keys, tf_wcs_axis *axis, tf_error *err)
{
    char *attributes = tf_multispec_attributes(keys->header);
    tf_status status =
        attributes ? tf_multispec_parse(attributes, &axis->multispec, err) : tf_no_memory(err);
    double scale = tf_header_number(keys->header, "LTM1_1", 1);

    free(attributes);
    axis->slope[axis->along] = scale != 0 ? 1 / scale : 1;
    axis->reference[axis->along] = tf_header_number(keys->header, "LTV1", 0);
    return status;
}

static tf_status read_apertures(const keywords *keys, tf_wcs_axis *axis, tf_error *err)
{
    char text[TF_TEXT_SIZE];

    axis->line_axis = tf_wcs_image_axis(keys->header, keys->image, 2);
    axis->line_shift = tf_header_number(keys->header, "LTV2", 0);
    axis->line_scale = tf_header_number(keys->header, "LTM2_2", 1);
    int64_t nlines = axis->line_axis < 0 ? 1 : keys->image->shape[axis->line_axis];
    if (keys->number != 1 || !tf_wcs_is_iraf(keys->header) || nlines > MAX_APNUMS)
        return TF_OK;
    axis->aperture = calloc((size_t)nlines, sizeof *axis->aperture);
    if (!axis->aperture)
        return tf_no_memory(err);
    axis->napertures = (size_t)nlines;
    for (int line = 1; line <= nlines; line++)
        axis->aperture[line - 1] = tf_header_text(keys->header, tf_key("APNUM%d", line).text, text)
                                       ? strtoll(text, NULL, 10)
                                       : line;
    return TF_OK;
}

/* Whether the keywords only count pixels, as in many uncalibrated images: a step of 1 from a start
 * of about 0. */
static bool counts_pixels(const keywords *keys, const tf_wcs_axis *axis,
                          const tf_wcs_axis_info *info)
{
    double start = axis->origin - axis->reference[axis->along];

    return tf_word_in("pixel pixels", keys->type) ||
           tf_header_number(keys->header, "DC-FLAG", 0) == -1 ||
           (info->kind == TF_X_OTHER && axis->slope[axis->along] == 1 && fabs(start) <= 1);
}

static tf_status read_ordinary(tf_fits *file, const keywords *keys, tf_wcs_axis *axis,
                               tf_wcs_axis_info *info, tf_error *err)
{
    bool celestial = strlen(keys->type) == 8 && keys->type[4] == '-' && info->kind == TF_X_OTHER &&
                     !tf_type_is_nonlinear(keys->type);
    bool found = !celestial && !tf_wcs_is_multispec(keys->header) && read_linear(keys, axis);

    if (!found) {
        axis->origin = 0;
        for (int a = 0; a < TF_MAX_AXES; a++) {
            axis->slope[a] = a == axis->along;
            axis->reference[a] = 0;
        }
    }
    if (axis->slope[axis->along] == 0)
        return tf_error_set(err, TF_EDATA,
                            "the step along axis %d is 0; correct CDELT%d or CD%d_%d",
                            axis->along + 1, keys->number, keys->number, keys->number);
    if (!found || (info->kind != TF_X_SPECTRAL && counts_pixels(keys, axis, info)))
        return read_without_wcs(keys, axis, info, err);
    axis->base = old_logarithm(keys, axis, info->unit);
    if (axis->base != 0 && tf_span_starts(tf_span_of(info->unit), "log"))
        info->unit[0] = '\0';
    describe(keys, axis, info);
    if (axis->base == 0 && info->kind != TF_X_TIME && seems_logarithmic(axis, info->unit))
        tf_note(
            keys->notes,
            "CRVAL%d = %g looks like a logarithm, but is not marked as one; if it is log10, add "
            "DC-FLAG = 1 to the header",
            keys->number, axis->origin);
    if (axis->base == 0 && tf_type_is_nonlinear(keys->type)) {
        axis->origin = 0;
        return tf_nonlinear_open(file, keys->header, keys->number, info->unit, &axis->nonlinear,
                                 err);
    }
    if (axis->base == 0 && strlen(keys->type) >= 8 && keys->type[4] == '-' &&
        !tf_word_in("lsr hel obs lsd geo bar", keys->type + 5))
        tf_note(keys->notes, "%s is not a standard axis type; it is taken as linear", keys->type);
    return TF_OK;
}

static int64_t physical_line(const tf_wcs_axis *axis, const int64_t *position)
{
    double line = axis->line_axis < 0 ? 1 : (double)position[axis->line_axis] + 1;
    double physical = (line - axis->line_shift) / (axis->line_scale != 0 ? axis->line_scale : 1);

    return fabs(physical) < 1e15 ? llround(physical) : 0;
}

static tf_status axis_values(tf_coordinates *methods, const int64_t *position, int64_t step,
                             size_t n, double *x, bool *calibrated, tf_error *err)
{
    tf_wcs_axis *axis = (tf_wcs_axis *)methods;
    int along = axis->along;
    double across = 0;

    for (int a = 0; a < TF_MAX_AXES; a++)
        if (a != along)
            across += axis->slope[a] * ((double)position[a] + 1 - axis->reference[a]);
    for (size_t i = 0; i < n; i++) {
        double pixel = (double)(position[along] + (int64_t)i * step + 1);

        x[i] = axis->origin + (across + axis->slope[along] * (pixel - axis->reference[along]));
        if (axis->drs.nterms > 0)
            x[i] = tf_drs_at(&axis->drs, (size_t)position[1], pixel - 1);
        else if (axis->base != 0)
            x[i] = axis->base == 10 ? pow(10, x[i]) : exp(x[i]);
    }
    *calibrated = true;
    if (axis->nonlinear)
        tf_nonlinear_apply(axis->nonlinear, n, x);
    if (axis->multispec.count == 0)
        return TF_OK;

    int64_t line = physical_line(axis, position);
    const tf_dispersion *spec = tf_multispec_line(&axis->multispec, line);
    if (!spec)
        return tf_error_set(err, TF_EDATA, "the WAT2 cards have no wavelengths for line %" PRId64,
                            line);
    *calibrated = tf_dispersion_is_calibrated(spec);
    for (size_t i = 0; i < n; i++)
        x[i] = tf_dispersion_at(spec, x[i]);
    return TF_OK;
}

static bool axis_aperture(const tf_coordinates *methods, const int64_t *position, int64_t *aperture)
{
    const tf_wcs_axis *axis = (const tf_wcs_axis *)methods;
    const tf_dispersion *spec =
        axis->multispec.count ? tf_multispec_line(&axis->multispec, physical_line(axis, position))
                              : NULL;

    if (spec)
        *aperture = spec->aperture;
    else if (axis->napertures > 0)
        *aperture = axis->aperture[axis->line_axis < 0 ? 0 : position[axis->line_axis]];
    return spec || axis->napertures > 0;
}

static void axis_close(tf_coordinates *methods)
{
    tf_wcs_axis *axis = (tf_wcs_axis *)methods;

    tf_nonlinear_close(axis->nonlinear);
    tf_multispec_free(&axis->multispec);
    free(axis->drs.coefficient);
    free(axis->aperture);
    free(axis);
}

tf_status tf_wcs_axis_open(tf_fits *file, int hdu, int along, tf_coordinates **opened,
                           tf_wcs_axis_info *info, char **notes, tf_error *err)
{
    keywords keys = {.image = &file->hdu[hdu], .notes = notes};
    tf_wcs_axis *axis = calloc(1, sizeof *axis);

    *opened = (tf_coordinates *)axis;
    if (!axis)
        return tf_no_memory(err);
    axis->methods = (tf_coordinates){axis_values, axis_aperture, axis_close};
    axis->along = along;
    tf_status status = tf_wcs_header(file, hdu, &keys.header, err);
    if (status != TF_OK)
        return status;
    keys.number = tf_wcs_axis_number(keys.header, along);
    tf_header_text(keys.header, tf_key("CTYPE%d", keys.number).text, keys.type);
    *info = (tf_wcs_axis_info){.kind = tf_wcs_kind(keys.header, keys.number)};
    tf_wcs_unit(keys.header, keys.number, info->unit);
    status = read_apertures(&keys, axis, err);
    if (status != TF_OK)
        return status;
    if (keys.number != 1 || !tf_wcs_is_multispec(keys.header))
        return read_ordinary(file, &keys, axis, info, err);
    info->kind = TF_X_SPECTRAL;
    tf_append(info->name, TF_TEXT_SIZE, "%s",
              tf_wcs_quantity(keys.header, keys.number, info->unit));
    tf_append(info->source, TF_TEXT_SIZE, "IRAF multispec");
    return read_multispec(&keys, axis, err);
}
