/* The value of one field of a text table, in any of the usual notations. */
#ifndef TF_TABLE_COMMON_FIELD_H
#define TF_TABLE_COMMON_FIELD_H

#include "base/string/span.h"

typedef enum {
    TF_FIELD_TEXT,    /* none of those below; NaN */
    TF_FIELD_MISSING, /* empty, nan, null, INDEF, -- and the like; NaN */
    TF_FIELD_NUMBER,  /* 1.5, 1.5D-3, 1.5-100, 1,234.5; and 1.5 +/- 0.2, as 1.5 */
    TF_FIELD_LIMIT,   /* <14.5 or >14.5; a NaN that tf_is_limit recognises */
    TF_FIELD_DATE,    /* 2015-09-04.25, 2015-09-04T06:00, 4-Sep-2015; its MJD. NaN for 4/9/2015 */
    TF_FIELD_TRUTH    /* true, no, or a bare < or >; 1 or 0 */
} tf_field_kind;

static inline bool tf_field_is_value(tf_field_kind kind)
{
    return kind == TF_FIELD_NUMBER || kind == TF_FIELD_LIMIT || kind == TF_FIELD_DATE;
}

/* decimal is '.' or ','; the other may separate groups of three digits. */
tf_field_kind tf_field_parse(tf_span field, char decimal, double *value);

/* Where a field has a sign for plus or minus, in any of its spellings; NULL if it has none. */
tf_span tf_field_plus_minus(tf_span field);

/* A field as text[TF_TEXT_SIZE], without the quotes around it, and with doubled ones single. */
void tf_field_copy(tf_span field, char *text);

/* Whether a value is the special NaN of a TF_FIELD_LIMIT. */
bool tf_is_limit(double value);

#endif
