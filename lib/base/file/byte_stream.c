#include "base/file/byte_stream.h"

#include <bzlib.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/error.h"
#include "base/file/lzw.h"

struct tf_byte_stream {
    gzFile file; /* zlib passes on whatever is not gzipped */
    bool damaged;

    bool is_bzip2, within; /* `within` one of the file's streams; parallel packers write many */
    bz_stream bzip2;
    char input[1 << 14];

    tf_lzw *lzw; /* if it is packed by compress */
};

static size_t read_packed(void *file, unsigned char *bytes, size_t count)
{
    return gzfread(bytes, 1, count, file);
}

tf_status tf_byte_stream_open(const char *path, tf_byte_stream **stream, tf_error *err)
{
    tf_byte_stream *own = *stream = calloc(1, sizeof **stream);
    char start[10] = "";

    if (!own)
        return tf_no_memory(err);
    own->file = gzopen(path, "rbe");
    if (!own->file)
        return tf_error_set(err, TF_EIO, "%s", strerror(errno));
    gzread(own->file, start, sizeof start - 1);
    gzrewind(own->file);
    own->is_bzip2 = memcmp(start, "BZh", 3) == 0 && memcmp(start + 4, "1AY&S", 5) == 0;
    if (tf_lzw_starts(start) && !(own->lzw = tf_lzw_new(read_packed, own->file)))
        return tf_no_memory(err);
    return TF_OK;
}

tf_packing tf_byte_stream_packing(const tf_byte_stream *stream)
{
    if (stream->is_bzip2 || stream->lzw)
        return TF_PACKING_OTHER;
    return gzdirect(stream->file) ? TF_PACKING_NONE : TF_PACKING_GZIP;
}

static size_t read_bzip2(tf_byte_stream *stream, char *bytes, unsigned count)
{
    bz_stream *state = &stream->bzip2;

    state->next_out = bytes;
    state->avail_out = count;
    while (state->avail_out > 0 && !stream->damaged) {
        const unsigned room = state->avail_out;

        if (state->avail_in == 0) {
            state->next_in = stream->input;
            state->avail_in =
                (unsigned)gzfread(stream->input, 1, sizeof stream->input, stream->file);
        }
        const bool starved = state->avail_in == 0;
        if (starved && !stream->within)
            break;
        if (!stream->within)
            stream->within = BZ2_bzDecompressInit(state, 0, 0) == BZ_OK;
        const int outcome = stream->within ? BZ2_bzDecompress(state) : BZ_MEM_ERROR;
        if (outcome == BZ_STREAM_END)
            stream->within = BZ2_bzDecompressEnd(state) != BZ_OK;
        else
            stream->damaged = outcome != BZ_OK || (starved && state->avail_out == room);
    }
    return count - state->avail_out;
}

size_t tf_byte_stream_read(tf_byte_stream *stream, char *bytes, size_t count)
{
    if (stream->damaged)
        return 0;
    if (stream->lzw)
        return tf_lzw_read(stream->lzw, bytes, count);
    if (stream->is_bzip2)
        return read_bzip2(stream, bytes, count < UINT_MAX ? (unsigned)count : UINT_MAX);
    return gzfread(bytes, 1, count, stream->file);
}

tf_status tf_byte_stream_check(tf_byte_stream *stream, tf_error *err)
{
    int zlib_status = Z_OK;

    gzerror(stream->file, &zlib_status);
    if (zlib_status == Z_ERRNO)
        return tf_error_set(err, TF_EIO, "%s", strerror(errno));
    if (zlib_status != Z_OK || stream->damaged || (stream->lzw && tf_lzw_is_damaged(stream->lzw)))
        return tf_error_set(err, TF_EDATA, "the compressed data are truncated or damaged");
    return TF_OK;
}

void tf_byte_stream_close(tf_byte_stream *stream)
{
    if (!stream)
        return;
    if (stream->within)
        BZ2_bzDecompressEnd(&stream->bzip2);
    free(stream->lzw);
    if (stream->file)
        gzclose(stream->file);
    free(stream);
}
