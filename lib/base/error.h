/* Filling in a caller's tf_error. */
#ifndef TF_BASE_ERROR_H
#define TF_BASE_ERROR_H

#include "trendfilt.h"

#define TF_PRINTF(format_index, first_index) \
    __attribute__((format(printf, format_index, first_index)))

/* Writes the reason into err, which may be NULL, cutting it to fit. */
void tf_error_write(tf_error *err, const char *format, ...) TF_PRINTF(2, 3);

/* The same, as an expression whose value is status. A macro, so that static analysis sees
 * which status a function returns. */
#define tf_error_set(err, status, ...) (tf_error_write(err, __VA_ARGS__), (status))

#define tf_fit_out_of_memory(n, err) tf_error_set(err, TF_ENOMEM, "no memory to fit %zu points", n)

/* Puts text, such as "file.fits: ", before the reason that err already holds. */
void tf_error_prefix(tf_error *err, const char *format, ...) TF_PRINTF(2, 3);

/* Adds a line to a list of warnings, which starts empty. */
void tf_error_add_line(tf_error *lines, const char *format, ...) TF_PRINTF(2, 3);

/* A refusal may end in this, and then the arguments, quoted for a shell, that would avoid it. */
#define TF_ADVICE "; try: "

#define tf_no_memory(err) tf_error_set(err, TF_ENOMEM, "not enough memory to read it")

#endif
