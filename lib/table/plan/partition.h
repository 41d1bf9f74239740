/* Dividing a table's rows among filters, objects or echelle orders. */
#ifndef TF_TABLE_PLAN_PARTITION_H
#define TF_TABLE_PLAN_PARTITION_H

#include "table/plan/table.h"

enum { TF_MAX_KEYS = 4 };

typedef struct {
    char *label;         /* "band g", or "source_id 12, band G" */
    char *filter;        /* the value of the last key column; within label's memory */
    char *band, *target; /* likewise, the values that name its filter and its object, or "" */
    size_t first, count;
} tf_subset;

/* With no parts, as when zeroed, the rows are one series. */
typedef struct {
    size_t count;
    tf_subset *part;             /* [count] in order of first appearance */
    int nkeys, key[TF_MAX_KEYS]; /* the columns that divide them */
    int64_t *row; /* a part's rows, rising, start at row[first]; NULL if one part has all */
} tf_partition;

/* Makes a part for each combination of a block's names and the values in the key columns. Names are
 * compared without their spacing and case, but the case of a filter of one or two letters counts:
 * r is not R. blocks may be NULL. Free the partition even on failure. */
tf_status tf_partition_make(const tf_table *table, const tf_row_blocks *blocks, const int *key,
                            int nkeys, tf_partition *parts, tf_error *err);

void tf_partition_free(tf_partition *parts);

#endif
