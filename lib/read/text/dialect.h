/* Finding how a text table's fields are separated, and what its columns hold. */
#ifndef TF_READ_TEXT_DIALECT_H
#define TF_READ_TEXT_DIALECT_H

#include "read/text/text_table.h"
#include "table/common/field.h"

/* Sets the dialect and makes the columns, without names, from lines throughout the file.
 * Status: TF_EDATA if no lines hold numbers; TF_ENOMEM. */
tf_status tf_dialect_find(tf_text_table *text, tf_error *err);

/* Makes the columns, without names, where the dialect, rows and ncolumns are already known. */
tf_status tf_dialect_describe_rows(tf_text_table *text, tf_error *err);

/* The kind of a field, with either decimal mark. */
tf_field_kind tf_dialect_field_kind(tf_span field);

#endif
