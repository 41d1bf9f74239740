#include "tfeval/image_output.h"
#include "run/existing.h"

#include "fits/hdu_write.h"
#include "fits/header_put.h"

enum { PIXEL = sizeof(double) };

tf_status image_output_open(image_output *image, const table_output_target *target, tf_error *err)
{
    tf_status status = existing_check(target->path, OUTPUT_EVALUATION, target->clobber, err);

    image->pixels.output = target->path;
    if (status == TF_OK)
        status = tf_atomic_file_open(target->path, target->clobber, &image->atomic, err);
    if (status == TF_OK)
        tf_atomic_file_set_origin(image->atomic, target->origin);
    return status;
}

tf_status image_output_add(image_output *image, size_t n, const double *values, tf_error *err)
{
    const uint64_t offset = (uint64_t)image->n * PIXEL;

    image->n += n;
    return tf_spool_put(&image->pixels, offset, n * PIXEL, values, err);
}

static size_t encode_pixels(const void *unused, size_t n, unsigned char *bytes)
{
    (void)unused;
    for (size_t i = 0; i < n; i++)
        tf_hdu_encode(((const uint64_t *)bytes)[i], PIXEL, bytes + i * PIXEL);
    return n * PIXEL;
}

tf_status image_output_finish(image_output *image, const grid_axis *axis, const char *x_unit,
                              const tf_header *cards, tf_error *err)
{
    const tf_hdu_data data = {&image->pixels, 0, image->n, PIXEL, encode_pixels, NULL};
    tf_header header = {0};

    tf_hdu_start(&header, NULL, -64, 1, &(int64_t){(int64_t)image->n});
    tf_header_put_text(&header, "CTYPE1", "LINEAR", NULL);
    tf_header_put_real(&header, "CRPIX1", 1, NULL);
    tf_header_put_real(&header, "CRVAL1", axis->first, axis->logarithmic ? "log10 of x" : NULL);
    tf_header_put_real(&header, "CDELT1", axis->step, NULL);
    tf_header_put_real(&header, "CD1_1", axis->step, NULL);
    if (*x_unit)
        tf_header_put_text(&header, "CUNIT1", x_unit, NULL);
    tf_header_put_integer(&header, "DC-FLAG", axis->logarithmic, "0 is linear, 1 logarithmic");
    tf_header_append(&header, cards);

    const tf_status status = tf_hdu_write(image->atomic, &header, data, err);
    return status == TF_OK ? tf_atomic_file_commit(image->atomic, err) : status;
}

void image_output_close(image_output *image)
{
    tf_spool_free(&image->pixels);
    tf_atomic_file_close(image->atomic);
}
