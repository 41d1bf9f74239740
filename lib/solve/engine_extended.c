#include <float.h>

typedef long double real;
#define EPSILON LDBL_EPSILON
#define ENGINE tf_engine_extended
#include "solve/engine/run.h"
