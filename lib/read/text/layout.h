/* Finding the columns, their names and the rows of data in a table of text. */
#ifndef TF_READ_TEXT_LAYOUT_H
#define TF_READ_TEXT_LAYOUT_H

#include "read/text/text_table.h"

/* Given:    bytes  [size + 1] from malloc, in any encoding; they pass to the table, or are freed
 * Returned: text   NULL on failure
 * Status:   TF_EDATA, naming the line where there is one; TF_ENOMEM
 */
tf_status tf_text_table_parse(char *bytes, size_t size, tf_text_table **text, tf_error *err);

#endif
