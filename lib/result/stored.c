#include "result/stored.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/word_list.h"
#include "fits/header_copy.h"
#include "read/input.h"
#include "result/load.h"
#include "result/settings.h"

struct tf_stored {
    char path[PATH_MAX];
    tf_extensions *file;
    size_t count;
    size_t *number; /* [count] rising */
    tf_curve form;  /* degree, period, epoch and link */
    tf_settings settings;
    tf_header references;
    tf_origin origin;
    bool has_field[TF_SUMMARY_FIELDS]; /* a result lacks the columns that came after it */
    char cube_name[2 * PATH_MAX];      /* of the result's copy of a cube, which is opened when first
                                          needed */
    tf_input *cube;
    tf_work *work;
};

static void read_settings(tf_stored *stored, const tf_header *header)
{
    tf_settings_of_result(stored->file, header, &stored->settings);
    stored->form.degree = stored->settings.fit.degree;
    if (stored->settings.bayes)
        stored->settings.fit.degree = tf_options_default().degree;
    if (stored->form.degree > TF_MAX_DEGREE ||
        tf_settings_complete(&stored->settings, NULL) != TF_OK)
        tf_extensions_record(stored->file, TF_EDATA);
    stored->settings.read.shared_noise = false;
}

/* The reference cards are those after TFFORMAT that the writer did not make itself. */
static void read_references(tf_stored *stored, const tf_header *header)
{
    bool passed = false;
    tf_card card;

    for (size_t i = 0; i < header->count; i++) {
        if (!tf_card_parse(header->card[i], &card))
            continue;
        if (passed && strncmp(card.keyword, "TF", 2) != 0 &&
            tf_word_rank("CREATOR CONTINUE LONGSTRN CHECKSUM DATASUM", card.keyword) < 0)
            tf_header_copy_card(&stored->references, header->card[i]);
        passed |= strcmp(card.keyword, "TFFORMAT") == 0;
    }
}

static tf_status read_header(tf_stored *stored, tf_error *err)
{
    const tf_header *header = tf_extensions_header(stored->file, TF_EXT_KNOTS);
    const double version = tf_header_number(header, "TFFORMAT", 0);

    if (tf_extensions_record(stored->file, version == TF_FORMAT_VERSION ? TF_OK : TF_EDATA)) {
        stored->form.period = tf_header_number(header, "PERIOD", 0);
        stored->form.epoch = tf_header_number(header, "XZERO", 0);
        stored->form.logarithmic = tf_header_equals(header, "LINK", "log");
        read_settings(stored, header);
        read_references(stored, header);
        stored->origin = (tf_origin){tf_extensions_text(stored->file, TF_EXT_KNOTS, "TFINPUT"),
                                     tf_extensions_text(stored->file, TF_EXT_KNOTS, "TFSECT"),
                                     tf_fingerprint_get(header)};
    }
    if (version > TF_FORMAT_VERSION)
        return tf_error_set(err, TF_EDATA,
                            "%s is in result format %g, and this is format %d; update trendfilt",
                            stored->path, version, TF_FORMAT_VERSION);
    return tf_extensions_check(stored->file, err);
}

/* A TF_KNOTS that was copied out of its result, without TF_SUMMARY, can still be read. */
static tf_status list_series(tf_stored *stored, tf_error *err)
{
    const bool summary = tf_extensions_has(stored->file, TF_EXT_SUMMARY);
    const tf_rows rows =
        tf_extensions_all_rows(stored->file, summary ? TF_EXT_SUMMARY : TF_EXT_KNOTS);
    size_t *number = stored->number =
        tf_extensions_column(stored->file, rows, "SERIES", TF_COLUMN_NUMBER);

    for (size_t i = 0; number && i < rows.count; i++)
        if (i == 0 || number[i] > number[stored->count - 1])
            number[stored->count++] = number[i];
    for (size_t j = 0; j < TF_SUMMARY_FIELDS; j++)
        stored->has_field[j] =
            tf_extensions_has_column(stored->file, TF_EXT_SUMMARY, tf_summary_fields[j].name);
    if (stored->count == 0 || (summary && stored->count != rows.count))
        tf_extensions_record(stored->file, TF_EDATA);
    return tf_extensions_check(stored->file, err);
}

tf_status tf_stored_open(const char *path, tf_stored **out, tf_error *err)
{
    tf_stored *stored = calloc(1, sizeof *stored);

    *out = NULL;
    if (!stored)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to read it", path);
    snprintf(stored->path, sizeof stored->path, "%s", path);

    tf_status status = tf_extensions_open(path, &stored->file, err);
    if (status == TF_OK && !tf_extensions_has(stored->file, TF_EXT_KNOTS))
        status = tf_error_set(err, TF_EDATA,
                              "%s holds no fit (no TF_KNOTS); run trendfilt on it first", path);
    if (status == TF_OK)
        status = read_header(stored, err);
    if (status == TF_OK)
        status = list_series(stored, err);
    if (status == TF_OK)
        *out = stored;
    else
        tf_stored_close(stored);
    return status;
}

void tf_stored_close(tf_stored *stored)
{
    if (!stored)
        return;
    tf_input_close(stored->cube);
    tf_work_free(stored->work);
    tf_extensions_close(stored->file);
    tf_settings_free(&stored->settings);
    tf_header_free(&stored->references);
    free(stored->origin.name);
    free(stored->origin.section);
    free(stored->number);
    free(stored);
}

const tf_settings *tf_stored_settings(const tf_stored *stored)
{
    return &stored->settings;
}

const tf_header *tf_stored_references(const tf_stored *stored)
{
    return &stored->references;
}

const tf_origin *tf_stored_origin(const tf_stored *stored)
{
    return &stored->origin;
}

tf_status tf_stored_input_header(tf_stored *stored, size_t hdu, const tf_header **header,
                                 tf_error *err)
{
    *header = tf_extensions_input_header(stored->file, hdu);
    return tf_extensions_check(stored->file, err);
}

size_t tf_stored_count(const tf_stored *stored)
{
    return stored->count;
}

size_t tf_stored_number(const tf_stored *stored, size_t index)
{
    return stored->number[index];
}

tf_status tf_stored_describe(tf_stored *stored, size_t index, tf_stored_entry *entry, tf_error *err)
{
    *entry = tf_entry_blank();
    if (index >= stored->count)
        return tf_error_set(err, TF_EARG, "%s has only %zu series", stored->path, stored->count);
    entry->number = stored->number[index];
    snprintf(entry->status, sizeof entry->status, "%s", TF_STATUS_OK);
    for (size_t j = 0; j < TF_SUMMARY_FIELDS; j++)
        if (stored->has_field[j])
            tf_extensions_read(stored->file, (tf_rows){TF_EXT_SUMMARY, index, 1},
                               tf_summary_fields[j].name, tf_summary_fields[j].type,
                               (char *)entry + tf_summary_fields[j].offset);
    entry->fitted = entry->nused > 0 || strcmp(entry->status, TF_STATUS_OK) == 0;
    return tf_extensions_check(stored->file, err);
}

static tf_status load_from_cube(tf_stored *stored, bool with_fit, tf_stored_series *series,
                                tf_error *err)
{
    tf_series *data = &series->fit.series;
    tf_status status = TF_OK;

    if (!stored->cube) {
        snprintf(stored->cube_name, sizeof stored->cube_name, "%s%s", stored->path,
                 stored->origin.section);
        status = tf_input_open(stored->cube_name, &stored->settings.read, &stored->cube, err);
    }
    if (status == TF_OK && tf_input_describe(stored->cube)->count == stored->count)
        status = tf_input_read(stored->cube, series->index, data, err);
    if (status == TF_OK &&
        (data->number != series->entry.number || data->n != series->entry.npoints))
        status = tf_error_set(
            err, TF_EDATA, "%s: its cube is not the one fitted; run trendfilt again", stored->path);
    if (status == TF_OK)
        tf_load_spaxel(stored->file, with_fit, series);
    data->nwarnings = 0;
    return status;
}

static tf_status load_samples(tf_stored *stored, bool with_fit, tf_stored_series *series,
                              tf_error *err)
{
    if (series->variances.n == 0)
        tf_load_variances(stored->file, series);
    with_fit |= stored->settings.bayes && series->variances.n == 0;
    if (tf_extensions_has(stored->file, TF_EXT_FIT))
        tf_load_samples(stored->file, series);
    else if (tf_extensions_has(stored->file, TF_EXT_MODEL) && series->entry.npoints > 0)
        return load_from_cube(stored, with_fit, series, err);
    return TF_OK;
}

tf_status tf_stored_add(tf_stored *stored, unsigned parts, tf_stored_series *series, tf_error *err)
{
    const tf_status status = (parts & (TF_STORED_SAMPLES | TF_STORED_DATA)) && !series->fit.series.n
                                 ? load_samples(stored, parts & TF_STORED_SAMPLES, series, err)
                                 : TF_OK;

    tf_entry_describe(&series->entry, &stored->references, false, &series->fit);
    if (status == TF_OK && (parts & TF_STORED_ENSEMBLE) && !series->fit.result.ensemble)
        tf_load_ensemble(stored->file, &stored->form, series);
    return status == TF_OK ? tf_extensions_check(stored->file, err) : status;
}

tf_status tf_stored_load(tf_stored *stored, size_t index, unsigned parts, tf_stored_series *series,
                         tf_error *err)
{
    *series = (tf_stored_series){.index = index, .fit.settings = stored->settings};

    tf_status status = tf_stored_describe(stored, index, &series->entry, err);
    tf_entry_describe(&series->entry, &stored->references, true, &series->fit);
    if (status == TF_OK) {
        tf_load_curve(stored->file, &stored->form, series);
        tf_load_risk(stored->file, series);
        status = tf_stored_add(stored, parts, series, err);
    }
    if (status != TF_OK)
        tf_stored_series_free(series);
    return status;
}

/* The posterior is better than any draws from it, and takes no time to make again. It needs no
 * stored fit, which is slow to read from a cube. */
tf_status tf_stored_restore(tf_stored *stored, tf_stored_series *series, tf_error *err)
{
    const tf_settings *s = &stored->settings;
    tf_fit *fit = &series->fit;
    const bool posterior = s->bayes && !s->knotsonly;

    if (s->fit.ensemble && !posterior)
        return tf_stored_add(stored, TF_STORED_ENSEMBLE, series, err);
    if (fit->posterior || fit->result.ensemble ||
        (!posterior && fit->result.bootstrap == TF_BOOTSTRAP_NONE))
        return TF_OK;

    tf_status status =
        tf_stored_add(stored, s->bayes ? TF_STORED_DATA : TF_STORED_SAMPLES, series, err);
    if (status == TF_OK && fit->series.n > 0 &&
        (status = tf_fit_restore(fit, &series->variances, &stored->work, err)) != TF_OK)
        tf_error_prefix(err, "%s: series %zu: ", stored->path, series->entry.number);
    return status;
}

void tf_stored_series_free(tf_stored_series *series)
{
    tf_fit_clear(&series->fit);
    free(series->variances.code);
    *series = (tf_stored_series){0};
}
