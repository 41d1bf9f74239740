#include <float.h>

typedef double real;
#define EPSILON DBL_EPSILON
#define ENGINE tf_engine_portable
#define INTERIOR tf_interior_portable
#include "solve/engine/interior.h"
#include "solve/engine/run.h"
