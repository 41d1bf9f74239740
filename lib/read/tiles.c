#include "read/tiles.h"

#include <math.h>

#include "base/error.h"

enum {
    MOST_AXES = 6,
    MOST_PIXELS_PER_BYTE = 4096 /* gzip reaches 1032 and PLIO 2048; only HCOMPRESS has no bound */
};

/* An absent keyword is left for cfitsio to miss. */
static tf_status check_range(const tf_header *header, const char *key, double least, double most,
                             tf_error *err)
{
    char text[TF_TEXT_SIZE];
    double value = tf_header_number(header, key, NAN);

    if (!tf_header_card(header, key) || (value >= least && value <= most))
        return TF_OK;
    tf_header_text(header, key, text);
    return tf_error_set(err, TF_EDATA, "%s = %s is impossible", key, text);
}

tf_status tf_tiles_check(const tf_header *header, tf_error *err)
{
    static const char *const WHOLE[] = {"ZBITPIX", "ZBLANK", "ZDITHER0", "ZVAL1", "ZVAL2", "BLANK"};
    double naxes = tf_header_number(header, "ZNAXIS", 0), pixels = 1;

    if (!tf_header_card(header, "ZIMAGE"))
        return TF_OK;
    tf_status status = check_range(header, "ZNAXIS", 1, MOST_AXES, err);
    for (size_t i = 0; status == TF_OK && i < sizeof WHOLE / sizeof *WHOLE; i++)
        status = check_range(header, WHOLE[i], -0x1p63, 0x1p63, err);
    if (status == TF_OK && tf_header_says(header, "ZCMPTYPE", "RICE"))
        status = check_range(header, "ZVAL1", 1, INT32_MAX, err);
    for (int a = 1; status == TF_OK && a <= naxes; a++) {
        status = check_range(header, tf_key("ZNAXIS%d", a).text, 1, INT32_MAX, err);
        if (status == TF_OK)
            status = check_range(header, tf_key("ZTILE%d", a).text, 1, INT32_MAX, err);
        pixels *= tf_header_number(header, tf_key("ZNAXIS%d", a).text, 1);
    }
    if (status == TF_OK && !tf_header_says(header, "ZCMPTYPE", "HCOMPRESS") &&
        pixels > MOST_PIXELS_PER_BYTE * tf_header_data_bytes(header))
        return tf_error_set(err, TF_EDATA, "its tiles cannot hold the %.15g pixels that it claims",
                            pixels);
    return status;
}
