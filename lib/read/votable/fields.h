/* The columns of a VOTable, and their cells as they are read. The types and their serializations
 * are those of the IVOA's standard, and are tested against astropy.io.votable. */
#ifndef TF_READ_VOTABLE_FIELDS_H
#define TF_READ_VOTABLE_FIELDS_H

#include "base/error.h"
#include "base/sizes.h"

typedef enum {
    TF_VO_BOOLEAN,
    TF_VO_BIT,
    TF_VO_BYTE,
    TF_VO_SHORT,
    TF_VO_INT,
    TF_VO_LONG,
    TF_VO_CHAR,
    TF_VO_UNICODE,
    TF_VO_FLOAT,
    TF_VO_DOUBLE,
    TF_VO_FLOAT_COMPLEX,
    TF_VO_DOUBLE_COMPLEX
} tf_vo_type;

/* A TIMESYS element. */
typedef struct {
    char id[TF_TEXT_SIZE], scale[TF_TEXT_SIZE], position[TF_TEXT_SIZE]; /* id is "" for none */
    double origin;                                                      /* a Julian date, or NaN */
} tf_vo_time_system;

/* Start from a zeroed struct. */
typedef struct {
    char name[TF_TEXT_SIZE], unit[TF_TEXT_SIZE], utype[TF_TEXT_SIZE], ucd[TF_TEXT_SIZE];
    tf_vo_time_system time;
    tf_vo_type type;
    size_t count;  /* elements in a cell, or in each step of a varying last axis */
    size_t length; /* of a cell's first axis, if it has several; or 0 */
    bool varying;
    bool has_null, has_real_null;
    int64_t null; /* an integer that stands for a missing value */
    double real_null;

    /* A text column has a string for each row, as has a column of long integers, whose digits may
     * be too many for a double. Every column but text has numbers; complex ones are NaN. */
    size_t nrows, row_room, nvalues, value_room, nbytes, byte_room;
    size_t *end; /* [nrows] of each cell's values */
    double *value;
    char *text; /* the strings, one after another, each with its terminator */
    size_t widest;
    bool inexact; /* a double cannot hold some of its integers */
} tf_vo_field;

static inline bool tf_vo_is_text(const tf_vo_field *field)
{
    return field->type == TF_VO_CHAR || field->type == TF_VO_UNICODE;
}

/* From the attributes of these names; arraysize may be "". Status: TF_EDATA. */
tf_status tf_vo_field_describe(tf_vo_field *field, const char *datatype, const char *arraysize,
                               tf_error *err);

/* Adds a cell from the text of a TD. Status: TF_EDATA; TF_ENOMEM. */
tf_status tf_vo_field_add_text(tf_vo_field *field, const char *text, tf_error *err);

/* Adds the cell that starts at *at in a binary stream, and steps past it.
 * Status: TF_EDATA if it passes `end`; TF_ENOMEM. */
tf_status tf_vo_field_add_binary(tf_vo_field *field, const unsigned char **at,
                                 const unsigned char *end, bool is_null, tf_error *err);

void tf_vo_field_free(tf_vo_field *field);

#endif
