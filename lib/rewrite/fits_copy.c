#include "rewrite/fits_copy.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file/path.h"
#include "fits/result_hdus.h"
#include "read/detect/planes.h"
#include "rewrite/widen.h"

enum { PENDING_SIZE = 1 << 20 }; /* elements */

typedef struct {
    fitsfile *handle;
    int descriptor; /* stays open after the handle is closed; -1 until the file is made */
} scratch;

/* Neighbouring series whose samples lie far apart, buffered so that they are written together. */
typedef struct {
    tf_location place; /* of the first; its hdu is the copy's */
    size_t n, width, capacity;
    double *values; /* [n][capacity] */
} pending;

typedef struct {
    int number; /* in the copy, from 0; -1 if left out */
    bool changed, compress;
} hdu_target;

struct tf_fits_copy {
    scratch file;
    int nhdus;
    hdu_target *hdu; /* [nhdus] of the input */
    int errors_hdu;  /* in the copy, for errors from another file */
    pending waiting[2];
};

static tf_status check(int fits_status, tf_error *err)
{
    return tf_fits_check(fits_status, "write the copy in $TMPDIR", err);
}

/* cfitsio makes only files that do not exist, so a private folder holds the name meanwhile. */
static tf_status make_scratch(scratch *file, tf_error *err)
{
    char folder[TF_PATH_SIZE], name[TF_PATH_SIZE + 8];
    int fits_status = 0;

    snprintf(folder, sizeof folder, "%s/trendfilt-XXXXXX", tf_path_temporary());
    if (!mkdtemp(folder))
        return tf_error_set(err, TF_EIO, "cannot make %s: %s; set TMPDIR", folder, strerror(errno));
    snprintf(name, sizeof name, "%s/copy", folder);
    if (fits_create_diskfile(&file->handle, name, &fits_status) == 0)
        file->descriptor = open(name, O_RDONLY);
    unlink(name);
    rmdir(folder);
    return check(fits_status == 0 && file->descriptor < 0 ? FILE_NOT_OPENED : fits_status, err);
}

static void close_scratch(scratch *file)
{
    int fits_status = 0;

    if (file->handle)
        fits_close_file(file->handle, &fits_status);
    if (file->descriptor >= 0)
        close(file->descriptor);
}

/* APOGEE's BUNIT also says what an extension holds, and that part stays. */
static void drop_unit(fitsfile *out, const char *keyword)
{
    char unit[FLEN_VALUE] = "";
    int absent = 0;

    fits_read_key_str(out, keyword, unit, NULL, &absent);
    tf_plane plane = tf_plane_of_label(unit);
    if (plane.role != TF_PLANE_UNKNOWN && strcmp(plane.label, unit) != 0)
        fits_update_key_str(out, keyword, plane.label, NULL, &absent);
    else
        fits_delete_key(out, keyword, &absent);
}

/* A title such as "FLUX [Jy]" gives a unit too. */
static void drop_column_unit(fitsfile *out, int column)
{
    const tf_keyword keyword = tf_key("TTYPE%d", column);
    char title[FLEN_VALUE] = "";

    drop_unit(out, tf_key("TUNIT%d", column).text);
    fits_read_key_str(out, keyword.text, title, NULL, &(int){0});
    const tf_name name = tf_name_parse(title);
    title[name.length] = '\0';
    if (name.unit[0])
        fits_modify_key_str(out, keyword.text, title, "&", &(int){0});
}

static const tf_source *array_at(const tf_file_plan *plan, size_t index)
{
    return &plan->core->group[index / 2].array[index % 2 ? TF_ROLE_ERROR : TF_ROLE_Y];
}

static tf_status write_history(fitsfile *out, const char *lines, tf_error *err)
{
    int fits_status = 0;

    while (*lines && fits_status == 0) {
        const size_t length = strcspn(lines, "\n");
        char *line = strndup(lines, length);

        if (!line)
            return tf_no_memory(err);
        fits_write_history(out, line, &fits_status);
        free(line);
        lines += length + (lines[length] != '\0');
    }
    return check(fits_status, err);
}

static tf_status copy_hdu(const tf_file_plan *plan, const tf_other_errors *others, int hdu,
                          bool changed, bool unitless, const char *history, fitsfile *out,
                          tf_error *err)
{
    tf_fits *source = plan->file;
    bool image = changed && source->hdu[hdu].is_image;
    int fits_status = 0;
    tf_status status =
        image ? tf_widen_image(source, hdu, false, out, err) : tf_fits_move(source, hdu, err);

    if (status == TF_OK && !image)
        status = check(fits_copy_hdu(source->handle, out, 0, &fits_status), err);
    if (status == TF_OK && unitless && (changed || (hdu == 0 && source->hdu[0].naxes == 0))) {
        drop_unit(out, "BUNIT");
        fits_delete_key(out, "FSCALE", &(int){0}); /* Euclid's factor on the unit */
    }
    for (size_t i = 0; status == TF_OK && changed && !image && i < 2 * plan->core->ngroups; i++) {
        const tf_source *array = array_at(plan, i);

        if (array->store != TF_STORAGE_TABLE || array->hdu != hdu)
            continue;
        status = tf_widen_column(source, hdu, array->column, out, err);
        if (unitless && (i % 2 == 0 || plan->core->group[i / 2].error_kind != TF_ERRORS_PERCENT))
            drop_column_unit(out, array->column);
    }
    for (size_t i = 0; status == TF_OK && !image && i < others->count; i++) {
        if (others->at[i].hdu != hdu)
            continue;
        status = tf_widen_column(source, hdu, others->at[i].column, out, err);
        if (unitless)
            drop_column_unit(out, others->at[i].column);
    }
    if (status == TF_OK && changed && history)
        status = write_history(out, history, err);
    return status;
}

static tf_status append_errors(tf_fits_copy *copy, const tf_group *group, bool unitless,
                               tf_error *err)
{
    const tf_source *array = &group->array[TF_ROLE_ERROR];
    fitsfile *out = copy->file.handle;
    const char *name = group->error_kind == TF_ERRORS_IVAR       ? "IVAR"
                       : group->error_kind == TF_ERRORS_VARIANCE ? "VAR"
                       : group->error_kind == TF_ERRORS_RELATIVE ? "RELERR"
                                                                 : "ERR";
    int fits_status = 0;
    tf_status status = tf_widen_image(array->owner, array->hdu, true, out, err);

    if (status != TF_OK)
        return status;
    if (unitless)
        drop_unit(out, "BUNIT");
    copy->errors_hdu = fits_get_hdu_num(out, &copy->errors_hdu) - 1;
    return check(fits_update_key_str(out, "EXTNAME", name, "errors of the data", &fits_status),
                 err);
}

tf_status tf_fits_copy_open(const tf_file_plan *plan, bool unitless, const char *history,
                            const tf_other_errors *others, tf_fits_copy **copy, tf_error *err)
{
    tf_fits *source = plan->file;
    tf_fits_copy *own = *copy = calloc(1, sizeof **copy);

    if (!own)
        return tf_no_memory(err);
    own->file.descriptor = -1;
    own->hdu = calloc((size_t)source->nhdus, sizeof *own->hdu);
    if (!own->hdu)
        return tf_no_memory(err);
    own->nhdus = source->nhdus;
    for (size_t i = 0; i < 2 * plan->core->ngroups; i++)
        if (array_at(plan, i)->owner == source)
            own->hdu[array_at(plan, i)->hdu].changed = true;
    for (size_t i = 0; i < others->count; i++)
        own->hdu[others->at[i].hdu].changed = true;

    tf_status status = make_scratch(&own->file, err);
    for (int hdu = 0, kept = 0; status == TF_OK && hdu < source->nhdus; hdu++) {
        hdu_target *one = &own->hdu[hdu];

        one->number = one->changed || !tf_extension_is_result(source->hdu[hdu].name) ? kept++ : -1;
        one->compress = one->changed && source->hdu[hdu].compressed;
        if (one->number >= 0)
            status =
                copy_hdu(plan, others, hdu, one->changed, unitless, history, own->file.handle, err);
    }
    if (status == TF_OK && plan->error_file &&
        plan->core->group->array[TF_ROLE_ERROR].owner == plan->error_file)
        status = append_errors(own, plan->core->group, unitless, err);
    return status;
}

static void flush(fitsfile *out, pending *waiting, int *status)
{
    tf_location place = waiting->place;

    if (waiting->width > 0)
        fits_movabs_hdu(out, place.hdu + 1, NULL, status);
    for (size_t i = 0; waiting->width > 0 && i < waiting->n && *status == 0; i++) {
        tf_widen_write(out, &place, waiting->width, waiting->values + i * waiting->capacity,
                       status);
        place.first += place.stride;
    }
    waiting->width = 0;
}

static bool adjoins(const pending *waiting, const tf_location *place, size_t n)
{
    const tf_location *first = &waiting->place;

    return waiting->width > 0 && waiting->width < waiting->capacity && n == waiting->n &&
           place->hdu == first->hdu && place->column == first->column &&
           place->stride == first->stride && place->first == first->first + (int64_t)waiting->width;
}

static tf_status buffer_series(fitsfile *out, pending *waiting, const tf_location *place, size_t n,
                               const double *values, tf_error *err)
{
    int fits_status = 0;

    if (!waiting->values && !(waiting->values = malloc(PENDING_SIZE * sizeof *waiting->values)))
        return tf_no_memory(err);
    if (!adjoins(waiting, place, n)) {
        flush(out, waiting, &fits_status);
        *waiting = (pending){*place, n, 0, PENDING_SIZE / n, waiting->values};
    }
    for (size_t i = 0; i < n; i++)
        waiting->values[i * waiting->capacity + waiting->width] = values[i];
    waiting->width++;
    return check(fits_status, err);
}

tf_status tf_fits_copy_put(tf_fits_copy *copy, const tf_series *series, tf_role role,
                           double *values, tf_error *err)
{
    const tf_layout *layout = &series->layout;
    bool errors = role == TF_ROLE_ERROR;
    tf_location place = errors ? layout->error : layout->y;
    const size_t run = place.stride == 1 && !layout->rows ? series->n : 1;
    fitsfile *out = copy->file.handle;
    int fits_status = 0;

    place.hdu = errors && layout->error_elsewhere ? copy->errors_hdu : copy->hdu[place.hdu].number;
    if (place.stride != 1 && !layout->rows && series->n > 0 && series->n <= PENDING_SIZE)
        return buffer_series(out, &copy->waiting[errors], &place, series->n, values, err);
    fits_movabs_hdu(out, place.hdu + 1, NULL, &fits_status);
    for (size_t i = 0; i < series->n && fits_status == 0; i += run) {
        tf_location one = place;

        one.first += (layout->rows ? layout->rows[i] : (int64_t)i) * place.stride;
        tf_widen_write(out, &one, run, &values[i], &fits_status);
    }
    return check(fits_status, err);
}

tf_status tf_fits_copy_scale(tf_fits_copy *copy, const tf_series *series,
                             const tf_other_error *error, const double *factor, tf_error *err)
{
    const tf_layout *layout = &series->layout;
    const size_t run = layout->y.stride == 1 && !layout->rows ? series->n : 1;
    double *values = malloc((run + 1) * sizeof *values);
    fitsfile *out = copy->file.handle;
    int fits_status = 0;

    if (!values)
        return tf_no_memory(err);
    fits_movabs_hdu(out, copy->hdu[error->hdu].number + 1, NULL, &fits_status);
    for (size_t i = 0; i < series->n && fits_status == 0; i += run) {
        tf_location place = layout->y;

        place.column = error->column;
        place.first += (layout->rows ? layout->rows[i] : (int64_t)i) * place.stride;
        tf_widen_read(out, &place, run, values, &fits_status);
        for (size_t j = 0; j < run && fits_status == 0; j++)
            values[j] = tf_other_error_scaled(error, values[j], factor[i + j]);
        tf_widen_write(out, &place, run, values, &fits_status);
    }
    free(values);
    return check(fits_status, err);
}

static const hdu_target *target_of(const tf_fits_copy *copy, int number)
{
    static const hdu_target APPENDED = {.changed = true};

    for (int hdu = number; hdu < copy->nhdus; hdu++)
        if (copy->hdu[hdu].number == number)
            return &copy->hdu[hdu];
    return &APPENDED;
}

/* A compressed tile cannot be partly overwritten, so they are compressed last, into a second file.
 */
static tf_status compress_tiles(tf_fits_copy *copy, int nhdus, tf_error *err)
{
    scratch compressed = {.descriptor = -1};
    fitsfile *plain = copy->file.handle;
    int fits_status = 0;
    tf_status status = make_scratch(&compressed, err);

    for (int number = 0; status == TF_OK && fits_status == 0 && number < nhdus; number++) {
        bool compress = target_of(copy, number)->compress;

        fits_movabs_hdu(plain, number + 1, NULL, &fits_status);
        fits_set_compression_type(compressed.handle, compress ? GZIP_2 : 0, &fits_status);
        fits_set_quantize_level(compressed.handle, 0, &fits_status);
        if (compress)
            fits_img_compress(plain, compressed.handle, &fits_status);
        else
            fits_copy_hdu(plain, compressed.handle, 0, &fits_status);
    }
    close_scratch(&copy->file);
    copy->file = compressed;
    return status == TF_OK ? check(fits_status, err) : status;
}

/* cfitsio dates them with gmtime, which is not thread-safe. */
static void write_checksums(fitsfile *out, int *fits_status)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

    pthread_mutex_lock(&lock);
    fits_write_chksum(out, fits_status);
    pthread_mutex_unlock(&lock);
}

tf_status tf_fits_copy_finish(tf_fits_copy *copy, FILE *to, tf_error *err)
{
    char card[FLEN_CARD], block[1 << 16];
    int fits_status = 0, nhdus = 0;
    bool compress = false;

    for (int i = 0; i < 2; i++)
        flush(copy->file.handle, &copy->waiting[i], &fits_status);
    fits_get_num_hdus(copy->file.handle, &nhdus, &fits_status);
    for (int hdu = 0; hdu < copy->nhdus; hdu++)
        compress |= copy->hdu[hdu].compress;
    tf_status status = fits_status == 0 && compress ? compress_tiles(copy, nhdus, err) : TF_OK;
    if (status != TF_OK)
        return status;

    fitsfile *out = copy->file.handle;
    for (int number = 0; fits_status == 0 && number < nhdus; number++) {
        int absent = 0;

        fits_movabs_hdu(out, number + 1, NULL, &fits_status);
        if (target_of(copy, number)->changed || fits_read_card(out, "CHECKSUM", card, &absent) == 0)
            write_checksums(out, &fits_status);
    }
    fits_close_file(out, &fits_status);
    copy->file.handle = NULL;
    for (ssize_t n = 1; fits_status == 0 && n > 0 && !ferror(to);) {
        if ((n = read(copy->file.descriptor, block, sizeof block)) < 0)
            fits_status = READ_ERROR;
        else
            fwrite(block, 1, (size_t)n, to);
    }
    return check(fits_status, err);
}

void tf_fits_copy_close(tf_fits_copy *copy)
{
    if (!copy)
        return;
    close_scratch(&copy->file);
    free(copy->waiting[0].values);
    free(copy->waiting[1].values);
    free(copy->hdu);
    free(copy);
}
