/* What a table's columns have to do with each other, whichever of them is y. */
#ifndef TF_TABLE_CHOOSE_LINKS_H
#define TF_TABLE_CHOOSE_LINKS_H

#include "table/plan/table.h"

/* Gives each column the meaning of its UCD, and links the starts and ends of bins. It links upper
 * and lower errors too, such as FLUX_ERR_HI and FLUX_ERR_LO; both keep their titles, but get the
 * name that they share, so that they are paired with y like any other. Status: TF_ENOMEM. */
tf_status tf_links_make(const tf_table *table, tf_error *err);

#endif
