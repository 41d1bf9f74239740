/* The curve within one step of a bright feature, and its error, from the samples near it. */
#ifndef TF_MEASURE_KRIGING_H
#define TF_MEASURE_KRIGING_H

enum { TF_REACH = 6 }; /* samples on each side */

/* Samples first to end - 1. The step is from 0 to 1, so first may be negative. */
typedef struct {
    const double *x, *y, *sigma;
    int first, end;
} tf_neighbours;

/* The curve's heights over the step's chord, at one and two thirds of the way. */
typedef struct {
    double height[2];
    double error; /* of both together, apart from the samples' noise */
    double sharp; /* 1 for an edge, which may be anywhere in the step; 0 if it is resolved */
    double slip;  /* the standard deviation of an edge's place, in samples, beyond its own step */
    int first, end;
    float weight[2 * TF_REACH][2]; /* of samples first to end - 1 in the heights */
} tf_bend;

/* The greater second difference at the step's ends, as if the steps beside it were as long. */
double tf_neighbours_bend(const tf_neighbours *window);

/* As far as the step is an edge, makes it straight, with sharp and slip in place of its error. */
void tf_allow_for_edge(const tf_neighbours *window, tf_bend *bend);

/* Fits a Gaussian process to a window that is bent.
 *
 * Given:    width  where to start the search for the process's, or 0
 * Returned: width  the most likely */
void tf_krige(const tf_neighbours *window, double *width, tf_bend *bend);

#endif
