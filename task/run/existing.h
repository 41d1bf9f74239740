/* An output that exists already. Replacing it is advised only if the same task wrote it: the shell
 * turns `trendfilt *.fits` into an input and an output, and the output is then raw data. */
#ifndef TF_RUN_EXISTING_H
#define TF_RUN_EXISTING_H

#include "fits/file.h"

typedef enum {
    OUTPUT_RESULT,
    OUTPUT_SMOOTHED,
    OUTPUT_SUMMARY,
    OUTPUT_CONTINUUM,
    OUTPUT_EVALUATION,
    OUTPUT_MEASUREMENTS,
    OUTPUT_FEATURES,
    OUTPUT_FEATURE_MAPS,
    OUTPUT_DS9_CONTINUUM,
    OUTPUT_COMBINATION
} output_kind;

/* The start of the history of each kind of copy, by which it is known. */
#define SMOOTHED_HISTORY "trendfilt smoothed"
#define CONTINUUM_HISTORY "tfcontinuum "

/* Whether the file's contents, or for text its name, show it to be of this kind. */
bool existing_is(const char *path, output_kind kind);

/* Whether a card of this HDU starts so. */
bool existing_has_card(tf_fits *file, int hdu, const char *start);

/* Whether the first line of a text has the columns of one of our tables. */
bool existing_starts_table(const char *text);

/* As tf_atomic_file_check. */
tf_status existing_check(const char *path, output_kind kind, bool clobber, tf_error *err);

#endif
