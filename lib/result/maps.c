#include "result/maps.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "fits/bintable.h"
#include "fits/file.h"
#include "fits/hdu_write.h"
#include "fits/header_put.h"
#include "read/conventions/names.h"
#include "result/sky_wcs.h"

/* In km/s, exactly (SI). */
static const double speed_of_light = 299792.458;

typedef struct {
    char name[32], unit[TF_TEXT_WIDTH];
    double *pixels; /* the values, and then their errors */
    bool *is_set;
} map;

struct tf_maps {
    int64_t shape[2];
    size_t npixels, count;
    map map[TF_QUANTITIES + 1];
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

static tf_status open_fits(const char *path, tf_fits **file, tf_error *err)
{
    tf_file_kind kind;
    const tf_status status = tf_file_identify(path, &kind, err);

    return status == TF_OK ? tf_fits_open(path, kind, file, err) : status;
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

    tf_status status = open_fits(path, &file, err);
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

/* NULL if memory ran out. */
static map *find_map(tf_maps *maps, const char *name, const char *unit)
{
    for (size_t i = 0; i < maps->count; i++)
        if (strcasecmp(maps->map[i].name, name) == 0)
            return &maps->map[i];

    map made = {.pixels = calloc(maps->npixels, 2 * sizeof *made.pixels),
                .is_set = calloc(maps->npixels, sizeof *made.is_set)};
    if (!made.pixels || !made.is_set || maps->count == sizeof maps->map / sizeof *maps->map) {
        free(made.pixels);
        free(made.is_set);
        return NULL;
    }
    for (size_t i = 0; name[i] && i + 1 < sizeof made.name; i++)
        made.name[i] = (char)toupper((unsigned char)name[i]);
    snprintf(made.unit, sizeof made.unit, "%s", unit);
    for (size_t i = 0; i < 2 * maps->npixels; i++)
        made.pixels[i] = NAN;
    maps->map[maps->count] = made;
    return &maps->map[maps->count++];
}

tf_status tf_maps_put(tf_maps *maps, const char *name, const char *unit, const tf_spaxel *spaxel,
                      const tf_measured *measured, tf_error *err)
{
    const int64_t x = spaxel->pixel[0], y = spaxel->pixel[1];
    const size_t i = (size_t)((y - 1) * maps->shape[0] + x - 1);
    tf_status status = TF_OK;

    pthread_mutex_lock(&maps->lock);
    map *to = find_map(maps, name, unit);
    if (!to) {
        status = tf_no_memory(err);
    } else if (x > maps->shape[0] || y > maps->shape[1] || to->is_set[i]) {
        status = tf_error_set(err, TF_EDATA,
                              "the spectra are not those of one cube; choose one with series, or "
                              "fit one extension and section");
    } else {
        to->pixels[i] = measured->value;
        to->pixels[maps->npixels + i] = isnan(measured->value) ? NAN : measured->sigma;
        to->is_set[i] = true;
    }
    pthread_mutex_unlock(&maps->lock);
    return status;
}

tf_status tf_maps_put_velocity(tf_maps *maps, double rest, const char *x_name, const char *x_unit,
                               const tf_spaxel *spaxel, const tf_measured *center, tf_error *err)
{
    const int power = tf_redshift_power(x_name, x_unit);
    const double ratio = power < 0 ? rest / center->value : center->value / rest;

    if (power == 0)
        return tf_error_set(err, TF_EDATA,
                            "restwave is for wavelengths, frequencies and energies, and x is %s%s; "
                            "leave it out, and use the map CENTER",
                            *x_unit ? "in " : "", *x_unit ? x_unit : x_name);
    const tf_measured velocity = {.value = speed_of_light * (ratio - 1),
                                  .sigma =
                                      speed_of_light * fabs(ratio / center->value) * center->sigma};
    return tf_maps_put(maps, "VELOCITY", "km/s", spaxel, &velocity, err);
}

bool tf_maps_have_wcs(const tf_maps *maps)
{
    char type[TF_TEXT_SIZE];

    /* A celestial type, such as RA---TAN, has a hyphen before its projection. */
    return tf_header_text(&maps->coordinates, "CTYPE1", type) && strlen(type) >= 8 &&
           type[4] == '-';
}

static tf_status supply_pixels(void *context, uint64_t offset, size_t n, unsigned char *bytes,
                               tf_error *err)
{
    const double *pixel = (const double *)context + offset / sizeof *pixel;

    (void)err;
    for (size_t i = 0; i < n; i += sizeof *pixel)
        tf_hdu_encode(tf_hdu_bits(*pixel++), sizeof *pixel, bytes + i);
    return TF_OK;
}

static tf_status write_image(const tf_maps *maps, const map *from, bool errors,
                             const tf_header *cards, tf_atomic_file *atomic, tf_error *err)
{
    const tf_hdu_data data = {maps->npixels * sizeof(double), sizeof(double), supply_pixels,
                              from->pixels + (errors ? maps->npixels : 0)};
    char name[sizeof from->name + 8];
    tf_header header = {0};

    snprintf(name, sizeof name, "%s%s", from->name, errors ? "_ERR" : "");
    tf_hdu_start(&header, "IMAGE", -64, 2, maps->shape);
    tf_header_put_text(&header, "EXTNAME", name, errors ? "standard error" : NULL);
    if (*from->unit)
        tf_header_put_text(&header, "BUNIT", from->unit, NULL);
    tf_header_append(&header, &maps->coordinates);
    for (size_t i = 0; i < cards->count; i++) {
        tf_card card;
        if (!tf_card_parse(cards->card[i], &card) ||
            !tf_header_card(&maps->coordinates, card.keyword))
            tf_header_add(&header, cards->card[i]);
    }
    header.failed |= cards->failed;

    const tf_status status = tf_hdu_write(atomic, &header, &data, err);
    tf_header_free(&header);
    return status;
}

tf_status tf_maps_write(const tf_maps *maps, const char *path, bool clobber, const tf_header *cards,
                        tf_error *err)
{
    tf_atomic_file *atomic = NULL;
    tf_status status = tf_atomic_file_open(path, clobber, &atomic, err);

    if (status == TF_OK)
        status = tf_hdu_write_primary(atomic, err);
    for (size_t i = 0; status == TF_OK && i < 2 * maps->count; i++)
        status = write_image(maps, &maps->map[i / 2], i % 2, cards, atomic, err);
    if (status == TF_OK)
        status = tf_atomic_file_commit_gzip(atomic, err);
    tf_atomic_file_close(atomic);
    return status;
}

void tf_maps_close(tf_maps *maps)
{
    if (!maps)
        return;
    for (size_t i = 0; i < maps->count; i++) {
        free(maps->map[i].pixels);
        free(maps->map[i].is_set);
    }
    tf_header_free(&maps->coordinates);
    pthread_mutex_destroy(&maps->lock);
    free(maps);
}

char *tf_maps_cube_of(const char *path)
{
    tf_fits *file = NULL;
    char *found = NULL, *name = NULL;
    int status = 0;

    if (open_fits(path, &file, NULL) == TF_OK && file->nhdus > 1 &&
        tf_fits_move(file, 1, NULL) == TF_OK &&
        fits_read_key_longstr(file->handle, "TFCUBE", &found, NULL, &status) == 0)
        name = strdup(found);
    free(found);
    tf_fits_close(file);
    return name;
}
