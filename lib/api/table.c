#include "api/table.h"

#include "api/settings.h"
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
