#include "tffind/rows.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "result/maps.h"

/* The catalog's numbers, in the table's order. */
enum { LISTED = 13, PERIODIC = LISTED + 5, NUMBERS = PERIODIC + 4 };
static const char *const names[NUMBERS] = {
    "CENTER",   "CENTER_ERR",   "WIDTH",  "WIDTH_ERR",  "DEPTH", "DEPTH_ERR", "AREA", "AREA_ERR",
    "EQWIDTH",  "EQWIDTH_ERR",  "SNR",    "XMIN",       "XMAX",  "REST",      "Z",    "Z_ERR",
    "VELOCITY", "VELOCITY_ERR", "PERIOD", "PERIOD_ERR", "EPOCH", "EPOCH_ERR"};

/* In the spool, this comes before the rows of its series. */
typedef struct {
    size_t nrows, number, pixel[2];
    double z, z_error, rival;
    tf_medium medium;
    char filter[TF_TEXT_SIZE], object[TF_TEXT_SIZE], x_unit[TF_TEXT_SIZE], y_unit[TF_TEXT_SIZE];
} held_series;

typedef struct {
    double number[NUMBERS];
    size_t group;
    char shape[16], flags[64], name[64];
} held_row;

static tf_status append(waiting_rows *rows, size_t size, const void *bytes, tf_error *err)
{
    rows->size += size;
    return tf_spool_put(&rows->spool, rows->size - size, size, bytes, err);
}

static void copy_row(const tf_catalog *catalog, size_t index, held_row *row)
{
    for (int k = 0; k < NUMBERS; k++)
        row->number[k] = tf_catalog_number(catalog, index, names[k]);
    row->group = (size_t)fmax(tf_catalog_number(catalog, index, "group"), 0);
    snprintf(row->shape, sizeof row->shape, "%s", tf_catalog_text(catalog, index, "shape"));
    snprintf(row->flags, sizeof row->flags, "%s", tf_catalog_text(catalog, index, "flags"));
    snprintf(row->name, sizeof row->name, "%s", tf_catalog_text(catalog, index, "name"));
}

tf_status rows_hold(waiting_rows *rows, const tf_series *series, const tf_catalog *catalog,
                    tf_error *err)
{
    held_series head = {.nrows = tf_catalog_size(catalog),
                        .number = series->number,
                        .medium = series->medium,
                        .z = tf_catalog_value(catalog, "z"),
                        .z_error = tf_catalog_value(catalog, "z_err"),
                        .rival = tf_catalog_value(catalog, "z_rival")};
    held_row *row = calloc(head.nrows + 1, sizeof *row);
    tf_spaxel spaxel;

    if (!row)
        return tf_error_set(err, TF_ENOMEM, "no memory for %zu rows", head.nrows);
    for (int axis = 0; axis < 2 && tf_spaxel_of(series->label, &spaxel); axis++)
        head.pixel[axis] = (size_t)spaxel.pixel[axis];
    snprintf(head.filter, TF_TEXT_SIZE, "%s", series->filter);
    snprintf(head.object, TF_TEXT_SIZE, "%s", series->object);
    snprintf(head.x_unit, TF_TEXT_SIZE, "%s", series->x_unit);
    snprintf(head.y_unit, TF_TEXT_SIZE, "%s", series->y_unit);
    for (size_t i = 0; i < head.nrows; i++)
        copy_row(catalog, i, &row[i]);

    tf_status status = append(rows, sizeof head, &head, err);
    if (status == TF_OK)
        status = append(rows, head.nrows * sizeof *row, row, err);
    free(row);
    return status;
}

static void add_cells(tf_columns *columns, const char *name, tf_column_type type, const void *first,
                      const char *unit)
{
    columns->column[columns->count++] = (tf_cells){name, type, first, sizeof(held_row), unit};
}

static tf_status write_series(const char *input, const held_series *head, const held_row *row,
                              rows_layout layout, table_output *table, tf_error *err)
{
    char unit[NUMBERS][TF_TEXT_WIDTH];
    tf_columns columns = {0};

    tf_columns_constant(&columns, "INPUT", TF_COLUMN_TEXT, input);
    tf_columns_constant(&columns, "SERIES", TF_COLUMN_NUMBER, &head->number);
    tf_columns_constant(&columns, "FILTER", TF_COLUMN_TEXT, head->filter);
    tf_columns_constant(&columns, "OBJECT", TF_COLUMN_TEXT, head->object);
    add_cells(&columns, "SHAPE", TF_COLUMN_TEXT, row->shape, NULL);
    add_cells(&columns, "GROUP", TF_COLUMN_NUMBER, &row->group, NULL);
    add_cells(&columns, "FLAGS", TF_COLUMN_TEXT, row->flags, NULL);
    for (int k = 0; k < NUMBERS; k++) {
        if (k == LISTED && layout.lines)
            add_cells(&columns, "NAME", TF_COLUMN_TEXT, row->name, NULL);
        finding_unit(names[k], head->x_unit, head->y_unit, unit[k]);
        if (k < LISTED || (k < PERIODIC ? layout.lines : layout.periods))
            add_cells(&columns, names[k], TF_COLUMN_REAL, &row->number[k], unit[k]);
    }
    if (layout.lines) {
        tf_columns_constant(&columns, "REDSHIFT", TF_COLUMN_REAL, &head->z);
        tf_columns_constant(&columns, "REDSHIFT_ERR", TF_COLUMN_REAL, &head->z_error);
        tf_columns_constant(&columns, "RIVAL", TF_COLUMN_REAL, &head->rival);
        tf_columns_constant(&columns, "MEDIUM", TF_COLUMN_TEXT, tf_medium_name(head->medium));
    }
    if (layout.pixels) {
        tf_columns_constant(&columns, "XPIXEL", TF_COLUMN_NUMBER, &head->pixel[0]);
        tf_columns_constant(&columns, "YPIXEL", TF_COLUMN_NUMBER, &head->pixel[1]);
    }
    tf_columns_constant(&columns, "XUNIT", TF_COLUMN_TEXT, head->x_unit);
    tf_columns_constant(&columns, "YUNIT", TF_COLUMN_TEXT, head->y_unit);
    return table_output_add(table, head->nrows, &columns, err);
}

tf_status rows_release(waiting_rows *rows, const char *input, rows_layout layout,
                       table_output *table, tf_error *err)
{
    tf_status status = TF_OK;
    uint64_t offset = 0;

    /* An empty spool reads as a series with no rows. */
    do {
        held_series head;
        held_row *row = NULL;

        status = tf_spool_get(&rows->spool, offset, sizeof head, &head, err);
        if (status != TF_OK)
            break;
        offset += sizeof head;
        row = calloc(head.nrows + 1, sizeof *row);
        status = row ? tf_spool_get(&rows->spool, offset, head.nrows * sizeof *row, row, err)
                     : tf_error_set(err, TF_ENOMEM, "%s: no memory for its rows", input);
        if (status == TF_OK)
            status = write_series(input, &head, row, layout, table, err);
        offset += head.nrows * sizeof *row;
        free(row);
    } while (status == TF_OK && offset < rows->size);
    return status;
}
