"""Mock products of many instruments, laid out as their archives describe them.

Each must be read rightly without options, or be refused with the parameter to set. Names are
listed as NAME:role, with a role from ROLES; a name without one holds a decoy.
"""
import numpy as np
import pytest

from support.reading import (N, SIGMA, WCS, X, Y, Mask, assert_series, image, multispec_cards,
                             read, refusal, table, write)

BAD = np.arange(N) == 3
ROLES = dict(x=X, log=np.log10(X), y=Y, sigma=SIGMA, var=SIGMA**2, ivar=SIGMA**-2, rel=SIGMA / Y,
             flag=BAD * 1, flag1024=BAD * 1024 + 2, odd=BAD + 2, negative=BAD * -2, good=~BAD,
             score=~BAD * 32, zero=np.zeros(N, int), one=np.ones(N), nan=Y * np.nan,
             word=["G"] * N, date=["2020-03-09T04:52:00"] * N, stamp=np.ones((N, 3, 3)))
SKY = dict(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", CRVAL1=30.0, CRVAL2=30.0, CDELT1=1e-4, CDELT2=1e-4)
CUBE = SKY | {key.replace("1", "3"): value for key, value in WCS.items()}


def parts(names):
    for i, word in enumerate(names.split()):
        name, _, role = word.partition(":")
        yield name, np.asarray(ROLES[role] if role else 50.0 + i + np.arange(N)**2)


def rows(names, extname="", **more):
    return [table(dict(parts(names)) | more, extname)]


def cells(names, extname="", **scalars):
    """Two rows, with a spectrum in each."""
    return [table({name: [value] * 2 for name, value in (scalars | dict(parts(names))).items()},
                  extname)]


def images(names, shape=(N,), **cards):
    """An HDU for each name, with the spectra along the axis of length N. - has no name."""
    along = [-1 if length == N else 1 for length in shape]
    return [image(np.broadcast_to(values.reshape(along), shape).astype(float), name.strip("-"),
                  **cards) for name, values in parts(names)]


def planes(names, keyword="", extname="", shape=(N,), **cards):
    """One image with a row or band for each name, which keyword labels."""
    labels, arrays = zip(*parts(names))
    cards |= {f"{keyword}{i}": s.replace("_", " ") for i, s in enumerate(labels, 1) if keyword}
    return [image(np.reshape(arrays, (-1, *shape)), extname, **cards)]


def picture(name=""):
    return [image(np.ones((30, 30)), name, **SKY)]


def header(**cards):
    return [image(np.ones(0), **cards)]


NONE = header()
ORDERS, SPAXELS = (2, N), (N, 2, 2)
GTI = rows("START STOP", "GTI")
# The number of series, what they have (errors, flags), and the HDUs from the primary on.
READ = {
    "JWST s3d": (4, "ef", header(TELESCOP="JWST")
                 + images("SCI:y ERR:sigma DQ:odd WMAP", SPAXELS, **CUBE)
                 + rows("EXPSTART MJD-AVG BARTDELT", "HDRTAB")),
    "JWST s2d": (2, "e", NONE + images("SCI:y WHT CON VAR_POISSON ERR:sigma WAVELENGTH:x", ORDERS)),
    "JWST x1dints": (2, "ef", header(TELESCOP="JWST") + rows("int_mid_MJD_UTC int_mid_BJD_TDB")
                     + cells("WAVELENGTH:x FLUX:y FLUX_ERROR:sigma FLUX_VAR_POISSON SURF_BRIGHT "
                             "SB_ERROR DQ:odd BACKGROUND", **{"MJD-AVG": 6e4, "N_ALONGDISP": N})),
    "msaexp": (1, "e", NONE + rows("wave:x flux:y err:sigma sky full_err", "SPEC1D")
               + images("SCI WHT PROFILE", (5, N))),
    "CALSPEC": (1, "ef", NONE + rows("WAVELENGTH:x FLUX:y STATERROR:sigma SYSERROR DATAQUAL:good")),
    "DESI": (2, "ef", NONE + rows("TARGETID FLUX_G FLUX_R FLUX_IVAR_G", "FIBERMAP")
             + rows("TARGETID MJD EXPTIME", "EXP_FIBERMAP") + images("B_WAVELENGTH:x")
             + images("B_FLUX:y B_IVAR:ivar B_MASK:flag", ORDERS)
             + images("B_RESOLUTION", (2, 11, N))),
    "SDSS spPlate": (2, "ef", images("-:y IVAR:ivar ANDMASK:flag ORMASK WAVEDISP SKY", ORDERS,
                                     **WCS)),
    "WEAVE": (2, "e", NONE + images("RED_DATA:y RED_IVAR:ivar RED_DATA_NOSS RED_IVAR_NOSS "
                                    "RED_SENSFUNC", ORDERS, **WCS)),
    "GALAH DR3": (1, "e", images("PRIMARY:y input_sigma:rel no_sky_subtraction no_sky_sigma "
                                 "normalized", **WCS)),
    "GALAH DR4": (1, "e", images("PRIMARY:y normalized relative_error:rel sky teluric scattered "
                                 "cross_talk resolution_profile", **WCS)),
    "Gaia RVS": (1, "e", NONE + rows("wavelength:x flux:y flux_error:sigma")),
    "Gaia photometry": (1, "ef", NONE + rows(
        "source_id:one transit_id band:word time:x mag flux:y flux_error:sigma flux_over_error "
        "rejected_by_photometry:flag rejected_by_variability other_flags")),
    "Euclid": (1, "ef", header(TELESCOP="Euclid")
               + rows("WAVELENGTH:x SIGNAL:y MASK:odd QUALITY:one VAR:var NDITH")),
    "HARPS s1d": (1, "", images("-:y", CTYPE1="Angstrom", CRVAL1=4000.0, CRPIX1=1.0, CDELT1=2.0)),
    "HARPS Phase 3": (2, "", NONE + cells("WAVE:x FLUX:y ERR:nan")),
    "UVES Phase 3": (2, "e", NONE + cells("WAVE:x FLUX_REDUCED ERR_REDUCED BGFLUX_REDUCED FLUX:y "
                                          "ERR:sigma")),
    "GIRAFFE Phase 3": (2, "ef", NONE + cells("WAVE:x FLUX_REDUCED:y ERR_REDUCED:sigma SNR_REDUCED "
                                              "QUAL_REDUCED:flag")),
    "ESPRESSO S1D": (1, "ef", NONE + rows("wavelength:x wavelength_air flux:y error:sigma "
                                          "quality:flag flux_cal error_cal")),
    "ESPRESSO S2D": (2, "ef", NONE + images(
        "SCIDATA:y ERRDATA:sigma QUALDATA:flag WAVEDATA_VAC_BARY:x WAVEDATA_AIR_BARY "
        "DLLDATA_VAC_BARY", ORDERS)),
    "X-shooter": (1, "ef", images("FLUX:y ERRS:sigma QUAL:flag", **WCS)),
    "CARMENES": (2, "e", NONE + images("SPEC:y CONT SIG:sigma WAVE:x", ORDERS)),
    "NEID": (2, "e", NONE + images("SCIFLUX:y SKYFLUX CALFLUX SCIVAR:var SKYVAR CALVAR SCIWAVE:x "
                                   "SKYWAVE CALWAVE SCIBLAZE", ORDERS)),
    "KPF": (4, "e", NONE + images(
        "GREEN_SKY_WAVE GREEN_SKY_FLUX GREEN_SKY_VAR GREEN_SCI_FLUX1:y GREEN_SCI_FLUX2 "
        "GREEN_SCI_VAR2 GREEN_SCI_VAR1:var GREEN_SCI_WAVE2 GREEN_SCI_WAVE1:x", ORDERS)),
    "SPIRou": (2, "", NONE + images("FluxAB:y WaveAB:x BlazeAB Recon OHLine", ORDERS)),
    "SPIRou in capitals": (2, "", NONE + images("FLUXAB:y WAVEAB:x BLAZEAB RECON", ORDERS)),
    "IGRINS": (6, "", images("SPEC_DIVIDE_A0V:y WAVELENGTH:x TGT_SPEC A0V_SPEC VEGA_SPEC", ORDERS)),
    "EXPRES": (2, "ef", header(INSTRUME="EXPRES") + cells(
        "spectrum:y uncertainty:sigma blaze wavelength:x bary_wavelength continuum "
        "pixel_mask:good", order=160)),
    "CRIRES+": (2, "e", NONE + rows("02_01_SPEC:y 02_01_ERR:sigma 02_01_WL:x 03_01_SPEC 03_01_ERR "
                                    "03_01_WL")),
    "HPF": (2, "e", NONE + [image([ROLES.get(role, Y + 50)] * 2, name) for name, role in {
        "Sci Flux": "y", "Sky Flux": "", "Cal Flux": "", "Sci Error": "sigma", "Sky Error": "",
        "Sky Wavl": "", "Sci Wavl": "x", "Cal Wavl": ""}.items()]),
    "PEPSI": (1, "e", NONE + rows("Arg:x Fun:y Var:var")),
    "HIRES": (1, "e", NONE + rows("col row wave:x Flux:y Error:sigma Background Sig_to_Noise")),
    "ESPaDOnS": (1, "e", planes("Wavelength:x Intensity:y ErrorBar:sigma"
                                + " Wavelength Intensity ErrorBar" * 3, "COL")),
    "MIKE": (1, "e", planes("sky_spectrum object_spectrum:y noise_spectrum:sigma "
                            "signal-to-noise_spectrum lamp_spectrum", "BANDID", shape=(1, N),
                            **multispec_cards([f"1 1 0 4000. 2. {N} 0. 1. 2."]))),
    "UVES_popler": (1, "e", planes("Normalized_flux:y Normalized_error:sigma Expected_fluctuation "
                                   "Continuum", "ARRAY", **WCS)),
    "PypeIt spec1d": (1, "ef", header(PYP_SPEC="keck_deimos") + rows(
        "TRACE_SPAT OPT_WAVE:x OPT_FLAM:y OPT_FLAM_IVAR:ivar OPT_COUNTS OPT_COUNTS_IVAR "
        "OPT_MASK:good BOX_WAVE BOX_FLAM BOX_FLAM_SIG BOX_MASK") + cells("gain ronoise")),
    "PypeIt OneSpec": (1, "ef", header(PYP_SPEC="keck_nires")
                       + rows("wave:x wave_grid_mid flux:y ivar:ivar mask:good obj_model")),
    "GMOS": (1, "ef", NONE + rows("ID RA DEC MAG slitpos_mx", "MDF")
             + images("SCI:y VAR:var DQ:flag", **WCS)),
    "MaNGA": (4, "ef", header(INSTRUME="MaNGA")
              + images("FLUX:y IVAR:ivar MASK:flag1024 LSFPOST", SPAXELS, **CUBE)
              + images("WAVE:x SPECRES") + rows("MJD EXPTIME SEEING PSFMAG", "OBSINFO")
              + picture("GIMG")),
    "MUSE": (4, "e", NONE + images("DATA:y STAT:var", SPAXELS, **CUBE) + picture("white")),
    "KCWI": (4, "ef", images("-:y MASK:flag UNCERT:sigma FLAGS NOSKYSUB", SPAXELS, **CUBE)),
    "CALIFA": (4, "ef", images("-:y ERROR:sigma ERRWEIGHT BADPIX:flag FIBCOVER", SPAXELS, **CUBE)),
    "SAMI": (4, "e", images("-:y VARIANCE:var WEIGHT", SPAXELS, **CUBE) + images("DUST", **WCS)),
    "2dFGRS": (1, "e", picture() + planes("-:y -:var -", extname="SPECTRUM", BJSEL=19.2, **WCS)),
    "6dFGS": (2, "e", picture() + picture("R") + planes("-:y -:var -", extname="SPECTRUM V", **WCS)
              + planes("- - - -", extname="SPECTRUM VR", **WCS)),
    "GAMA": (1, "e", planes("Spectrum:y Error:sigma Spectrum_nocalib Error_nocalib Sky", "ROW",
                            **WCS)),
    "AAOmega": (2, "e", images("-:y VARIANCE:var", ORDERS, **WCS)
                + rows("NAME:word RA DEC X Y MAGNITUDE", "FIBRES") + images("SKY", **WCS)),
    "VIPERS": (1, "ef", NONE + rows("WAVES:x FLUXES:y NOISE:sigma SKY FLUXES_UNEDIT MASK:flag")),
    "IUE low": (2, "ef", NONE + cells("NET BACKGROUND SIGMA:sigma QUALITY:negative FLUX:y",
                                      APERTURE="LARGE", NPOINTS=N, WAVELENGTH=4000.0, DELTAW=2.0)),
    "FUSE": (1, "ef", header(TELESCOP="FUSE")
             + rows("WAVE:x FLUX:y ERROR:sigma COUNTS WEIGHTS BKGD QUALITY:score")),
    "Spitzer IRS": (1, "ef", NONE + rows("ORDER:one WAVELENGTH:x FLUX_DENSITY:y ERROR:sigma "
                                         "BIT_FLAG:flag")),
    "SDFITS": (2, "f", NONE + cells(
        "DATA:y FLAGGED:flag", "SINGLE DISH", OBJECT="W3", TIME=3600.0, EXPOSURE=5.0, TSYS=20.0,
        CTYPE1="FREQ-OBS", CRVAL1=4004.0, CRPIX1=3.0, CDELT1=2.0, RESTFREQ=1.4e9, VELOCITY=0.0,
        FREQRES=2.0, **{"DATE-OBS": "2020-03-09"})),
    "CoRoT": (1, "f", header(TELESCOP="COROT") + rows("DATETT RAWFLUX RAWSTATUS", "RAW") + rows(
        "DATETT DATEBARTT:x STATUS:flag REDFLUX GREENFLUX WHITEFLUX:y BG", "BAR")),
    "CHEOPS": (1, "e", header(TELESCOP="CHEOPS") + rows(
        "UTC_TIME:date MJD_TIME BJD_TIME:x FLUX:y FLUXERR:sigma STATUS:flag DARK")),
    "SuperWASP": (1, "e", header(JD_REF=2453005.5) + rows(
        "TMID:x FLUX2 FLUX2_ERR TAMFLUX2:y TAMFLUX2_ERR:sigma IMAGEID CCDX FLAG:score")),
    "NGTS": (1, "ef", NONE + rows("SOURCE_ID:word HJD:x SYSFLUX:y FLUX_ERR:sigma FLAG:flag")),
    "QLP": (1, "ef", NONE + rows("TIME:x CADENCENO SAP_FLUX KSPSAP_FLUX:y KSPSAP_FLUX_ERR:sigma "
                                 "QUALITY:flag SAP_BKG SAP_BKG_ERR KSPSAP_FLUX_SML")),
    "eleanor": (1, "ef", NONE + rows("TIME:x BARYCORR RAW_FLUX CORR_FLUX:y FLUX_ERR:sigma PCA_FLUX "
                                     "QUALITY:flag FLUX_BKG TPF:stamp") + picture()),
    "TASOC": (1, "ef", NONE + rows("TIME:x TIMECORR FLUX_RAW FLUX_RAW_ERR FLUX_BKG FLUX_CORR:y "
                                   "FLUX_CORR_ERR:sigma QUALITY:flag PIXEL_QUALITY")),
    "TGLC": (1, "f", NONE + rows("time:x psf_flux aperture_flux cal_psf_flux cal_aper_flux:y "
                                 "background TESS_flags:flag")),
    "EVEREST": (1, "ef", NONE + rows("CADN FLUX:y FRAW FRAW_ERR:sigma QUALITY:flag TIME:x FCOR")
                + rows("FPIX:stamp X1N:stamp") + picture("APERTURE MASK")
                + picture("HI RES IMAGE")),
    "K2SFF": (2, "f", NONE + rows("T:x FRAW FCOR:y ARCLENGTH MOVING:flag CADENCENO", "BESTAPER")
              + rows("T FRAW FCOR ARCLENGTH MOVING CADENCENO", "CIRC_APER0") + picture()),
    "ZTF": (1, "e", NONE + rows("oid:one expid hjd:x mjd mag:y magerr:sigma catflags:zero "
                                "filtercode:word ra dec limitmag magzp magzprms")),
    "Rubin": (1, "e", NONE + rows("objectId:one band:word midpointMjdTai:x psfFlux:y "
                                  "psfFluxErr:sigma psfDiffFlux psfDiffFluxErr")),
    "NuSTAR": (1, "e", NONE + rows("TIME:x RATE_ORIG ERROR_ORIG FRACEXP:one RATE:y ERROR:sigma")
               + GTI),
    "XMM": (1, "e", NONE + rows("TIME:x RATE:y ERROR:sigma FRACEXP:one BACKV BACKE") + GTI),
    "Chandra": (1, "e", NONE + rows("TIME_BIN TIME_MIN TIME:x TIME_MAX COUNTS STAT_ERR AREA "
                                    "EXPOSURE COUNT_RATE:y COUNT_RATE_ERR:sigma") + GTI),
    "BAT monitor": (1, "ef", NONE + rows("TIME:x RATE:y ERROR:sigma YEAR DAY STAT_ERR SYS_ERR "
                                         "DATA_FLAG:flag TIMEDEL_EXPO")),
    "Fermi LAT": (1, "e", NONE + rows("TIME:x TIMEDEL COUNTS:y ERROR:sigma EXPOSURE") + GTI),
    "Fermi GBM": (2, "f", NONE + rows("CHANNEL E_MIN E_MAX", "EBOUNDS")
                  + rows("EXPOSURE QUALITY:flag TIME:x ENDTIME", COUNTS=np.c_[Y, 2 * Y]) + GTI),
    "OGIP spectrum": (1, "f", NONE + rows("CHANNEL:x COUNTS:y QUALITY:flag GROUPING") + GTI),
}
# What the refusal must say, the options that then suffice, and the rest as above.
REFUSED = {
    "WISE": ("set ycolumn", dict(ycolumn="w2mpro"),
             (1, "e", NONE + rows("ra dec w1mpro w1sigmpro w2mpro:y w2sigmpro:sigma mjd:x"))),
    "Kepler DV": ("LC_INIT, LC_DETREND; set ycolumn", dict(ycolumn="LC_INIT"),
                  (1, "e", NONE + rows("TIME:x PHASE LC_INIT:y LC_INIT_ERR:sigma LC_DETREND"))),
    "IUE high": ("set ycolumn", dict(ycolumn="ABS_CAL", errcolumn="none"), (2, "f", NONE + cells(
        "NET BACKGROUND NOISE QUALITY:negative RIPPLE ABS_CAL:y", ORDER=100, NPOINTS=N - 2,
        WAVELENGTH=4004.0, STARTPIX=3, DELTAW=2.0))),
    "TESS pixels": ("set ycolumn", dict(ycolumn="SUM"), (1, "f", NONE + rows(
        "TIME:x RAW_CNTS:stamp FLUX:stamp FLUX_ERR:stamp QUALITY:flag SUM:y")
        + picture("APERTURE"))),
}


def write_product(folder, hdus):
    first = hdus[0]
    cards = {key: first.header[key] for key in first.header
             if not key.startswith(("XTENSION", "BITPIX", "NAXIS", "PCOUNT", "GCOUNT"))}
    data = first.data if first.data.size else None
    return write(folder / "p.fits", *hdus[1:], data=data, **cards)


def check(found, count, has):
    series = found[0]
    told = (series.x_source, series.y_source, series.error_source, series.flag_source)
    assert len(found) == count, [s.label for s in found]
    shown = np.isfinite(series.x)
    assert shown.sum() >= N - 2, told
    assert (series.sigma is not None) == ("e" in has), told
    assert_series(series, np.where(shown, X, np.nan), Y, SIGMA if "e" in has else None)
    assert series.masked(Mask.FLAG) == [3] * ("f" in has), told


@pytest.mark.parametrize("name", READ)
def test_read_without_options(tmp_path, name):
    count, has, hdus = READ[name]
    check(read(write_product(tmp_path, hdus)), count, has)


@pytest.mark.parametrize("name", REFUSED)
def test_refused_until_told(tmp_path, name):
    complaint, options, (count, has, hdus) = REFUSED[name]
    path = write_product(tmp_path, hdus)
    assert complaint in refusal(path)
    check(read(path, **options), count, has)


def test_harps_e2ds_has_a_polynomial_for_each_order(tmp_path):
    series = [[4000.0, 0.02, -1e-6, 3e-9], [4050.0, 0.03, -2e-6, 1e-9]]
    cards = {f"HIERARCH ESO DRS CAL TH COEFF LL{i}": c for i, c in enumerate(np.ravel(series))}
    cards |= {"HIERARCH ESO DRS CAL TH DEG LL": 3, "CTYPE1": "Pixel", "CRVAL1": 0.0, "CDELT1": 1.0}
    path = write(tmp_path / "e2ds.fits", data=[Y, Y], **cards)
    for c, order in zip(series, read(f"{path}[3:20,*]"), strict=True):
        assert_series(order, np.polyval(c[::-1], np.arange(2, 20)), Y[2:20], None, rtol=1e-15)
    assert "x is in pixels" in read(write(path, data=[Y, Y, Y], **cards))[0].warnings
