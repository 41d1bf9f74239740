/* What one order of an echelle says of the logarithm of its continuum. */
#ifndef TF_CONTINUUM_ORDER_H
#define TF_CONTINUUM_ORDER_H

#include "continuum/points/points.h"

/* A level measures the order's continuum, and a tie that over the next order's. */
enum { TF_CELL_LEVEL, TF_CELL_TIE, TF_CELL_KINDS };

typedef struct {
    double x, value;
    double precision; /* an inverse variance; 0 if the cell says nothing */

    /* As the surface stands: */
    double residual, doubt; /* the second is the surface's variance at a level */
    double weight;          /* the part of the precision that is believed */
} tf_cell;

typedef struct {
    size_t series; /* which of the caller's */
    tf_interval range;
    double place; /* its number, from any zero, rising with x */
    double df;    /* of its own trend; 0 if that is not clearly above zero */
    tf_continuum_points points;
    tf_cell cell[TF_CELL_KINDS][TF_CELLS];
} tf_order;

/* Sets the levels and df from the order's own model, if it can have one.
 * Status:   TF_ENOMEM */
tf_status tf_order_measure(tf_order *order, const tf_options *options, tf_error *err);

void tf_order_tie(tf_order *order, const tf_order *next);

#endif
