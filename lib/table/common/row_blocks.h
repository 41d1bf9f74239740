/* Runs of a table's rows that the file sets apart: by comments such as "# filter B", QDP's lines of
 * NO, or SNANA's separators. */
#ifndef TF_TABLE_COMMON_ROW_BLOCKS_H
#define TF_TABLE_COMMON_ROW_BLOCKS_H

#include "base/sizes.h"
#include "trendfilt.h"

typedef struct {
    int64_t first; /* row, from 0; it runs up to the next block's */
    bool skipped;  /* its rows are not data */
    char object[TF_TEXT_SIZE], filter[TF_TEXT_SIZE]; /* either may be "" */
} tf_row_block;

/* Start from a zeroed struct, and free `block`. */
typedef struct {
    const char *title; /* what `object` is, for a label: "object", "block" */
    size_t count, room;
    tf_row_block *block; /* [count] in rising order */
} tf_row_blocks;

/* Adds a block, in place of the last if that has no rows. Status: TF_ENOMEM. */
tf_status tf_row_blocks_add(tf_row_blocks *blocks, const tf_row_block *block, tf_error *err);

#endif
