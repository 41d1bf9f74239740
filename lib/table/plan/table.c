#include "table/plan/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/string/append.h"
#include "base/string/number.h"

tf_status tf_table_array(const tf_table *table, int column, int64_t length, tf_source *array,
                         tf_error *err)
{
    const tf_column_info *about = &table->column[column];

    *array = table->origin;
    array->column = column + 1;
    array->varying = about->varying;
    array->stride[TF_CELL_AXIS] = about->repeat > 1 || about->varying;
    array->stride[TF_INNER_AXIS] = about->repeat > length ? length : 0;
    array->stride[TF_ROW_AXIS] = about->has_ends ? 2 : about->repeat;
    return array->provider->values ? array->provider->values(array, &array->values, err) : TF_OK;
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
    axis->linear = axis->step != 0 && !tf_type_is_nonlinear(axis->type) &&
                   table->column[column].repeat == table->column[column].length &&
                   !tf_name_has(&type, "ln") && !strstr(type.key, "log") &&
                   tf_header_number(header, "DC-FLAG", 0) != 1;
    return !isnan(axis->value);
}

tf_status tf_table_word(const tf_table *table, int column, int64_t row, char *text, tf_error *err)
{
    tf_source array = table->origin;

    array.column = column + 1;
    return array.provider->word(&array, row + 1, text, err);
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
    tf_source array;

    if (tf_table_array(table, column, 1, &array, NULL) != TF_OK ||
        tf_source_block(&array, &(tf_location){0}, count, value, NULL) != TF_OK)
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
    tf_source array;
    bool rises = true, falls = true;
    double previous = NAN, known = 0;

    survey.readable =
        tf_table_array(table, column, 1, &array, NULL) == TF_OK &&
        (!about->varying || array.provider->cell_length(&array, 1, &total, NULL) == TF_OK);
    survey.zero = survey.readable && total <= MOST && (!about->varying || table->nrows == 1);
    for (size_t first = 0; survey.readable && first < total && first < MOST; first += BLOCK) {
        const size_t count = total - first < BLOCK ? total - first : BLOCK;
        double value[BLOCK];

        place.first = (int64_t)first;
        survey.readable = tf_source_block(&array, &place, count, value, NULL) == TF_OK;
        for (size_t i = 0; survey.readable && i < count; i++) {
            survey.fractional |= value[i] > floor(value[i]);
            survey.negative |= value[i] < 0;
            survey.above_one |= value[i] > 1;
            survey.zero &= !(fabs(value[i]) > 0);
            survey.zeros += value[i] == 0;
            known += !isnan(value[i]);
            rises &= first + i == 0 || value[i] > previous;
            falls &= first + i == 0 || value[i] < previous;
            previous = value[i];
        }
    }
    survey.zeros /= fmax(known, 1);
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

tf_status tf_table_require(const tf_table *table, const char *parameter, const char *wanted,
                           int *column, tf_error *err)
{
    char list[2 * TF_TEXT_SIZE] = "";

    if ((*column = tf_table_match(table, wanted)) >= 0)
        return TF_OK;
    for (int c = 0; c < table->ncolumns; c++) {
        tf_append(list, sizeof list, c ? ", " : "");
        tf_table_title(table, c, list, sizeof list);
    }
    return tf_error_set(err, TF_EDATA, "no column %.160s; set %s to one of %s", wanted, parameter,
                        list);
}

tf_word tf_table_reference(const tf_table *table, int column)
{
    const char *title = table->column[column].title;
    tf_word word = {""};

    if (*title && !strpbrk(title, ",=!") && tf_table_match(table, title) == column)
        tf_append(word.text, TF_TEXT_SIZE, "%s", title);
    else
        tf_append(word.text, TF_TEXT_SIZE, "%d", column + 1);
    return word;
}
