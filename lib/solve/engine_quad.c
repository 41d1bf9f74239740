#include <float.h>

#ifdef __SIZEOF_FLOAT128__
typedef __float128 real;
#define EPSILON 0x1p-112
#else
/* On 64-bit ARM, for one, this is the same format. */
typedef long double real;
#define EPSILON LDBL_EPSILON
#endif
#define ENGINE tf_engine_quad
#include "solve/engine/run.h"
