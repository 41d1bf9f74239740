/* Finding features, and what that assumes of x where the parameters do not say. */
#ifndef TF_API_SEARCH_H
#define TF_API_SEARCH_H

#include "api/settings.h"
#include "find/catalog.h"

#define TF_LINES_NEED_SPECTRA \
    "lines is for spectra; leave it out for a light curve, or set kind=spectrum"

/* As tf_find. Returned: made  free it even after a failure */
tf_status tf_search_data(const tf_data *given, const tf_settings *settings, tf_catalog **made,
                         tf_error *err);

/* The same for a series, which gets the catalog's warnings and the medium that was used.
 * Returned: catalog  NULL on failure */
tf_status tf_search_series(tf_series *series, tf_settings settings, tf_catalog **catalog,
                           tf_error *err);

/* The size of x's unit, in vacuum. False, with zeros, if it is not a spectral one. */
bool tf_search_read_unit(const char *x_unit, tf_line_axis *axis);

/* The line whose rest frequency or wavelength is in a series' header, in the unit of x; or NaN. */
double tf_search_header_line(const tf_series *series);

/* The redshift that moves that line to x. */
double tf_search_header_redshift(const tf_series *series, double x);

#endif
