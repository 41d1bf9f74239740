"""The layouts in which surveys and archives give out text, filled with known values."""
import numpy as np
import pytest

from support.reading import N, SIGMA, X, Y, Mask, assert_series, read

TIME = 2458000.123456 + X

# Each is a heading, a row, and the filters that take turns in it.
LAYOUTS = {
    "asas_sn": (
        "HJD,UT Date,Camera,FWHM,Limit,mag,mag_err,flux(mJy),flux_err,Filter",
        "{x},2017-09-04.{i:07},b{i},1.5,17.2,{y},{e},3.{i},0.1,{f}", "V g"),
    "asas_sn_variables": (
        "hjd,camera,mag,mag err,flux (mJy),flux err", "{x},bd,{y},{e},3.{i},0.1", ""),
    "asas_sn_sky_patrol_2": (
        "# ASAS-SN SkyPatrol\nJD,Flux,Flux Error,Mag,Mag Error,Limit,FWHM,Filter,Quality,Camera",
        "{x},{y},{e},14.{i},0.02,17.5,1.4,{f},G,bq", "V g"),
    "ztf": (
        "oid,expid,hjd,mjd,mag,magerr,catflags,filtercode,ra,dec,chi,sharp,limitmag,magzp,exptime",
        "686103400067717,4{i},{x},58000.{i},{y},{e},0,{f},298.0,29.8,0.7,-0.1,20.5,26.1,30",
        "zg zr"),
    "ztf_forced": (
        "# Requested input R.A. = 10.5 degrees\n# Order of columns below:\n#\n"
        " index, field, filter, zpdiff, exptime, jd, diffmaglim, forcediffimflux, "
        "forcediffimfluxunc, forcediffimsnr, dnearestrefsrc, nearestrefmag, procstatus\n#",
        " {i} 600 {f} 26.1 30. {x} 20.1 {y} {e} 4.5 null null 0", "ZTF_g ZTF_r"),
    "ztf_alerts": (
        "candid,jd,fid,magpsf,sigmapsf,diffmaglim,isdiffpos", "9{i},{x},{f},{y},{e},20.5,t", "1 2"),
    "ogle": ("", "{x} {y:.3f} {e:.3f}", ""),
    "aavso": (
        "JD,Magnitude,Uncertainty,HQuncertainty,Band,Observer Code,Comment Code(s),Comp Star 1,"
        "Charts,Comments,Transfomed,Airmass,Validation Flag,Cmag,Kmag,HJD,Star Name,"
        "Observer Affiliation,Measurement Method,Grouping Method,ADS Reference,Digitizer,Credit",
        '{x},{y},{e},,{f},AB{i},,110,X123,"moon, haze",0,1.2,Z,11.0,,,SS CYG,AAVSO,STD,,,,',
        "Vis. V"),
    "aavso_report": (
        "#TYPE=EXTENDED\n#OBSCODE=TST01\n#DELIM=,\n#DATE=JD\n#OBSTYPE=CCD\n"
        "#NAME,DATE,MAG,MERR,FILT,TRANS,MTYPE,CNAME,CMAG,KNAME,KMAG,AMASS,GROUP,CHART,NOTES",
        "SS CYG,{x},{y},{e},{f},NO,STD,105,10.593,110,11.0,1.561,na,X16382L,na", "B V"),
    "atlas": (
        "###MJD  m  dm  uJy  duJy F err chi/N  RA  Dec  x  y  maj  min  phi  apfit mag5sig Sky Obs",
        "{x} -18.{i} 0.1 {y} {e} {f} 0 1.1 10.5 -3.2 51.1 77.2 2.3 2.1 -40 -0.4 19.2 20.1 02a{i}o",
        "o c"),
    "catalina": ("MasterID,Mag,Magerr,RA,Dec,MJD,Blend", "1135075,{y},{e},170.8,34.8,{x},0", ""),
    "snana": (
        "SURVEY: DES\nSNID: 1234\nREDSHIFT_FINAL: 0.3 +- 0.01\nNOBS: 24\nNVAR: 5\n"
        "VARLIST: MJD FLT FIELD FLUXCAL FLUXCALERR", "OBS: {x} {f} NULL {y} {e}", "g r"),
    "sncosmo": ("@z 0.5\n@t0 55100.0\ntime band flux fluxerr zp zpsys",
                "{x} {f} {y} {e} 25.0 ab", "sdssg sdssr"),
    "rdb": ("rjd\trv\trv_err\n---\t----\t-----", "{x}\t{y}\t{e}", ""),
    "exoplanet_archive": (
        '\\STAR_ID = "HD 4208"\n\\NUMBER_OF_POINTS = 24\n\\ a comment\n'
        "|               JD | Radial_Velocity | Radial_Velocity_Uncertainty |\n"
        "|           double |          double |                      double |\n"
        "|             days |             m/s |                         m/s |",
        "  {x:17.6f} {y:17} {e:29}", ""),
    "ipac_with_blanks_in_cells": (
        "|name      |mjd              |note  |mag    |magerr |\n"
        "|char      |double           |char  |double |double |\n"
        "|null      |-999             |null  |-999   |-999   |",
        " NGC 4151   {x:<17.6f}        {y:<7} {e:<7}", ""),
    "wiserep": ("# OBJECT = 'SN 2011fe'\n# EXPTIME = 300.0\n# GAIN = 1.2", "{x}\t{y}\t{e}", ""),
    "wiserep_with_names": ("WAVE FLUX FLUX_ERR", "{x} {y:E} {e:E}", ""),
    "wspectext": (
        "BITPIX  =                    8  /  8-bit ASCII characters\n"
        "NAXIS   =                    1  /  Number of Image Dimensions\n"
        "NAXIS1  =                   24  /  Length of axis\n"
        "CRVAL1  =                4000.\nAPNUM1  = '1 1 20.5 30.5'\n"
        "WAT1_001= 'wtype=linear label=Wavelength units=angstroms'\n"
        "HISTORY 1 2\nEND" + " " * 77 + "\n" + " " * 80, "{x}  {y}", ""),
    "qdp_without_names": ("READ SERR 2", "{x} {y} {e}", ""),
    "qdp": ("READ SERR 2\n! time rate error", "{x} {y} {e}", ""),
}


def lay_out(path, heading, row, filters, **columns):
    columns = dict(x=TIME, y=Y, e=SIGMA, i=range(N), f=(filters.split() or [""]) * N) | columns
    lines = [row.format(**dict(zip(columns, values))) for values in zip(*columns.values())]
    path.write_text("\n".join([heading, *lines, ""]))
    return path


@pytest.mark.parametrize("name", LAYOUTS)
def test_read_without_options(tmp_path, name):
    _, row, filters = LAYOUTS[name]
    found = read(lay_out(tmp_path / name, *LAYOUTS[name]))
    step = len(found)
    assert step == max(len(filters.split()), 1)
    for i, series in enumerate(found):
        sigma = SIGMA[i::step] if "{e" in row else None
        assert_series(series, TIME[i::step], Y[i::step], sigma, rtol=1e-15)
        assert not series.mask.any()
    assert all(series.label.endswith(band) for series, band in zip(found, filters.split()))


def test_asas_sn_limits(tmp_path):
    seen = np.arange(N) % 6 > 0
    path = lay_out(tmp_path / "lc.csv", *LAYOUTS["asas_sn"], y=np.where(seen, Y, ">17.2"),
                   e=np.where(seen, SIGMA, 99.99))
    assert [series.masked(Mask.LIMIT) for series in read(path)] == [[0, 3, 6, 9], []]


def test_asas_sn_bad_images(tmp_path):
    heading, row, _ = LAYOUTS["asas_sn_sky_patrol_2"]
    path = lay_out(tmp_path / "lc.csv", heading, row.replace(",G,", ",{q},"), "g", q="GGGGGB" * N)
    assert [series.masked(Mask.FLAG) for series in read(path)] == [[5, 11, 17, 23]]
    path = lay_out(tmp_path / "lc.csv", heading, row.replace(",G,", ",{q},"), "g", q="BBBBBG" * N)
    assert [series.masked(Mask.NONE) for series in read(path)] == [[5, 11, 17, 23]]


def test_aavso_estimates_have_no_errors(tmp_path):
    path = lay_out(tmp_path / "aavso.txt", *LAYOUTS["aavso"], y=["<13.5", *Y[1:]],
                   e=[sigma if i % 2 else "" for i, sigma in enumerate(SIGMA)])
    visual, camera = read(path)
    assert visual.sigma is None and visual.mask.tolist() == [Mask.LIMIT] + [0] * (N // 2 - 1)
    assert_series(camera, TIME[1::2], Y[1::2], SIGMA[1::2])
