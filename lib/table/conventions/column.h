/* What is known of a table's column before its values are read. */
#ifndef TF_TABLE_CONVENTIONS_COLUMN_H
#define TF_TABLE_CONVENTIONS_COLUMN_H

#include "base/string/span.h"
#include "table/conventions/names.h"

/* A change to the header of a text table; there is none if the span is NULL. */
typedef struct {
    tf_span span;
    const char *text; /* to put in the span's place */
} tf_edit;

/* What a column holds by its UCD or its values, whatever its name. */
typedef enum {
    TF_MEANS_NOTHING,
    TF_MEANS_WAVELENGTH,
    TF_MEANS_SPECTRAL,
    TF_MEANS_TIME,
    TF_MEANS_FLUX,
    TF_MEANS_COUNTS,
    TF_MEANS_MAGNITUDE,
    TF_MEANS_ERROR,
    TF_MEANS_FLAGS,
    TF_MEANS_FILTER,
    TF_MEANS_OBJECT
} tf_meaning;

typedef struct {
    char title[TF_TEXT_SIZE]; /* as the file spells it; "" if it has none */
    char unit[TF_TEXT_SIZE];
    char utype[TF_TEXT_SIZE]; /* a Virtual Observatory UCD, utype or both, in that order */
    tf_name name;
    tf_meaning meaning;
    bool numeric;   /* numbers or dates, rather than words or logical values */
    bool dates;     /* read as MJD */
    bool empty;     /* seemingly nothing but empty fields */
    bool varying;   /* arrays of varying length */
    int64_t repeat; /* elements in a cell */
    int64_t length; /* of the first axis of a cell that is longer than 1 */
    bool has_ends;  /* each cell has a bin's start and end, though `repeat` is 1 */
    int end;        /* of a bin's start: the column of its end, from 1; or 0 */
    bool is_end;
    int error_of; /* the column, from 1, whose errors the file's format says it holds; or 0 */
    int lower;    /* of an upper error: the column of the lower error, from 1; or 0 */
    bool is_lower;
    bool is_error;                /* by its name, its UCD or its format, or as dV is beside V */
    bool is_series;               /* the file's format says that it is a y */
    tf_edit drop_unit, make_real; /* for a copy whose values have no unit, or are not integers */
} tf_column_info;

static inline bool tf_column_is_scalar(const tf_column_info *column)
{
    return column->repeat == 1 && !column->varying;
}

static inline bool tf_column_names_objects(const tf_column_info *column)
{
    return column->meaning == TF_MEANS_OBJECT || tf_word_in(TF_OBJECTS, column->name.key);
}

/* The number in a cell of text, as from tf_field_parse. Returns NULL, or what is wrong with it. */
const char *tf_column_parse(const tf_column_info *column, tf_span field, char decimal,
                            double *value);

#endif
