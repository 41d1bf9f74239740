/* The options of combining. The choices are in the order of their parameters'. */
#ifndef TF_COMBINE_OPTIONS_H
#define TF_COMBINE_OPTIONS_H

#include "base/string/ranges.h"

#define TF_SCALING_WORDS "auto smooth splice constant offset none"
typedef enum {
    TF_SCALING_AUTO,
    TF_SCALING_SMOOTH, /* a factor that varies along x, and is held beyond the overlap */
    TF_SCALING_SPLICE, /* the same, but inputs that add a range keep their level beyond it */
    TF_SCALING_CONSTANT,
    TF_SCALING_OFFSET,
    TF_SCALING_NONE
} tf_scaling;

/* The centres of the first and the last bin, the step and the number, as IRAF's w1, w2, dw and nw;
 * NaN where they are free. A logarithmic step is in log10 of x. */
typedef struct {
    double w1, w2, dw, nw;
    bool logarithmic;
} tf_binning_axis;

typedef enum { TF_GRID_AUTO, TF_GRID_LINEAR, TF_GRID_LOG, TF_GRID_NONE } tf_binning_kind;

typedef struct {
    tf_scaling scaling;
    int order;          /* as for tf_scale_inputs */
    tf_interval limits; /* as for tf_reject_cosmic_rays */
    tf_binning_kind grid;
    bool regular; /* auto must be linear or logarithmic, as it is if the axis sets anything */
    tf_binning_axis axis; /* its `logarithmic` is ignored */
    tf_progress progress;
    void *context;
} tf_combine_options;

#endif
