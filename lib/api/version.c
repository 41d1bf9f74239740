/* What programs that were linked with an earlier release rely on. */
#include "trendfilt.h"

const char *tf_version(void)
{
    return TF_VERSION;
}

/* Callers allocate these structs, so a released one can never change its size. */
#if __SIZEOF_POINTER__ == 8
#define RELEASED(type, size) _Static_assert(sizeof(type) == (size), #type " has changed its size")
RELEASED(tf_error, 1024);
RELEASED(tf_data, 40);
RELEASED(tf_curve, 72);
RELEASED(tf_solution, 24);
RELEASED(tf_options, 200);
RELEASED(tf_risk, 32);
RELEASED(tf_result, 7408);
RELEASED(tf_parameter, 24);
RELEASED(tf_measured, 40);
#endif
