/* A table for the user, in the form that its name asks for: CSV for .csv, blank-separated text
 * for .txt, .dat and the terminal, and otherwise FITS. A file appears whole or not at all. */
#ifndef TF_RUN_SHEET_H
#define TF_RUN_SHEET_H

#include "result/bintable.h"

typedef struct run_sheet run_sheet;

typedef struct {
    const char *path;    /* "" or STDOUT for the terminal */
    const char *extname; /* in a FITS file; NULL makes it CSV whatever its name */
    bool clobber;
} sheet_target;

/* The target's strings must outlive the sheet. */
tf_status sheet_open(const sheet_target *target, run_sheet **out, tf_error *err);

/* As tf_bintable_add. Text forms keep any length of text, and every digit of a number. */
tf_status sheet_add(run_sheet *sheet, size_t nrows, const tf_columns *columns, tf_error *err);

/* Given:    cards  for the header of a FITS table; may be NULL for text */
tf_status sheet_finish(run_sheet *sheet, const tf_cards *cards, tf_error *err);

void sheet_close(run_sheet *sheet);

bool sheet_is_terminal(const char *path);

#endif
