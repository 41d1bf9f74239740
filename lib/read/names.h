/* File names as users give them: lists, and the parts of file[extension][section]. */
#ifndef TF_READ_NAMES_H
#define TF_READ_NAMES_H

#include "trendfilt.h"

typedef struct {
    size_t count, capacity;
    char **name; /* [count] */
} tf_names;

/* Turns a name such as IRAF's "home$a.fits" into the system's. Returns text from malloc, or
 * NULL to keep the name as it is. */
typedef char *tf_name_hook(const char *name, void *context);

typedef struct {
    tf_name_hook *translate; /* may be NULL */
    void *context;
    bool literal; /* for outputs: * and ? are not wildcards */
} tf_names_options;

/* Expands a comma list of names, wildcards (* and ?, matches sorted) and @files (a name a line;
 * blank lines and # comments are skipped). A suffix in brackets stays on each name, and commas
 * within brackets do not separate. A name that exists is taken as it is, whatever characters it
 * holds. Other plain names are kept too, so that each fails in its turn when opened.
 *
 * Given:    options  may be NULL
 * Returned: names    empty for a blank list; free it even after a failure
 * Status:   TF_EIO for an unreadable @file or a wildcard that matches nothing; TF_ENOMEM
 */
tf_status tf_names_expand(const char *list, const tf_names_options *options, tf_names *names,
                          tf_error *err);

void tf_names_free(tf_names *names);

/* The length of the part of name that is the file, before any [extension] or [section]. Brackets
 * that belong to the name of an existing file are part of it. */
size_t tf_name_file_length(const char *name);

#endif
