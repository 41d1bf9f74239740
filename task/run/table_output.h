/* A table for the user, in the form that its name asks for: CSV for .csv, blank-separated text
 * for .txt, .dat and the terminal, and otherwise FITS. A file appears complete or not at all. */
#ifndef TF_RUN_TABLE_OUTPUT_H
#define TF_RUN_TABLE_OUTPUT_H

#include "fits/bintable.h"
#include "run/existing.h"

typedef struct table_output table_output;

typedef struct {
    const char *path;    /* "" or STDOUT for the terminal */
    const char *extname; /* in a FITS file; NULL makes it CSV whatever its name */
    bool clobber;
    uint32_t origin; /* as for tf_atomic_file_set_origin */
} table_output_target;

/* The target's strings must outlive the table. */
tf_status table_output_open(const table_output_target *target, table_output **out, tf_error *err);

/* As tf_bintable_add. Text forms keep any length of text, and every digit of a number. */
tf_status table_output_add(table_output *table, size_t nrows, const tf_columns *columns,
                           tf_error *err);

/* Given:    cards  for the header of a FITS table; may be NULL for text */
tf_status table_output_finish(table_output *table, const tf_header *cards, tf_error *err);

void table_output_close(table_output *table);

bool table_output_is_terminal(const char *path);
bool table_output_is_text(const char *path);

/* What a file with such a table, or the same as an image, is known as. */
output_kind table_output_kind(const char *extname);

#endif
