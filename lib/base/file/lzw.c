#include "base/file/lzw.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { NARROWEST = 9, WIDEST = 16, CODES = 1 << WIDEST, BYTES = 256, CLEAR = BYTES, NO_CODE = -1 };

struct tf_lzw {
    tf_lzw_source *source;
    void *context;
    bool damaged;
    bool clears; /* whether the code CLEAR empties the table */
    int width, widest;

    /* Codes come in groups of eight, low bits first. A change of width skips the rest of one. */
    unsigned char group[WIDEST + 2];
    int position, size; /* in bits */

    /* A code from BYTES on stands for the string of a lower code, and then one byte. */
    uint16_t prefix[CODES];
    unsigned char last[CODES];
    int count, previous;

    unsigned char string[CODES]; /* the latest code's, backwards */
    size_t length, unread;
};

bool tf_lzw_starts(const void *start)
{
    return memcmp(start, "\x1f\x9d", 2) == 0;
}

static void empty_table(tf_lzw *lzw)
{
    lzw->width = NARROWEST;
    lzw->size = 0;
    lzw->count = BYTES + lzw->clears;
    lzw->previous = NO_CODE;
}

tf_lzw *tf_lzw_new(tf_lzw_source *source, void *context)
{
    tf_lzw *lzw = calloc(1, sizeof *lzw);
    unsigned char header[3] = {0};

    if (!lzw)
        return NULL;
    lzw->source = source;
    lzw->context = context;
    source(context, header, sizeof header);
    lzw->clears = header[2] & 0x80;
    lzw->widest = header[2] & 0x1f;
    lzw->damaged = !tf_lzw_starts(header) || lzw->widest < NARROWEST || lzw->widest > WIDEST;
    empty_table(lzw);
    return lzw;
}

static int next_code(tf_lzw *lzw)
{
    if (lzw->count == 1 << lzw->width && lzw->width < lzw->widest) {
        lzw->width++;
        lzw->size = 0;
    }
    if (lzw->position + lzw->width > lzw->size) {
        lzw->size = 8 * (int)lzw->source(lzw->context, lzw->group, (size_t)lzw->width);
        lzw->position = 0;
    }
    if (lzw->width > lzw->size)
        return NO_CODE;

    const unsigned char *at = lzw->group + lzw->position / 8;
    const int bits = (at[0] | at[1] << 8 | at[2] << 16) >> lzw->position % 8;
    lzw->position += lzw->width;
    return bits & ((1 << lzw->width) - 1);
}

/* Each code but the first defines another: the previous string and the first byte of its own. It
 * may itself be that new code, whose first byte is then the previous string's. */
static void expand(tf_lzw *lzw, int code)
{
    size_t length = 0;
    int link = code;

    if (code == lzw->count) {
        lzw->string[length++] = lzw->string[lzw->length - 1];
        link = lzw->previous;
    }
    for (; link >= BYTES; link = lzw->prefix[link])
        lzw->string[length++] = lzw->last[link];
    lzw->string[length++] = (unsigned char)link;
    lzw->unread = lzw->length = length;
    if (lzw->previous != NO_CODE && lzw->count < 1 << lzw->widest) {
        lzw->prefix[lzw->count] = (uint16_t)lzw->previous;
        lzw->last[lzw->count++] = (unsigned char)link;
    }
    lzw->previous = code;
}

size_t tf_lzw_read(tf_lzw *lzw, char *bytes, size_t count)
{
    size_t done = 0;

    while (done < count && !lzw->damaged) {
        if (lzw->unread > 0) {
            bytes[done++] = (char)lzw->string[--lzw->unread];
            continue;
        }
        const int code = next_code(lzw);
        if (code == NO_CODE)
            break;
        if (code == CLEAR && lzw->clears)
            empty_table(lzw);
        else if (code > (lzw->previous == NO_CODE ? BYTES - 1 : lzw->count))
            lzw->damaged = true;
        else
            expand(lzw, code);
    }
    return done;
}

bool tf_lzw_is_damaged(const tf_lzw *lzw)
{
    return lzw->damaged;
}
