#include "fits/file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/array.h"
#include "base/string/append.h"
#include "base/string/span.h"
#include "fits/result_hdus.h"

void tf_fits_initialise(void)
{
    (void)fits_init_cfitsio();
}

tf_status tf_fits_check(int status, const char *doing, tf_error *err)
{
    char cause[FLEN_STATUS];

    if (status == 0)
        return TF_OK;
    fits_get_errstatus(status, cause);
    fits_clear_errmsg();
    return tf_error_set(err, status == MEMORY_ALLOCATION ? TF_ENOMEM : TF_EIO, "cannot %s: %s",
                        doing, cause);
}

tf_status tf_fits_move(tf_fits *file, int hdu, tf_error *err)
{
    int status = 0, current;

    if (fits_get_hdu_num(file->handle, &current) != hdu + 1)
        fits_movabs_hdu(file->handle, hdu + 1, NULL, &status);
    return tf_fits_check(status, "reach an extension", err);
}

static tf_status load_header(fitsfile *handle, tf_header *header, tf_error *err)
{
    int status = 0, ncards = 0;

    fits_get_hdrspace(handle, &ncards, NULL, &status);
    if (tf_header_check_length((size_t)ncards, err) != TF_OK)
        return TF_EDATA;
    header->count = 0;
    if (!tf_array_reserve(&header->card, &header->room, (size_t)ncards + 1, sizeof *header->card))
        return tf_no_memory(err);
    memset(header->card, 0, ((size_t)ncards + 1) * sizeof *header->card);
    fits_read_record(handle, 0, header->card[0], &status);
    for (int i = 0; i < ncards && status == 0; i++)
        fits_read_record(handle, i + 1, header->card[header->count++], &status);
    return tf_fits_check(status, "read a header", err);
}

tf_status tf_fits_header(tf_fits *file, int hdu, const tf_header **header, tf_error *err)
{
    *header = hdu == 0 ? &file->primary : &file->other;
    if (hdu == 0 || hdu == file->other_hdu)
        return TF_OK;
    tf_status status = tf_fits_move(file, hdu, err);
    if (status == TF_OK)
        status = load_header(file->handle, &file->other, err);
    file->other_hdu = status == TF_OK ? hdu : 0;
    return status;
}

char *tf_fits_text(tf_fits *file, int hdu, const char *keyword)
{
    char *text = NULL;

    if (tf_fits_move(file, hdu, NULL) == TF_OK)
        fits_read_key_longstr(file->handle, keyword, &text, NULL, &(int){0});
    return text;
}

static tf_status describe_image(fitsfile *handle, tf_hdu *hdu, tf_error *err)
{
    LONGLONG shape[TF_MAX_AXES] = {0};
    int status = 0;
    double pixels = 1;

    hdu->compressed = fits_is_compressed_image(handle, &status);
    fits_get_img_paramll(handle, TF_MAX_AXES, &hdu->bitpix, &hdu->naxes, shape, &status);
    if (hdu->naxes > TF_MAX_AXES)
        return tf_error_set(err, TF_EDATA, "an image has %d axes; the limit is %d", hdu->naxes,
                            TF_MAX_AXES);
    for (int a = 0; a < TF_MAX_AXES; a++) {
        hdu->shape[a] = a < hdu->naxes ? shape[a] : 1;
        pixels *= hdu->shape[a] > 0 ? (double)hdu->shape[a] : 0;
    }
    if (pixels > 1e15)
        return tf_error_set(err, TF_EDATA, "a header claims an impossible %.3g pixels", pixels);
    if (pixels == 0)
        hdu->naxes = 0;
    if (strcmp(hdu->name, "COMPRESSED_IMAGE") == 0)
        hdu->name[0] = '\0';
    return tf_fits_check(status, "read an image's size", err);
}

/* Lists the current HDU, and gives the place where the next would start. */
static tf_status add_hdu(tf_fits *file, int64_t size, LONGLONG *end, tf_error *err)
{
    const tf_header *header;
    char name[TF_TEXT_SIZE];
    LONGLONG start = 0;
    int fits_status = 0, type = ANY_HDU;
    if (!tf_array_reserve(&file->hdu, &file->room, (size_t)file->nhdus + 1, sizeof *file->hdu))
        return tf_no_memory(err);
    tf_status status = tf_fits_header(file, file->nhdus, &header, err);
    if (status != TF_OK)
        return status;
    fits_get_hduaddrll(file->handle, NULL, &start, end, &fits_status);
    fits_get_hdu_type(file->handle, &type, &fits_status);
    double claimed = tf_header_data_bytes(header);
    if (!(claimed <= (double)(size - start)))
        return tf_error_set(err, TF_EDATA,
                            "truncated, or its header is wrong: HDU %d claims %.15g bytes of data, "
                            "but only %lld follow",
                            file->nhdus, claimed, size > start ? size - start : 0);

    tf_hdu *hdu = &file->hdu[file->nhdus++];
    *hdu = (tf_hdu){.is_image = type == IMAGE_HDU};
    hdu->version = (int)fmin(fabs(tf_header_number(header, "EXTVER", 1)), INT32_MAX);
    tf_header_text(header, "EXTNAME", name);
    tf_span_copy(tf_span_of(name), hdu->name, sizeof hdu->name);
    return hdu->is_image ? describe_image(file->handle, hdu, err) : TF_OK;
}

/* Reads the card at an offset in the file beyond the current HDU; a file's end leaves it short. */
static void peek(tf_fits *file, int64_t offset, char card[TF_CARD_SIZE])
{
    LONGLONG start = 0;
    int fits_status = 0;

    memset(card, 0, TF_CARD_SIZE);
    fits_get_hduaddrll(file->handle, NULL, &start, NULL, &fits_status);
    if (fits_read_ext(file->handle, offset - start, TF_CARD_LENGTH, card, &fits_status))
        fits_clear_errmsg();
}

/* Whether an extension starts here, rather than nothing or the padding that some tapes add. */
static bool extension_starts(tf_fits *file, int64_t size, int64_t offset)
{
    char card[TF_CARD_SIZE];

    if (offset >= size)
        return false;
    peek(file, offset, card);
    return tf_header_starts(card, size - offset < TF_CARD_LENGTH ? (size_t)(size - offset)
                                                                 : TF_CARD_LENGTH);
}

/* Validates the header at this offset before cfitsio does. */
static tf_status check_ahead(tf_fits *file, int64_t size, int64_t offset, tf_error *err)
{
    tf_header header = {0};
    tf_status status = TF_OK;

    for (; status == TF_OK && offset < size; offset += TF_CARD_LENGTH) {
        char card[TF_CARD_SIZE];
        peek(file, offset, card);
        if (strncmp(card, "END     ", 8) == 0) {
            status = header.count > 0 && tf_header_card(&header, "SIMPLE") == header.card[0]
                         ? tf_error_set(err, TF_EDATA, "an extension starts with SIMPLE")
                         : tf_fits_validate(&header, err);
            break;
        }
        tf_header_add(&header, card);
        status = header.failed ? tf_no_memory(err) : tf_header_check_length(header.count, err);
    }
    if (status == TF_OK && offset >= size)
        status = tf_error_set(err, TF_EDATA, "its header has no end");
    tf_header_free(&header);
    return status;
}

static tf_status bad_header(int hdu, int fits_status, tf_error *err)
{
    tf_fits_check(fits_status, "read its header", err);
    tf_error_prefix(err, "truncated or damaged at HDU %d: ", hdu);
    return TF_EDATA;
}

static int by_name(const void *a, const void *b)
{
    const tf_hdu *first = *(tf_hdu *const *)a, *second = *(tf_hdu *const *)b;
    const int order = strcasecmp(first->name, second->name);

    if (order != 0)
        return order;
    if (first->version != second->version)
        return first->version < second->version ? -1 : 1;
    return (first > second) - (first < second);
}

static tf_status index_names(tf_fits *file, tf_error *err)
{
    tf_hdu **sorted = file->by_name = calloc((size_t)file->nhdus + 1, sizeof(tf_hdu *));

    if (!sorted)
        return tf_no_memory(err);
    for (int i = 0; i < file->nhdus; i++)
        sorted[i] = &file->hdu[i];
    qsort(sorted, (size_t)file->nhdus, sizeof(tf_hdu *), by_name);
    for (int first = 0, end; first < file->nhdus; first = end) {
        const tf_hdu *earliest = sorted[first];

        for (end = first; end < file->nhdus && !strcasecmp(sorted[end]->name, earliest->name);
             end++)
            earliest = sorted[end] < earliest ? sorted[end] : earliest;
        for (int i = first; i < end; i++) {
            sorted[i]->first_of_name = (int)(earliest - file->hdu);
            if (i > first && sorted[i - 1]->version == sorted[i]->version)
                sorted[i]->repeats = sorted[i - 1]->repeats + 1;
        }
    }
    return TF_OK;
}

static tf_status list_hdus(tf_fits *file, tf_error *err)
{
    const int64_t size = file->handle->Fptr->logfilesize;
    LONGLONG end = 0;
    tf_status status = load_header(file->handle, &file->primary, err);

    file->other.primary = &file->primary;
    if (status == TF_OK)
        status = add_hdu(file, size, &end, err);
    while (status == TF_OK && extension_starts(file, size, end)) {
        int fits_status = 0;

        /* A result adds its tables, and up to three images for each HDU of its input. */
        if (file->nhdus >=
            TF_MAX_HDUS * (tf_extension_is_result(file->hdu[file->nhdus - 1].name) ? 5 : 1))
            return tf_error_set(err, TF_EDATA, "has more than the limit of %d HDUs", TF_MAX_HDUS);
        if (check_ahead(file, size, end, err) != TF_OK ||
            fits_movabs_hdu(file->handle, file->nhdus + 1, NULL, &fits_status))
            return bad_header(file->nhdus, fits_status, err);
        status = add_hdu(file, size, &end, err);
    }
    return status == TF_OK ? index_names(file, err) : status;
}

tf_status tf_fits_adopt(fitsfile *handle, tf_fits **file, tf_error *err)
{
    *file = calloc(1, sizeof **file);
    if (!*file) {
        fits_close_file(handle, &(int){0});
        return tf_no_memory(err);
    }
    (*file)->handle = handle;
    tf_status status = list_hdus(*file, err);
    if (status != TF_OK) {
        tf_fits_close(*file);
        *file = NULL;
    }
    return status;
}

static tf_status open_in_place(const char *path, tf_fits **file, tf_error *err)
{
    char name[TF_PATH_SIZE];
    fitsfile *handle = NULL;
    int fits_status = 0;

    /* "./" stops cfitsio from reading ~ or - in its own way. */
    if (snprintf(name, sizeof name, "%s%s", *path == '/' ? "" : "./", path) >= (int)sizeof name)
        return tf_error_set(err, TF_EIO, "the name is over %d bytes long", TF_PATH_SIZE - 3);
    if (fits_open_diskfile(&handle, name, READONLY, &fits_status))
        return bad_header(0, fits_status, err);
    return tf_fits_adopt(handle, file, err);
}

/* A packed file is unpacked to disk, since cfitsio would hold all of it in memory. */
static tf_status open_copy(const char *path, tf_fits **file, tf_error *err)
{
    char name[TF_PATH_SIZE];
    tf_status status = tf_file_unpack(path, name, err);

    if (status == TF_OK)
        status = open_in_place(name, file, err);
    unlink(name);
    return status;
}

tf_status tf_fits_open(const char *path, tf_file_kind kind, tf_fits **file, tf_error *err)
{
    *file = NULL;
    if (kind != TF_FILE_FITS)
        return open_copy(path, file, err);

    /* The copy has its headers repaired. If it fails too, the first reason stands. */
    tf_status status = open_in_place(path, file, err);
    return status == TF_EDATA && open_copy(path, file, NULL) == TF_OK ? TF_OK : status;
}

tf_status tf_fits_open_path(const char *path, tf_fits **file, tf_error *err)
{
    tf_file_kind kind;
    const tf_status status = tf_file_identify(path, &kind, err);

    *file = NULL;
    if (status == TF_OK && (kind == TF_FILE_TEXT || kind == TF_FILE_VOTABLE))
        return tf_error_set(err, TF_EDATA, "is not FITS");
    return status == TF_OK ? tf_fits_open(path, kind, file, err) : status;
}

void tf_fits_close(tf_fits *file)
{
    int status = 0;

    if (!file)
        return;
    if (file->handle)
        fits_close_file(file->handle, &status);
    free(file->hdu);
    free(file->by_name);
    tf_header_free(&file->primary);
    tf_header_free(&file->other);
    free(file);
}

void tf_fits_name(const tf_fits *file, int hdu, char *text, size_t size)
{
    const tf_hdu *own = &file->hdu[hdu];

    if (hdu == 0 || !own->name[0])
        tf_append(text, size, "[%d]", hdu);
    else if (own->version != 1)
        tf_append(text, size, "[%s,%d]", own->name, own->version);
    else
        tf_append(text, size, "[%s]", own->name);
}

/* The first HDU with this name, and with this EXTVER unless that is 0; or -1. */
static int find_named(const tf_fits *file, const char *name, int version)
{
    int low = 0, high = file->nhdus;

    if (strcasecmp(name, "PRIMARY") == 0 && (!version || version == file->hdu->version))
        return 0;
    while (low < high) {
        const int middle = (low + high) / 2, order = strcasecmp(file->by_name[middle]->name, name);

        if (order < 0 || (order == 0 && file->by_name[middle]->version < version))
            low = middle + 1;
        else
            high = middle;
    }
    const tf_hdu *found = file->by_name[low];
    if (!found || strcasecmp(found->name, name) != 0 || (version && found->version != version))
        return -1;
    return version ? (int)(found - file->hdu) : found->first_of_name;
}

tf_status tf_fits_find(const tf_fits *file, const tf_suffix *suffix, int *hdu, tf_error *err)
{
    char list[600] = "";

    *hdu = suffix->hdu >= 0 ? suffix->hdu : find_named(file, suffix->extname, suffix->extver);
    if (*hdu >= 0 && *hdu < file->nhdus)
        return TF_OK;
    for (int i = 0; err && i < file->nhdus && strlen(list) + 1 < sizeof list; i++) {
        tf_append(list, sizeof list, " ");
        tf_fits_name(file, i, list, sizeof list);
    }
    return tf_error_set(err, TF_EDATA, "no such extension; the file has%s", list);
}

bool tf_hdu_same_shape(const tf_hdu *a, const tf_hdu *b)
{
    return a->naxes > 0 && b->naxes > 0 && memcmp(a->shape, b->shape, sizeof a->shape) == 0;
}
