#include "api/table.h"

#include <math.h>
#include <string.h>

#include "api/fit.h"
#include "base/string/c_locale.h"
#include "table/memory.h"

tf_status tf_table_add_column(tf_table *table, const char *name, const tf_parameter *about,
                              const double *numbers, const char *const *text, tf_error *err)
{
    tf_settings s;
    tf_status status = tf_settings_read("column", TF_BY_LIBRARY, about, &s, err);
    tf_column_info column = {.repeat = s.repeat, .length = s.row_length ? s.row_length : s.repeat};

    if (status == TF_OK &&
        (column.repeat % column.length != 0 || (!numbers && (!text || s.repeat > 1))))
        status =
            tf_error_set(err, TF_EARG, "a column needs cells, and a length that divides repeat");
    if (status == TF_OK) {
        tf_span_copy(tf_span_of(name ? name : ""), column.title, TF_TEXT_SIZE);
        tf_span_copy(tf_span_of(s.unit), column.unit, TF_TEXT_SIZE);
        tf_span_copy(tf_span_of(s.ucd), column.utype, TF_TEXT_SIZE);
        status = tf_memory_add(table, &column, numbers, text, err);
    }
    tf_settings_free(&s);
    return status;
}

tf_status tf_input_for_task(tf_input_opener *open, void *source, const char *task,
                            const tf_parameter *parameters, tf_input **input, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    tf_settings settings;
    tf_status status = tf_settings_take(task, TF_BY_READER, parameters, &settings, err);

    *input = NULL;
    if (status == TF_OK && (status = open(source, &settings.read, input, err)) == TF_OK) {
        (*input)->texts = settings.texts;
        settings.texts = NULL;
    }
    tf_settings_free(&settings);
    tf_c_locale_leave(locale);
    return status;
}

static tf_status open_table(void *table, const tf_read_options *options, tf_input **input,
                            tf_error *err)
{
    return tf_memory_open(table, options, input, err);
}

tf_status tf_input_of_table(tf_table *table, const char *task, const tf_parameter *parameters,
                            tf_input **input, tf_error *err)
{
    return tf_input_for_task(open_table, table, task, parameters, input, err);
}

size_t tf_series_size(const tf_series *series)
{
    return series->n;
}

const double *tf_series_array(const tf_series *s, const char *name)
{
    const double *const arrays[] = {NULL, s->x, s->y, s->sigma, s->exposure};

    return arrays[1 + tf_word_rank("x y sigma exposure", name)];
}

const unsigned char *tf_series_mask(const tf_series *series)
{
    return series->mask;
}

const int64_t *tf_series_rows(const tf_series *series)
{
    return series->layout.rows;
}

const char *tf_series_text(const tf_series *s, const char *name)
{
    static const char *const X_KINDS[] = {"auto", "lightcurve", "spectrum", "auto"};
    static const char *const Y_KINDS[] = {"", "magnitude", "counts", "rate"};
    const char *const texts[] = {
        NULL,           s->x_name,          s->x_unit,          s->y_name,
        s->y_unit,      s->x_source,        s->y_source,        s->error_source,
        s->flag_source, X_KINDS[s->x_kind], Y_KINDS[s->y_kind], tf_medium_name(s->medium),
        s->label,       s->filter,          s->object};

    return texts[1 + tf_word_rank("x_name x_unit y_name y_unit x_source y_source error_source "
                                  "flag_source kind y_kind medium label filter object",
                                  name)];
}

const char *tf_series_warning(const tf_series *series, size_t index)
{
    return index < series->nwarnings ? series->warning[index] : NULL;
}

double tf_series_number(const tf_series *s, const char *name)
{
    const double numbers[] = {NAN,
                              (double)s->number,
                              (double)s->aperture,
                              s->layout.x_column,
                              s->layout.y.column,
                              s->layout.error.column,
                              tf_series_magnitudes(s),
                              tf_series_time_zero(s)};

    return numbers[1 +
                   tf_word_rank("number aperture x_column y_column error_column magnitudes jdref",
                                name)];
}
