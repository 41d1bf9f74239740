#include "fits/hdu_write.h"

#include <errno.h>
#include <fitsio.h>
#include <stdlib.h>

#include "fits/header_put.h"

enum { CHUNK = 1 << 17 };

/* The 32-bit ones' complement sum of the FITS standard, carried on over n more bytes. */
static uint32_t add_to_sum(uint32_t before, size_t n, const unsigned char *bytes)
{
    uint64_t sum = before;
    size_t i = 0;

    for (; i + 4 <= n; i += 4)
        sum += (uint32_t)bytes[i] << 24 | (uint32_t)bytes[i + 1] << 16 |
               (uint32_t)bytes[i + 2] << 8 | bytes[i + 3];
    for (; i < n; i++)
        sum += (uint32_t)bytes[i] << (8 * (3 - i % 4));
    while (sum >> 32)
        sum = (sum & UINT32_MAX) + (sum >> 32);
    return (uint32_t)sum;
}

static tf_status write_data(tf_atomic_file *atomic, tf_hdu_data data, uint32_t *sum, tf_error *err)
{
    static const char zeros[TF_FITS_BLOCK];
    const size_t chunk = CHUNK / (data.width + 1) / 4 * 4 + 4; /* no word of the sum is split */
    unsigned char *bytes = malloc(chunk * data.width + 1);
    FILE *stream = tf_atomic_file_stream(atomic);
    tf_status status = bytes ? TF_OK : tf_atomic_file_error(atomic, err);
    size_t padding = 0;

    for (uint64_t done = 0; status == TF_OK && done < data.count; done += chunk) {
        const size_t n = data.count - done < chunk ? data.count - done : chunk;
        status =
            tf_spool_get(data.spool, (data.first + done) * data.width, n * data.width, bytes, err);
        if (status != TF_OK)
            break;
        const size_t size = data.encode(data.context, n, bytes);
        *sum = add_to_sum(*sum, size, bytes);
        padding = (padding + TF_FITS_BLOCK - size % TF_FITS_BLOCK) % TF_FITS_BLOCK;
        if (fwrite(bytes, 1, size, stream) != size)
            status = tf_atomic_file_error(atomic, err);
    }
    if (status == TF_OK && fwrite(zeros, 1, padding, stream) != padding)
        status = tf_atomic_file_error(atomic, err);
    free(bytes);
    return status;
}

static void close_header(tf_header *header, uint32_t data_sum)
{
    const size_t checksum_card = header->count;
    uint32_t sum = data_sum;
    char text[20];

    snprintf(text, sizeof text, "%lu", (unsigned long)data_sum);
    tf_header_put_text(header, "CHECKSUM", "0000000000000000", "HDU checksum");
    tf_header_put_text(header, "DATASUM", text, "data checksum");
    tf_header_end(header);
    if (header->failed)
        return;
    for (size_t i = 0; i < header->count; i++)
        sum = add_to_sum(sum, TF_CARD_LENGTH, (const unsigned char *)header->card[i]);
    fits_encode_chksum(sum, 1, text);
    memcpy(strchr(header->card[checksum_card], '\'') + 1, text, 16);
}

void tf_hdu_start(tf_header *header, const char *type, int bitpix, int naxes, const int64_t *shape)
{
    if (type)
        tf_header_put_text(header, "XTENSION", type, NULL);
    else
        tf_header_put_logical(header, "SIMPLE", true, "conforms to the FITS standard");
    tf_header_put_integer(header, "BITPIX", bitpix, NULL);
    tf_header_put_integer(header, "NAXIS", naxes, NULL);
    for (int axis = 0; axis < naxes; axis++)
        tf_header_put_integer(header, tf_key("NAXIS%d", axis + 1).text, shape[axis], NULL);
    if (type) {
        tf_header_put_integer(header, "PCOUNT", 0, NULL);
        tf_header_put_integer(header, "GCOUNT", 1, NULL);
    }
}

tf_status tf_hdu_write(tf_atomic_file *atomic, tf_header *header, tf_hdu_data data, tf_error *err)
{
    FILE *stream = tf_atomic_file_stream(atomic);
    const size_t blocks =
        ((header->count + 3) * TF_CARD_LENGTH + TF_FITS_BLOCK - 1) / TF_FITS_BLOCK;
    const off_t start = ftello(stream);
    uint32_t sum = 0;
    tf_status status = start < 0 || fseeko(stream, (off_t)blocks * TF_FITS_BLOCK, SEEK_CUR) != 0
                           ? tf_atomic_file_error(atomic, err)
                           : write_data(atomic, data, &sum, err);

    close_header(header, sum);
    errno = ENOMEM;
    bool good = status == TF_OK && !header->failed && fseeko(stream, start, SEEK_SET) == 0;
    for (size_t i = 0; good && i < header->count; i++)
        good = fwrite(header->card[i], TF_CARD_LENGTH, 1, stream) == 1;
    if (status == TF_OK && !(good && fseeko(stream, 0, SEEK_END) == 0))
        status = tf_atomic_file_error(atomic, err);
    tf_header_free(header);
    return status;
}

tf_status tf_hdu_write_primary(tf_atomic_file *atomic, tf_error *err)
{
    tf_header header = {0};

    tf_hdu_start(&header, NULL, 8, 0, NULL);
    tf_header_put_logical(&header, "EXTEND", true, NULL);
    tf_header_put_text(&header, "CREATOR", "trendfilt " TF_VERSION, NULL);
    return tf_hdu_write(atomic, &header, (tf_hdu_data){0}, err);
}
