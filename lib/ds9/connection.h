/* A connection to one running DS9, over XPA.
 *
 * XPA keeps global state and handles signals, so a process uses its connections from one thread.
 */
#ifndef TF_DS9_CONNECTION_H
#define TF_DS9_CONNECTION_H

#include <stdio.h>

#include "base/error.h"

typedef struct tf_ds9 tf_ds9;

/* Unless the user has set them, sets XPA_SHORT_TIMEOUT, so that a frozen DS9 times out in seconds,
 * and XPA_VERBOSITY, so that XPA prints nothing. Call it before any thread starts. */
void tf_ds9_initialise(void);

/* Finds DS9.
 *
 * Given:    which  a title or an XPA address; NULL or "" for the only DS9 there is
 * Returned: ds9    NULL on failure
 * Status:   TF_EIO if there is none or more than one, saying what to check or listing them
 */
tf_status tf_ds9_open(const char *which, tf_ds9 **ds9, tf_error *err);

/* After a command fails the later ones do nothing, and the failure is reported here.
 *
 * Status:   TF_EIO if DS9 refused a command or did not answer
 */
tf_status tf_ds9_status(tf_ds9 *ds9, tf_error *err);

typedef enum { TF_DS9_READY, TF_DS9_GONE, TF_DS9_STALLED } tf_ds9_state;

/* After a failure, finds out what has become of DS9. If it is ready, commands are sent again. */
tf_ds9_state tf_ds9_recover(tf_ds9 *ds9);

/* Its XPA address. */
const char *tf_ds9_address(const tf_ds9 *ds9);

void tf_ds9_close(tf_ds9 *ds9);

/* Sends a command, at the latest by the next call of another kind, such as tf_ds9_status. DS9
 * redraws after each exchange, so commands are sent together. Any text in it that is not the
 * program's own must be from tf_ds9_quote. */
void tf_ds9_set(tf_ds9 *ds9, const char *format, ...) TF_PRINTF(2, 3);

/* The stream that takes the data of the next tf_ds9_send or tf_ds9_try. */
FILE *tf_ds9_data(tf_ds9 *ds9);

/* Sends a command with those data. */
void tf_ds9_send(tf_ds9 *ds9, const char *command);

/* The same, for a command that may be refused without harm. Returns whether it was taken. */
bool tf_ds9_try(tf_ds9 *ds9, const char *command);

/* The answer to a question, without its last newline; "" after a failure. It lasts until the
 * next question. */
const char *tf_ds9_get(tf_ds9 *ds9, const char *question);

/* Keeps DS9 alive while two programs talk to it at once. It does nothing if DS9 does not allow Tcl.
 *
 * libxpa 2.1 loses its current client if it accepts another from within a command (XPAHandler, in
 * its xpa.c), and DS9 8.4 then crashes. That happens when a command, such as `cmap` or `frame`,
 * runs Tcl's event loop with `update`. So for as long as this process lives, `update` within an XPA
 * command only redraws, and leaves other events until the command has ended. When the last such
 * process has gone, DS9 gets its own `update` back. */
void tf_ds9_allow_overlap(tf_ds9 *ds9);

typedef struct {
    char text[512];
} tf_ds9_word;

/* Any text as one word of a command, in ASCII. DS9 shows it unchanged, but for braces and
 * backslashes, which it cannot take: they become round brackets and slashes. */
tf_ds9_word tf_ds9_quote(const char *text);

/* Writes a blank, and then any text as one word of a Tcl script, in ASCII. */
void tf_ds9_put_tcl_word(FILE *script, const char *text);

#endif
