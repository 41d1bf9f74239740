/* Writing a file so that it appears whole or not at all.
 *
 * A draft is written in its destination's folder and renamed into place. Where the system
 * allows (O_TMPFILE), it has no name until then, so that even a killed process leaves nothing;
 * elsewhere it is a hidden file that tf_draft_close removes. The destination may be a file
 * that is being read. A destination that is a symbolic link is written through.
 *
 *     status = tf_draft_open(path, clobber, &draft, err);
 *     ... write to tf_draft_stream(draft), or open tf_draft_name(draft) ...
 *     status = tf_draft_commit(draft, err);
 *     tf_draft_close(draft);
 */
#ifndef TF_RESULT_DRAFT_H
#define TF_RESULT_DRAFT_H

#include <stdio.h>

#include "trendfilt.h"

typedef struct tf_draft tf_draft;

/* Whether two names lead to one existing file. */
bool tf_same_file(const char *a, const char *b);

/* TF_EIO, with the way out, if path exists without clobber, is not a regular file, or lies in
 * a folder that is missing or cannot be written. Changes nothing. */
tf_status tf_draft_check(const char *path, bool clobber, tf_error *err);

/* Starts an empty draft of path, after the checks of tf_draft_check. */
tf_status tf_draft_open(const char *path, bool clobber, tf_draft **out, tf_error *err);

/* Starts a draft that is never committed: scratch space on the disk that will hold path. */
tf_status tf_draft_open_scratch(const char *path, tf_draft **draft, tf_error *err);

/* The draft, open for reading and writing. It belongs to the draft: do not close it. */
FILE *tf_draft_stream(tf_draft *draft);

/* A name under which this process can open the existing draft, for libraries that want one. */
const char *tf_draft_name(const tf_draft *draft);

/* TF_EIO with the destination's name and the text of errno, for a write that failed. */
tf_status tf_draft_failure(const tf_draft *draft, tf_error *err);

/* Flushes the draft to the disk and puts it in place, keeping the permissions of a file that
 * it replaces. TF_EIO if this or any earlier write to the stream failed. */
tf_status tf_draft_commit(tf_draft *draft, tf_error *err);

/* The same, but a destination whose name ends in .gz gets the draft compressed. */
tf_status tf_draft_commit_packed(tf_draft *draft, tf_error *err);

/* Discards the draft unless it was committed. Accepts NULL. */
void tf_draft_close(tf_draft *draft);

/* Removes the hidden files of all open drafts. For a signal handler, before the process ends. */
void tf_draft_abandon_all(void);

#endif
