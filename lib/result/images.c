#include "result/images.h"

#include <stdlib.h>

#include "base/array.h"
#include "fits/hdu_write.h"
#include "fits/header_copy.h"
#include "fits/header_put.h"
#include "result/format.h"

enum { PIXEL = 8, MAX_PLANES = 3, BATCH_PIXELS = 1 << 17 };

typedef struct {
    tf_layout layout;
    uint64_t first, npixels; /* its place in the spools, in pixels */
    bool single;             /* written in single precision */
    tf_header coordinates, observation;
} image;

/* A cube's spectrum has one pixel in each image plane. Neighbouring spectra are buffered, so that
 * each plane gets one write for all of them. */
typedef struct {
    int64_t first, stride; /* in the spools, of the first spectrum */
    size_t n;              /* samples in each */
    size_t count, room;    /* spectra */
    unsigned char *pixels; /* [plane][sample][room], in BATCH_PIXELS for each plane */
} batch;

/* Pixels are spooled with their bits inverted, so that a pixel that was never written reads as NaN.
 */
struct tf_images {
    size_t nplanes, count, room;
    bool compact;
    image *image; /* [count] */
    tf_spool spool[MAX_PLANES];
    batch batch;
    tf_header primary;
};

static tf_status no_memory(const char *output, tf_error *err)
{
    return tf_error_set(err, TF_ENOMEM, "%s: no memory for its images", output);
}

tf_status tf_images_new(const char *output, bool band, bool compact, tf_images **out, tf_error *err)
{
    tf_images *images = *out = calloc(1, sizeof *images);

    if (!images)
        return no_memory(output, err);
    images->compact = compact;
    images->nplanes = band ? MAX_PLANES : 1;
    for (size_t p = 0; p < MAX_PLANES; p++)
        images->spool[p].output = output;
    return TF_OK;
}

static image *find_image(tf_images *images, int hdu)
{
    for (size_t i = images->count; i-- > 0;)
        if (images->image[i].layout.y.hdu == hdu)
            return &images->image[i];
    return NULL;
}

static image *add_image(tf_images *images, const tf_layout *layout)
{
    if (!tf_array_reserve(&images->image, &images->room, images->count + 1, sizeof *images->image))
        return NULL;

    image *added = &images->image[images->count];
    *added = (image){.layout = *layout, .npixels = 1};
    if (images->count++ > 0)
        added->first = added[-1].first + added[-1].npixels;
    for (int axis = 0; axis < layout->naxes; axis++)
        added->npixels *= (uint64_t)layout->shape[axis];
    return added;
}

static tf_status flush(tf_images *images, tf_error *err)
{
    batch *b = &images->batch;
    const size_t runs = b->stride == (int64_t)b->count && b->count == b->room ? 1 : b->n;
    tf_status status = TF_OK;

    for (size_t p = 0; b->count > 0 && p < images->nplanes; p++)
        for (size_t i = 0; status == TF_OK && i < runs; i++)
            status = tf_spool_put(&images->spool[p],
                                  (uint64_t)(b->first + (int64_t)i * b->stride) * PIXEL,
                                  b->n / runs * b->count * PIXEL,
                                  b->pixels + (p * BATCH_PIXELS + i * b->room) * PIXEL, err);
    b->count = 0;
    return status;
}

/* Adds n <= BATCH_PIXELS samples, from number `from` on, that start at pixel `first`. */
static tf_status gather(tf_images *images, const tf_result *result, size_t from, size_t n,
                        const tf_location *place, tf_error *err)
{
    const double *const planes[MAX_PLANES] = {result->fit, result->lower, result->upper};
    batch *b = &images->batch;
    tf_status status = TF_OK;

    if (b->count == b->room || n != b->n || place->stride != b->stride ||
        place->first != b->first + (int64_t)b->count)
        status = flush(images, err);
    if (b->count == 0) {
        b->first = place->first;
        b->stride = place->stride;
        b->n = n;
        b->room = place->stride == 1 ? 1 : BATCH_PIXELS / n;
    }
    for (size_t p = 0; p < images->nplanes && p < MAX_PLANES; p++)
        for (size_t i = 0; i < n; i++)
            tf_hdu_encode(planes[p] ? ~tf_hdu_bits(planes[p][from + i]) : 0, PIXEL,
                          b->pixels + (p * BATCH_PIXELS + i * b->room + b->count) * PIXEL);
    b->count++;
    return status;
}

tf_status tf_images_add(tf_images *images, const tf_series *series, const tf_result *result,
                        tf_error *err)
{
    const image *target = find_image(images, series->layout.y.hdu);
    tf_status status = TF_OK;

    if (!target)
        target = add_image(images, &series->layout);
    if (!images->batch.pixels)
        images->batch.pixels = malloc((size_t)MAX_PLANES * BATCH_PIXELS * PIXEL);
    if (!target || !images->batch.pixels)
        return no_memory(images->spool[0].output, err);
    for (size_t from = 0; result->fit && status == TF_OK && from < series->n;
         from += BATCH_PIXELS) {
        tf_location place = series->layout.y;
        place.first += (int64_t)target->first + (int64_t)from * place.stride;
        status =
            gather(images, result, from,
                   series->n - from < BATCH_PIXELS ? series->n - from : BATCH_PIXELS, &place, err);
    }
    return status;
}

void tf_images_take_header(tf_images *images, int hdu, const tf_header *header)
{
    image *target = find_image(images, hdu);

    if (hdu == 0 && images->count > 0)
        tf_header_append(&images->primary, header);
    if (!target)
        return;
    target->single =
        images->compact &&
        tf_header_number(header, "ZBITPIX", tf_header_number(header, "BITPIX", 0)) == -32;
    tf_header_copy_wcs(&target->coordinates, target->layout.naxes, header, &images->primary);
    tf_header_copy_observation(&target->observation, header);
}

static size_t encode_pixels(const void *context, size_t n, unsigned char *bytes)
{
    const image *source = context;

#pragma omp simd
    for (size_t i = 0; i < n * PIXEL; i++)
        bytes[i] = (unsigned char)~bytes[i];
    for (size_t i = 0; source->single && i < n; i++) {
        const float value = (float)tf_hdu_decode(bytes + i * PIXEL);
        uint32_t bits;

        memcpy(&bits, &value, sizeof bits);
        tf_hdu_encode(bits, sizeof bits, bytes + i * sizeof bits);
    }
    return n * (source->single ? sizeof(float) : PIXEL);
}

static tf_status write_image(tf_images *images, size_t i, size_t p, const tf_header *cards,
                             tf_atomic_file *atomic, tf_error *err)
{
    const image *source = &images->image[i];
    const tf_hdu_data data = {&images->spool[p], source->first, source->npixels, PIXEL,
                              encode_pixels,     source};
    tf_header header = {0};

    tf_hdu_start(&header, "IMAGE", source->single ? -32 : -64, source->layout.naxes,
                 source->layout.shape);
    tf_header_put_text(&header, "EXTNAME", tf_extension_names[TF_EXT_MODEL + p], NULL);
    tf_header_put_integer(&header, "EXTVER", (int64_t)i + 1, NULL);
    tf_header_put_integer(&header, "TFHDU", source->layout.y.hdu,
                          "the HDU that was fitted, from 0");
    tf_header_append(&header, &source->coordinates);
    tf_header_append(&header, cards);
    if (p == 0) {
        tf_header_copy_observation(&header, &source->observation);
        tf_header_copy_observation(&header, &images->primary);
        header.failed |= source->observation.failed;
    }
    return tf_hdu_write(atomic, &header, data, err);
}

tf_status tf_images_write(tf_images *images, const tf_header *cards, tf_atomic_file *atomic,
                          tf_error *err)
{
    tf_status status = flush(images, err);

    for (size_t p = 0; p < images->nplanes; p++) {
        for (size_t i = 0; status == TF_OK && i < images->count; i++)
            status = write_image(images, i, p, cards, atomic, err);
        tf_spool_free(&images->spool[p]);
    }
    return status;
}

void tf_images_free(tf_images *images)
{
    if (!images)
        return;
    for (size_t i = 0; i < images->count; i++) {
        tf_header_free(&images->image[i].coordinates);
        tf_header_free(&images->image[i].observation);
    }
    for (size_t p = 0; p < MAX_PLANES; p++)
        tf_spool_free(&images->spool[p]);
    tf_header_free(&images->primary);
    free(images->image);
    free(images->batch.pixels);
    free(images);
}
