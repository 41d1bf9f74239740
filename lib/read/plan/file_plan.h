/* The plan of a file, with what is open to follow it. */
#ifndef TF_READ_PLAN_FILE_PLAN_H
#define TF_READ_PLAN_FILE_PLAN_H

#include "read/plan/fits_source.h"
#include "read/text/text_table.h"
#include "table/plan/plan.h"

typedef struct {
    tf_plan *core;
    const char *path;
    tf_suffix suffix;
    tf_fits *file, *error_file; /* either may be NULL */
    tf_text_table *text;
    bool is_votable; /* `file` is then a translation of it, in memory */
} tf_file_plan;

/* For the code that writes a copy of an input; read/input.c defines it. */
const tf_file_plan *tf_input_plan(const tf_input *input);

#endif
