/* An input file of any kind, as a list of series that are read one at a time.
 *
 * An input is for one thread at a time; different threads may use different inputs, even of the
 * same file. Memory use depends on the length of a series, not on the size of a FITS file. *
 * help/inputs.md gives the conventions that are recognised.
 */
#ifndef TF_READ_INPUT_H
#define TF_READ_INPUT_H

#include "table/input.h"

typedef struct {
    const char *name; /* as given to tf_input_open */
    const char *path; /* the file on disk; open it with fits_open_diskfile, never as a URL */
    bool is_fits;     /* otherwise it is text or a VOTable */
    bool is_cube;     /* an image with a spectrum at each place on the sky */
    bool is_result;   /* it has the extensions of a fit, and none of its extensions was named */
    size_t count;     /* the series that `apertures` selects; at least 1 */
    size_t total;     /* the series in the file, or in the named extension and section */
} tf_input_info;

/* Opens file[extension][section] and finds its series. The TF_* extensions of an earlier run are
 * skipped, unless one is named or the file holds nothing else.
 *
 * Returned: input  NULL on failure
 * Status:   TF_EARG for options or a section that cannot be parsed; TF_EIO or TF_EDATA for the
 *           file, whose name starts the message; TF_ENOMEM
 */
tf_status tf_input_open(const char *name, const tf_read_options *options, tf_input **input,
                        tf_error *err);

/* The same, as tf_input_of_table, for the Python package. */
TF_API tf_status tf_input_of_file(const char *name, const char *task,
                                  const tf_parameter *parameters, tf_input **input, tf_error *err);

/* These are only for the input of a file. Valid until the input is closed. */
const tf_input_info *tf_input_describe(const tf_input *input);

/* Whether threads may have different inputs open at once. It depends on how cfitsio was built. */
bool tf_input_is_reentrant(void);

#endif
