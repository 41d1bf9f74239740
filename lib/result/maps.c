#include "result/maps.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/array.h"
#include "fits/file.h"
#include "fits/hdu_write.h"
#include "fits/header_copy.h"
#include "fits/header_put.h"

/* A cell holds the bits of its pixel inverted, and 0 if it was never set. */
typedef struct {
    char name[64];
    tf_header cards;
    int nimages;     /* the values, and perhaps their errors */
    size_t first;    /* the number of its first image in the spool */
    int64_t row;     /* from 0 */
    uint64_t *cells; /* [nimages][shape[0]] of that row */
} map;

struct tf_maps {
    int64_t shape[2];
    size_t npixels, nimages;
    size_t count, room, last;
    map *map;
    tf_spool spool;
    tf_header coordinates;
    pthread_mutex_t lock;
};

bool tf_spaxel_of(const char *label, tf_spaxel *spaxel)
{
    const char *rest = strchr(label, '[');
    int found = 0;

    for (int axis = 0; rest && found < 2 && (*rest == '[' || *rest == ','); axis++) {
        char *end = NULL;
        const int64_t pixel = strtoll(++rest, &end, 10);
        if (pixel > 0 && (*end == ',' || *end == ']')) {
            spaxel->axis[found] = axis;
            spaxel->pixel[found++] = pixel;
        }
        rest += strcspn(rest, ",]");
    }
    return found == 2;
}

static tf_status describe(tf_maps *maps, tf_fits *file, int hdu, const int axis[2], tf_error *err)
{
    const tf_header *header = NULL;

    if (hdu >= file->nhdus || !file->hdu[hdu].is_image || file->hdu[hdu].naxes < 3 ||
        axis[1] >= file->hdu[hdu].naxes)
        return tf_error_set(
            err, TF_EDATA,
            "maps need a cube, or a result that holds one; fit it without knotsonly+");
    const tf_status status = tf_fits_header(file, hdu, &header, err);
    if (status != TF_OK)
        return status;
    maps->shape[0] = file->hdu[hdu].shape[axis[0]];
    maps->shape[1] = file->hdu[hdu].shape[axis[1]];
    maps->npixels = (size_t)(maps->shape[0] * maps->shape[1]);
    tf_header_copy_sky_wcs(&maps->coordinates, file->hdu[hdu].naxes, header, &file->primary, axis);
    return TF_OK;
}

tf_status tf_maps_open(const char *path, int hdu, const int axis[2], tf_maps **maps, tf_error *err)
{
    tf_fits *file = NULL;

    *maps = calloc(1, sizeof **maps);
    if (!*maps)
        return tf_no_memory(err);
    pthread_mutex_init(&(*maps)->lock, NULL);

    tf_status status = tf_fits_open_path(path, &file, err);
    if (status == TF_OK)
        status = describe(*maps, file, hdu, axis, err);
    tf_fits_close(file);
    if (status == TF_OK)
        return TF_OK;
    tf_error_prefix(err, "%s: ", path);
    tf_maps_close(*maps);
    *maps = NULL;
    return status;
}

/* Maps are usually filled in turn, so the search starts at the last one that was used. */
static map *find_map(tf_maps *maps, const char *name)
{
    for (size_t i = 0; i < maps->count; i++) {
        const size_t k = (maps->last + i) % maps->count;

        if (strcasecmp(maps->map[k].name, name) == 0)
            return &maps->map[maps->last = k];
    }
    return NULL;
}

/* NULL if memory ran out. */
static map *add_map(tf_maps *maps, const char *name, const char *unit, int nimages)
{
    map made = {.nimages = nimages, .first = maps->nimages};

    if (!tf_array_reserve(&maps->map, &maps->room, maps->count + 1, sizeof made) ||
        !(made.cells = calloc((size_t)maps->shape[0], (size_t)nimages * sizeof *made.cells)))
        return NULL;
    for (size_t i = 0; name[i] && i + 1 < sizeof made.name; i++)
        made.name[i] = (char)toupper((unsigned char)name[i]);
    if (*unit)
        tf_header_put_text(&made.cards, "BUNIT", unit, NULL);
    maps->nimages += (size_t)nimages;
    maps->map[maps->count] = made;
    return &maps->map[maps->count++];
}

/* Puts the row that a map holds in the spool, and takes another from there. */
static tf_status move_to_row(tf_maps *maps, map *m, int64_t row, tf_error *err)
{
    const size_t width = (size_t)maps->shape[0], bytes = width * sizeof *m->cells;
    tf_status status = TF_OK;

    for (size_t k = 0; status == TF_OK && k < (size_t)m->nimages; k++) {
        const uint64_t image = (m->first + k) * maps->npixels * sizeof *m->cells;

        status = tf_spool_put(&maps->spool, image + (uint64_t)m->row * bytes, bytes,
                              m->cells + k * width, err);
        if (status == TF_OK)
            status = tf_spool_get(&maps->spool, image + (uint64_t)row * bytes, bytes,
                                  m->cells + k * width, err);
    }
    m->row = row;
    return status;
}

static tf_status put(tf_maps *maps, const char *name, const char *unit, const tf_spaxel *spaxel,
                     int nimages, const double *values, tf_error *err)
{
    const int64_t x = spaxel->pixel[0] - 1, y = spaxel->pixel[1] - 1;
    const bool inside = x < maps->shape[0] && y < maps->shape[1];

    pthread_mutex_lock(&maps->lock);
    map *to = find_map(maps, name);
    tf_status status = to || (to = add_map(maps, name, unit, nimages)) ? TF_OK : tf_no_memory(err);
    if (status == TF_OK && inside && y != to->row)
        status = move_to_row(maps, to, y, err);
    if (status == TF_OK && (!inside || to->cells[x] != 0))
        status = tf_error_set(err, TF_EDATA,
                              "the spectra are not those of one cube; choose one with series, or "
                              "fit one extension and section");
    for (int k = 0; status == TF_OK && k < nimages; k++)
        to->cells[k * maps->shape[0] + x] = ~tf_hdu_bits(isnan(values[k]) ? NAN : values[k]);
    pthread_mutex_unlock(&maps->lock);
    return status;
}

tf_status tf_maps_put(tf_maps *maps, const char *name, const char *unit, const tf_spaxel *spaxel,
                      const tf_measured *measured, tf_error *err)
{
    const double values[] = {measured->value, isnan(measured->value) ? NAN : measured->sigma};

    return put(maps, name, unit, spaxel, 2, values, err);
}

tf_status tf_maps_put_value(tf_maps *maps, const char *name, const tf_spaxel *spaxel, double value,
                            tf_error *err)
{
    return put(maps, name, "", spaxel, 1, &value, err);
}

tf_header *tf_maps_cards(tf_maps *maps, const char *name)
{
    map *found = find_map(maps, name);

    return found ? &found->cards : NULL;
}

bool tf_maps_have_wcs(const tf_maps *maps)
{
    char type[TF_TEXT_SIZE];

    /* A celestial type, such as RA---TAN, has a hyphen before its projection. */
    return tf_header_text(&maps->coordinates, "CTYPE1", type) && strlen(type) >= 8 &&
           type[4] == '-';
}

static size_t encode_cells(const void *unused, size_t n, unsigned char *bytes)
{
    const uint64_t *cell = (const uint64_t *)bytes;

    (void)unused;
    for (size_t i = 0; i < n; i++)
        tf_hdu_encode(cell[i] ? ~cell[i] : tf_hdu_bits(NAN), sizeof *cell,
                      bytes + i * sizeof *cell);
    return n * sizeof *cell;
}

static tf_status write_image(tf_maps *maps, const map *from, bool errors, const tf_header *cards,
                             tf_atomic_file *atomic, tf_error *err)
{
    const tf_hdu_data data = {&maps->spool,  (from->first + errors) * maps->npixels,
                              maps->npixels, sizeof(double),
                              encode_cells,  NULL};
    char name[sizeof from->name + 8];
    tf_header header = {0};

    snprintf(name, sizeof name, "%s%s", from->name, errors ? "_ERR" : "");
    tf_hdu_start(&header, "IMAGE", -64, 2, maps->shape);
    tf_header_put_text(&header, "EXTNAME", name, errors ? "standard error" : NULL);
    tf_header_append(&header, &from->cards);
    tf_header_append(&header, &maps->coordinates);
    for (size_t i = 0; i < cards->count; i++) {
        tf_card card;
        if (!tf_card_parse(cards->card[i], &card) ||
            !tf_header_card(&maps->coordinates, card.keyword))
            tf_header_add(&header, cards->card[i]);
    }
    header.failed |= cards->failed;
    return tf_hdu_write(atomic, &header, data, err);
}

tf_status tf_maps_write(tf_maps *maps, const char *path, bool clobber, const tf_header *cards,
                        tf_error *err)
{
    tf_atomic_file *atomic = NULL;
    tf_status status = tf_atomic_file_open(path, clobber, &atomic, err);

    if (status == TF_OK)
        status = tf_hdu_write_primary(atomic, err);
    for (size_t i = 0; status == TF_OK && i < maps->count; i++) {
        status = move_to_row(maps, &maps->map[i], 0, err);
        for (int k = 0; status == TF_OK && k < maps->map[i].nimages; k++)
            status = write_image(maps, &maps->map[i], k, cards, atomic, err);
    }
    if (status == TF_OK)
        status = tf_atomic_file_commit(atomic, err);
    tf_atomic_file_close(atomic);
    return status;
}

void tf_maps_close(tf_maps *maps)
{
    if (!maps)
        return;
    for (size_t i = 0; i < maps->count; i++) {
        free(maps->map[i].cells);
        tf_header_free(&maps->map[i].cards);
    }
    free(maps->map);
    tf_spool_free(&maps->spool);
    tf_header_free(&maps->coordinates);
    pthread_mutex_destroy(&maps->lock);
    free(maps);
}

char *tf_maps_cube_of(const char *path)
{
    tf_fits *file = NULL;
    char *name =
        tf_fits_open_path(path, &file, NULL) == TF_OK ? tf_fits_text(file, 1, "TFCUBE") : NULL;

    tf_fits_close(file);
    return name;
}
