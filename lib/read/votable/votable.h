/* A VOTable in TABLEDATA, BINARY or BINARY2, translated into FITS in memory, with a binary table
 * for each of its tables. Expat parses it. No entity is expanded, and no other file or address is
 * read.
 */
#ifndef TF_READ_VOTABLE_VOTABLE_H
#define TF_READ_VOTABLE_VOTABLE_H

#include "fits/file.h"

/* Given:    size   at most TF_MAX_TEXT_BYTES
 * Returned: file   NULL on failure
 *           notes  see tf_note
 * Status:   TF_EDATA, naming the line; TF_ENOMEM */
tf_status tf_votable_parse(const char *bytes, size_t size, tf_fits **file, char **notes,
                           tf_error *err);

#endif
