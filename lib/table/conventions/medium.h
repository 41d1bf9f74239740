/* Whether a file's wavelengths are those in air or in vacuum. */
#ifndef TF_TABLE_CONVENTIONS_MEDIUM_H
#define TF_TABLE_CONVENTIONS_MEDIUM_H

#include "base/data/header.h"
#include "table/common/series.h"

/* Given:    header  of the series' table or coordinates; NULL for text
 *           type    the CTYPE or UCD of x
 *           series  with its x_source set */
tf_medium tf_medium_of(const tf_header *header, const char *type, const tf_series *series);

#endif
