/* Cutting terminated text into lines, and lines into fields. */
#ifndef TF_READ_TEXT_LINES_H
#define TF_READ_TEXT_LINES_H

#include "base/string/span.h"

enum { TF_FIXED_WIDTH = 0, TF_QDP = 1, TF_BLANKS = ' ' };

typedef struct {
    size_t from, to; /* bytes from 1, inclusive */
} tf_extent;

typedef struct {
    char delimiter; /* a character; TF_BLANKS for any run of blanks and tabs; TF_FIXED_WIDTH; or
                       TF_QDP */
    size_t nextents;
    tf_extent *extent; /* [nextents] for TF_FIXED_WIDTH */

    /* A cell such as "19.4 +/- 0.2" makes several fields: its value, its sign if that stands
     * between blanks, and its error. */
    size_t ncells;
    unsigned char *pieces; /* [ncells] 1, 2 or 3; NULL if each cell is one field */
} tf_dialect;

/* The line that starts here, without its LF, CR or CRLF. Those in a quoted cell do not end it. */
tf_span tf_line_at(const char *start);

/* The same, but with the lines that continue it in this dialect. */
tf_span tf_line_continued(const char *start, const tf_dialect *dialect);

/* The line after this one. At the end of the text, *line.start is 0. */
tf_span tf_line_after(tf_span line);

/* The number, from 1, of the line of text that holds place. */
size_t tf_line_number(const char *text, const char *place);

bool tf_line_is_comment(tf_span line);

/* Whether the line is nothing but blanks, delimiters and rules such as -----. */
bool tf_line_is_blank(tf_span line);

/* The line without its comment marks. */
tf_span tf_line_uncomment(tf_span line);

/* Finds the first `most` fields, with their quotes, and returns how many it found. */
size_t tf_line_split(tf_span line, const tf_dialect *dialect, size_t most, tf_span *field);

/* Whether a field is QDP's NO. */
bool tf_qdp_is_missing(tf_span field);

#endif
