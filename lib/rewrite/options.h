/* How a copy of an input is made. */
#ifndef TF_REWRITE_OPTIONS_H
#define TF_REWRITE_OPTIONS_H

#include <stdbool.h>

typedef struct {
    bool clobber;
    bool unitless;       /* y becomes a ratio: its unit, and that of its errors, is taken out */
    const char *history; /* lines for each changed FITS header, or for the end of a text that starts
                          * with a comment; may be NULL */
    bool other_errors;   /* tf_rewrite_scale_other_errors will be called */
} tf_rewrite_options;

#endif
