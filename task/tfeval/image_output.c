#include "tfeval/image_output.h"
#include "run/existing.h"

#include "fits/hdu_write.h"
#include "fits/header_put.h"

enum { PIXEL = sizeof(double) };

tf_status image_output_open(image_output *image, const table_output_target *target, tf_error *err)
{
    tf_status status =
        existing_check(target->path, table_output_kind(target->extname), target->clobber, err);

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

/* One line with bands, as IRAF's apall writes it. */
static void describe_bands(tf_header *header)
{
    tf_header_put_text(header, "WAT0_001", "system=equispec", NULL);
    tf_header_put_text(header, "APNUM1", "1 1", NULL);
    for (int axis = 2; axis <= 3; axis++) {
        tf_header_put_text(header, tf_key("CTYPE%d", axis).text, "LINEAR", NULL);
        tf_header_put_real(header, tf_key("CRPIX%d", axis).text, 0, NULL);
        tf_header_put_real(header, tf_key("CRVAL%d", axis).text, 0, NULL);
        tf_header_put_real(header, tf_key("CD%d_%d", axis, axis).text, 1, NULL);
    }
}

tf_status image_output_finish(image_output *image, const grid_axis *axis, const char *x_unit,
                              const tf_header *cards, tf_error *err)
{
    const tf_hdu_data data = {&image->pixels, 0, image->n, PIXEL, encode_pixels, NULL};
    const int nbands = image->nbands > 1 ? image->nbands : 1;
    tf_header header = {0};

    tf_hdu_start(&header, NULL, -64, nbands > 1 ? 3 : 1,
                 (int64_t[]){(int64_t)image->n / nbands, 1, nbands});
    if (nbands > 1)
        describe_bands(&header);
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
