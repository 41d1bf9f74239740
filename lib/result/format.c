#include "result/format.h"

#include <math.h>
#include <string.h>

#include "base/string/word_list.h"
#include "fits/header_put.h"

const char *const tf_coefficient_names[TF_MAX_DEGREE + 1] = {"C0", "C1", "C2", "C3"};

#define AT(field) offsetof(tf_stored_entry, field)
#define FROM(field) offsetof(tf_fit, field)

const tf_summary_field tf_summary_fields[TF_SUMMARY_FIELDS] = {
    {"SERIES", TF_COLUMN_NUMBER, AT(number), FROM(series.number)},
    {"SOURCE", TF_COLUMN_TEXT, AT(source), FROM(series.label)},
    {"HDU", TF_COLUMN_NUMBER, AT(hdu), 0},
    {"APERTURE", TF_COLUMN_COUNT, AT(aperture), 0},
    {"FILTER", TF_COLUMN_TEXT, AT(filter), FROM(series.filter)},
    {"OBJECT", TF_COLUMN_TEXT, AT(object), FROM(series.object)},
    {"NPOINTS", TF_COLUMN_COUNT, AT(npoints), 0},
    {"NUSED", TF_COLUMN_COUNT, AT(nused), FROM(result.nused)},
    {"NREJECTED", TF_COLUMN_COUNT, AT(nrejected), FROM(result.nrejected)},
    {"GAMMA", TF_COLUMN_REAL, AT(gamma), FROM(result.gamma)},
    {"DF", TF_COLUMN_REAL, AT(df), FROM(result.df)},
    {"PHI", TF_COLUMN_REAL, AT(phi), FROM(result.phi)},
    {"SELECT", TF_COLUMN_TEXT, AT(select), 0},
    {"BOOTSTRAP", TF_COLUMN_TEXT, AT(bootstrap), 0},
    {"CHI2RED", TF_COLUMN_REAL, AT(chi2red), FROM(result.chi2red)},
    {"KKT", TF_COLUMN_REAL, AT(kkt), FROM(result.kkt)},
    {"STATUS", TF_COLUMN_TEXT, AT(status), 0},
    {"SCATTER", TF_COLUMN_REAL, AT(scatter), FROM(result.scatter)},
    {"CVBLOCK", TF_COLUMN_COUNT, AT(cvblock), FROM(result.cvblock)},
    {"BLOCKLENGTH", TF_COLUMN_COUNT, AT(blocklength), FROM(result.blocklength)},
    {"XNAME", TF_COLUMN_TEXT, AT(x_name), FROM(series.x_name)},
    {"XUNIT", TF_COLUMN_TEXT, AT(x_unit), FROM(series.x_unit)},
    {"YNAME", TF_COLUMN_TEXT, AT(y_name), FROM(series.y_name)},
    {"YUNIT", TF_COLUMN_TEXT, AT(y_unit), FROM(series.y_unit)},
    {"ISMAG", TF_COLUMN_FLAG, AT(magnitude), 0},
    {"ISRATE", TF_COLUMN_FLAG, AT(rate), 0},
    {"XSOURCE", TF_COLUMN_TEXT, AT(x_source), FROM(series.x_source)},
    {"YSOURCE", TF_COLUMN_TEXT, AT(y_source), FROM(series.y_source)},
    {"ERRSOURCE", TF_COLUMN_TEXT, AT(error_source), FROM(series.error_source)},
    {"FLAGSOURCE", TF_COLUMN_TEXT, AT(flag_source), FROM(series.flag_source)},
    {"WARNING", TF_COLUMN_TEXT, AT(warning), 0},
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

static void put_text(char field[TF_TEXT_WIDTH], const char *text)
{
    snprintf(field, TF_TEXT_WIDTH, "%.*s", TF_TEXT_WIDTH - 1, text);
}

/* Between an entry and a fit, in either direction; the result's values only with `result`. */
static void copy_field(const tf_summary_field *f, bool result, const char *from, char *to)
{
    if (f->in_fit == 0 || (f->in_fit >= FROM(result) && !result))
        return;
    if (f->type == TF_COLUMN_TEXT)
        snprintf(to, TF_TEXT_SIZE, "%.*s", TF_TEXT_SIZE - 1, from);
    else
        memcpy(to, from, f->type == TF_COLUMN_REAL ? sizeof(double) : sizeof(size_t));
}

_Static_assert(FROM(series) < FROM(result), "copy_field tells them apart by their order");

tf_stored_entry tf_entry_of(const tf_fit *fit, const char *failure)
{
    const tf_series *s = &fit->series;
    const tf_result *r = &fit->result;
    tf_stored_entry entry = tf_entry_blank();

    for (const tf_summary_field *f = tf_summary_fields; f < tf_summary_fields + TF_SUMMARY_FIELDS;
         f++)
        copy_field(f, !failure, (const char *)fit + f->in_fit, (char *)&entry + f->offset);
    entry.hdu = s->layout.y.hdu > 0 ? (size_t)s->layout.y.hdu : 0;
    entry.aperture = s->aperture >= 0 && s->aperture <= INT32_MAX ? (size_t)s->aperture : 0;
    entry.npoints = s->n;
    entry.magnitude = s->y_kind == TF_Y_MAGNITUDE;
    entry.rate = s->y_kind == TF_Y_RATE;
    put_text(entry.warning, s->nwarnings > 0 ? s->warning[0] : "");
    put_text(entry.status, failure ? failure : r->converged ? TF_STATUS_OK : TF_STATUS_UNCONVERGED);
    if (failure)
        return entry;
    put_text(entry.select, tf_word_at(tf_select_words, r->select).text);
    put_text(entry.bootstrap, tf_word_at(tf_bootstrap_words, r->bootstrap).text);
    if (!entry.warning[0] && r->nwarnings > 0)
        put_text(entry.warning, r->warnings[0].text);
    return entry;
}

void tf_entry_describe(const tf_stored_entry *entry, const tf_header *references, bool result,
                       tf_fit *fit)
{
    const int select = tf_word_rank(tf_select_words, entry->select);
    const int bootstrap = tf_word_rank(tf_bootstrap_words, entry->bootstrap);
    tf_series *series = &fit->series;

    for (const tf_summary_field *f = tf_summary_fields; f < tf_summary_fields + TF_SUMMARY_FIELDS;
         f++)
        copy_field(f, result, (const char *)entry + f->offset, (char *)fit + f->in_fit);
    if (result) {
        fit->result.select = select < 0 ? TF_SELECT_GAMMA : (tf_select)select;
        fit->result.bootstrap = bootstrap < 0 ? TF_BOOTSTRAP_NONE : (tf_bootstrap)bootstrap;
        fit->result.converged = strcmp(entry->status, TF_STATUS_OK) == 0;
    }
    series->aperture = (int64_t)entry->aperture;
    series->y_kind = entry->rate ? TF_Y_RATE : entry->magnitude ? TF_Y_MAGNITUDE : TF_Y_OTHER;
    series->ncards = references->count < TF_MAX_CARDS ? references->count : TF_MAX_CARDS;
    for (size_t i = 0; i < series->ncards; i++)
        snprintf(series->card[i], TF_CARD_SIZE, "%s", references->card[i]);
}
