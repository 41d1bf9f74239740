/* An input file of any kind, as a list of series that are read one at a time.
 *
 * An input is for one thread at a time; different threads may use different inputs, even of the
 * same file. Memory use depends on the length of a series, not on the size of a FITS file. Reading
 * series in rising order is fastest. help/inputs.md gives the conventions that are recognised.
 */
#ifndef TF_READ_INPUT_H
#define TF_READ_INPUT_H

#include "table/common/options.h"

typedef struct tf_input tf_input;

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

/* Valid until the input is closed. */
const tf_input_info *tf_input_describe(const tf_input *input);

/* Reads selected series number index, from 0 to count - 1. One without usable points is no
 * failure: see series->masked. The series stays valid after the input is closed.
 *
 * Status:   TF_EIO, TF_EDATA or TF_ENOMEM, with the file's name; series->number is still set
 */
tf_status tf_input_read(tf_input *input, size_t index, tf_series *series, tf_error *err);

void tf_input_close(tf_input *input);

/* Whether threads may have different inputs open at once. It depends on how cfitsio was built. */
bool tf_input_is_reentrant(void);

#endif
