"""tfcombine against the ideal mean, the pipelines' own sums, and IRAF's scombine."""
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits

from evidence.report import FOLDER, expect, table
from evidence.signals import rms
from support.exposures import START, combine, expose, scombine
from support.iraf import Iraf
from support.programs import BUILD, Runner
from support.results import Array

SEEDS = range(20, 25)
# Exposures, counts in a pixel, and what differs from the usual.
CASES: list[tuple[int, float, dict[str, bool]]] = [
    (2, 20, {}), (2, 1000, {}), (3, 1e5, {}), (10, 20, {}), (10, 1000, {}),
    (5, 1000, dict(grey=True)), (5, 1000, dict(aligned=True)), (5, 1000, dict(errorless=True))]
# scombine is given the best of these for each case. The gain and the read noise are the true ones.
REJECTIONS = ["reject=crreject gain=1 rdnoise=3 hsigma=4", "reject=avsigclip lsigma=4 hsigma=4",
              "reject=none combine=median"]
SCALED = "scale=median weight=median"


def reshaped(y: Array, truth: Array, ideal: Array) -> Array:
    """The error over the ideal, if a smooth factor is forgiven."""
    basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, y.size), 10)
    terms = np.linalg.lstsq(basis * (truth / ideal)[:, None], y / ideal, rcond=None)[0]
    z: Array = (y / (basis @ terms) - truth) / ideal
    return z


def in_eights(z: Array) -> float:
    """Interpolation lowers the noise of a pixel, but not that of a line's flux."""
    return rms(z[:z.size // 8 * 8].reshape(-1, 8).sum(1) / np.sqrt(8))


def made(task: Runner, iraf: Iraf) -> None:
    rows: list[list[object]] = []
    for number, counts, unusual in CASES:
        trials = []
        for seed in SEEDS:
            e = expose(task.cwd, number, counts, seed, **unusual)
            got = combine(task, e.names)
            inner = (got.x > START + 4) & (got.x < START + 3995)
            x, y = got.x[inner], got.y[inner]
            truth, ideal = e.truth(x), e.ideal(x)
            expose(task.cwd, number, counts, seed, **unusual | dict(errorless=True))  # for IRAF
            theirs = (np.interp(x, *scombine(iraf, e.names, f"first+ {SCALED} {words}"))
                      for words in REJECTIONS)
            trials.append([(y - truth) / ideal, (y - truth) / got.sigma[inner],
                           *(reshaped(one, truth, ideal) for one in (y, *theirs))])
        z, pull, ours, *others = np.concatenate(trials, 1)
        name = ", ".join([f"{number} of {counts:g}", *unusual])
        rows.append([name, *(f"{value:.2f}" for value in (
            rms(z), rms(pull), np.mean(pull[1:] * pull[:-1]), in_eights(ours),
            min(map(in_eights, others))))])
        expect(f"{name}: error over the ideal", rms(z), high=1.1)
        expect(f"{name}: error over the quoted", rms(pull), 0.9, 1.1)
    table(f"Exposures of 4,000 pixels with 0.5% cosmic rays; {len(SEEDS)} trials",
          "Exposures, and counts | Error over ideal | Over quoted | Correlation of neighbours"
          " | Over ideal in 8 pixels | scombine's", rows)


def write_multispec(path: Path, x: Array, y: Array) -> None:
    """The wavelengths become a Legendre series, as IRAF's dispcor would leave them."""
    terms = np.polynomial.legendre.legfit(np.linspace(-1, 1, x.size), x, 6)
    words = (f'wtype=multispec spec1 = "1 1 2 {x[0]} {np.diff(x).mean()} {x.size} 0. 0. 0. '
             f'1. 0. 2 {terms.size} 1. {x.size}. {" ".join(map(str, terms))}"').replace(" ", "  ")
    header = fits.Header(dict(WCSDIM=2, CTYPE1="MULTISPE", CTYPE2="MULTISPE", CD1_1=1, CD2_2=1,
                              WAT0_001="system=multispec",
                              WAT1_001="wtype=multispec label=Wavelength units=angstroms"))
    for k, first in enumerate(range(0, len(words), 68)):
        header.append(fits.Card.fromstring(f"WAT2_{k + 1:03}= '{words[first:first + 68]:68}'"))
    fits.writeto(path, np.array([y], np.float32), header, overwrite=True)


def sdss(path: Path, folder: Path) -> tuple[Array, Array, Array, int]:
    """The pipeline's x, y and errors, and the number of exposures, which are written for IRAF."""
    with fits.open(path) as hdus:
        for k, hdu in enumerate(hdus[4:]):
            data = hdu.data[np.argsort(hdu.data["loglam"])]
            write_multispec(folder / f"e{k}.fits", 10 ** data["loglam"].astype(float),
                            np.where(data["ivar"] > 0, data["flux"], -1e4))
        data = hdus[1].data[hdus[1].data["ivar"] > 0]
        return 10 ** data["loglam"].astype(float), data["flux"], data["ivar"] ** -0.5, len(hdus) - 4


def apogee(path: Path, folder: Path) -> tuple[Array, Array, Array, int]:
    y, header = fits.getdata(path, 1, header=True)
    sigma = fits.getdata(path, 2)
    cards = {name: header[name] for name in ("CRVAL1", "CDELT1", "CRPIX1")} | {"DC-FLAG": 1}
    good = np.isfinite(y) & (sigma > 0) & (sigma < 1e3)
    for k, row in enumerate(np.where(good, y, -1e4)[2:]):
        fits.writeto(folder / f"e{k}.fits", np.float32(row), fits.Header(cards), overwrite=True)
    x = 10 ** (header["CRVAL1"] + header["CDELT1"] * np.arange(y.shape[1]))
    return x[good[0]], y[0, good[0]], sigma[0, good[0]], len(y) - 2


def against(x: Array, y: Array, sigma: Array, other: Any) -> list[str]:
    """Its flux over the pipeline's; and their difference over the pipeline's error."""
    own = np.interp(x, *other)
    scale = np.nanmedian(own / y)
    size = np.nanpercentile(abs(own / scale - y) / sigma, [68, 99])
    return [f"{scale:.3f}", f"{size[0]:.2f}; {size[1]:.2f}"]


def real(task: Runner, iraf: Iraf, spectra: Path) -> None:
    rows: list[list[object]] = []
    for name, pattern, split in (("SDSS", "sdss_quasar_full*", sdss),
                                 ("APOGEE", "apogee_apStar*", apogee)):
        (path,) = spectra.glob(pattern)
        x, y, sigma, number = split(path, task.cwd)
        got = combine(task, path, plotfile=FOLDER / f"combined_{name}.png")
        ours = against(x, y, sigma, (got.x, got.y))
        errors = float(np.nanmedian(np.interp(x, got.x, got.sigma) / sigma))
        theirs = scombine(iraf, ",".join(f"e{k}" for k in range(number)),
                          f"log+ w1={x[0]} w2={x[-1]} lthreshold=-300 reject=avsigclip")
        rows.append([f"{name}, {number} exposures", *ours, f"{errors:.3f}",
                     against(x, y, sigma, theirs)[1]])
        expect(f"{name}: flux over the pipeline's", float(ours[0]), 0.99, 1.01)
        expect(f"{name}: errors over the pipeline's", errors, 0.9, 1.1)
    table("Real exposures against their pipeline's sum", "Data | Flux over its | Difference over "
          "its error: 68%; 99% | Errors over its | scombine's difference", rows)
    for name, pattern in (("DESI", "desi_coadd-dark*"), ("STIS", "hst_stis*")):
        print(combine(task, next(spectra.glob(pattern)),
                      plotfile=FOLDER / f"combined_{name}.png").said.splitlines()[-2])


def run() -> None:
    spectra = Path(os.environ.get("TRENDFILT_SHARED", "")).resolve() / "data/spectra"
    with tempfile.TemporaryDirectory() as folder:
        task, iraf = Runner(BUILD, Path(folder)), Iraf(Path(folder))
        made(task, iraf)
        if spectra.is_dir():
            real(task, iraf, spectra)
        else:
            print("\nThe real files were skipped: TRENDFILT_SHARED does not name their folder")
