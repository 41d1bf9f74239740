/* Each mission's convention for the quality flags that exclude a point. */
#ifndef TF_TABLE_CONVENTIONS_QUALITY_H
#define TF_TABLE_CONVENTIONS_QUALITY_H

#include "base/data/header.h"
#include "table/common/options.h"
#include "table/conventions/names.h"

typedef struct {
    uint64_t bits;       /* any of these excludes a point; 0 if the flags are not to be read */
    bool marks_good;     /* instead, a value of 0 excludes it */
    bool certain;        /* the user's or a mission's own: it applies however much it removes */
    const char *mission; /* whose convention it is, or NULL */
} tf_quality;

/* The convention for flags of this name under this header, which may be NULL. The request's
 * bitmask overrides it. */
tf_quality tf_quality_choose(const tf_header *header, const tf_name *name,
                             const tf_read_request *request);

/* Whether these are a mission's flags, but of unknown meaning. */
bool tf_quality_is_unknown(const tf_header *header, const tf_name *name);

/* The keys of the flags that this header's mission uses, as a list; or else the usual ones. */
const char *tf_quality_names(const tf_header *header);

/* Flags that are NaN exclude nothing. */
bool tf_quality_excludes(const tf_quality *quality, double flags);

/* Adds the rule, such as " & 1 (JWST)", to the flags' name in text[TF_TEXT_SIZE]. */
void tf_quality_describe(const tf_quality *quality, char *text);

#endif
