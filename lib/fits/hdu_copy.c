#include "fits/hdu_copy.h"

#include <string.h>

static tf_status damaged(tf_hdu_stream *stream, const char *cause, tf_error *err)
{
    tf_status status = tf_byte_stream_check(stream->bytes, err);

    if (status != TF_OK)
        return status;
    return tf_error_set(err, TF_EDATA, "truncated or damaged at HDU %d: %s", stream->count - 1,
                        cause);
}

/* Some programs end a header with zero bytes in place of blanks. */
static bool add_block(tf_header *header, char *block)
{
    bool ended = false;

    for (char *card = block; card < block + TF_FITS_BLOCK; card += TF_CARD_LENGTH) {
        for (int i = 0; i < TF_CARD_LENGTH; i++)
            if (!card[i])
                card[i] = ' ';
        tf_header_add(header, card);
        ended |= strncmp(card, "END     ", 8) == 0;
    }
    return ended;
}

/* It is empty after the last HDU. */
static tf_status read_header(tf_hdu_stream *stream, tf_error *err)
{
    tf_header *header = &stream->header;
    char block[TF_FITS_BLOCK];
    size_t n = tf_byte_stream_read(stream->bytes, block, TF_FITS_BLOCK);

    header->count = 0;
    if (!tf_header_starts(block, n))
        return tf_byte_stream_check(stream->bytes, err);
    stream->count++;
    for (;; n = tf_byte_stream_read(stream->bytes, block, TF_FITS_BLOCK)) {
        if (n == 0)
            return damaged(stream, "its header has no end", err);
        memset(block + n, ' ', TF_FITS_BLOCK - n);
        if (add_block(header, block) || header->failed)
            break;
        if (tf_header_check_length(header->count, err) != TF_OK)
            return TF_EDATA;
    }
    if (!header->failed)
        tf_header_repair(header, stream->count > 1);
    if (header->failed)
        return tf_no_memory(err);
    stream->size = tf_header_data_bytes(header);
    if (!(stream->size >= 0 && stream->size < 0x1p53))
        return damaged(stream, "its header claims an impossible size", err);
    return TF_OK;
}

/* Writes the header and its data, or skips them if `to` is NULL. */
static tf_status pass(tf_hdu_stream *stream, FILE *to, tf_error *err)
{
    const char padding = tf_header_equals(&stream->header, "XTENSION", "TABLE") ? ' ' : '\0';
    char blocks[24 * TF_FITS_BLOCK];

    for (size_t i = 0; to && i < stream->header.count; i++)
        fwrite(stream->header.card[i], TF_CARD_LENGTH, 1, to);
    for (uint64_t left = (uint64_t)stream->size; left > 0 && !(to && ferror(to));) {
        const size_t needed = left < sizeof blocks ? left : sizeof blocks;
        const size_t padded = (needed + TF_FITS_BLOCK - 1) / TF_FITS_BLOCK * TF_FITS_BLOCK;
        const size_t n = tf_byte_stream_read(stream->bytes, blocks, padded);

        if (n < needed)
            return damaged(stream, "it holds less data than its header claims", err);
        memset(blocks + n, padding, padded - n);
        if (to)
            fwrite(blocks, 1, padded, to);
        left -= needed;
    }
    return TF_OK;
}

tf_status tf_copy_hdus(const char *path, FILE *to, tf_copy_visitor *visit, void *context,
                       tf_error *err)
{
    tf_hdu_stream from = {0};
    tf_status status = tf_byte_stream_open(path, &from.bytes, err);

    while (status == TF_OK && !ferror(to) && (status = read_header(&from, err)) == TF_OK &&
           from.header.count > 0 && (status = visit(context, &from, err)) == TF_OK)
        status = pass(&from, from.skipped ? NULL : to, err);
    if (status == TF_OK && from.count == 0)
        status = tf_error_set(err, TF_EDATA, "changed while it was being read");
    tf_byte_stream_close(from.bytes);
    tf_header_free(&from.header);
    return status;
}
