#include "result/writer.h"

#include <fitsio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/file_list.h"
#include "base/file/path.h"
#include "fits/hdu_copy.h"
#include "fits/hdu_write.h"
#include "fits/header_copy.h"
#include "fits/header_put.h"
#include "result/fingerprint.h"
#include "result/images.h"
#include "result/rows.h"

struct tf_writer {
    const tf_input_info *input;
    const tf_settings *settings;
    tf_atomic_file *atomic;
    tf_bintable *table[TF_EXT_TABLES]; /* NULL for those that this result does not have */
    tf_images *images;
    tf_curve form;        /* period, epoch and link, which all curves share */
    tf_header references; /* the reference cards that all series share */
    tf_header added;
    tf_fingerprint fingerprint;
    bool any_fitted;
};

static bool is_wanted(const tf_writer *writer, tf_extension which)
{
    const tf_options *fit = &writer->settings->fit;
    const bool samples = !writer->settings->knotsonly, cube = writer->input->is_cube;
    const bool band = fit->bootstrap != TF_BOOTSTRAP_NONE;

    switch (which) {
    case TF_EXT_FIT:
    case TF_EXT_RISK:
        return samples && !cube;
    case TF_EXT_BAND:
        return samples && !cube && band;
    case TF_EXT_ENSEMBLE:
        return fit->ensemble && band;
    case TF_EXT_REJECTED:
        return samples && cube && fit->robust;
    case TF_EXT_VARIANCES:
        return samples && writer->settings->bayes;
    default:
        return true;
    }
}

/* A Bayesian cube's variances give its exact fit again, so its pieces and images need not. */
static bool is_compact(const tf_writer *writer)
{
    return writer->input->is_cube && is_wanted(writer, TF_EXT_VARIANCES);
}

static bool holds_input(const tf_input_info *input, const tf_settings *settings)
{
    return input->is_fits && !settings->knotsonly;
}

tf_status tf_writer_open(const char *path, bool clobber, const tf_input_info *input,
                         const tf_settings *settings, tf_writer **out, tf_error *err)
{
    *out = NULL;
    if (!holds_input(input, settings) && tf_path_same_file(path, input->path))
        return tf_error_set(err, TF_EARG, "%s: %s, so it cannot replace it; name another output",
                            path,
                            input->is_fits ? "a knots-only result does not hold its input"
                                           : "a result does not hold all of a text input");

    tf_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it", path);
    writer->input = input;
    writer->settings = settings;

    tf_status status = tf_atomic_file_open(path, clobber, &writer->atomic, err);
    for (int i = 0; status == TF_OK && i < TF_EXT_TABLES; i++)
        if (is_wanted(writer, i))
            status = tf_bintable_new(tf_extension_names[i], path, &writer->table[i], err);
    if (status == TF_OK)
        status = tf_images_new(path, settings->fit.bootstrap != TF_BOOTSTRAP_NONE,
                               is_compact(writer), &writer->images, err);
    if (status != TF_OK) {
        tf_writer_close(writer);
        return status;
    }
    tf_atomic_file_set_input(writer->atomic, input->name);
    tf_fingerprint_file(&writer->fingerprint, input->path);
    *out = writer;
    return TF_OK;
}

/* Drops the cards that this series lacks or gives another value. */
static void keep_shared_references(tf_header *references, const tf_series *series)
{
    size_t kept = 0;

    for (size_t i = 0; i < references->count; i++) {
        tf_card ours, theirs;
        bool shared = false;
        tf_card_parse(references->card[i], &ours);
        for (size_t j = 0; !shared && j < series->ncards; j++)
            shared = tf_card_parse(series->card[j], &theirs) &&
                     strcmp(ours.keyword, theirs.keyword) == 0 &&
                     strcmp(ours.text, theirs.text) == 0;
        if (shared)
            memmove(references->card[kept++], references->card[i], sizeof *references->card);
    }
    references->count = kept;
}

static void note_fit(tf_writer *writer, const tf_series *series, const tf_curve *curve)
{
    if (writer->any_fitted) {
        keep_shared_references(&writer->references, series);
        return;
    }
    for (size_t i = 0; i < series->ncards; i++)
        tf_header_add(&writer->references, series->card[i]);
    writer->form.period = curve->period;
    writer->form.epoch = curve->epoch;
    writer->form.logarithmic = curve->logarithmic;
    writer->any_fitted = true;
}

tf_status tf_writer_add(tf_writer *writer, const tf_fit *fit, const char *failure, tf_error *err)
{
    const tf_series *series = &fit->series;
    const tf_result *result = &fit->result;
    const tf_fitted fitted = {writer->settings, fit, fit->posterior && is_compact(writer), failure};
    tf_status status = TF_OK;

    tf_fingerprint_add(&writer->fingerprint, series);
    if (!failure)
        note_fit(writer, series, &result->curve);
    for (int i = 0; status == TF_OK && i < TF_EXT_TABLES; i++)
        if (writer->table[i])
            status = tf_rows_add(writer->table[i], i, &fitted, err);
    if (status == TF_OK && !writer->settings->knotsonly && series->n > 0 &&
        series->layout.y.store == TF_STORAGE_IMAGE)
        status = tf_images_add(writer->images, series, result, err);
    return status;
}

void tf_writer_add_cards(tf_writer *writer, const tf_header *cards)
{
    tf_header_append(&writer->added, cards);
}

static void describe_run(const tf_writer *writer, tf_header *cards)
{
    const char *name = writer->input->name;

    tf_format_stamp(cards);
    tf_header_put_text(cards, "TFINPUT", name, "input");
    tf_header_put_text(cards, "TFSECT", name + tf_file_name_length(name),
                       "its extension and section");
    tf_fingerprint_put(&writer->fingerprint, cards);
    tf_settings_put_result(writer->settings, cards);
}

static tf_status write_table(tf_writer *writer, tf_extension which, const tf_header *run,
                             tf_error *err)
{
    const tf_curve *form = &writer->form;
    tf_header cards = {0};

    if (which == TF_EXT_KNOTS || which == TF_EXT_ENSEMBLE) {
        tf_header_put_text(&cards, "LINK", form->logarithmic ? "log" : "identity",
                           "log: the fit is exp of the polynomial");
        tf_header_put_real(&cards, "PERIOD", form->period, "if not 0, the pieces are in phase");
        tf_header_put_real(&cards, "XZERO", form->epoch, "x at phase 0");
    }
    tf_header_append(&cards, run);
    for (size_t i = 0; i < writer->references.count; i++)
        tf_header_copy_card(&cards, writer->references.card[i]);
    cards.failed |= writer->references.failed;

    tf_status status = tf_bintable_write(writer->table[which], &cards, writer->atomic, err);
    tf_header_free(&cards);
    return status;
}

/* IRAF writes EXTEND = F, which becomes an error once extensions follow. The checksum is adjusted
 * for the one changed letter. */
static void allow_extensions(tf_header *primary)
{
    if (!tf_header_equals(primary, "EXTEND", "F"))
        return;

    char *extend = (char *)tf_header_card(primary, "EXTEND");
    char *checksum = (char *)tf_header_card(primary, "CHECKSUM");
    const size_t at = 9 + strcspn(extend + 9, "Ff");
    char text[17] = "";
    unsigned long sum = 0;

    extend[at] += 'T' - 'F';
    if (!checksum || checksum[10] != '\'' || checksum[27] != '\'')
        return;
    memcpy(text, checksum + 11, 16);
    fits_decode_chksum(text, 1, &sum);
    sum += (unsigned long)('T' - 'F') << (8 * (3 - at % 4));
    fits_encode_chksum((sum & UINT32_MAX) + (sum >> 32), 1, text);
    memcpy(checksum + 11, text, 16);
}

/* The extensions of an earlier result are left out. */
static tf_status take_hdu(void *images, tf_hdu_stream *from, tf_error *err)
{
    char name[TF_TEXT_SIZE];

    (void)err;
    if (from->count == 1)
        allow_extensions(&from->header);
    from->skipped = from->count > 1 && tf_header_text(&from->header, "EXTNAME", name) &&
                    tf_extension_is_result(name);
    tf_images_take_header(images, from->count - 1, &from->header);
    return TF_OK;
}

static tf_status copy_input(tf_writer *writer, tf_error *err)
{
    FILE *to = tf_atomic_file_stream(writer->atomic);
    const tf_status status = tf_copy_hdus(writer->input->path, to, take_hdu, writer->images, err);

    if (status != TF_OK)
        tf_error_prefix(err, "%.400s: ", writer->input->path);
    return ferror(to) ? tf_atomic_file_error(writer->atomic, err) : status;
}

tf_status tf_writer_finish(tf_writer *writer, tf_error *err)
{
    tf_header run = {0};
    tf_status status = holds_input(writer->input, writer->settings)
                           ? copy_input(writer, err)
                           : tf_hdu_write_primary(writer->atomic, err);

    describe_run(writer, &run);
    tf_header_append(&run, &writer->added);
    for (int i = 0; status == TF_OK && i < TF_EXT_TABLES; i++)
        if (writer->table[i])
            status = write_table(writer, i, &run, err);
    if (status == TF_OK)
        status = tf_images_write(writer->images, &run, writer->atomic, err);
    tf_header_free(&run);
    return status == TF_OK ? tf_atomic_file_commit(writer->atomic, err) : status;
}

void tf_writer_close(tf_writer *writer)
{
    if (!writer)
        return;
    for (int i = 0; i < TF_EXT_TABLES; i++)
        tf_bintable_free(writer->table[i]);
    tf_images_free(writer->images);
    tf_header_free(&writer->references);
    tf_header_free(&writer->added);
    tf_atomic_file_close(writer->atomic);
    free(writer);
}
