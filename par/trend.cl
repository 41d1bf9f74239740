#{ TREND -- Trend filtering of spectra and light curves.

package trend, bin = "trend$bin/"

# The build declares each task here, from its parameter file.

clbye()
