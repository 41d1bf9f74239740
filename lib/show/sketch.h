/* Drawing the fit to a row or a column on DS9's image, as regions tagged "trendfilt". */
#ifndef TF_SHOW_SKETCH_H
#define TF_SHOW_SKETCH_H

#include "show/frame.h"
#include "show/plot.h"

/* In the file's pixels, from 1. */
typedef struct {
    int along;     /* TF_ACROSS for a row, TF_UP for a column */
    double line;   /* which row or column */
    double extent; /* how many there are */
} tf_sketch;

/* Replaces the tagged regions with the line that was fitted, and beside it the fit, its band and
 * its knots, scaled to suit the image. The plot's sample i must be pixel i + 1 of the line. */
void tf_sketch_draw(tf_ds9 *ds9, const tf_frame *frame, tf_sketch sketch, const tf_plot *plot);

/* Removes the tagged regions, and no others. */
void tf_sketch_clear(tf_ds9 *ds9);

#endif
