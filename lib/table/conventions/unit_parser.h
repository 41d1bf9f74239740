/* Units as the FITS standard writes them, in which case matters: mHz is not MHz. Common spellings
 * such as "seconds" and "KM/S" are known too. The library cannot rely on wcslib, so this has its
 * own parser; tests/lib/table/test_units.c compares the two. */
#ifndef TF_TABLE_CONVENTIONS_UNIT_PARSER_H
#define TF_TABLE_CONVENTIONS_UNIT_PARSER_H

enum { TF_DIMENSIONS = 13, TF_LONGEST_UNIT = 68 }; /* the second as in a header card */

typedef struct {
    double scale; /* in SI and degrees; NaN if it is empty or cannot be parsed */
    double power[TF_DIMENSIONS];
} tf_unit;

tf_unit tf_unit_parse(const char *text);

#endif
