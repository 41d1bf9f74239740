/* DS9's regions, as far as is needed to tell which pixels they hold. */
#ifndef TF_DS9_REGIONS_H
#define TF_DS9_REGIONS_H

#include "base/string/ranges.h"
#include "ds9/connection.h"

typedef struct tf_regions tf_regions;

/* The regions to sum over, as tf_regions_parse takes them: the selected ones, or with none selected
 * the only one that has an area, less any that exclude. From malloc, and "" if there are none or
 * DS9 fails; NULL if memory runs out. */
char *tf_regions_query(tf_ds9 *ds9);

/* Reads regions as DS9 lists them with -format ds9 -strip yes: "image;circle(9,8,2);-box(...);".
 * Circles, ellipses, boxes, their annuli, polygons and points are known.
 *
 * Returned: regions  from malloc; NULL on failure
 * Status:   TF_EDATA for another shape, or if none is included; TF_ENOMEM
 */
tf_status tf_regions_parse(const char *text, tf_regions **regions, tf_error *err);

/* Whether the position lies in an included shape, or on its edge, and in no excluded one. A point
 * region stands for the square of side 1 around it. */
bool tf_regions_contain(const tf_regions *regions, double x, double y);

/* A box that holds them all. */
void tf_regions_bound(const tf_regions *regions, tf_interval *x, tf_interval *y);

#endif
