#include "result/format.h"

#include <math.h>

#include "fits/header_put.h"

const char *const tf_coefficient_names[TF_MAX_DEGREE + 1] = {"C0", "C1", "C2", "C3"};

#define AT(field) offsetof(tf_stored_entry, field)

const tf_summary_field tf_summary_fields[TF_SUMMARY_FIELDS] = {
    {"SERIES", TF_COLUMN_NUMBER, AT(number)},
    {"SOURCE", TF_COLUMN_TEXT, AT(source)},
    {"HDU", TF_COLUMN_NUMBER, AT(hdu)},
    {"APERTURE", TF_COLUMN_COUNT, AT(aperture)},
    {"FILTER", TF_COLUMN_TEXT, AT(filter)},
    {"OBJECT", TF_COLUMN_TEXT, AT(object)},
    {"NPOINTS", TF_COLUMN_COUNT, AT(npoints)},
    {"NUSED", TF_COLUMN_COUNT, AT(nused)},
    {"NREJECTED", TF_COLUMN_COUNT, AT(nrejected)},
    {"GAMMA", TF_COLUMN_REAL, AT(gamma)},
    {"DF", TF_COLUMN_REAL, AT(df)},
    {"PHI", TF_COLUMN_REAL, AT(phi)},
    {"SELECT", TF_COLUMN_TEXT, AT(select)},
    {"BOOTSTRAP", TF_COLUMN_TEXT, AT(bootstrap)},
    {"CHI2RED", TF_COLUMN_REAL, AT(chi2red)},
    {"KKT", TF_COLUMN_REAL, AT(kkt)},
    {"STATUS", TF_COLUMN_TEXT, AT(status)},
    {"SCATTER", TF_COLUMN_REAL, AT(scatter)},
    {"CVBLOCK", TF_COLUMN_COUNT, AT(cvblock)},
    {"BLOCKLENGTH", TF_COLUMN_COUNT, AT(blocklength)},
    {"XNAME", TF_COLUMN_TEXT, AT(x_name)},
    {"XUNIT", TF_COLUMN_TEXT, AT(x_unit)},
    {"YNAME", TF_COLUMN_TEXT, AT(y_name)},
    {"YUNIT", TF_COLUMN_TEXT, AT(y_unit)},
    {"ISMAG", TF_COLUMN_FLAG, AT(magnitude)},
    {"ISRATE", TF_COLUMN_FLAG, AT(rate)},
    {"XSOURCE", TF_COLUMN_TEXT, AT(x_source)},
    {"YSOURCE", TF_COLUMN_TEXT, AT(y_source)},
    {"ERRSOURCE", TF_COLUMN_TEXT, AT(error_source)},
    {"FLAGSOURCE", TF_COLUMN_TEXT, AT(flag_source)},
    {"WARNING", TF_COLUMN_TEXT, AT(warning)},
};

void tf_format_stamp(tf_header *cards)
{
    tf_header_put_integer(cards, "TFFORMAT", TF_FORMAT_VERSION,
                          "version of trendfilt's result format");
    tf_header_put_text(cards, "CREATOR", "trendfilt " TF_VERSION, NULL);
}

tf_stored_entry tf_entry_blank(void)
{
    return (tf_stored_entry){
        .gamma = NAN, .df = NAN, .phi = NAN, .chi2red = NAN, .kkt = NAN, .scatter = NAN};
}

void tf_unit_product(const char *y_unit, const char *x_unit, int power, char unit[TF_TEXT_WIDTH])
{
    if (power == 0)
        snprintf(unit, TF_TEXT_WIDTH, "%s", y_unit);
    else if (!*y_unit || !*x_unit)
        unit[0] = '\0';
    else if (power == 1)
        snprintf(unit, TF_TEXT_WIDTH, "(%.160s) (%.70s)", y_unit, x_unit);
    else
        snprintf(unit, TF_TEXT_WIDTH, "(%.160s) (%.70s)**(%d)", y_unit, x_unit, power);
}

#define COPY(to, from) snprintf(series->to, TF_TEXT_SIZE, "%.*s", TF_TEXT_SIZE - 1, entry->from)

void tf_entry_describe(const tf_stored_entry *entry, const tf_header *references, tf_series *series)
{
    series->number = entry->number;
    series->aperture = (int64_t)entry->aperture;
    series->y_kind = entry->rate ? TF_Y_RATE : entry->magnitude ? TF_Y_MAGNITUDE : TF_Y_OTHER;
    COPY(label, source);
    COPY(filter, filter);
    COPY(object, object);
    COPY(x_name, x_name);
    COPY(x_unit, x_unit);
    COPY(y_name, y_name);
    COPY(y_unit, y_unit);
    COPY(x_source, x_source);
    COPY(y_source, y_source);
    COPY(error_source, error_source);
    COPY(flag_source, flag_source);
    series->ncards = references->count < TF_MAX_CARDS ? references->count : TF_MAX_CARDS;
    for (size_t i = 0; i < series->ncards; i++)
        snprintf(series->card[i], TF_CARD_SIZE, "%s", references->card[i]);
}
