/* Writing a result file, one series at a time; help/output.md describes the format.
 *
 * Memory does not grow with the number of series or their length. Nothing appears under the
 * output's name, and an earlier file there is untouched, until tf_writer_finish succeeds.
 * A writer is for one thread at a time.
 */
#ifndef TF_RESULT_WRITER_H
#define TF_RESULT_WRITER_H

#include "api/fit.h"
#include "read/input.h"
#include "result/settings.h"

typedef struct tf_writer tf_writer;

/* The three pointers given must stay valid until tf_writer_finish returns. path may be the input.
 *
 * Status:   TF_EIO as for tf_atomic_file_open; TF_EARG if the result would replace an input that it
 *           does not hold
 */
tf_status tf_writer_open(const char *path, bool clobber, const tf_input_info *input,
                         const tf_settings *settings, tf_writer **out, tf_error *err);

/* Adds the next series. `failure` is NULL, or why it has no fit. */
tf_status tf_writer_add(tf_writer *writer, const tf_fit *fit, const char *failure, tf_error *err);

/* Adds these cards to those that describe the run. */
void tf_writer_add_cards(tf_writer *writer, const tf_header *cards);

/* Writes the file and puts it in place. At least one series must have a fit. */
tf_status tf_writer_finish(tf_writer *writer, tf_error *err);

void tf_writer_close(tf_writer *writer);

#endif
