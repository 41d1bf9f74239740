/* The tables of the plotting program QDP, as astropy.io.ascii.qdp describes them, and as XRONOS and
 * Swift's light-curve repository write them.
 *
 * The columns form vectors, of which the first is x. READ SERR gives the vectors that are followed
 * by an error, and READ TERR those with a positive and a negative one. NO is a missing value, and a
 * line of them ends a block. A line that ends in "-" is continued.
 */
#ifndef TF_READ_TEXT_QDP_H
#define TF_READ_TEXT_QDP_H

#include "read/text/text_table.h"

/* Whether a READ SERR or READ TERR comes before the first row. */
bool tf_qdp_is(const tf_text_table *text);

/* Finds the columns, the rows and the blocks. Status: TF_EDATA, naming the line; TF_ENOMEM. */
tf_status tf_qdp_lay_out(tf_text_table *text, tf_error *err);

#endif
