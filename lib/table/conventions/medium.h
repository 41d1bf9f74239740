/* Whether a file's wavelengths are those in air or in vacuum. */
#ifndef TF_TABLE_CONVENTIONS_MEDIUM_H
#define TF_TABLE_CONVENTIONS_MEDIUM_H

#include "fits/header.h"
#include "table/common/series.h"

/* Given:    header  of the series' table or coordinates; NULL for text
 *           type    the keyword that describes x there: a CTYPE or a TUCD
 *           series  with its x_source set */
tf_medium tf_medium_of(const tf_header *header, const char *type, const tf_series *series);

#endif
