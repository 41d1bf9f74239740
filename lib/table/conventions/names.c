#include "table/conventions/names.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/string/append.h"
#include "base/string/span.h"
#include "table/conventions/units.h"

/* Most names are plain words, symbols and their abbreviations, alone or joined, as in RATE_CORR.
 * Those stand for no mission's convention. Above each list are the products that its other names
 * come from, with what confirms them: a real file, a document, or a file of a named project. */

/* OPT_ and BOX_WAVE: PypeIt's spec1d_b27.fits. Wavl: HPF's Goldilocks files. WL: CRIRES+ files.
 * WAVEDATA_*_BARY: ESPRESSO, in serval (src/inst_ESPRESSO.py). spectral_axis: specutils. LOGLAM:
 * SDSS's spec files. AWAV and WAVN, and below VELO, VRAD, VOPT and ENER: wcslib (spc.h). */
const char TF_WAVELENGTHS[] =
    "wavelength wave lambda optwave boxwave wavelengths waves wavelen wavel wavl wav wvl wl lam "
    "wlen awav wavevac waveair wavelengthvac wavelengthair vacuumwavelength airwavelength obswave "
    "wavedatavacbary wavedataairbary spectralaxis";
const char TF_LOG_WAVELENGTHS[] = "loglam loglambda logwave logwavelength log10wavelength "
                                  "log10lambda log10lam log10wave logwl";
const char TF_LN_WAVELENGTHS[] = "lnlam lnlambda lnwave lnwavelength";
const char TF_FREQUENCIES[] = "frequency freq wavenumber wavn nu";
#define ENERGIES "energy ener eref"
/* BJD_TIME and MJD_TIME: CHEOPS's data model (SCI_COR_Lightcurve.fsd). BTJD, BKJD and CDIPS's
 * TMID_BJD: lightkurve. BMJD: JWST, in kevin218/Eureka (S3_data_reduction/miri.py). hmjd: ZTF, in
 * IRSA's tutorials; obsjd: ztfquery (bin/irsa_query.py). mhjd: COSMOGRAIL/COSMOULINE
 * (2a_astrocalc.py). midpointMjdTai: Rubin, in redback (get_data/fink.py). rjd: DACE, in
 * j-faria/arvi (dace_wrapper.py). jdb: the radial velocities in j-faria/kima (14her.rdb). DATEHEL:
 * CoRoT, in VaST (src/CoRoT_FITS2ASCII.c); DATEBARTT: a CoRoT file listed in the notebooks of
 * Guilherme-SSB/IC-CoRoT_Kepler. TMID: the NASA Exoplanet Archive's "SuperWASP Processing".
 * BARYTIME: RXTE's light curves. MET: the headers of Swift's. */
const char TF_TIMES[] = "time bjd bjdtdb bjdtime btjd bkjd tmidbjd bmjd hjd hjdutc hmjd mhjd mjd "
                        "jd jdutc mjdtime mjdobs obsmjd obsjd midpointmjdtai juliandate rjd jdb "
                        "datebartt datehel tmid barytime obstime times met";
/* e_ref, and below dnde and is_ul: the flux points in gammapy/gammapy-data. */
const char TF_VELOCITIES[] = "velocity velo vel vlsr vrad vopt " ENERGIES;
const char TF_OTHER_AXES[] = "t x phase epoch day days date dateobs datetime utc channel chan "
                             "pixel pix";
/* From one element of a cell to the next: IUE's swp02283.mxlo, and GBT's SDFITS. */
const char TF_STEPS[] = "deltaw cdelt1";

/* Corrected fluxes come before raw ones. In lightkurve's readers (src/lightkurve/io): PDCSAP_ and
 * SAP_FLUX, QLP's DET_ and KSPSAP_FLUX, eleanor's CORR_FLUX, TASOC's FLUX_CORR, K2SFF's FCOR. In
 * real files: TGLC's cal_*_flux, PypeIt's OPT_ and BOX_, SNANA's FLUXCAL. uJy, with m for
 * magnitudes and F for filters: ATLAS's server (lukeshingles/atlasserver, forcephot/tests.py).
 * TAMFLUX2: "SuperWASP Processing". WHITEFLUX: CoRoT, in VaST. forcediffimflux: ZTF, in
 * mcstroh/ztffp (src/ztffp.py). rel_flux_T1: the target in AstroImageJ's Measurements.xls.
 * FLUX_REDUCED: iSpec (ispec/spectrum.py). */
const char TF_FLUXES[] =
    "ujy flux pdcsapflux detflux kspsapflux corrflux fluxcorr fcor calaperflux calpsfflux "
    "relfluxt1 tamflux2 whiteflux sapflux optflam optcounts boxflam boxcounts forcediffimflux "
    "psfflux "
    "fluxcal fluxreduced spec "
    "spectrum flam flambda fnu fluxdensity normflux normalizedflux normalisedflux relflux "
    "relativeflux fluxes intensity dnde";
const char TF_DETRENDED_PAIRS[] =
    "kspsapflux sapflux detflux sapflux calaperflux apertureflux calpsfflux psfflux";
/* rate_corr: Ping Chen's tables of Swift UVOT photometry, from uvotsource's CORR_RATE. */
const char TF_RATES[] = "rate netrate countrate ratecorr";
const char TF_COUNTS[] = "counts count netcounts cts";
/* magpsf: ZTF's alerts (ZwickyTransientFacility/ztf-avro-alert). */
const char TF_MAGNITUDES[] = "mag magnitude magpsf psfmag apparentmagnitude mags magnitudes";
const char TF_OTHER_VALUES[] =
    "y data signal value brightness rv vrad radialvelocity tmb ta tant m";

/* STAT_ERR: Chandra's files. STATERROR: CALSPEC's. stdv: ISO SWS's, in PAHFIT. MER: ASAS-3, in
 * VStar (ASASObservationSource.java). ERRDATA: ESPRESSO, in serval. */
const char TF_SIGMAS[] =
    "err error sigma errs errors sig unc uncert uncertainty uncertainties "
    "stderr staterr staterror std stdev stddev stdv sd mer noise errdata errorbar";
const char TF_IVARS[] = "ivar invvar inversevariance invvariance inverse ivars weight weights wht";
/* STAT: MUSE's cubes. SCIVAR: NEID, in RvSpectML/EchelleInstruments.jl (src/neid/io.jl). */
const char TF_VARIANCES[] = "var variance stat scivar";
/* input_sigma is "relative error" in Data Central's "GALAH DR3 Spectra". */
const char TF_RELATIVE_ERRORS[] = "relativeerror relerr fracerr inputsigma";
/* Chandra's, from a real file; JWST's SURF_BRIGHT, in specutils (jwst_reader.py); EVEREST's
 * docs/fitsfiles.rst; eleanor, in lightkurve (io/eleanor.py); ZTF's alert schema; WISE, in IRSA's
 * tutorials; svrad, in kima's 14her.rdb. */
const char TF_ERROR_PAIRS[] =
    "counts staterr netrate errrate netcounts neterr surfbright sberror fcor frawerr flux frawerr "
    "corrflux fluxerr rawflux fluxerr pcaflux fluxerr psfflux fluxerr magpsf sigmapsf mag merr "
    "mag magerr magnitude magerr magnitude merr flux ferr "
    "w1mpro w1sigmpro w2mpro w2sigmpro w3mpro w3sigmpro w4mpro w4sigmpro vrad svrad";

/* QUALDATA: ESPRESSO, in serval. pixel_flags: SDSS-V, in specutils (sdss_v.py). catflags: ZTF, in
 * IRSA's tutorials. rejected_by_photometry: Gaia, in VStar (GaiaObSourceBase.java). MOVING: K2SFF,
 * in astrobase (astrokep.py). ANDMASK, ORMASK and PIXMASK: LAMOST's files. SAP_QUALITY: Kepler's.
 * TESS_flags: TGLC's. DATA_FLAG: Swift BAT's monitor, in Parrazyte/winds (visual_line_tools.py). */
const char TF_FLAGS[] =
    "quality sapquality andmask dq mask ormask qual qualdata pixelflags "
    "pixmask pixelmask catflags tessflags flags flag bitflag dataflag flagged bitmask bpm badpix "
    "rejectedbyphotometry moving infobitssci";
/* TGLC keeps the cadences where both of its columns are 0 (tglc/lc_plot.py). So it is with ZTF's
 * forced photometry: its header says that a procstatus of 0 is no warning, and
 * BrightTransientSurvey/ztf_forced_phot (explanation/README.md) distrusts any infobits. */
const char TF_EXTRA_FLAGS[] = "tglcflags procstatus";
/* ASAS-SN's own client keeps only G (asas-sn/skypatrol, pyasassn/lightcurve.py). */
const char TF_GOOD_GRADES[] = "g good", TF_BAD_GRADES[] = "b bad";
/* fainterThan: the AAVSO's exports, in VStar. */
const char TF_LIMIT_FLAGS[] = "upperlimit isupperlimit islimit uplim ul fainterthan nondetection "
                              "isul isuplim upperlim nondet isnondetection limitflag limflag";
/* detected_bool: PLAsTiCC, in kboone/avocado (scripts/avocado_download_plasticc). */
const char TF_DETECTION_FLAGS[] = "detected isdetected detection isdetection isdet detectedbool";
/* DATAQUAL is 1 for good in CALSPEC's files, and OPT_MASK true in PypeIt's. */
const char TF_GOOD_FLAGS[] = "used good gpm valid dataqual optmask boxmask";

/* filtercode: ZTF, in IRSA's tutorials; fid: its alerts. FLT and SNID: SNANA's files. SPORDER:
 * STIS's odbue5030_x1d.fits. */
const char TF_FILTERS[] = "filter band passband bandpass filtercode filtername filterid filt flt "
                          "fid photfilter photband bandname filters pb f";
const char TF_OBJECTS[] = "series sourceid objectid objid object starname star target targetid "
                          "objectname objname targetname sourcename starid snid";
const char TF_ORDERS[] = "order sporder echelleorder echorder";

/* VEGA_SPEC: IGRINS's pipeline (igrins/plp, recipe_divide_a0v.py). */
#define MODELS                                                                                 \
    "sky skyflux skyspec bkg background model bestfit template continuum blaze telluric vega " \
    "synth synthetic syn"

const char TF_OBSERVED[] = "obs observed meas measured";
const char TF_IMAGE_DATA[] = "flux sci scidata science data spectrum spec flam intensity";
/* BACKV: XMM-Newton's manual of epiclccorr. WDISP: BOSS's spec files. FIELDMAP and EXPMAP: MUSE, in
 * mpdaf (doc/muse.rst, doc/cubelist.rst). WMAP: JWST, in stdatamodels (ifucube.schema.yaml). NOSS:
 * WEAVE, in philastrophist/weave-io (weaveio/opr3/l1files.py). */
const char TF_ANCILLARY[] =
    "bg back backv cont "
    "resolution lsf wdisp disp cal calib aperture fieldmap expmap wmap exposure raw "
    "subtracted noss thumbnail preview lim limit zp zeropoint " MODELS;
const char TF_MODELS[] = MODELS;

static bool starts_word(unsigned char previous, unsigned char c)
{
    return !isalnum(previous) || (islower(previous) && isupper(c)) ||
           (isalpha(previous) && isdigit(c));
}

/* Fills key and words from the letters and digits of text. */
static void reduce(tf_span text, tf_name *name)
{
    size_t nkey = 0, nwords = 0;
    unsigned char previous = 0;

    for (const char *at = text.start; at < text.end && nwords + 3 < TF_TEXT_SIZE; at++) {
        unsigned char c = (unsigned char)*at;

        if (isalnum(c)) {
            if (nwords > 0 && starts_word(previous, c))
                name->words[nwords++] = ' ';
            name->key[nkey++] = name->words[nwords++] = (char)tolower(c);
        }
        previous = c;
    }
    name->key[nkey] = name->words[nwords] = '\0';
    name->length = tf_span_length(text);
}

tf_name tf_name_parse(const char *text)
{
    tf_name name = {0};
    tf_span whole = tf_span_trim(tf_span_of(text));
    const char *open = strpbrk(text, "([");

    if (open && open > whole.start && strchr(")]", whole.end[-1])) {
        reduce((tf_span){text, tf_span_trim((tf_span){text, open}).end}, &name);
        tf_span_copy(tf_span_trim((tf_span){open + 1, whole.end - 1}), name.unit, TF_TEXT_SIZE);

        /* In log(lambda) and sigma(flux) the brackets hold no unit. */
        bool function = tf_word_in("log log10 ln e", name.key) ||
                        (tf_word_in(TF_SIGMAS, name.key) && tf_word_in(TF_FLUXES, name.unit));
        if (!function)
            return name;
        name.unit[0] = '\0';
    }
    reduce((tf_span){text, whole.end}, &name);
    return name;
}

bool tf_name_has(const tf_name *name, const char *list)
{
    char word[TF_TEXT_SIZE];

    for (const char *rest = name->words; (rest = tf_word_next(rest, word));)
        if (tf_word_in(list, word))
            return true;
    return tf_word_in(list, name->key);
}

static bool ends_with_any(const char *key, const char *list)
{
    char word[TF_TEXT_SIZE];
    size_t length = strlen(key);

    while ((list = tf_word_next(list, word)))
        if (length >= strlen(word) && strcmp(key + length - strlen(word), word) == 0)
            return true;
    return false;
}

tf_error_kind tf_name_error_kind(const tf_name *name)
{
    const char *last = strrchr(name->words, ' ');

    if (tf_word_in("eref emin emax", name->key)) /* energies, as in Fermi GBM's EBOUNDS */
        return TF_ERRORS_NONE;
    if (tf_word_in(TF_RELATIVE_ERRORS, name->key))
        return TF_ERRORS_RELATIVE;
    if (tf_word_in(TF_VARIANCES, name->key))
        return TF_ERRORS_VARIANCE;
    if (tf_name_has(name, TF_IVARS) ||
        ends_with_any(name->key, "ivar invvar invvariance inversevariance"))
        return TF_ERRORS_IVAR;
    if (tf_name_has(name, TF_SIGMAS) || ends_with_any(name->key, "err error unc sigma") ||
        strncmp(name->words, "e ", 2) == 0 || (last && strcmp(last, " e") == 0))
        return TF_ERRORS_SIGMA;
    if (tf_name_has(name, TF_VARIANCES) || ends_with_any(name->key, "var variance"))
        return TF_ERRORS_VARIANCE;
    return TF_ERRORS_NONE;
}

const char *tf_error_kind_name(tf_error_kind kind)
{
    static const char *const NAMES[] = {"none",     "sigma",        "variance", "inverse variance",
                                        "per cent", "fraction of y"};

    return NAMES[kind];
}

int tf_error_kind_power(tf_error_kind kind)
{
    return kind == TF_ERRORS_SIGMA      ? 1
           : kind == TF_ERRORS_VARIANCE ? 2
           : kind == TF_ERRORS_IVAR     ? -2
                                        : 0;
}

tf_x_kind tf_name_x_kind(const tf_name *name)
{
    if (tf_name_has(name, TF_WAVELENGTHS) || tf_name_has(name, TF_LOG_WAVELENGTHS) ||
        tf_name_has(name, TF_LN_WAVELENGTHS) || tf_name_has(name, TF_FREQUENCIES))
        return TF_X_SPECTRAL;
    if (tf_name_has(name, TF_TIMES) && !tf_name_has(name, "exp exposure int dead live corr"))
        return TF_X_TIME;
    return TF_X_OTHER;
}

int tf_redshift_power(const char *name, const char *unit)
{
    const tf_name parsed = tf_name_parse(name);
    const double metres = tf_unit_ratio(unit, "m");

    if (tf_unit_ratio(unit, "Hz") > 0 || tf_unit_ratio(unit, "J") > 0 ||
        tf_unit_ratio(unit, "m-1") > 0)
        return -1;
    if (!isnan(metres))
        return metres > 0;
    if (tf_name_has(&parsed, TF_FREQUENCIES) || tf_name_has(&parsed, ENERGIES))
        return -1;
    return tf_name_x_kind(&parsed) != TF_X_TIME && !tf_name_has(&parsed, TF_VELOCITIES);
}

static bool is_magnitude(const tf_name *name)
{
    return tf_name_has(name, TF_MAGNITUDES) || ends_with_any(name->key, "mag mpro") ||
           strcmp(name->key, "m") == 0;
}

bool tf_name_is_brightness(const tf_name *name)
{
    return tf_name_has(name, TF_FLUXES) || tf_name_has(name, TF_RATES) ||
           tf_name_has(name, TF_COUNTS) || ends_with_any(name->key, "flux") || is_magnitude(name) ||
           strncmp(name->key, "flux", 4) == 0 || strncmp(name->key, "rate", 4) == 0 ||
           strncmp(name->key, "counts", 6) == 0;
}

tf_y_kind tf_name_y_kind(const tf_name *name, const char *unit)
{
    tf_name plain_unit = tf_name_parse(unit);

    if (tf_word_in("mag mags magnitude mmag abmag stmag vegamag", plain_unit.key) ||
        (is_magnitude(name) && !tf_name_has(name, "flux")))
        return TF_Y_MAGNITUDE;
    if (tf_name_has(name, TF_RATES) || strncmp(name->key, "rate", 4) == 0 ||
        tf_word_in("c/s", unit) || tf_unit_ratio(unit, "count/s") > 0)
        return TF_Y_RATE;
    if (tf_name_has(name, TF_COUNTS) || strncmp(name->key, "counts", 6) == 0)
        return TF_Y_COUNTS;
    return TF_Y_OTHER;
}

static bool is_role(const char *word)
{
    const char *const lists[] = {TF_WAVELENGTHS, TF_LOG_WAVELENGTHS, TF_FREQUENCIES, TF_TIMES,
                                 TF_FLUXES,      TF_RATES,           TF_COUNTS,      TF_MAGNITUDES,
                                 TF_FLAGS,       TF_OBSERVED};

    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        if (tf_word_in(lists[i], word))
            return true;
    return false;
}

tf_word tf_name_stem(const tf_name *name)
{
    char word[TF_TEXT_SIZE];
    tf_word stem = {""};

    for (const char *rest = name->words; (rest = tf_word_next(rest, word));)
        if (!is_role(word))
            tf_append(stem.text, sizeof stem.text, "%s ", word);
    return stem;
}

bool tf_name_is_known(const tf_name *name)
{
    return tf_name_x_kind(name) != TF_X_OTHER || tf_name_is_brightness(name) ||
           tf_name_error_kind(name) != TF_ERRORS_NONE || tf_word_in(TF_VELOCITIES, name->key) ||
           tf_word_in(TF_OTHER_AXES, name->key) || tf_word_in(TF_OTHER_VALUES, name->key) ||
           tf_word_in(TF_FILTERS, name->key);
}

bool tf_type_is_nonlinear(const char *ctype)
{
    if (strncmp(ctype, "FELO", 4) == 0)
        return true;
    return strlen(ctype) == 8 && ctype[4] == '-' &&
           tf_word_in("log tab gri gra f2w f2v f2a w2f w2v w2a v2f v2w v2a a2f a2w a2v", ctype + 5);
}
