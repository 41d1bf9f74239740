/* Finding and reading the extensions of a result file, through cfitsio.
 *
 * As in cfitsio itself, a failure is remembered and later calls do nothing, so a sequence of calls
 * needs one tf_extensions_check at its end.
 */
#ifndef TF_RESULT_EXTENSIONS_H
#define TF_RESULT_EXTENSIONS_H

#include "result/format.h"

typedef struct tf_extensions tf_extensions;

/* Consecutive rows of one table, from 0. */
typedef struct {
    tf_extension table;
    size_t first, count;
} tf_rows;

tf_status tf_extensions_open(const char *path, tf_extensions **out, tf_error *err);
void tf_extensions_close(tf_extensions *file);

/* Reports and forgets a failure since the last check, naming the file. */
tf_status tf_extensions_check(tf_extensions *file, tf_error *err);

/* Records that the file is damaged, for TF_EDATA, or that memory ran out. Returns whether the
 * status is TF_OK. */
bool tf_extensions_record(tf_extensions *file, tf_status status);

/* As calloc. NULL after a failure, and for n = 0. */
void *tf_extensions_allocate(tf_extensions *file, size_t n, size_t size);

bool tf_extensions_has(const tf_extensions *file, tf_extension which);

/* The header of an extension, or of an HDU, from 0, of the input's copy. It lasts until another is
 * asked for, and is empty after a failure or if there is no copy. */
const tf_header *tf_extensions_header(tf_extensions *file, tf_extension which);
const tf_header *tf_extensions_input_header(tf_extensions *file, size_t hdu);

/* A keyword's text of any length, from malloc; "" if it is missing; NULL after a failure. */
char *tf_extensions_text(tf_extensions *file, tf_extension which, const char *keyword);

/* All rows, or those of one series. A table that is missing has none. */
tf_rows tf_extensions_all_rows(tf_extensions *file, tf_extension table);
tf_rows tf_extensions_rows(tf_extensions *file, tf_extension table, size_t series);

bool tf_extensions_has_column(tf_extensions *file, tf_extension table, const char *name);

/* A column in these rows, from malloc, as an array of the type that bintable.h gives. Text is not
 * among the types. NULL after a failure, and for no rows. */
void *tf_extensions_column(tf_extensions *file, tf_rows rows, const char *name,
                           tf_column_type type);

/* The same into the caller's memory. Text is read from one row only. */
void tf_extensions_read(tf_extensions *file, tf_rows rows, const char *name, tf_column_type type,
                        void *values);

/* The n pixels at `place` in the image `which` that was made for the input's HDU `hdu`, from
 * malloc. NULL after a failure, and if there is no such image. */
double *tf_extensions_pixels(tf_extensions *file, tf_extension which, size_t hdu,
                             const tf_location *place, size_t n);

#endif
