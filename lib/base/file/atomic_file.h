/* Writing a file atomically: it appears complete or not at all.
 *
 * The data go to a temporary file in the destination's folder, which is renamed into place. Where
 * the system allows (O_TMPFILE), it has no name until then, so that even a killed process leaves
 * nothing; elsewhere it is a hidden file that tf_atomic_file_close removes. The destination may be
 * a file that is being read. A destination that is a symbolic link is written through.
 *
 *     status = tf_atomic_file_open(path, clobber, &file, err);
 *     ... write to tf_atomic_file_stream(file) ...
 *     status = tf_atomic_file_commit(file, err);
 *     tf_atomic_file_close(file);
 */
#ifndef TF_BASE_FILE_ATOMIC_FILE_H
#define TF_BASE_FILE_ATOMIC_FILE_H

#include <stdio.h>

#include "base/file/origin.h"

typedef struct tf_atomic_file tf_atomic_file;

/* TF_EIO, with advice, if path exists without clobber, is not a regular file, or lies in
 * a folder that is missing or cannot be written. Changes nothing. */
tf_status tf_atomic_file_check(const char *path, bool clobber, tf_error *err);

/* Starts an empty temporary file for path, after the checks of tf_atomic_file_check. */
tf_status tf_atomic_file_open(const char *path, bool clobber, tf_atomic_file **out, tf_error *err);

/* Starts a file that is never committed: scratch space on the disk that will hold path. */
tf_status tf_atomic_file_open_scratch(const char *path, tf_atomic_file **file, tf_error *err);

/* Says what the file is made from, for its note: a checksum of origin.h. Until then it is 0. */
void tf_atomic_file_set_origin(tf_atomic_file *file, uint32_t inputs);

/* The same for one input, file[extension][section], which the file may then replace unguarded. */
void tf_atomic_file_set_input(tf_atomic_file *file, const char *input);

/* Called just before a commit replaces the file at path. It may move that away; if it fails, so
 * does the commit. */
typedef tf_status tf_replace_guard(const char *path, FILE *replacement, tf_error *err);

/* For the whole program, before any thread starts. */
void tf_atomic_file_set_guard(tf_replace_guard *guard);

/* The temporary file, open for reading and writing. Do not fclose it. */
FILE *tf_atomic_file_stream(tf_atomic_file *file);

/* TF_EIO with the destination's name and the text of errno, for a write that failed. */
tf_status tf_atomic_file_error(const tf_atomic_file *file, tf_error *err);

/* Flushes the file to the disk and puts it in place, keeping the permissions of a file that
 * it replaces. A destination whose name ends in .gz gets the data gzipped. TF_EIO if this or any
 * earlier write to the stream failed. */
tf_status tf_atomic_file_commit(tf_atomic_file *file, tf_error *err);

/* Discards the file unless it was committed. Accepts NULL. */
void tf_atomic_file_close(tf_atomic_file *file);

/* Removes the hidden temporary files that are still open. For a signal handler, before the process
 * ends. */
void tf_atomic_file_abandon_all(void);

#endif
