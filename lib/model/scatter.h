/* A robust standard deviation. */
#ifndef TF_MODEL_SCATTER_H
#define TF_MODEL_SCATTER_H

#include <stddef.h>

/* The median absolute deviation of a unit Gaussian. */
#define TF_MEDIAN_DEVIATION 0.67449

/* The standard deviation of values [n] about zero, ignoring outliers. Overwrites the values. */
double tf_scatter_of(size_t n, double *values);

#endif
