/* Drawing a scene in DS9's plot windows. */
#ifndef TF_SHOW_OVERLAY_H
#define TF_SHOW_OVERLAY_H

#include "show/ds9.h"
#include "show/scene.h"

/* Draws the fit and the residuals in the window "trendfilt", and any risk curve in "tfrisk".
 * A window that is open keeps its place and size. */
tf_status tf_overlay_draw(tf_ds9 *ds9, const tf_scene *scene, tf_error *err);

#endif
