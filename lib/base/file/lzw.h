/* Unpacks the LZW codes of compress (.Z) a little at a time, in memory of a fixed size. The format
 * is that which decompress() reads in vapier/ncompress (compress.c). It has no checksum and no mark
 * at its end, so a truncated file only seems short. */
#ifndef TF_BASE_FILE_LZW_H
#define TF_BASE_FILE_LZW_H

#include <stdbool.h>
#include <stddef.h>

typedef struct tf_lzw tf_lzw;

/* Gives the next bytes of the packed file, from its start: fewer than count only at its end. */
typedef size_t tf_lzw_source(void *context, unsigned char *bytes, size_t count);

/* Whether a file that starts with these two bytes is packed by compress. */
bool tf_lzw_starts(const void *start);

/* From malloc; NULL without memory. */
tf_lzw *tf_lzw_new(tf_lzw_source *source, void *context);

/* Returns how many bytes were unpacked: fewer than count only at the end, or at damage. */
size_t tf_lzw_read(tf_lzw *lzw, char *bytes, size_t count);

bool tf_lzw_is_damaged(const tf_lzw *lzw);

#endif
