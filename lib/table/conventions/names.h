/* The vocabulary of astronomical data: what the names of columns, extensions and bands
 * say about their contents. To teach the reader a new name, add it to a list
 * in names.c, where names are in order of preference. */
#ifndef TF_TABLE_CONVENTIONS_NAMES_H
#define TF_TABLE_CONVENTIONS_NAMES_H

#include "base/string/word_list.h"
#include "table/common/series.h"

/* A name reduced for comparison. "PDCSAP_Flux (e-/s)" has the key "pdcsapflux", the words
 * "pdcsap flux" and the unit "e-/s". */
typedef struct {
    char key[TF_TEXT_SIZE], words[TF_TEXT_SIZE], unit[TF_TEXT_SIZE];
    size_t length; /* of the name without its unit */
} tf_name;

tf_name tf_name_parse(const char *text);

/* Whether any of the name's words is in the list. */
bool tf_name_has(const tf_name *name, const char *list);

/* The classes of names, each a list of keys. */
extern const char TF_WAVELENGTHS[], TF_LOG_WAVELENGTHS[], TF_LN_WAVELENGTHS[], TF_FREQUENCIES[];
extern const char TF_TIMES[], TF_VELOCITIES[], TF_OTHER_AXES[], TF_STEPS[];
extern const char TF_FLUXES[], TF_RATES[], TF_COUNTS[], TF_MAGNITUDES[], TF_OTHER_VALUES[];
extern const char TF_SIGMAS[], TF_IVARS[], TF_VARIANCES[], TF_RELATIVE_ERRORS[];
extern const char TF_FLAGS[], TF_LIMIT_FLAGS[], TF_DETECTION_FLAGS[], TF_GOOD_FLAGS[];
extern const char TF_EXTRA_FLAGS[]; /* that apply as well as the first of TF_FLAGS */
extern const char TF_GOOD_GRADES[], TF_BAD_GRADES[]; /* words in a column of quality */
extern const char TF_FILTERS[], TF_OBJECTS[], TF_ORDERS[];
extern const char TF_IMAGE_DATA[], TF_OBSERVED[], TF_ANCILLARY[];
extern const char TF_MODELS[]; /* the ancillary names that never belong to the target's own data */

/* Pairs of keys, y and then its errors, that no rule would connect. */
extern const char TF_ERROR_PAIRS[];

/* Pairs of keys: a flux without the star's slow changes, and then the flux that has them. */
extern const char TF_DETRENDED_PAIRS[];

/* The kind of errors that a name stands for, or TF_ERRORS_NONE. */
tf_error_kind tf_name_error_kind(const tf_name *name);

/* "sigma", "inverse variance" and so on. */
const char *tf_error_kind_name(tf_error_kind kind);

/* The power of the standard error that is stored: 1, 2 or -2; 0 for the other kinds. */
int tf_error_kind_power(tf_error_kind kind);

/* Whether one of the name's words is that of a spectral axis or of a time. */
tf_x_kind tf_name_x_kind(const tf_name *name);

/* The power of 1 + z by which a redshift multiplies x: 1 for a wavelength, -1 for a frequency, a
 * wavenumber or an energy, and 0 for anything else. An unknown unit leaves it to the name, and an
 * unknown name is taken for a wavelength's. */
int tf_redshift_power(const char *name, const char *unit);

/* Whether the name, in part or whole, is that of a brightness; and of which kind. */
bool tf_name_is_brightness(const tf_name *name);
tf_y_kind tf_name_y_kind(const tf_name *name, const char *unit);

/* Whether any class above holds the name. */
bool tf_name_is_known(const tf_name *name);

/* The words that do not say whether it is x, y or flags: "02 01 " for both 02_01_WL and
 * 02_01_SPEC. */
tf_word tf_name_stem(const tf_name *name);

/* Whether a CTYPE is one such as WAVE-LOG, WAVE-TAB, VOPT-F2W or FELO-HEL. */
bool tf_type_is_nonlinear(const char *ctype);

#endif
