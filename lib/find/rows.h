/* From parts to the catalog's rows, in steps that each have the file of their name. */
#ifndef TF_FIND_ROWS_H
#define TF_FIND_ROWS_H

#include "find/catalog.h"
#include "find/parts/finder.h"

/* Adds a word to a row's flags. */
void tf_found_flag(tf_found *row, const char *word);

/* Adds a row that has no numbers. There is room for one for each part and each listed line. */
tf_found *tf_catalog_add(tf_catalog *catalog);

/* Fills the catalog's rows and parts, but for what the last two steps below add.
 *
 * Given:    list       may have no lines
 *           magnitude  y's unit in mag, or 0
 * False if memory ran out. */
bool tf_rows_make(tf_finder *f, const tf_line_list *list, double magnitude, tf_catalog *catalog);

/* Returned: parent  [f->count] the main part of each part's feature
 *           group   [f->count] the same index for features that overlap, but for a far wider one */
void tf_joining_features(const tf_finder *f, const tf_line_list *list, size_t *parent,
                         size_t *group);

/* Faint wings are seen only on the strongest nebular lines, and would spoil their ratios. So they
 * stay apart, but take nothing from the line's significance. */
bool tf_joining_is_wing(const tf_part *part, const tf_part *host);

/* Sets a row's shape, flags, and numbers up to XMAX.
 *
 * Given:    index      [row->count] its parts among the finder's, the main one first
 *           parts      [row->count] a copy of them, which is changed and restored
 *           magnitude  y's unit in mag, or 0 */
void tf_quantities_set(tf_finder *f, const size_t *index, tf_part *parts, double magnitude,
                       tf_found *row);

/* Names the listed lines, and gives their redshifts. Also sets the catalog's z and its error, and
 * adds rows for the lines that fall in gaps.
 *
 * Given:    tie    [list->count] as from tf_listed_place
 *           shift  at which they were placed
 *           zero   the shift at which a velocity is 0; NaN for that of the catalog's z */
void tf_names_give(const tf_background *b, const tf_line_list *list, const tf_tie *tie,
                   double shift, double zero, tf_catalog *catalog);

/* Sets the period and epoch in each train of three or more dips. The epoch is that of its first. */
void tf_ephemeris_find(const tf_background *b, tf_catalog *catalog);

#endif
