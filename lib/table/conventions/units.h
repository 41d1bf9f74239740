/* Comparing units, which are read as unit_parser.h says. */
#ifndef TF_TABLE_CONVENTIONS_UNITS_H
#define TF_TABLE_CONVENTIONS_UNITS_H

#include <stdbool.h>

/* How many of `other` make one `unit`: 0 if they measure different things, and NaN if either is
 * empty or cannot be parsed. */
double tf_unit_ratio(const char *unit, const char *other);

/* What turns the standard errors into y's unit, if they are stored to a power (2 for a variance) in
 * `unit`; 0 and NaN as above. Either unit may start with a number, as in "1e-17 erg/s". */
double tf_unit_error_factor(const char *unit, int power, const char *y_unit);

/* Whether both are given, and are not the same unit. */
bool tf_units_differ(const char *a, const char *b);

/* The FITS spelling of a unit of wavelength, frequency, energy or velocity, which may be `unit`
 * itself; otherwise NULL. */
const char *tf_spectral_unit(const char *unit);

/* "Wavelength", "Frequency" and so on for such a unit; otherwise NULL. */
const char *tf_spectral_quantity(const char *unit);

#endif
