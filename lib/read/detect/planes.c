#include "read/detect/planes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "base/string/span.h"
#include "fits/result_hdus.h"

#include "read/plan/fits_source.h"
#include "read/wcs/axis_type.h"

enum { MAX_BANDS = 32 }; /* a bound on the search; the known conventions have a handful */

/* Keywords that label each row in words: ARRAYn in SDSS's spSpec files and UVES_popler's, ROWn
 * in specutils (dc_common.py), and COLn in ESPaDOnS's pipeline (CFHT/OPERA,
 * operaCreateProduct.cpp). IRAF's apextract.x labels bands in BANDIDn. */
static const char *const ROW_KEYWORDS[] = {"ARRAY", "ROW", "COL"};

/* Rows whose meaning only their survey's manual gives. One applies where the keyword's value
 * has the words of `value` and the image has from `least` to `most` rows. */
static const struct {
    const char *keyword, *value;
    int least, most;
    const char *labels;
} ROW_CONVENTIONS[] = {
    /* As the card EXTEN0 of its spectra lists them. */
    {"TELESCOP", "LAMOST", 5, 5, "flux,ivar,wavelength,andmask,ormask"},
    /* 6dFGS and 2dFGRS, as in specutils (sixdfgs_reader.py and twodfgrs_reader.py). */
    {"EXTNAME", "SPECTRUM V", 3, 4, "flux,variance,sky,wavelength"},
    {"EXTNAME", "SPECTRUM R", 3, 4, "flux,variance,sky,wavelength"},
    {"EXTNAME", "SPECTRUM VR", 3, 4, "flux,variance,sky,wavelength"},
    {"BJSEL", "", 3, 3, "flux,variance,sky"},
    /* Spextool (pyspextool, extract/extraction.py), as in SpeX's spectra in hover2pi/sedkit. */
    {"XUNITS", "", 3, 4, "wavelength,flux,error,flag"},
};

static tf_plane_role role_of_word(const char *word)
{
    if (tf_word_in(TF_SIGMAS, word) || tf_word_in(TF_IVARS, word) ||
        tf_word_in(TF_VARIANCES, word) || tf_word_in(TF_RELATIVE_ERRORS, word))
        return TF_PLANE_ERROR;
    if (tf_word_in(TF_FLAGS, word) || tf_word_in(TF_GOOD_FLAGS, word))
        return TF_PLANE_FLAG;
    if (tf_word_in(TF_WAVELENGTHS, word) || tf_word_in(TF_LOG_WAVELENGTHS, word) ||
        tf_word_in(TF_FREQUENCIES, word) || tf_word_in("wavedata time", word))
        return TF_PLANE_X;
    return tf_word_in(TF_IMAGE_DATA, word) || tf_word_in(TF_OBSERVED, word) ? TF_PLANE_DATA
                                                                            : TF_PLANE_UNKNOWN;
}

/* Takes the role off the end of a word such as SKYVAR, the start of one that names a fibre such as
 * FLUXAB, or the whole of one such as VAR. */
static tf_plane_role take_role(char *word)
{
    static const char SUFFIXES[] = "flux ivar var error err wave mask";
    tf_plane_role role = role_of_word(word);

    for (char *end = word + 1; role == TF_PLANE_UNKNOWN && *word && *end; end++)
        if (tf_word_in(SUFFIXES, end)) {
            role = role_of_word(end);
            *end = '\0';
            if (role_of_word(word) == TF_PLANE_UNKNOWN)
                return role;
        }
    if (role != TF_PLANE_UNKNOWN) {
        *word = '\0';
    } else if (strlen(word) <= 6 && /* a fibre's name has one or two letters */

               (strncmp(word, "flux", 4) == 0 || strncmp(word, "wave", 4) == 0)) {
        role = *word == 'f' ? TF_PLANE_DATA : TF_PLANE_X;
        memmove(word, word + 4, strlen(word) - 3);
    }
    return role;
}

tf_plane tf_plane_of_label(const char *label)
{
    tf_name name = tf_name_parse(label);
    tf_plane plane = {.role = role_of_word(name.key), .error_kind = tf_name_error_kind(&name)};
    char word[TF_TEXT_SIZE];
    bool ancillary = false;

    tf_span_copy((tf_span){label, label + name.length}, plane.label, sizeof plane.label);
    if (plane.role != TF_PLANE_UNKNOWN || tf_word_in("primary", name.key))
        return plane;
    for (const char *rest = name.words; (rest = tf_word_next(rest, word));) {
        tf_plane_role role = take_role(word);

        /* FLUX_ERR is an error, and WAVE_ERR too, but not of the data. */
        if (role == TF_PLANE_ERROR && plane.role == TF_PLANE_X)
            ancillary = true;
        if (role != TF_PLANE_UNKNOWN && plane.role <= TF_PLANE_DATA)
            plane.role = role;
        ancillary |= tf_word_in(TF_ANCILLARY, word) || tf_word_in("signal snr lamp flat arc", word);
        tf_append(plane.stem, sizeof plane.stem, "%s", word);
    }
    if (ancillary && plane.role != TF_PLANE_X)
        plane.role = TF_PLANE_NONE;
    return plane;
}

void tf_plane_unit(const tf_header *header, char *unit)
{
    tf_header_text(header, "BUNIT", unit);
    const tf_name name = tf_name_parse(unit);
    if (tf_plane_of_label(unit).role != TF_PLANE_UNKNOWN)
        memcpy(unit, name.unit, TF_TEXT_SIZE);
}

/* These say more than a name. ESO's HDUCLAS3 is MSE, the mean squared error, in MUSE's
 * pipeline, and INVMSE in sdss/mangadap (util/fitsutil.py); it is RMSE for the errors of METIS
 * (its simulations' "FITS Wrangler" page). UTYPE is astropy's (nddata/ccddata.py). */
static void read_classes(const tf_header *header, tf_plane *plane)
{
    static const struct {
        const char *keyword, *values;
        tf_error_kind kind;
    } KINDS[] = {
        {"HDUCLAS3", "rmse", TF_ERRORS_SIGMA},
        {"HDUCLAS3", "mse", TF_ERRORS_VARIANCE},
        {"HDUCLAS3", "invmse", TF_ERRORS_IVAR},
        {"UTYPE", "stddevuncertainty", TF_ERRORS_SIGMA},
        {"UTYPE", "varianceuncertainty", TF_ERRORS_VARIANCE},
        {"UTYPE", "inversevariance", TF_ERRORS_IVAR},
    };
    char value[TF_TEXT_SIZE];

    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++)
        if (tf_header_text(header, KINDS[i].keyword, value) && tf_word_in(KINDS[i].values, value)) {
            if (plane->role != TF_PLANE_ERROR)
                plane->stem[0] = '\0';
            plane->role = TF_PLANE_ERROR;
            plane->error_kind = KINDS[i].kind;
        }
}

static tf_plane plane_of_hdu(const tf_header *header, const tf_hdu *image, int hdu)
{
    char unit[TF_TEXT_SIZE];
    tf_plane plane = tf_plane_of_label(image->name);

    /* The extensions of APOGEE's apStar and aspcapStar files have no names: the unit tells them
     * apart, or else their order. */
    if (hdu > 0 && !image->name[0] && tf_header_text(header, "BUNIT", unit) &&
        tf_plane_of_label(unit).role != TF_PLANE_UNKNOWN &&
        tf_name_parse(unit).length > 3) /* a shorter word is a unit, not a label */
        plane = tf_plane_of_label(unit);
    else if (hdu > 0 && !image->name[0] && tf_header_has_words(header, "CTYPE1", "LOG-LINEAR") &&
             (tf_header_card(header->primary, "NVISITS") ||
              tf_header_card(header->primary, "LOCID")))
        plane = tf_plane_of_label(hdu == 1 ? "flux" : hdu == 2 ? "error" : "model");
    read_classes(header, &plane);
    return plane;
}

tf_status tf_planes_of_file(tf_fits *file, tf_plane **planes, tf_error *err)
{
    *planes = calloc((size_t)file->nhdus, sizeof **planes);
    if (!*planes)
        return tf_no_memory(err);
    for (int hdu = 0; hdu < file->nhdus; hdu++) {
        const tf_hdu *own = &file->hdu[hdu];
        const tf_header *header;

        if (own->naxes == 0 || tf_extension_is_result(own->name))
            continue;
        tf_status status = tf_fits_header(file, hdu, &header, err);
        if (status != TF_OK)
            return status;
        (*planes)[hdu] = plane_of_hdu(header, own, hdu);
        (*planes)[hdu].version =
            own->version + (own->name[0] && own->version == 1 ? own->repeats : 0);
    }
    return TF_OK;
}

bool tf_planes_monotonic(tf_fits *file, int hdu, int along, int beside)
{
    enum { SAMPLES = 256 }; /* spread along the line; noisy data are never monotonic in so many */
    double x[SAMPLES];
    tf_source array = tf_fits_image(file, hdu);
    int64_t length = file->hdu[hdu].shape[along];
    size_t n = length < SAMPLES ? (size_t)length : SAMPLES, finite = 0;
    tf_location place = {.first = beside < 0 ? 0 : array.stride[beside],
                         .stride = array.stride[along] * (length / (int64_t)n)};

    if (tf_source_read(&array, &place, NULL, n, NULL, x, NULL) != TF_OK)
        return false;
    for (size_t i = 0; i < n; i++)
        if (isfinite(x[i]))
            x[finite++] = x[i];
    for (size_t i = 1; i < finite; i++)
        if (!(x[i] > 0 && (x[i] - x[i - 1]) * (x[1] - x[0]) > 0))
            return false;
    return finite > TF_MAX_UNLABELLED_ROWS;
}

static tf_bands no_bands(int axis)
{
    tf_bands bands = {.axis = axis};

    for (int role = 0; role <= TF_PLANE_X; role++)
        bands.band[role] = -1;
    return bands;
}

/* IRAF's labels go on to describe the extraction: "sigma - background fit, weights variance". */
static void label_band(tf_bands *bands, int64_t band, tf_span label)
{
    char text[TF_TEXT_SIZE];

    tf_span_copy(label, text, sizeof text);
    text[strcspn(text, ":,")] = '\0';
    char *dash = strstr(text, " -");
    if (dash)
        *dash = '\0';
    tf_plane plane = tf_plane_of_label(text + strspn(text, " "));
    if (bands->band[plane.role] < 0) {
        bands->band[plane.role] = band;
        bands->plane[plane.role] = plane;
    }
    bands->labelled = true;
}

tf_bands tf_bands_listed(int axis, int64_t count, const char *labels)
{
    tf_bands bands = no_bands(axis);

    for (int64_t band = 0; band < count && *labels; band++) {
        tf_span label = {labels, labels + strcspn(labels, ",")};

        label_band(&bands, band, label);
        labels = label.end + (*label.end == ',');
    }
    return bands;
}

static tf_bands keyword_bands(const tf_header *header, const tf_hdu *image, int axis,
                              const char *stem, int shift)
{
    tf_bands bands = no_bands(axis);
    char label[TF_TEXT_SIZE];

    for (int band = 0; band < image->shape[axis] && band < MAX_BANDS; band++)
        if (tf_header_text(header, tf_key("%s%d", stem, band + 1 - shift).text, label))
            label_band(&bands, band, tf_span_of(label));
    return bands;
}

tf_bands tf_bands_find(const tf_header *header, const tf_hdu *image)
{
    int third = tf_wcs_image_axis(header, image, 3);
    bool stated;

    if (third >= 0 && tf_wcs_dispersion_axis(header, image, &stated) == 0 &&
        (tf_wcs_is_iraf(header) || tf_header_card(header, "BANDID1"))) {
        double shift = tf_header_number(header, "LTV3", 0);

        return keyword_bands(header, image, third, "BANDID",
                             fabs(shift) < MAX_BANDS ? (int)shift : 0);
    }
    if (image->naxes < 2 || image->shape[1] > MAX_BANDS)
        return no_bands(-1);
    for (size_t i = 0; i < sizeof ROW_KEYWORDS / sizeof *ROW_KEYWORDS; i++) {
        tf_bands bands = keyword_bands(header, image, 1, ROW_KEYWORDS[i], 0);

        if (bands.band[TF_PLANE_DATA] >= 0)
            return bands;
    }
    for (size_t i = 0; i < sizeof ROW_CONVENTIONS / sizeof *ROW_CONVENTIONS; i++)
        if (image->shape[1] >= ROW_CONVENTIONS[i].least &&
            image->shape[1] <= ROW_CONVENTIONS[i].most &&
            tf_header_has_words(header, ROW_CONVENTIONS[i].keyword, ROW_CONVENTIONS[i].value))
            return tf_bands_listed(1, image->shape[1], ROW_CONVENTIONS[i].labels);
    return no_bands(-1);
}
