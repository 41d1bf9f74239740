#include "result/hdu.h"

#include <errno.h>
#include <fitsio.h>
#include <stdlib.h>

#include "base/error.h"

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

static tf_status write_data(tf_draft *draft, const tf_hdu_data *data, uint32_t *sum, tf_error *err)
{
    static const char zeros[TF_BLOCK];
    const size_t padding = (TF_BLOCK - data->size % TF_BLOCK) % TF_BLOCK;
    const size_t words = 4 * data->step; /* so that no word of the sum is split */
    const size_t chunk = (CHUNK / words + 1) * words;
    unsigned char *bytes = malloc(chunk);
    FILE *stream = tf_draft_stream(draft);
    tf_status status = bytes ? TF_OK : tf_draft_failure(draft, err);

    for (uint64_t offset = 0; status == TF_OK && offset < data->size; offset += chunk) {
        const size_t n = data->size - offset < chunk ? data->size - offset : chunk;
        status = data->source(data->context, offset, n, bytes, err);
        if (status != TF_OK)
            break;
        *sum = add_to_sum(*sum, n, bytes);
        if (fwrite(bytes, 1, n, stream) != n)
            status = tf_draft_failure(draft, err);
    }
    if (status == TF_OK && fwrite(zeros, 1, padding, stream) != padding)
        status = tf_draft_failure(draft, err);
    free(bytes);
    return status;
}

static void close_header(tf_cards *header, uint32_t data_sum)
{
    const size_t checksum_card = header->count;
    uint32_t sum = data_sum;
    char text[20];

    snprintf(text, sizeof text, "%lu", (unsigned long)data_sum);
    tf_cards_text(header, "CHECKSUM", "0000000000000000", "HDU checksum");
    tf_cards_text(header, "DATASUM", text, "data checksum");
    tf_cards_add(header, "END");
    while (!header->failed && header->count % (TF_BLOCK / TF_CARD) != 0)
        tf_cards_add(header, "");
    if (header->failed)
        return;
    for (size_t i = 0; i < header->count; i++)
        sum = add_to_sum(sum, TF_CARD, (const unsigned char *)header->card[i]);
    fits_encode_chksum(sum, 1, text);
    memcpy(strchr(header->card[checksum_card], '\'') + 1, text, 16);
}

tf_status tf_hdu_write(tf_draft *draft, tf_cards *header, const tf_hdu_data *data, tf_error *err)
{
    FILE *stream = tf_draft_stream(draft);
    const size_t blocks = ((header->count + 3) * TF_CARD + TF_BLOCK - 1) / TF_BLOCK;
    const off_t start = ftello(stream);
    uint32_t sum = 0;

    if (start < 0 || fseeko(stream, (off_t)blocks * TF_BLOCK, SEEK_CUR) != 0)
        return tf_draft_failure(draft, err);
    tf_status status = write_data(draft, data, &sum, err);
    if (status != TF_OK)
        return status;

    close_header(header, sum);
    errno = ENOMEM;
    bool good = !header->failed && fseeko(stream, start, SEEK_SET) == 0;
    for (size_t i = 0; good && i < header->count; i++)
        good = fwrite(header->card[i], TF_CARD, 1, stream) == 1;
    return good && fseeko(stream, 0, SEEK_END) == 0 ? TF_OK : tf_draft_failure(draft, err);
}

tf_status tf_hdu_write_primary(tf_draft *draft, tf_error *err)
{
    tf_cards header = {0};

    tf_cards_flag(&header, "SIMPLE", true, "conforms to the FITS standard");
    tf_cards_whole(&header, "BITPIX", 8, NULL);
    tf_cards_whole(&header, "NAXIS", 0, NULL);
    tf_cards_flag(&header, "EXTEND", true, NULL);
    tf_cards_text(&header, "CREATOR", "trendfilt " TF_VERSION, NULL);
    tf_status status = tf_hdu_write(draft, &header, &(tf_hdu_data){.step = 1}, err);
    tf_cards_free(&header);
    return status;
}
