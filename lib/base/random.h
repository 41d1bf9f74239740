/* Random numbers from the counter-based generator Philox (Random123). A stream is fixed by its
 * seed and its number, so a bootstrap replicate is the same on whichever thread it runs. */
#ifndef TF_BASE_RANDOM_H
#define TF_BASE_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t seed, stream, position;
    uint32_t block[4];
    double spare_normal;
    bool has_spare;
} tf_random;

tf_random tf_random_stream(uint64_t seed, uint64_t stream);

/* In (0, 1). */
double tf_random_uniform(tf_random *random);

/* A whole number from 0 to n - 1. */
size_t tf_random_below(tf_random *random, size_t n);

double tf_random_normal(tf_random *random);

enum { TF_STRIPS = 128 };

/* The table of the ziggurat method, which threads may share. */
typedef struct {
    double width[TF_STRIPS + 1], height[TF_STRIPS + 1];
} tf_ziggurat;

void tf_ziggurat_build(tf_ziggurat *strips);

/* Fills values [n] with normal deviates, several times faster than one by one. */
void tf_random_normals(tf_random *random, const tf_ziggurat *strips, size_t n, double *values);

/* 0 if the mean is not positive. */
double tf_random_poisson(tf_random *random, double mean);

#endif
