/* What the tables and the maps of features share. */
#ifndef TF_RUN_FINDING_H
#define TF_RUN_FINDING_H

#include "api/settings.h"
#include "fits/bintable.h"

/* Adds the settings of a search to a header. */
void finding_describe(const tf_settings *settings, tf_header *cards);

/* The unit of one of tf_catalog_columns, or "". */
void finding_unit(const char *column, const char *x_unit, const char *y_unit,
                  char unit[TF_TEXT_WIDTH]);

#endif
