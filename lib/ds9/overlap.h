/* Keeping DS9 alive while two programs talk to it at once.
 *
 * libxpa 2.1 loses its current client if it accepts another from within a command (XPAHandler, in
 * its xpa.c), and DS9 8.4 then crashes. That happens when a command, such as `cmap` or `frame`,
 * runs Tcl's event loop with `update`. */
#ifndef TF_DS9_OVERLAP_H
#define TF_DS9_OVERLAP_H

#include "ds9/connection.h"

/* For as long as this process lives, `update` within an XPA command only redraws, and leaves other
 * events until the command has ended. When the last such process has gone, DS9 gets its own
 * `update` back. It does nothing if DS9 does not allow Tcl. */
void tf_ds9_allow_overlap(tf_ds9 *ds9);

#endif
