/* A scene's layers as the datasets of DS9's plot window. */
#ifndef TF_DS9_DATASET_H
#define TF_DS9_DATASET_H

#include <stdio.h>

#include "base/string/ranges.h"
#include "plot/scene.h"

typedef struct {
    char text[8]; /* #rrggbb */
} tf_ds9_colour;

/* As tf_colour_tint. */
tf_ds9_colour tf_dataset_colour(tf_colour colour, double strength);

typedef struct {
    const tf_layer *layer;
    const char *name;   /* never empty */
    const char *symbol; /* NULL for a line */
    int width;          /* of the line */
    bool fill, dash, bars;
    tf_ds9_colour colour, bar_colour;
} tf_dataset;

/* The dataset lasts only during the visit. */
typedef void tf_dataset_visitor(void *context, const tf_dataset *dataset);

/* Visits those of one of the scene's panels, the uppermost first, as DS9 draws the first on top.
 * DS9's legend lists only datasets, so with `keys` each of the scene's is one, in the corner. */
void tf_datasets_visit(const tf_scene *scene, const tf_panel *panel, bool keys,
                       tf_dataset_visitor *visit, void *context);

/* Writes x and y for each point, and its error if there are bars. */
void tf_dataset_write(const tf_dataset *dataset, FILE *text);

/* A logarithmic scale is the nearest that DS9 has to an asinh one. It needs positive values. */
bool tf_dataset_axis_is_log(const tf_panel *panel, const tf_axis *axis);

/* The axis's own, with room at the top for any tags, which DS9 writes inside the panel. */
tf_interval tf_dataset_axis_limits(const tf_panel *panel, const tf_axis *axis);

#endif
