"""The quasar and the eclipsing binary that the paper's authors publish with their software."""
import os
from pathlib import Path

import matplotlib.pyplot as plt
from astropy.io import fits

from evidence.report import FOLDER, expect, save_picture, table
from support.programs import BUILD, Runner

# The file, and the df of an exact fit at the least risk that a separate solver found.
FILES = {"quasar": ("spectra/politsch_quasar_spectrum.csv", 250),
         "eclipsing binary": ("lightcurves/politsch_eclipsing_binary_kic6048106.csv", 25)}


def run() -> None:
    if "TRENDFILT_SHARED" not in os.environ:
        print("Skipped: TRENDFILT_SHARED does not name the folder of real files")
        return
    rows: list[list[object]] = []
    for axes, (name, (file, df)) in zip(plt.subplots(2, figsize=(10, 5))[1], FILES.items()):
        path = Path(os.environ["TRENDFILT_SHARED"]).resolve() / "data" / file
        Runner(BUILD, FOLDER)("trendfilt", path, "authors.fits", "clobber+")
        (summary,), fit, band = (fits.getdata(FOLDER / "authors.fits", f"TF_{table}", memmap=False)
                                 for table in ("SUMMARY", "FIT", "BAND"))
        rows.append([name, *(summary[key] for key in ("NUSED", "SELECT", "DF", "CHI2RED"))])
        expect(f"the df of the {name}", summary["DF"], 0.85 * df, 1.15 * df)
        axes.plot(fit["X"], fit["Y"], ".", color="0.75", ms=2)
        axes.fill_between(band["X"], band["LOWER"], band["UPPER"], color="C1", alpha=0.6, lw=0)
        axes.plot(fit["X"], fit["FIT"], lw=1)
        axes.set(title=f"{name}: {summary['DF']:.0f} df", ylabel="flux")
    save_picture("authors")
    table("With no options", "Series | Points | Chosen by | df | Reduced chi-squared", rows)
