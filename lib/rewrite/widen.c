#include "rewrite/widen.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/span.h"
#include "base/string/word_list.h"
#include "fits/header_copy.h"

enum { BLOCK = 4096 };

void tf_widen_write(fitsfile *out, const tf_location *place, size_t count, double *values,
                    int *status)
{
    LONGLONG repeat = 1;
    int type = 0;

    if (count == 0)
        return;
    if (place->store == TF_STORAGE_IMAGE) {
        fits_write_img_dbl(out, 1, place->first + 1, (LONGLONG)count, values, status);
        return;
    }
    if (fits_get_hdu_type(out, &type, status) == 0 && type == ASCII_TBL) {
        for (size_t i = 0; i < count; i++)
            values[i] = isfinite(values[i]) ? values[i] : DBL_MAX;
        fits_write_colnull_dbl(out, place->column, place->first + 1, 1, (LONGLONG)count, values,
                               DBL_MAX, status);
        return;
    }
    if (!place->row)
        fits_get_coltypell(out, place->column, &type, &repeat, &(LONGLONG){0}, status);
    fits_write_col_dbl(out, place->column, place->row ? place->row : place->first / repeat + 1,
                       place->first % repeat + 1, (LONGLONG)count, values, status);
}

void tf_widen_read(fitsfile *out, const tf_location *place, size_t count, double *values,
                   int *status)
{
    LONGLONG repeat = 1;
    int type = 0, any_null = 0;

    if (place->store == TF_STORAGE_IMAGE) {
        fits_read_img_dbl(out, 1, place->first + 1, (LONGLONG)count, 0, values, &any_null, status);
        return;
    }

    /* Without a null value cfitsio passes on NaN, and does not flush tiny numbers to zero. */
    const bool ascii = fits_get_hdu_type(out, &type, status) == 0 && type == ASCII_TBL;
    if (!place->row && !ascii)
        fits_get_coltypell(out, place->column, &type, &repeat, &(LONGLONG){0}, status);
    fits_read_col_dbl(out, place->column, place->row ? place->row : place->first / repeat + 1,
                      place->first % repeat + 1, (LONGLONG)count, ascii ? NAN : 0, values,
                      &any_null, status);
}

/* Copies count elements from place->first, in pieces of up to `piece`. */
static tf_status copy_values(const tf_source *array, tf_location place, int64_t count, size_t piece,
                             fitsfile *out, tf_error *err)
{
    double *values = malloc((piece + 1) * sizeof *values);
    tf_status status = values ? TF_OK : tf_no_memory(err);
    int fits_status = 0;

    for (; status == TF_OK && fits_status == 0 && count > 0; count -= (int64_t)piece) {
        size_t length = count < (int64_t)piece ? (size_t)count : piece;

        status = tf_source_block(array, &place, length, values, err);
        if (status == TF_OK)
            tf_widen_write(out, &place, length, values, &fits_status);
        place.first += (int64_t)length;
    }
    free(values);
    return status == TF_OK ? tf_fits_check(fits_status, "write the copy", err) : status;
}

static bool describes_storage(char *card)
{
    int class = fits_get_keyclass(card);

    return class == TYP_STRUC_KEY || class == TYP_CMPRS_KEY || class == TYP_SCAL_KEY ||
           class == TYP_NULL_KEY || class == TYP_RANG_KEY || class == TYP_CKSUM_KEY;
}

/* cfitsio refuses a keyword with illegal characters, as old files have; it is kept as a comment. */
static void copy_card(const char *card, fitsfile *out, int *fits_status)
{
    if (*fits_status == 0 && fits_write_record(out, card, fits_status) == BAD_KEYCHAR) {
        *fits_status = 0;
        fits_write_comment(out, card, fits_status);
    }
}

static tf_status write_image(tf_fits *file, int hdu, const tf_header *header, fitsfile *out,
                             tf_error *err)
{
    const tf_hdu *image = &file->hdu[hdu];
    LONGLONG shape[TF_MAX_AXES];
    int64_t pixels = 1;
    int fits_status = 0;

    for (int a = 0; a < TF_MAX_AXES; a++)
        pixels *= shape[a] = image->shape[a];
    bool single =
        image->bitpix == FLOAT_IMG || image->bitpix == BYTE_IMG || image->bitpix == SHORT_IMG;
    fits_create_imgll(out, single ? FLOAT_IMG : DOUBLE_IMG, image->naxes, shape, &fits_status);
    for (size_t i = 0; i < header->count; i++)
        if (!describes_storage(header->card[i]))
            copy_card(header->card[i], out, &fits_status);
    tf_status status = tf_fits_check(fits_status, "write the copy", err);
    if (status != TF_OK)
        return status;
    tf_source array = tf_fits_image(file, hdu);
    return copy_values(&array, (tf_location){.store = TF_STORAGE_IMAGE}, pixels, BLOCK, out, err);
}

tf_status tf_widen_image(tf_fits *file, int hdu, bool foreign, fitsfile *out, tf_error *err)
{
    const tf_header *header;
    tf_status status = tf_fits_header(file, hdu, &header, err);

    if (status != TF_OK)
        return status;
    if (!foreign)
        return write_image(file, hdu, header, out, err);

    tf_header kept = {0};
    tf_header_copy_wcs(&kept, file->hdu[hdu].naxes, header, &file->primary);
    status = kept.failed ? tf_no_memory(err) : write_image(file, hdu, &kept, out, err);
    tf_header_free(&kept);
    return status;
}

/* Whether a card describes this column in a way that still holds after a change of its type. */
static bool still_describes(const char *card, int column)
{
    char stem[TF_CARD_SIZE];
    char *end;
    size_t letters = strcspn(card, "0123456789 =");

    tf_span_copy((tf_span){card, card + letters}, stem, sizeof stem);
    return *card == 'T' && letters < 8 && card[letters] != ' ' &&
           strtol(card + letters, &end, 10) == column && (*end == ' ' || *end == '=') &&
           !tf_word_in("ttype tform tbcol tscal tzero tnull tdisp tdmin tdmax tlmin tlmax", stem);
}

static void replace_column(const tf_header *header, int column, char *form, fitsfile *out,
                           int *status)
{
    char title[TF_TEXT_SIZE];

    tf_header_text(header, tf_key("TTYPE%d", column).text, title);
    fits_insert_col(out, column, title, form, status);
    fits_delete_col(out, column + 1, status);
    for (size_t i = 0; i < header->count; i++)
        if (still_describes(header->card[i], column))
            fits_write_record(out, header->card[i], status);
    if (strchr(form, '.'))
        fits_write_key_str(out, tf_key("TNULL%d", column).text, "NULL", "", status);
    fits_set_hdustruc(out, status);
}

tf_status tf_widen_column(tf_fits *file, int hdu, int column, fitsfile *out, tf_error *err)
{
    tf_source array = tf_fits_column(file, hdu, column);
    tf_location place = {.store = TF_STORAGE_TABLE, .column = column};
    const tf_header *header;
    LONGLONG repeat = 1, nrows = 0;
    int type = 0, hdu_type = 0, fits_status = 0;
    tf_status status = tf_fits_header(file, hdu, &header, err);

    if (status != TF_OK)
        return status;
    fits_get_hdu_type(out, &hdu_type, &fits_status);
    fits_get_num_rowsll(out, &nrows, &fits_status);
    fits_get_coltypell(out, column, &type, &repeat, &(LONGLONG){0}, &fits_status);
    bool scaled = tf_header_number(header, tf_key("TSCAL%d", column).text, 1) != 1 ||
                  tf_header_number(header, tf_key("TZERO%d", column).text, 0) != 0;
    if (hdu_type == BINARY_TBL && !scaled && (abs(type) == TFLOAT || abs(type) == TDOUBLE))
        return tf_fits_check(fits_status, "write the copy", err);

    tf_keyword form = hdu_type == ASCII_TBL ? tf_key("D24.16")
                      : type < 0            ? tf_key("1QD")
                                            : tf_key("%lldD", repeat);
    replace_column(header, column, form.text, out, &fits_status);
    status = tf_fits_check(fits_status, "write the copy", err);
    if (status == TF_OK && type > 0)
        return copy_values(&array, place, nrows * repeat, BLOCK, out, err);
    for (place.row = 1; status == TF_OK && place.row <= nrows; place.row++) {
        size_t length = 0;

        status = array.provider->cell_length(&array, place.row, &length, err);
        if (status == TF_OK)
            status = copy_values(&array, place, (int64_t)length, length, out, err);
    }
    return status;
}
