/* DS9's regions, as far as is needed to tell which pixels they hold. */
#ifndef TF_SHOW_SHAPES_H
#define TF_SHOW_SHAPES_H

#include "show/samples.h"

typedef struct tf_shapes tf_shapes;

/* Reads regions as DS9 lists them with -format ds9 -strip yes: "image;circle(9,8,2);-box(...);".
 * Circles, ellipses, boxes, their annuli, polygons and points are known.
 *
 * Returned: shapes  NULL on failure
 * Status:   TF_EDATA for another shape, or if none is included; TF_ENOMEM
 */
tf_status tf_shapes_parse(const char *text, tf_shapes **shapes, tf_error *err);
void tf_shapes_free(tf_shapes *shapes);

/* Whether the place lies in an included shape, or on its edge, and in no excluded one. A point
 * region stands for the square of side 1 around it. */
bool tf_shapes_contain(const tf_shapes *shapes, double x, double y);

/* A box that holds them all. */
void tf_shapes_bound(const tf_shapes *shapes, tf_interval *x, tf_interval *y);

#endif
