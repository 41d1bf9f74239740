"""Where cfitsio does not do what one would expect."""
import numpy as np
import pytest
from astropy.io import fits

from support.reading import N, X, Y, assert_series, read, write


@pytest.mark.parametrize("form, display, filters", [
    ("9000A", "A5", ["g" * 9000, "r" * 9000]), ("PA()", None, ["g" * 9000, "r"]),
    ("E", "I1", [10, 20]), ("J", "I1", [10, 20]), ("D", "F3.0", [0.55, 0.65])])
def test_filters_are_read_whatever_their_display(tmp_path, form, display, filters):
    values = np.array(filters * (N // 2), dtype=object if form == "PA()" else None)
    hdu = fits.BinTableHDU.from_columns([
        fits.Column("TIME", "D", array=X), fits.Column("FLUX", "D", array=Y),
        fits.Column("FILTER", form, disp=display, array=values)])
    first, second = read(write(tmp_path / "lc.fits", hdu))
    assert_series(first, X[::2], Y[::2], None)
    assert_series(second, X[1::2], Y[1::2], None)


def test_threads_undo_dithering_alike(run):
    """Threads meet in cfitsio's set-up in about one run of ten."""
    data = np.random.default_rng(1).normal(10, 1, (1, 200)).astype("f4")
    for i in range(16):
        fits.CompImageHDU(data, quantize_method=1, dither_seed=9000).writeto(f"in{i}.fz")
    wanted = fits.getdata("in0.fz")[0]
    for _ in range(20):
        run("trendfilt", "*.fz", gamma=1e9, degree=0, bootstrap="none", nthreads=16, clobber=True)
        for i in range(16):
            np.testing.assert_allclose(fits.getdata(f"in{i}_tf.fits", "TF_FIT")["Y"], wanted, 1e-6)
