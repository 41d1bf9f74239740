#include "read/plan/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/string/append.h"
#include "base/string/number.h"
#include "read/wcs/nonlinear.h"
#include "table/common/field.h"

static void describe_cell(const tf_table *table, int number, tf_column_info *column, int *status)
{
    fitsfile *handle = table->file->handle;
    LONGLONG repeat = 0, shape[TF_MAX_AXES] = {0};
    int type = 0, naxes = 0, fits_status = 0;

    fits_get_coltypell(handle, number, &type, &repeat, &(LONGLONG){0}, status);
    column->varying = type < 0 && type != -TSTRING; /* a string of any length is one value */
    type = abs(type);
    column->empty = (repeat == 0 && !column->varying) || type == TCOMPLEX || type == TDBLCOMPLEX ||
                    (type == TBIT && (column->varying || repeat > TF_MAX_FLAG_BITS));
    bool word = type == TSTRING || type == TBIT; /* whose cell is one value, whatever its width */
    column->numeric = !column->empty && !word && type != TLOGICAL;
    column->length = column->repeat = word || column->varying || repeat < 1 ? 1 : repeat;
    if (column->repeat == 1 || !tf_header_card(table->header, tf_key("TDIM%d", number).text))
        return;
    fits_read_tdimll(handle, number, TF_MAX_AXES, &naxes, shape, &fits_status);
    for (int a = TF_MAX_AXES; a-- > 0;)
        if (fits_status == 0 && shape[a] > 1 && repeat % shape[a] == 0)
            column->length = shape[a];
}

static tf_status describe_column(const tf_table *table, int number, tf_column_info *column,
                                 tf_error *err)
{
    const tf_header *header = table->header;
    char first[TF_TEXT_SIZE];
    double value;
    int fits_status = 0;

    tf_header_text(header, tf_key("TTYPE%d", number).text, column->title);
    column->name = tf_name_parse(column->title);
    if (!tf_header_text(header, tf_key("TUNIT%d", number).text, column->unit))
        memcpy(column->unit, column->name.unit, TF_TEXT_SIZE);
    if (!tf_header_text(header, tf_key("TUTYP%d", number).text, column->utype))
        tf_header_text(header, tf_key("TUCD%d", number).text, column->utype);
    describe_cell(table, number, column, &fits_status);

    if (fits_status == 0 && !column->numeric && !column->empty && table->nrows > 0 &&
        tf_name_has(&column->name, "time date dateobs datetime utc") &&
        tf_table_word(table, number - 1, 0, first, NULL) == TF_OK)
        column->numeric = column->dates =
            tf_field_parse(tf_span_of(first), '.', &value) == TF_FIELD_DATE;
    return tf_fits_check(fits_status, "read a column's description", err);
}

tf_status tf_table_of_hdu(tf_fits *file, int hdu, tf_table *table, tf_error *err)
{
    LONGLONG nrows = 0;
    int fits_status = 0;

    *table = (tf_table){.file = file, .hdu = hdu};
    tf_status status = tf_fits_header(file, hdu, &table->header, err);
    if (status == TF_OK)
        status = tf_fits_move(file, hdu, err);
    if (status != TF_OK)
        return status;
    fits_get_num_cols(file->handle, &table->ncolumns, &fits_status);
    fits_get_num_rowsll(file->handle, &nrows, &fits_status);
    table->nrows = nrows;
    table->column = calloc((size_t)table->ncolumns + 1, sizeof *table->column);
    status =
        table->column ? tf_fits_check(fits_status, "read a table's size", err) : tf_no_memory(err);
    for (int c = 0; status == TF_OK && c < table->ncolumns; c++)
        status = describe_column(table, c + 1, &table->column[c], err);
    return status;
}

void tf_table_free(tf_table *table)
{
    free(table->column);
}

tf_table tf_table_of_text(tf_text_table *text)
{
    return (tf_table){.ncolumns = (int)text->ncolumns,
                      .column = text->column,
                      .nrows = (int64_t)text->nrows,
                      .text = text};
}

tf_status tf_table_array(const tf_table *table, int column, int64_t length, tf_file_array *array,
                         tf_error *err)
{
    const tf_column_info *about = &table->column[column];

    *array = (tf_file_array){.store = table->text ? TF_STORAGE_TEXT : TF_STORAGE_TABLE,
                             .file = table->file,
                             .hdu = table->hdu,
                             .column = column + 1,
                             .varying = about->varying};
    array->stride[TF_CELL_AXIS] = about->repeat > 1 || about->varying;
    array->stride[TF_INNER_AXIS] = about->repeat > length ? length : 0;
    array->stride[TF_ROW_AXIS] = about->repeat;
    return table->text ? tf_text_table_values(table->text, (size_t)column, &array->values, err)
                       : TF_OK;
}

static tf_keyword axis_key(const tf_table *table, int column, const char *own, const char *shared)
{
    return tf_header_card(table->header, tf_key("1CRVL%d", column + 1).text)
               ? tf_key("1%s%d", own, column + 1)
               : tf_key("%s1", shared);
}

bool tf_table_cell_axis(const tf_table *table, int column, tf_cell_axis *axis)
{
    const tf_header *header = table->header;

    if (table->column[column].repeat == 1)
        return false;
    tf_header_text(header, axis_key(table, column, "CTYP", "CTYPE").text, axis->type);
    tf_header_text(header, axis_key(table, column, "CUNI", "CUNIT").text, axis->unit);
    axis->value = tf_header_number(header, axis_key(table, column, "CRVL", "CRVAL").text, NAN);
    axis->step = tf_header_number(header, axis_key(table, column, "CDLT", "CDELT").text, 0);
    axis->origin = tf_header_number(header, axis_key(table, column, "CRPX", "CRPIX").text, 0);
    tf_name type = tf_name_parse(axis->type);
    axis->linear = axis->step != 0 && !tf_nonlinear_wanted(axis->type) &&
                   table->column[column].repeat == table->column[column].length &&
                   !tf_name_has(&type, "ln") && !strstr(type.key, "log") &&
                   tf_header_number(header, "DC-FLAG", 0) != 1;
    return !isnan(axis->value);
}

tf_status tf_table_word(const tf_table *table, int column, int64_t row, char *text, tf_error *err)
{
    tf_file_array array = {.file = table->file, .hdu = table->hdu, .column = column + 1};

    if (!table->text)
        return tf_file_array_string(&array, row + 1, text, err);
    tf_field_copy(tf_text_table_field(table->text, (size_t)row, (size_t)column), text);
    return TF_OK;
}

int tf_table_find(const tf_table *table, const char *keys)
{
    int best = -1, best_rank = 0;

    for (int c = 0; c < table->ncolumns; c++) {
        int rank = tf_word_rank(keys, table->column[c].name.key);

        if (rank >= 0 && !table->column[c].empty && (best < 0 || rank < best_rank)) {
            best = c;
            best_rank = rank;
        }
    }
    return best;
}

int tf_table_spectral(const tf_table *table)
{
    const int c = tf_table_find(table, TF_WAVELENGTHS);

    return c >= 0 ? c : tf_table_find(table, "frequency freq");
}

int tf_table_match(const tf_table *table, const char *wanted)
{
    tf_name name = tf_name_parse(wanted);
    int best = 0, found = -1;

    for (int c = 0; c < table->ncolumns; c++) {
        const tf_column_info *column = &table->column[c];
        int match = strcmp(column->title, wanted) == 0                       ? 4
                    : tf_number_integer(wanted) == c + 1                     ? 3
                    : strcasecmp(column->title, wanted) == 0                 ? 2
                    : name.key[0] && strcmp(column->name.key, name.key) == 0 ? 1
                                                                             : 0;
        if (match > best) {
            best = match;
            found = c;
        }
    }
    return found;
}

bool tf_table_is_constant(const tf_table *table, int column)
{
    enum { ROWS = 200 }; /* a sample is enough: a real axis changes within a few rows */
    double value[ROWS];
    size_t count = table->nrows < ROWS ? (size_t)table->nrows : ROWS;
    tf_file_array array;

    if (tf_table_array(table, column, 1, &array, NULL) != TF_OK ||
        tf_file_array_block(&array, &(tf_location){0}, count, value, NULL) != TF_OK)
        return false;
    while (count > 1 && value[count - 1] == value[0])
        count--;
    return count <= 1;
}

tf_column_survey tf_table_survey(const tf_table *table, int column)
{
    enum { MOST = 100000, BLOCK = 1000 };
    const tf_column_info *about = &table->column[column];
    size_t total = (size_t)(table->nrows * about->repeat);
    tf_location place = {.row = about->varying};
    tf_column_survey survey = {0};
    tf_file_array array;
    bool rises = true, falls = true;
    double previous = NAN;

    survey.readable =
        tf_table_array(table, column, 1, &array, NULL) == TF_OK &&
        (!about->varying || tf_file_array_cell_length(&array, 1, &total, NULL) == TF_OK);
    survey.zero = survey.readable && total <= MOST && (!about->varying || table->nrows == 1);
    for (size_t first = 0; survey.readable && first < total && first < MOST; first += BLOCK) {
        const size_t count = total - first < BLOCK ? total - first : BLOCK;
        double value[BLOCK];

        place.first = (int64_t)first;
        survey.readable = tf_file_array_block(&array, &place, count, value, NULL) == TF_OK;
        for (size_t i = 0; survey.readable && i < count; i++) {
            survey.fractional |= value[i] > floor(value[i]);
            survey.negative |= value[i] < 0;
            survey.above_one |= value[i] > 1;
            survey.zero &= !(fabs(value[i]) > 0);
            rises &= first + i == 0 || value[i] > previous;
            falls &= first + i == 0 || value[i] < previous;
            previous = value[i];
        }
    }
    survey.sorted = survey.readable && total >= 10 && (rises || falls);
    return survey;
}

void tf_table_title(const tf_table *table, int column, char *text, size_t size)
{
    if (table->column[column].title[0])
        tf_append(text, size, "%s", table->column[column].title);
    else
        tf_append(text, size, "column %d", column + 1);
}
