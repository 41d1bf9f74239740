/* Which columns hold the errors and the x of another, from their names and shapes. */
#ifndef TF_TABLE_CHOOSE_PAIRING_H
#define TF_TABLE_CHOOSE_PAIRING_H

#include "table/plan/table.h"

/* Whether a column has a value for each of y's. */
bool tf_pairing_alike(const tf_column_info *column, const tf_column_info *y);

/* The column that is named after y, as FLUX_ERR, e_Vmag, dm and ERROR2 are; or -1. */
int tf_pairing_named(const tf_table *table, int y);

/* The column with a generic name such as ERR or IVAR, or one like an error just after y; or -1. */
int tf_pairing_generic(const tf_table *table, int y);

/* The column whose name shares a stem, suffix or number with y's, as F_VAR does with F_OBS and
 * MER_0 with MAG_0; or -1. */
int tf_pairing_by_stem(const tf_table *table, int y);

/* Whether an error, which may be -1, or its lower side comes just after y. */
bool tf_pairing_follows(const tf_table *table, int error, int y);

/* Whether some column is y's errors, by its name or its place. */
bool tf_pairing_has_errors(const tf_table *table, int y);

/* Whether a column of sigmas is in another unit than y. */
bool tf_pairing_units_differ(const tf_column_info *error, const tf_column_info *y);

/* Between a flux and a magnitude, either of which may be -1: the one with errors, or the first. */
int tf_pairing_prefer(const tf_table *table, int flux, int magnitude);

/* Whether two alike columns start or end with the same word, as WAVE_R and FLUX_R do. */
bool tf_pairing_share_word(const tf_column_info *a, const tf_column_info *b);

/* The column whose errors this one is named as, or -1. */
int tf_pairing_owner(const tf_table *table, int column);

/* Whose a column is, by the words that it shares with y and with the other fluxes: UL_100_300 is
 * FLUX_100_300's own, and not FLUX_300_1000's. */
typedef enum { TF_SHARED, TF_OWN, TF_ANOTHERS } tf_whose;
tf_whose tf_pairing_whose(const tf_table *table, int column, int y);

/* Whether each cell of y holds several channels for each element of x's, as GOES's FLUX does. */
bool tf_pairing_spans_cells(const tf_column_info *x, const tf_column_info *y);

/* Whether a column's shape lets it be y's x. Single values are the x of arrays only as the start
 * of a spectrum, or as the named axis of fewer bands than there are rows; otherwise they merely
 * describe each row's spectrum. */
bool tf_pairing_may_be_x(const tf_table *table, int column, int y);

#endif
