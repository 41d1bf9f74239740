#include "tfcombine/output.h"

#include <stdlib.h>
#include <string.h>

#include "fits/header_copy.h"
#include "fits/header_put.h"
#include "result/settings.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"
#include "tfeval/image_output.h"

/* IRAF's imcombine names no more inputs than this. */
enum { MOST_NAMED = 99 };

const char *combined_x_name(const tf_combination *c)
{
    const tf_series *first = &c->first;
    const char *quantity = tf_spectral_quantity(first->x_unit);
    const tf_name name = tf_name_parse(first->x_name);
    const tf_continuum_kind kind = c->settings.continuum.kind;

    if (first->x_kind == TF_X_TIME || kind == TF_CONTINUUM_LIGHT_CURVE)
        return tf_word_in(TF_TIMES, first->x_name) ? first->x_name : "TIME";
    if (first->x_kind != TF_X_SPECTRAL && kind != TF_CONTINUUM_SPECTRUM)
        return "X";
    quantity = quantity                              ? quantity
               : tf_redshift_power(name.key, "") < 0 ? "Frequency"
                                                     : "Wavelength";
    for (int i = 0; i < 4; i++) {
        static const char *const OTHERS[] = {"FREQUENCY", "ENERGY", "WAVENUMBER", "VELOCITY"};

        if (tf_word_in(OTHERS[i], quantity))
            return OTHERS[i];
    }
    return "WAVELENGTH";
}

const char *combined_y_name(const tf_combination *c)
{
    return c->first.y_kind == TF_Y_MAGNITUDE ? "MAG" : "FLUX";
}

/* The first's cards give x its meaning, but for those on its bins, which have changed. */
static void describe(const tf_combination *c, const tf_file_list *inputs, tf_header *cards)
{
    const tf_series *first = &c->first;
    tf_settings settings = c->settings;
    size_t count = 0;
    tf_card card;

    for (size_t i = 0; i < c->npools; i++)
        count += c->pool[i].stack.n;
    if (c->npools == 1 && *c->pool->object)
        tf_header_put_text(cards, "OBJECT", c->pool->object, NULL);
    if (c->npools == 1 && *c->pool->filter)
        tf_header_put_text(cards, "FILTER", c->pool->filter, NULL);
    for (size_t i = 0; i < first->ncards; i++)
        if (tf_card_parse(first->card[i], &card) &&
            !tf_word_in("TIMEDEL VACUUM AIRORVAC", card.keyword))
            tf_header_copy_card(cards, first->card[i]);
    if (first->medium != TF_MEDIUM_UNKNOWN)
        tf_header_put_text(cards, "AIRORVAC", first->medium == TF_MEDIUM_AIR ? "air" : "vac", NULL);
    tf_header_put_integer(cards, "NCOMBINE", (int64_t)count, "series that were combined");
    for (size_t i = 0; i < inputs->count && inputs->count <= MOST_NAMED; i++)
        tf_header_put_text(cards, tf_key("IMCMB%03zu", i + 1).text, inputs->name[i], NULL);
    settings.combine.scaling = c->pool->sum.scaling;
    tf_settings_put(&settings, "scale order reject lsigma hsigma group", cards);
}

static tf_status add_rows(const tf_combination *c, const tf_pool *pool, table_output *table,
                          tf_error *err)
{
    enum { BATCH = 4096 };
    const tf_sum *sum = &pool->sum;
    bool filters = false, objects = false;
    tf_status status = TF_OK;

    for (size_t i = 0; i < c->npools; i++) {
        filters |= *c->pool[i].filter != '\0';
        objects |= strcmp(c->pool[i].object, pool->object) != 0;
    }
    for (size_t first = 0; status == TF_OK && first < sum->n; first += BATCH) {
        const size_t n = sum->n - first < BATCH ? sum->n - first : BATCH;
        size_t count[BATCH];
        tf_columns columns = {0};

        for (size_t j = 0; j < n; j++)
            count[j] = (size_t)sum->count[first + j];
        tf_columns_reals(&columns, combined_x_name(c), sum->x + first, c->first.x_unit);
        tf_columns_reals(&columns, combined_y_name(c), sum->y + first, c->first.y_unit);
        tf_columns_reals(&columns, "ERROR", sum->sigma + first, c->first.y_unit);
        columns.column[columns.count++] =
            (tf_cells){"NCOMBINE", TF_COLUMN_COUNT, count, sizeof *count, NULL};
        if (filters)
            tf_columns_constant(&columns, "FILTER", TF_COLUMN_TEXT, pool->filter);
        if (objects)
            tf_columns_constant(&columns, "OBJECT", TF_COLUMN_TEXT, pool->object);
        if (pool->aperture > 0)
            tf_columns_constant(&columns, "ORDER", TF_COLUMN_NUMBER, &pool->aperture);
        status = table_output_add(table, n, &columns, err);
    }
    return status;
}

static tf_status write_table(const tf_combination *c, const table_output_target *target,
                             const tf_header *cards, tf_error *err)
{
    table_output *table;
    tf_status status = table_output_open(target, &table, err);

    for (size_t i = 0; status == TF_OK && i < c->npools; i++)
        status = add_rows(c, &c->pool[i], table, err);
    if (status == TF_OK)
        status = table_output_finish(table, cards, err);
    table_output_close(table);
    return status;
}

/* IRAF's tasks fail on a NaN, so a point without data is 0, and has an error of 0. */
static tf_status write_image(const tf_combination *c, const table_output_target *target,
                             tf_header *cards, tf_error *err)
{
    static const char *const BANDS[] = {"spectrum", "sigma", "ncombine"};
    const tf_sum *sum = &c->pool->sum;
    const tf_binning_axis *own = &sum->axis;
    const double *const bands[] = {sum->y, sum->sigma, sum->count};
    image_output image = {.nbands = 3};
    double *values = calloc(sum->n, sizeof *values);
    tf_status status = values ? image_output_open(&image, target, err) : tf_no_memory(err);

    for (int band = 0; status == TF_OK && band < 3; band++) {
        for (size_t j = 0; j < sum->n; j++)
            values[j] = sum->count[j] > 0 ? bands[band][j] : 0;
        tf_header_put_text(cards, tf_key("BANDID%d", band + 1).text, BANDS[band], NULL);
        status = image_output_add(&image, sum->n, values, err);
    }
    if (*c->first.y_unit || c->first.y_kind == TF_Y_MAGNITUDE)
        tf_header_put_text(cards, "BUNIT", *c->first.y_unit ? c->first.y_unit : "mag", NULL);
    tf_header_put_text(cards, "CREATOR", "trendfilt " TF_VERSION, NULL);
    if (status == TF_OK)
        status = image_output_finish(
            &image,
            &(grid_axis){own->logarithmic ? log10(own->w1) : own->w1, own->dw, own->logarithmic},
            c->first.x_unit, cards, err);
    image_output_close(&image);
    free(values);
    return status;
}

tf_status combined_write(const tf_combination *c, const tf_file_list *inputs,
                         const table_output_target *target, bool image, tf_error *err)
{
    tf_header cards = {0};

    if (image && c->npools > 1)
        return tf_error_set(err, TF_EARG,
                            "the inputs make %zu series, and an image holds one; choose with "
                            "apertures, pool them with group=all, or set format=table",
                            c->npools);
    describe(c, inputs, &cards);

    const tf_status status =
        (image ? write_image(c, target, &cards, err) : write_table(c, target, &cards, err));
    tf_header_free(&cards);
    return status;
}
