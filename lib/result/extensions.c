#include "result/extensions.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/string/append.h"
#include "read/plan/fits_source.h"

_Static_assert(sizeof(size_t) == sizeof(unsigned long), "counts are read as TULONG");

/* The image of one kind that was last read. */
typedef struct {
    size_t input_hdu;
    tf_source pixels;
    tf_slab slab;
} image;

struct tf_extensions {
    char path[PATH_MAX];
    tf_fits *whole;
    fitsfile *fits;        /* its handle */
    int status;            /* cfitsio's */
    int hdu[TF_EXT_COUNT]; /* the first of each name, from 0; 0 if there is none */
    tf_extension current;
    image image[TF_EXT_COUNT];
};

tf_status tf_extensions_open(const char *path, tf_extensions **out, tf_error *err)
{
    *out = NULL;
    if (access(path, F_OK) != 0)
        return tf_error_set(err, TF_EIO, "%s: cannot read: %s", path, strerror(errno));

    tf_extensions *file = calloc(1, sizeof *file);
    const tf_status status = file ? tf_fits_open_path(path, &file->whole, err) : tf_no_memory(err);
    if (status != TF_OK) {
        tf_error_prefix(err, "%s: ", path);
        if (status == TF_EDATA && err)
            tf_append(err->text, sizeof err->text, "; give an undamaged result of trendfilt");
        free(file);
        return status;
    }
    snprintf(file->path, sizeof file->path, "%s", path);
    file->fits = file->whole->handle;
    *out = file;
    for (int hdu = file->whole->nhdus - 1; hdu > 0; hdu--)
        for (int i = 0; i < TF_EXT_COUNT; i++)
            if (strcmp(file->whole->hdu[hdu].name, tf_extension_names[i]) == 0)
                file->hdu[i] = hdu;
    return TF_OK;
}

void tf_extensions_close(tf_extensions *file)
{
    if (!file)
        return;
    tf_fits_close(file->whole);
    for (int i = 0; i < TF_EXT_COUNT; i++)
        free(file->image[i].slab.values);
    free(file);
}

tf_status tf_extensions_check(tf_extensions *file, tf_error *err)
{
    const int status = file->status;

    file->status = 0;
    if (status == MEMORY_ALLOCATION)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to read it", file->path);
    if (status != 0)
        return tf_error_set(err, TF_EDATA, "%s: %s is truncated or damaged; run trendfilt again",
                            file->path, tf_extension_names[file->current]);
    return TF_OK;
}

bool tf_extensions_record(tf_extensions *file, tf_status status)
{
    if (file->status == 0 && status != TF_OK)
        file->status = status == TF_ENOMEM ? MEMORY_ALLOCATION : READ_ERROR;
    return status == TF_OK;
}

bool tf_extensions_has(const tf_extensions *file, tf_extension which)
{
    return file->hdu[which] != 0;
}

static bool go_to(tf_extensions *file, tf_extension which)
{
    if (file->status == 0)
        file->current = which;
    return fits_movabs_hdu(file->fits, file->hdu[which] + 1, NULL, &file->status) == 0;
}

static const tf_header empty;

static const tf_header *header_of(tf_extensions *file, int hdu)
{
    const tf_header *header;

    return tf_extensions_record(file, tf_fits_header(file->whole, hdu, &header, NULL)) ? header
                                                                                       : &empty;
}

const tf_header *tf_extensions_header(tf_extensions *file, tf_extension which)
{
    return go_to(file, which) ? header_of(file, file->hdu[which]) : &empty;
}

const tf_header *tf_extensions_input_header(tf_extensions *file, size_t hdu)
{
    for (int i = 0; i < TF_EXT_COUNT; i++)
        if (file->hdu[i] != 0 && (size_t)file->hdu[i] <= hdu)
            return &empty;
    return header_of(file, (int)hdu);
}

char *tf_extensions_text(tf_extensions *file, tf_extension which, const char *keyword)
{
    char *text = go_to(file, which) ? tf_fits_text(file->whole, file->hdu[which], keyword) : NULL;

    return text ? text : tf_extensions_allocate(file, 1, 1);
}

tf_rows tf_extensions_all_rows(tf_extensions *file, tf_extension table)
{
    LONGLONG count = 0;

    if (tf_extensions_has(file, table) && go_to(file, table))
        fits_get_num_rowsll(file->fits, &count, &file->status);
    return (tf_rows){table, 0, file->status == 0 && count > 0 ? (size_t)count : 0};
}

/* The number of rows before those of this series and later ones: SERIES is sorted. */
static size_t rows_before(tf_extensions *file, tf_rows rows, size_t series)
{
    size_t low = 0, high = rows.count;

    while (low < high && file->status == 0) {
        size_t middle = low + (high - low) / 2, found = 0;
        tf_extensions_read(file, (tf_rows){rows.table, middle, 1}, "SERIES", TF_COLUMN_NUMBER,
                           &found);
        if (found < series)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

tf_rows tf_extensions_rows(tf_extensions *file, tf_extension table, size_t series)
{
    const tf_rows all = tf_extensions_all_rows(file, table);
    const size_t first = rows_before(file, all, series), end = rows_before(file, all, series + 1);

    return (tf_rows){table, first, file->status == 0 && end > first ? end - first : 0};
}

/* From 1; 0 if there is none. */
static int column_number(tf_extensions *file, tf_extension table, const char *name)
{
    char pattern[FLEN_VALUE];
    int number = 0, status = 0;

    snprintf(pattern, sizeof pattern, "%s", name);
    return go_to(file, table) &&
                   fits_get_colnum(file->fits, CASEINSEN, pattern, &number, &status) == 0
               ? number
               : 0;
}

bool tf_extensions_has_column(tf_extensions *file, tf_extension table, const char *name)
{
    return tf_extensions_has(file, table) && column_number(file, table, name) != 0;
}

void tf_extensions_read(tf_extensions *file, tf_rows rows, const char *name, tf_column_type type,
                        void *values)
{
    static const int datatypes[] = {
        [TF_COLUMN_REAL] = TDOUBLE,  [TF_COLUMN_NUMBER] = TULONG, [TF_COLUMN_COUNT] = TULONG,
        [TF_COLUMN_FLAG] = TLOGICAL, [TF_COLUMN_BYTES] = TBYTE,   [TF_COLUMN_TEXT] = TSTRING};
    const int number = column_number(file, rows.table, name);
    const long cell = type == TF_COLUMN_BYTES ? TF_BYTES_WIDTH : 1;
    char *text = values;
    long repeat = 0, width = 0;
    int stored_type = 0;

    fits_get_coltype(file->fits, number, &stored_type, &repeat, &width, &file->status);
    if (type == TF_COLUMN_TEXT ? stored_type != TSTRING || repeat >= TF_TEXT_WIDTH : repeat != cell)
        tf_extensions_record(file, TF_EDATA);
    fits_read_col(file->fits, datatypes[type], number, (LONGLONG)rows.first + 1, 1,
                  (LONGLONG)rows.count * cell, NULL,
                  type == TF_COLUMN_TEXT ? (void *)&text : values, NULL, &file->status);
    if (file->status == 0 && type == TF_COLUMN_TEXT && strcmp(text, " ") == 0)
        *text = '\0';
    for (size_t i = 0; file->status == 0 && type == TF_COLUMN_FLAG && i < rows.count; i++)
        text[i] = (char)(text[i] == 1);
}

void *tf_extensions_allocate(tf_extensions *file, size_t n, size_t size)
{
    void *values = file->status == 0 && n > 0 ? calloc(n, size) : NULL;

    if (n > 0 && !values)
        tf_extensions_record(file, TF_ENOMEM);
    return values;
}

static void *unless_failed(const tf_extensions *file, void *values)
{
    if (file->status == 0)
        return values;
    free(values);
    return NULL;
}

void *tf_extensions_column(tf_extensions *file, tf_rows rows, const char *name, tf_column_type type)
{
    void *values = tf_extensions_allocate(file, rows.count,
                                          type == TF_COLUMN_FLAG    ? 1
                                          : type == TF_COLUMN_BYTES ? TF_BYTES_WIDTH
                                                                    : sizeof(double));

    if (values)
        tf_extensions_read(file, rows, name, type, values);
    return unless_failed(file, values);
}

double *tf_extensions_pixels(tf_extensions *file, tf_extension which, size_t hdu,
                             const tf_location *place, size_t n)
{
    image *last = &file->image[which];

    if (!tf_extensions_has(file, which) || !go_to(file, which))
        return NULL;
    if (!last->pixels.owner || last->input_hdu != hdu) {
        int found = file->hdu[which];

        while (tf_header_number(header_of(file, found), "TFHDU", -1) != (double)hdu &&
               file->status == 0)
            found++;
        if (file->status != 0 ||
            !tf_extensions_record(file, file->whole->hdu[found].naxes > 0 ? TF_OK : TF_EDATA))
            return NULL;
        *last = (image){hdu, tf_fits_image(file->whole, found), {.values = last->slab.values}};
    }

    double *pixels = tf_extensions_allocate(file, n, sizeof *pixels);
    if (pixels)
        tf_extensions_record(
            file, tf_source_read(&last->pixels, place, NULL, n, &last->slab, pixels, NULL));
    return unless_failed(file, pixels);
}
