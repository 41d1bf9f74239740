/* The Makefile compiles this file alone for AVX2 and FMA. */
#include <float.h>

typedef double real;
#ifdef __x86_64__
#define EPSILON DBL_EPSILON
#define ENGINE tf_engine_avx2
#define INTERIOR tf_interior_avx2
#include "solve/engine/interior.h"
#include "solve/engine/run.h"
#endif
