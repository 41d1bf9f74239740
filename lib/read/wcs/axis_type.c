#include "read/wcs/axis_type.h"

#include <stdlib.h>
#include <string.h>

#include "base/string/span.h"
#include "base/string/word_list.h"
#include "read/wcs/multispec.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

/* The FITS standard's, as in wcslib's spc.h and wcs.c, and IRAF's MULTISPE. */
static const char SPECTRAL_TYPES[] = "zopt beta felo afrq multispe multispec";
static const char CELESTIAL_TYPES[] = "ra dec glon glat elon elat hpln hplt";

static bool has_coordinates(const tf_header *header)
{
    for (int number = 1; number <= TF_MAX_AXES; number++)
        if (tf_header_card(header, tf_key("CRVAL%d", number).text))
            return true;
    return tf_header_card(header, "WAT2_001") != NULL;
}

tf_status tf_wcs_header(tf_fits *file, int hdu, const tf_header **header, tf_error *err)
{
    tf_status status = tf_fits_header(file, hdu, header, err);

    if (status == TF_OK && !has_coordinates(*header) && has_coordinates(&file->primary) &&
        (file->hdu[0].naxes == 0 || tf_hdu_same_shape(&file->hdu[0], &file->hdu[hdu])))
        *header = &file->primary;
    return status;
}

int tf_wcs_axis_number(const tf_header *header, int axis)
{
    char map[TF_TEXT_SIZE];
    char *rest = map;

    /* A pair for each numbered axis: the image's axis from 1, or 0 and the pixel taken. */
    tf_header_text(header, "WAXMAP01", map);
    for (int number = 1; *rest && number <= TF_MAX_AXES; number++) {
        if (strtol(rest, &rest, 10) == axis + 1)
            return number;
        if (strtol(rest, &rest, 10) < 0)
            break;
    }
    return axis + 1;
}

int tf_wcs_image_axis(const tf_header *header, const tf_hdu *image, int number)
{
    for (int a = 0; a < image->naxes; a++)
        if (tf_wcs_axis_number(header, a) == number)
            return a;
    return -1;
}

bool tf_wcs_is_multispec(const tf_header *header)
{
    char text[TF_TEXT_SIZE];

    if (tf_multispec_is_old(header))
        return true;
    /* A WAT0 card may be left over after a change to an ordinary axis. */
    if (tf_header_text(header, "CTYPE1", text))
        return tf_span_starts(tf_span_of(text), "MULTISPE");
    return tf_wat_attribute(header, 0, "system", text) && tf_word_in("multispec", text);
}

bool tf_wcs_is_iraf(const tf_header *header)
{
    char system[TF_TEXT_SIZE];

    return tf_wcs_is_multispec(header) ||
           (tf_wat_attribute(header, 0, "system", system) && tf_word_in("equispec", system));
}

static tf_name type_of(const tf_header *header, int number)
{
    char type[TF_TEXT_SIZE];

    tf_header_text(header, tf_key("CTYPE%d", number).text, type);
    return tf_name_parse(type);
}

/* Some headers give a unit as the axis's type. Returns it, in text[TF_TEXT_SIZE]; or "". */
static const char *unit_in_type(const tf_header *header, int number, char *text)
{
    tf_header_text(header, tf_key("CTYPE%d", number).text, text);
    if (!tf_spectral_unit(text))
        snprintf(text, TF_TEXT_SIZE, "%s", type_of(header, number).key);
    return tf_spectral_unit(text) ? text : "";
}

tf_x_kind tf_wcs_kind(const tf_header *header, int number)
{
    char text[TF_TEXT_SIZE];
    tf_name type = type_of(header, number);

    if (tf_name_has(&type, TF_VELOCITIES) || tf_name_has(&type, SPECTRAL_TYPES))
        return TF_X_SPECTRAL;
    if (tf_name_has(&type, "utc tai tt tdb"))
        return TF_X_TIME;
    if (tf_name_x_kind(&type) != TF_X_OTHER || tf_name_has(&type, CELESTIAL_TYPES))
        return tf_name_x_kind(&type);
    if (tf_wat_attribute(header, number, "label", text)) {
        tf_name label = tf_name_parse(text);

        if (tf_name_x_kind(&label) != TF_X_OTHER)
            return tf_name_x_kind(&label);
    }
    bool has_unit = tf_header_text(header, tf_key("CUNIT%d", number).text, text) ||
                    tf_wat_attribute(header, number, "units", text);
    return tf_spectral_unit(has_unit ? text : unit_in_type(header, number, text)) ||
                   tf_word_in("loglinear", type.key)
               ? TF_X_SPECTRAL
               : TF_X_OTHER;
}

/* IRAF keeps its WAT cards up to date, but leaves CUNIT as it found it. */
void tf_wcs_unit(const tf_header *header, int number, char *unit)
{
    tf_name type = type_of(header, number);
    char own[TF_TEXT_SIZE], iraf[TF_TEXT_SIZE];
    bool iraf_type = !type.key[0] || tf_word_in("linear multispe multispec", type.key);

    tf_header_text(header, tf_key("CUNIT%d", number).text, own);
    tf_wat_attribute(header, number, "units", iraf);
    const char *best = iraf[0] && (iraf_type || !own[0]) ? iraf : own[0] ? own : type.unit;
    if (!best[0])
        best = unit_in_type(header, number, own);
    const char *standard = tf_spectral_unit(best);
    snprintf(unit, TF_TEXT_SIZE, "%s", standard ? standard : best);
}

const char *tf_wcs_quantity(const tf_header *header, int number, const char *unit)
{
    static const struct {
        const char *name, *types;
    } QUANTITIES[] = {
        {"Velocity", "vrad vopt velo felo velocity vel"},
        {"Frequency", "freq frequency"},
        {"Energy", "ener energy"},
        {"Wavenumber", "wavn wavenumber"},
        {"Redshift", "zopt"},
        {"Beta", "beta"},
    };
    const char *by_unit = tf_spectral_quantity(unit);
    tf_name type = type_of(header, number);

    for (size_t i = 0; i < sizeof QUANTITIES / sizeof *QUANTITIES; i++)
        if (tf_name_has(&type, QUANTITIES[i].types) ||
            (by_unit && strcmp(by_unit, QUANTITIES[i].name) == 0))
            return QUANTITIES[i].name;
    return "Wavelength";
}

static bool is_celestial(const tf_header *header, int axis)
{
    tf_name type = type_of(header, tf_wcs_axis_number(header, axis));

    return tf_name_has(&type, CELESTIAL_TYPES);
}

/* How strongly the header points to an axis. The scores are powers of two, so that each outranks
 * all those below it together: IRAF's spectral formats, which always use axis 1; a spectral type;
 * DISPAXIS, which often describes the raw frame; a time axis; any axis that is not celestial. */
static int evidence(const tf_header *header, int axis)
{
    int number = tf_wcs_axis_number(header, axis);
    tf_x_kind kind = tf_wcs_kind(header, number);
    double dispaxis = tf_header_number(tf_header_owner(header, "DISPAXIS"), "DISPAXIS", 0);

    if (is_celestial(header, axis))
        return 0;
    if (number == 1 && tf_wcs_is_iraf(header))
        return 16;
    return 1 +
           (kind == TF_X_SPECTRAL ? 8
            : kind == TF_X_TIME   ? 2
                                  : 0) +
           (dispaxis == number ? 4 : 0);
}

int tf_wcs_dispersion_axis(const tf_header *header, const tf_hdu *image, bool *stated)
{
    int best = 0, most = -1;
    bool cube_without_wcs =
        image->naxes > 2 && !has_coordinates(header); /* its longest axis is taken */

    for (int a = 0; a < image->naxes; a++) {
        int weight = image->shape[a] > 1 ? evidence(header, a) : -1;

        if (weight > most ||
            (weight == most && cube_without_wcs && image->shape[a] > image->shape[best])) {
            best = a;
            most = weight;
        }
    }
    *stated = most > 1;
    return best;
}

bool tf_wcs_is_cube(const tf_header *header, const tf_hdu *image, int axis)
{
    int celestial = 0;

    for (int a = 0; a < image->naxes; a++)
        celestial += a != axis && is_celestial(header, a);
    return axis >= 2 || celestial == 2;
}

bool tf_wcs_agree(const tf_header *a, const tf_header *b)
{
    char first[TF_TEXT_SIZE], second[TF_TEXT_SIZE];

    if (!has_coordinates(a) || !has_coordinates(b))
        return true;
    for (int number = 1; number <= TF_MAX_AXES; number++) {
        tf_keyword key = tf_key("CRVAL%d", number);

        if (tf_header_number(a, key.text, 0) != tf_header_number(b, key.text, 0))
            return false;
    }
    tf_header_text(a, "WAT2_001", first);
    tf_header_text(b, "WAT2_001", second);
    return !tf_wcs_is_multispec(a) || strcmp(first, second) == 0;
}
