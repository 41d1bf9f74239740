/* All that a task says to its user, in a shell or in the CL.
 *
 * Each call writes one whole line, to which it adds the newline, and may be made from any
 * thread. Control characters, newlines among them, and bytes that are not UTF-8 are shown as
 * '?', so text from a file can be passed as it is.
 */
#ifndef TF_FRONT_CONSOLE_H
#define TF_FRONT_CONSOLE_H

#include "base/error.h"

/* To standard output. */
void console_print(const char *format, ...) TF_PRINTF(1, 2);

/* To standard error, as "TASK: warning: text". */
void console_warn(const char *format, ...) TF_PRINTF(1, 2);

/* To standard error, as "TASK: text". In the CL, the last one of a failed run is the text of
 * the error that is raised. */
void console_error(const char *format, ...) TF_PRINTF(1, 2);

/* Shows "stage  42%  1:05 left" in place, on a terminal only, once the work has taken a second.
 * It is cheap enough to call at every step. The estimate starts again when the stage changes or
 * the fraction falls. The line is wiped by a fraction of 1, other output or the end of the run. */
void console_progress(const char *stage, double fraction);

/* The time in seconds, on a clock that never goes back. */
double console_seconds(void);

/* Keeps the lines of one thread together: no other thread prints between the two calls. */
void console_lock(void);
void console_unlock(void);

/* The rest is for the front ends. */

/* A line, with its terminating null, is cut to this many bytes. */
#define CONSOLE_LINE_SIZE 8192

typedef enum { CONSOLE_PRINT = 'P', CONSOLE_WARN = 'W', CONSOLE_ERROR = 'E' } console_kind;

/* Takes a sanitized line, without the task's name or the newline. */
typedef void (*console_sink)(console_kind kind, const char *line);

/* Names the task, and the shell's arguments or NULL. Lines go to sink, or to the standard streams
 * if it is NULL. */
void console_open(const char *task, char *const *words, console_sink sink);

/* Wipes the progress line. False if standard output could not be written. */
bool console_close(void);

/* The line as the user sees it, with its newline. */
void console_format(const char *task, console_kind kind, const char *line, char *text, size_t size);

/* Replaces, in place, each control character and each byte that is not UTF-8 by '?'. */
void console_sanitize(char *text);

/* The same as a tf_progress. */
bool console_show_progress(void *context, const char *stage, double fraction);

#endif
