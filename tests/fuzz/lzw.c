/* Bytes as the codes of a .Z file: they unpack alike whole and in small pieces. */
#include "fuzz/fuzz.h"

#include "base/file/lzw.h"

enum { MOST = 7 << 14 };

typedef struct {
    const uint8_t *data;
    size_t size;
} packed;

static size_t take(void *context, unsigned char *bytes, size_t count)
{
    packed *rest = context;

    count = count < rest->size ? count : rest->size;
    memcpy(bytes, rest->data, count);
    rest->data += count;
    rest->size -= count;
    return count;
}

static size_t unpack(packed file, size_t piece, char *bytes)
{
    tf_lzw *lzw = tf_lzw_new(take, &file);
    size_t total = 0;

    assert(lzw);
    for (size_t n = piece; n == piece && total < MOST; total += n)
        n = tf_lzw_read(lzw, bytes + total, piece);
    assert(total == MOST || file.size == 0 || tf_lzw_is_damaged(lzw));
    free(lzw);
    return total;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char whole[MOST], pieces[MOST];
    const size_t length = unpack((packed){data, size}, MOST, whole);

    assert(unpack((packed){data, size}, 7, pieces) == length);
    assert(memcmp(whole, pieces, length) == 0);
    return 0;
}
