/* Titles and labels for plots. Every function leaves valid UTF-8 without control characters. */
#ifndef TF_PLOT_LABEL_H
#define TF_PLOT_LABEL_H

#include "base/error.h"

typedef struct {
    char text[400];
} tf_label;

#define TF_MINUS "\u2212"

/* Appends as much as fits. Bytes that are not UTF-8 are read as Latin-1, and control
 * characters become blanks. */
void tf_label_add(tf_label *to, const char *format, ...) TF_PRINTF(2, 3);

/* Appends a unit as it would be printed: "cm**2", "cm^2" and "s-1" get raised exponents, a
 * factor "1e-17" becomes a power of ten, and "Angstrom" its sign. */
void tf_label_add_unit(tf_label *to, const char *unit);

/* A title from the target's name, which may be empty, and the file's without its folder. */
tf_label tf_plot_title(const char *object, const char *path);

/* The code point at *rest, which moves past it. A byte that is not UTF-8 stands for itself. */
unsigned long tf_label_next(const char **rest);

/* Removes the last character. */
void tf_label_shorten(tf_label *text);

#endif
