#include "table/conventions/column.h"

#include <math.h>
#include <string.h>

#include "table/common/field.h"

/* ASAS-SN grades each point G or B, which become flags of 0 and 1. */
static tf_field_kind parse_grade(tf_span field, double *flag)
{
    char word[8];

    tf_span_copy(tf_span_unquote(field), word, sizeof word);
    *flag = tf_word_in(TF_BAD_GRADES, word);
    return *flag || tf_word_in(TF_GOOD_GRADES, word) ? TF_FIELD_TRUTH : TF_FIELD_TEXT;
}

const char *tf_column_parse(const tf_column_info *column, tf_span field, char decimal,
                            double *value)
{
    tf_field_kind kind = tf_field_parse(field, decimal, value);

    if (kind == TF_FIELD_TEXT && strcmp(column->name.key, "quality") == 0)
        kind = parse_grade(field, value);
    const bool stray = column->numeric && kind != TF_FIELD_MISSING &&
                       (kind == TF_FIELD_TRUTH || (kind == TF_FIELD_DATE) != column->dates);
    if (kind == TF_FIELD_TEXT || stray)
        return column->dates ? "is not a date that can be read; write it as YYYY-MM-DDThh:mm:ss"
                             : "is not a number like the others; correct it, write nan, or leave "
                               "the row out";
    if (kind == TF_FIELD_DATE && isnan(*value))
        return "is in a form that may put the day or the month first; save the dates as YYYY-MM-DD";
    return NULL;
}
