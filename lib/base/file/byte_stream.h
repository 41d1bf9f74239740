/* The bytes of a file in order, whether it is plain or packed by gzip, bzip2 or compress. */
#ifndef TF_BASE_FILE_BYTE_STREAM_H
#define TF_BASE_FILE_BYTE_STREAM_H

#include "trendfilt.h"

typedef struct tf_byte_stream tf_byte_stream;

/* Status: TF_EIO or TF_ENOMEM. Close the stream even after a failure. */
tf_status tf_byte_stream_open(const char *path, tf_byte_stream **stream, tf_error *err);

typedef enum { TF_PACKING_NONE, TF_PACKING_GZIP, TF_PACKING_OTHER } tf_packing;

tf_packing tf_byte_stream_packing(const tf_byte_stream *stream);

/* Returns how many bytes were read: fewer than count only at the end, or after a failure. */
size_t tf_byte_stream_read(tf_byte_stream *stream, char *bytes, size_t count);

/* Whether any read has failed. Status: TF_EIO; TF_EDATA for damaged packing. */
tf_status tf_byte_stream_check(tf_byte_stream *stream, tf_error *err);

void tf_byte_stream_close(tf_byte_stream *stream);

#endif
