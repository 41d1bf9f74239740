/* The calls of libxpa that are used. In a build without it, each fails and says so. */
#ifndef TF_DS9_XPA_CALLS_H
#define TF_DS9_XPA_CALLS_H

#include "trendfilt.h"

enum { TF_XPA_MAX = 32 };

/* A DS9's access point. */
typedef struct {
    char title[256], address[256];
} tf_xpa_point;

/* The user's DS9s that the name server knows; points has room for TF_XPA_MAX. */
tf_status tf_xpa_list(tf_xpa_point *points, size_t *count, tf_error *err);

/* No call lasts longer than XPA_SHORT_TIMEOUT seconds, whatever stage DS9 stalls in. After one has
 * run out of time the later ones fail at once, so that the whole run waits only once.
 *
 * Given:    data    for a command, or NULL for a question
 * Returned: answer  to a question, from malloc; left alone on failure
 * Status:   TF_EIO if DS9 refuses, is gone, or does not answer in time
 */
tf_status tf_xpa_call(const tf_xpa_point *point, const char *command, const char *data,
                      char **answer, tf_error *err);

/* Whether a call has run out of time. */
bool tf_xpa_stalled(void);

#endif
