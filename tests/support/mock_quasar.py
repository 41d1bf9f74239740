"""A mock BOSS spectrum of a quasar at z = 2.7. As a program: mock_quasar.py FILE."""
import sys

import numpy as np
from astropy.io import fits

REDSHIFT = 2.7
LYMAN_ALPHA, LYMAN_BETA = 1215.67, 1025.72
LIGHT_SPEED = 299792.458  # km/s
PIXEL = 1e-4  # in log10 of wavelength: 69 km/s
FLUX_UNIT = "10**-17 erg/(s cm2 Angstrom)"

# Rest wavelength, equivalent width (Angstrom) and Gaussian sigma (km/s), all typical of quasars.
EMISSION_LINES = [
    (1033.0, 9, 2200), (1215.7, 40, 1100), (1215.7, 50, 3600), (1240.1, 16, 1800),
    (1262.6, 2, 1500), (1305.4, 3.5, 1600), (1335.3, 1.5, 1400), (1398.3, 10, 2400),
    (1549.1, 16, 1200), (1549.1, 24, 3800), (1640.4, 4, 2000), (1663.5, 3, 1800),
    (1859.8, 2, 1800), (1892.0, 4, 1500), (1908.7, 18, 2200), (2798.8, 36, 1900)]
# Wavelength and strength of the mercury, oxygen and sodium lines of the night sky.
SKY_LINES = [(4358.3, 4), (5460.7, 4), (5577.3, 60), (5890.0, 10), (5895.9, 7), (6300.3, 14),
             (6363.8, 5)]


def gaussian(x: np.ndarray, centre: float, sigma: float) -> np.ndarray:
    return np.exp(-0.5 * ((x - centre) / sigma) ** 2)


def emission(wavelength: np.ndarray) -> np.ndarray:
    """A power law with broad lines, at about 20th magnitude."""
    rest = wavelength / (1 + REDSHIFT)
    lines = np.zeros_like(rest)
    for centre, width, speed in EMISSION_LINES:
        sigma = centre * speed / LIGHT_SPEED
        lines += width * gaussian(rest, centre, sigma) / (sigma * np.sqrt(2 * np.pi))
    return 2.5 * (rest / 1450) ** -1.56 * (1 + lines)


def forest(wavelength: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The transmission of gas of lognormal density, whose optical depth grows with redshift."""
    kernel = gaussian(np.arange(-8.0, 9.0), 0, 1.8)
    kernel /= np.linalg.norm(kernel)
    depth = np.zeros_like(wavelength)
    for line, strength in ((LYMAN_ALPHA, 1.0), (LYMAN_BETA, 0.16)):
        field = np.convolve(rng.normal(size=wavelength.size), kernel, "same")
        in_front = wavelength < line * (1 + REDSHIFT)
        depth += in_front * strength * 0.11 * (wavelength / line / 3.3) ** 3.7 * np.exp(1.4 * field)
    return np.exp(-depth)


def noise_level(wavelength: np.ndarray, flux: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Photon noise of the quasar and the sky, with OH bands in the red, worse at both ends."""
    hydroxyl = zip(rng.triangular(6800, 9800, 10400, 160), rng.exponential(5, 160))
    sky = 1 + sum(strength * gaussian(wavelength, centre, centre / 4500)
                  for centre, strength in [*SKY_LINES, *hydroxyl])
    ends = 1 + 4 * np.exp((3600 - wavelength) / 250) + 3 * np.exp((wavelength - 10400) / 300)
    return np.sqrt(ends * (0.3 * sky + 0.03 * flux))


def mock_quasar(seed: int = 1) -> fits.HDUList:
    """A table of LOGLAM, FLUX and IVAR, which is 0 where masked; TRUTH is FLUX without noise."""
    rng = np.random.default_rng(seed)
    loglam = np.arange(np.log10(3600), np.log10(10350), PIXEL)
    wavelength = 10 ** loglam
    truth = emission(wavelength) * forest(wavelength, rng)
    sigma = noise_level(wavelength, truth, rng)
    flux, ivar = truth + sigma * rng.normal(size=truth.size), sigma ** -2
    for start in rng.integers(0, truth.size, 8):  # cosmic rays and bad columns
        ivar[start:start + rng.integers(2, 12)] = 0
    ivar[abs(wavelength - 5577.3) < 4] = 0
    flux[ivar == 0] = 0

    primary = fits.PrimaryHDU()
    primary.header["OBJECT"] = f"Mock quasar, z = {REDSHIFT}"
    table = fits.BinTableHDU.from_columns(name="COADD", columns=[
        fits.Column("LOGLAM", "D", array=loglam), fits.Column("FLUX", "E", FLUX_UNIT, array=flux),
        fits.Column("IVAR", "E", array=ivar), fits.Column("TRUTH", "E", FLUX_UNIT, array=truth)])
    return fits.HDUList([primary, table])


if __name__ == "__main__":
    mock_quasar().writeto(sys.argv[1], overwrite=True)
