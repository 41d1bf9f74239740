#include "read/votable/to_fits.h"

#include <math.h>
#include <string.h>

#include "fits/header_put.h"

static size_t cell_length(const tf_vo_field *field, size_t row)
{
    return field->end[row] - (row > 0 ? field->end[row - 1] : 0);
}

/* The length that all cells have, or 0. */
static size_t common_length(const tf_vo_field *field)
{
    for (size_t row = 1; row < field->nrows; row++)
        if (cell_length(field, row) != field->end[0])
            return 0;
    return field->nrows > 0 ? field->end[0] : 1;
}

static bool is_written_as_text(const tf_vo_field *field)
{
    return tf_vo_is_text(field) || field->inexact;
}

static bool is_logical(const tf_vo_field *field)
{
    return field->type == TF_VO_BOOLEAN && common_length(field) == 1;
}

static tf_keyword form_of(const tf_vo_field *field)
{
    if (is_written_as_text(field))
        return tf_key("%zuA", field->widest > 0 ? field->widest : 1);
    if (common_length(field) == 0)
        return tf_key("1QD");
    return tf_key(is_logical(field) ? "%zuL" : "%zuD", common_length(field));
}

static void put_text(fitsfile *out, const char *keyword, const char *value, int *status)
{
    char plain[FLEN_VALUE];

    if (tf_ascii(value, sizeof plain - 2, plain) > 0)
        fits_update_key_str(out, keyword, plain, NULL, status);
}

static void describe_column(const tf_vo_field *field, int number, fitsfile *out, int *status)
{
    const size_t length = is_written_as_text(field) ? 0 : common_length(field);

    put_text(out, tf_key("TTYPE%d", number).text, field->name, status);
    put_text(out, tf_key("TUNIT%d", number).text, field->unit, status);
    put_text(out, tf_key("TUTYP%d", number).text, field->utype, status);
    put_text(out, tf_key("TUCD%d", number).text, field->ucd, status);
    if (length > 0 && field->length > 0 && length % field->length == 0)
        put_text(out, tf_key("TDIM%d", number).text,
                 tf_key("(%zu,%zu)", field->length, length / field->length).text, status);
}

/* A header has one time system, so the fields that have one must agree. */
static void describe_time(const tf_vo_field *field, size_t nfields, fitsfile *out, int *status)
{
    const tf_vo_time_system *time = NULL;

    for (size_t c = 0; c < nfields; c++) {
        if (time && field[c].time.id[0] && strcmp(time->id, field[c].time.id) != 0)
            return;
        time = field[c].time.id[0] ? &field[c].time : time;
    }
    if (!time)
        return;
    put_text(out, "TIMESYS", time->scale, status);
    put_text(out, "TREFPOS", time->position, status);
    if (isfinite(time->origin))
        fits_update_key_dbl(out, "JDREF", time->origin, -16, NULL, status);
}

static void write_cells(const tf_vo_field *field, int number, fitsfile *out, int *status)
{
    const bool logical = is_logical(field);
    char *text = field->text;

    for (size_t row = 0; row < field->nrows && *status == 0; row++) {
        const size_t length = cell_length(field, row);
        const LONGLONG at = (LONGLONG)row + 1;

        if (is_written_as_text(field)) {
            fits_write_col_str(out, number, at, 1, 1, &text, status);
            text += strlen(text) + 1;
        } else if (logical) {
            fits_write_col_log(out, number, at, 1, 1, &(char){(char)(field->value[row] == 1)},
                               status);
        } else if (length > 0) {
            fits_write_col_dbl(out, number, at, 1, (LONGLONG)length,
                               field->value + field->end[row] - length, status);
        }
    }
}

tf_status tf_vo_write_table(const char *name, const tf_vo_field *field, size_t nfields,
                            fitsfile *out, tf_error *err)
{
    tf_keyword form[TF_VO_MAX_FIELDS];
    char *forms[TF_VO_MAX_FIELDS], *titles[TF_VO_MAX_FIELDS], none[] = "";
    int status = 0;

    for (size_t c = 0; c < nfields; c++) {
        form[c] = form_of(&field[c]);
        forms[c] = form[c].text;
        titles[c] = none;
    }
    fits_create_tbl(out, BINARY_TBL, (LONGLONG)field->nrows, (int)nfields, titles, forms, NULL,
                    NULL, &status);
    put_text(out, "EXTNAME", name, &status);
    describe_time(field, nfields, out, &status);
    for (size_t c = 0; c < nfields; c++)
        describe_column(&field[c], (int)c + 1, out, &status);
    for (size_t c = 0; c < nfields; c++)
        write_cells(&field[c], (int)c + 1, out, &status);
    return tf_fits_check(status, "hold the table in memory", err);
}
