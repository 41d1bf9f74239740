#include "api/table.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "api/parameters.h"
#include "stats/options.h"
#include "table/conventions/units.h"
#include "table/memory.h"

tf_status tf_table_add_column(tf_table *table, const char *name, const tf_parameter *about,
                              const double *numbers, const char *const *text, tf_error *err)
{
    tf_parameters p = tf_parameters_open(about, err);
    tf_column_info column = {.repeat =
                                 tf_parameters_whole(&p, "repeat", 1, 1, numbers ? INT_MAX : 1)};

    column.length = tf_parameters_whole(&p, "length", (int)column.repeat, 1, INT_MAX);
    tf_span_copy(tf_span_of(name ? name : ""), column.title, TF_TEXT_SIZE);
    tf_span_copy(tf_span_of(tf_parameters_text(&p, "unit")), column.unit, TF_TEXT_SIZE);
    tf_span_copy(tf_span_of(tf_parameters_text(&p, "ucd")), column.utype, TF_TEXT_SIZE);
    if (p.status == TF_OK && (column.repeat % column.length != 0 || (!numbers && !text)))
        p.status =
            tf_error_set(err, TF_EARG, "a column needs cells, and a length that divides repeat");
    if (p.status == TF_OK)
        p.status = tf_memory_add(table, &column, numbers, text, err);
    return tf_parameters_close(&p);
}

tf_status tf_read_options_of(const tf_parameter *parameters, tf_read_options *o, tf_error *err)
{
    tf_parameters p = tf_parameters_open(parameters, err);

    *o = (tf_read_options){.xcolumn = tf_parameters_text(&p, "xcolumn")};
    o->ycolumn = tf_parameters_text(&p, "ycolumn");
    o->errcolumn = tf_parameters_text(&p, "errcolumn");
    o->errimage = tf_parameters_text(&p, "errimage");
    o->errtype = tf_parameters_text(&p, "errtype");
    o->bitmask = tf_parameters_text(&p, "bitmask");
    o->apertures = tf_parameters_text(&p, "apertures");
    o->sample = tf_parameters_text(&p, "sample");
    o->exclude = tf_parameters_text(&p, "exclude");
    o->poisson = tf_parameters_choice(&p, "family", 0, tf_family_words, 2) == TF_FAMILY_POISSON;
    o->poisson |= tf_parameters_choice(&p, "noise", 0, tf_family_words, 2) == TF_FAMILY_POISSON;
    return tf_parameters_close(&p);
}

tf_status tf_input_of_table(tf_table *table, const tf_parameter *parameters, tf_input **input,
                            tf_error *err)
{
    tf_read_options options;
    const tf_status status = tf_read_options_of(parameters, &options, err);

    *input = NULL;
    return status == TF_OK ? tf_memory_open(table, &options, input, err) : status;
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
    const double in_mag = tf_unit_ratio(s->y_unit, "mag");
    const double numbers[] = {NAN,
                              (double)s->number,
                              (double)s->aperture,
                              s->layout.x_column,
                              s->layout.y.column,
                              s->layout.error.column,
                              s->y_kind != TF_Y_MAGNITUDE ? 0
                              : in_mag > 0                ? in_mag
                                                          : 1,
                              tf_series_time_zero(s)};

    return numbers[1 +
                   tf_word_rank("number aperture x_column y_column error_column magnitudes jdref",
                                name)];
}
