#include "table/conventions/quality.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/string/append.h"

#define BIT(n) (UINT64_C(1) << (n))
#define ANY_BIT UINT64_MAX
#define ZERO_IS_BAD 0 /* in place of bits, for flags that mark the good points */

/* KeplerQualityFlags.DEFAULT_BITMASK in lightkurve (src/lightkurve/utils.py): attitude tweak, safe
 * mode, coarse point, Earth point, desaturation, manual exclusion, detector anomaly, no data and
 * thruster firing. */
#define KEPLER_BITS (0xf | BIT(5) | BIT(8) | BIT(14) | BIT(16) | BIT(20))

/* TessQualityFlags.DEFAULT_BITMASK in the same file, since lightkurve's change 1336, which follows
 * the TESS Data Product Overview: attitude tweak, safe mode, coarse point, Earth point,
 * Argabrightening, desaturation, manual exclusion, impulsive outlier and bad calibration. */
#define TESS_BITS (0x3f | BIT(7) | BIT(9) | BIT(14))

/* SPPIXMASK in SDSS's sdssMaskbits.par (sdss/marvin, python/marvin/data): FULLREJECT, NOSKY and
 * NODATA, which zero the inverse variance, and COMBINEREJ. The choice is ours: the other bits warn
 * of a whole fibre, or of a pixel that the pipeline kept. */
#define SDSS_BITS (BIT(18) | BIT(22) | BIT(24) | BIT(25))

/* MANGA_DRP2PIXMASK in the same file: those four; DEADFIBER, SATURATION, BADPIX and COSMIC; and
 * 3DREJECT, by which sdss/mangadap (mangadap/spectra/manga.py) leaves a pixel out of a cube. */
#define MANGA_RSS_BITS (BIT(19) | BIT(23) | BIT(25) | BIT(26) | (UINT64_C(0xf) << 13) | BIT(30))

/* The bits of level 1 in PixelBitMask of sdss/apogee (python/apogee/utils/bitmask.py): BADPIX to
 * BADERR, NOSKY and NOT_ENOUGH_PSF; not persistence, sky lines or tellurics. */
#define APOGEE_BITS (0xff | BIT(14))

static bool is_stack_of_rows(const tf_header *header)
{
    return tf_header_is_table(header) ? tf_header_number(header, "ZNAXIS", 0) == 2
                                      : tf_header_number(header, "NAXIS", 0) == 2;
}

/* Euclid's spectra have no TELESCOP, but a column that counts the dithers. */
static bool has_dithers(const tf_header *header)
{
    for (int c = 1; tf_header_card(header, tf_key("TTYPE%d", c).text); c++)
        if (tf_header_equals(header, tf_key("TTYPE%d", c).text, "NDITH"))
            return true;
    return false;
}

/* A convention applies if the keyword's value has the words of `value`, the name of the flags is in
 * `flags`, and the header passes `test`; NULL matches anything. */
typedef struct {
    const char *mission, *keyword, *value, *flags;
    uint64_t bits;
    bool (*test)(const tf_header *header);
} convention;

/* In order of preference. */
static const convention CONVENTIONS[] = {
    /* QLP adds a bit for points of low precision, which moved at sector 56. lightkurve drops them
     * only with its masks "hard" and "hardest" (src/lightkurve/io/qlp.py); this is the latter. */
    {"TESS QLP", "ORIGIN", "QLP", NULL, ANY_BIT, NULL},
    {"TESS", "TELESCOP", "TESS", "quality sapquality tessflags", TESS_BITS, NULL},
    {"TESS", "MISSION", "TESS", "quality sapquality tessflags", TESS_BITS, NULL},
    {"Kepler", "TELESCOP", "Kepler", "quality sapquality", KEPLER_BITS, NULL},
    {"Kepler", "TELESCOP", "K2", "quality sapquality", KEPLER_BITS, NULL},
    {"Kepler", NULL, NULL, "sapquality", KEPLER_BITS, NULL},
    /* DO_NOT_USE in stdatamodels (jwst/datamodels/dqflags.py). */
    {"JWST", "TELESCOP", "JWST", NULL, BIT(0), NULL},
    {"MaNGA RSS", "INSTRUME", "MaNGA", "mask", MANGA_RSS_BITS, is_stack_of_rows},
    /* The DAP's cubes: IGNORED, FLUXINVALID, IVARINVALID and ARTIFACT, as in sdss/mangadap
       (docs/gettingstarted.rst); and DONOTUSE in its maps. */
    {"MaNGA DAP", "MASKNAME", "MANGA_DAPSPECMASK", NULL, BIT(0) | BIT(2) | BIT(3) | BIT(4), NULL},
    {"MaNGA DAP", "MASKNAME", "MANGA_DAPPIXMASK", NULL, BIT(30), NULL},
    /* DONOTUSE in MANGA_DRP3PIXMASK of sdssMaskbits.par. */
    {"MaNGA", "INSTRUME", "MaNGA", "mask", BIT(10), NULL},
    {"APOGEE", "TELESCOP", "apo25m", NULL, APOGEE_BITS, NULL},
    {"APOGEE", "TELESCOP", "lco25m", NULL, APOGEE_BITS, NULL},
    {"APOGEE", "TELESCOP", "apo1m", NULL, APOGEE_BITS, NULL},
    /* apStar-2M00452143+1634446.fits names its mask in BUNIT. */
    {"APOGEE", "CTYPE1", "LOG-LINEAR", "flagmask", APOGEE_BITS, NULL},
    /* The and-mask marks pixels that are bad in all exposures (lamost.org, "Fits Files"), and
     * PIXMASK those of one (hypergravity/laspec, laspec/mrs.py). Some keep an inverse variance
     * above 0, as in laspec's med-58408-TD230151N343645T01_sp01-015.fits. */
    {"LAMOST", "TELESCOP", "LAMOST", NULL, ANY_BIT, NULL},
    {"SDSS", "TELESCOP", "SDSS",
     "quality andmask dq mask ormask pixelflags pixmask pixelmask bitmask", SDSS_BITS, NULL},
    /* IRSA's tutorials (Caltech-IPAC/irsa-tutorials, tutorials/euclid) discard odd values and those
     * of 64 or more. */
    {"Euclid", "TELESCOP", "Euclid", "mask", BIT(0) | BIT(6), NULL},
    {"Euclid", NULL, NULL, "mask", BIT(0) | BIT(6), has_dithers},
    /* Only a STATUS of 0 is kept by VaST (kirxkirx/vast, src/CoRoT_FITS2ASCII.c) and by
     * IvS-KULeuven/IvSPythonRepository (inout/fits.py). */
    {"CoRoT", "TELESCOP", "CoRoT", "status", ANY_BIT, NULL},
    /* The percentage of the extraction window that is valid; before CalFUSE 3, how many pixels
     * contribute (spacetelescope/calfuse, doc/INTRO_TO_CalFUSEv3.2.3). Its cf_combine.c leaves out
     * a 0. */
    {"FUSE", "TELESCOP", "FUSE", "quality", ZERO_IS_BAD, NULL},
    /* "1=Good,0=Bad" in the data model of PypeIt's 1-D spectra, as in its spec1d_b27.fits. */
    {"PypeIt", "PYP_SPEC", "", "mask optmask boxmask", ZERO_IS_BAD, NULL},
    /* False where the signal is too low to extract (wangxianyu7/ANTARESS, ANTARESS_main.py). */
    {"EXPRES", "INSTRUME", "EXPRES", "pixelmask", ZERO_IS_BAD, NULL},
    /* Clouds or moonlight: ZTF's description of its light curves, as quoted in EranOfek/MAAT
     * (+VO/+ZTF/read_ztf_ascii_matched_lc.m). */
    {"ZTF", NULL, NULL, "catflags", BIT(15), NULL},
};

/* Flags whose values no document gives, and which are therefore only reported. */
static const convention UNKNOWN[] = {
    /* The archive's "version log" (wasp.le.ac.uk) only names the column. */
    {"SuperWASP", "JD_REF", "", "flag", 0, NULL},
    /* The data model (davefutyan/common_sw, SCI_COR_Lightcurve.fsd) lists no values of STATUS, and
     * the mission's simulator writes 1 for a valid point (davefutyan/CHEOPSim, DataReduction.cxx).
     * By that model an EVENT need not invalidate a point. */
    {"CHEOPS", "TELESCOP", "CHEOPS", "status event", 0, NULL},
};

static bool suits(const convention *rule, const tf_header *header)
{
    return (!rule->keyword || tf_header_has_words(header, rule->keyword, rule->value)) &&
           (!rule->test || rule->test(header));
}

static tf_quality usual_quality(const tf_header *header, const tf_name *name)
{
    /* HST's pipelines list the "serious data quality flags" in the header itself, as in STIS's
     * odbue5030_x1d.fits. */
    const double serious = tf_header_number(tf_header_owner(header, "SDQFLAGS"), "SDQFLAGS", -1);
    const bool good = tf_word_in(TF_GOOD_FLAGS, name->key);

    if (!good && serious >= 0 && serious <= UINT32_MAX)
        return (tf_quality){.bits = (uint64_t)serious, .certain = true, .mission = "SDQFLAGS"};
    for (size_t i = 0; i < sizeof CONVENTIONS / sizeof *CONVENTIONS; i++) {
        const convention *rule = &CONVENTIONS[i];

        if ((rule->flags ? tf_word_in(rule->flags, name->key) : !good) && suits(rule, header))
            return (tf_quality){.bits = rule->bits ? rule->bits : ANY_BIT,
                                .marks_good = rule->bits == ZERO_IS_BAD,
                                .certain = true,
                                .mission = rule->mission};
    }
    return (tf_quality){.bits = ANY_BIT, .marks_good = good};
}

bool tf_quality_is_unknown(const tf_header *header, const tf_name *name)
{
    for (size_t i = 0; i < sizeof UNKNOWN / sizeof *UNKNOWN; i++)
        if (tf_word_in(UNKNOWN[i].flags, name->key) && suits(&UNKNOWN[i], header))
            return true;
    return false;
}

const char *tf_quality_names(const tf_header *header)
{
    for (size_t i = 0; i < sizeof CONVENTIONS / sizeof *CONVENTIONS; i++) {
        const convention *rule = &CONVENTIONS[i];

        if (rule->flags && (rule->keyword || rule->test) && suits(rule, header))
            return rule->flags;
    }
    return TF_FLAGS;
}

tf_quality tf_quality_choose(const tf_header *header, const tf_name *name,
                             const tf_read_request *request)
{
    tf_quality quality = usual_quality(header, name);

    if (request->has_bitmask)
        return (tf_quality){request->bitmask, quality.marks_good, true, NULL};
    return quality;
}

bool tf_quality_excludes(const tf_quality *quality, double flags)
{
    if (isnan(flags))
        return false;
    if (quality->marks_good)
        return flags == 0;
    if (quality->bits == ANY_BIT || fabs(flags) >= 0x1p63)
        return flags != 0;
    return ((uint64_t)(int64_t)flags & quality->bits) != 0;
}

void tf_quality_describe(const tf_quality *quality, char *text)
{
    if (quality->bits == 0)
        tf_append(text, TF_TEXT_SIZE, " not applied");
    else if (quality->marks_good || quality->bits == ANY_BIT)
        tf_append(text, TF_TEXT_SIZE, quality->marks_good ? " == 0" : " != 0");
    else
        tf_append(text, TF_TEXT_SIZE, " & %" PRIu64, quality->bits);
    if (quality->mission)
        tf_append(text, TF_TEXT_SIZE, " (%s)", quality->mission);
}
