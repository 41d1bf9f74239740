/* Installing the Analysis menu for a user. */
#ifndef TF_TFDS9_MENU_H
#define TF_TFDS9_MENU_H

#include <limits.h>

#include "trendfilt.h"

/* The link named tfds9 that stands beside the executable. False if there is none. */
bool ds9_find_program(char path[PATH_MAX]);

/* Puts trendfilt.ds9 in ~/bin, where DS9 looks as it starts, in place of an earlier one, and says
 * so. It is a link to the installed menu, which DS9 passes over once that is uninstalled. A program
 * that has been moved from its installation writes a copy instead. */
tf_status ds9_install_menu(tf_error *err);

#endif
