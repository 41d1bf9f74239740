/* The solver that the benchmark compares with: glmgen if its shared library is given, and
 * otherwise this library's ADMM. */
#ifndef TF_TESTS_BENCH_PEER_H
#define TF_TESTS_BENCH_PEER_H

#include "support/designs.h"

typedef struct {
    const char *name;
    void *glmgen; /* its path function */
} peer;

/* An empty path gives ADMM. False, with a message printed, if the library cannot be loaded. */
bool peer_open(const char *path, peer *opened);

/* Fits the design, whose x rises, at each of gammas [count], into fits [count][n]. Fits that the
 * peer cannot make are NaN. */
void peer_path(const peer *p, const design *d, int degree, size_t count, const double *gammas,
               double *fits);

#endif
