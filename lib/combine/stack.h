/* Series that are to become one, and the bins in which they meet. The model is
 *
 *     y = factor(x) (offset + the common signal's mean over the point's pixel) + noise + cosmic
 * rays
 *
 * A point goes whole into the nearest bin, so that no two bins share noise. The little by which its
 * pixel and that bin differ is made up from the common signal, which is smoothed. */
#ifndef TF_COMBINE_STACK_H
#define TF_COMBINE_STACK_H

#include <math.h>

#include "base/sizes.h"
#include "combine/options.h"
#include "continuum/points/options.h"

#define TF_NO_BIN UINT32_MAX

typedef struct {
    double x, y;
    double stated;   /* the variance that was given, or measured */
    double variance; /* the one to be expected there, which does not follow the noise */
    double factor;
    double shift; /* the common signal in its pixel, less that in its bin */
    uint32_t bin;
    unsigned char state; /* a tf_point */
} tf_stack_point;

/* How an input came by its factors. */
typedef enum { TF_LINK_NONE, TF_LINK_FITTED, TF_LINK_MEDIAN, TF_LINK_FAINT } tf_link;

typedef struct {
    char name[TF_TEXT_SIZE];
    size_t n;
    tf_stack_point *point; /* [n] by rising x; the first and the last are not masked */
    bool measured;         /* no errors were given */
    bool binned;           /* its points are pixels or exposures that adjoin, and not instants */
    double offset;
    tf_link link;
    double mismatch, meeting; /* the greatest factor by which it was spliced, or 1; and where */
    size_t nrejected;
    double scatter; /* about the others, over its errors; NaN if it shares too few bins */
} tf_stack_input;

typedef struct {
    double x, half; /* its centre, and half its width */
} tf_stack_bin;

/* Start from {0}. */
typedef struct {
    size_t n;
    tf_stack_bin *cell; /* [n] by rising x */
    double *y, *w; /* [n] the weighted mean of the points in use, or 0, and its inverse variance */
    uint32_t *inputs; /* [n] that have a point there which is not masked */
} tf_binning;

/* Start from {0}. */
typedef struct {
    size_t n, room;
    tf_stack_input *input;  /* [n] */
    tf_continuum_kind kind; /* auto becomes the first input's */
    bool magnitudes;
    tf_binning grid; /* only while they are being combined */
} tf_stack;

/* Copies a series, unless it has no usable point. An infinite w at a y of 0 is a bin with no
 * counts. Status:   TF_ENOMEM */
tf_status tf_stack_add(tf_stack *stack, const tf_data *data, const char *name, tf_error *err);

void tf_stack_free(tf_stack *stack);

static inline tf_interval tf_stack_range(const tf_stack_input *input)
{
    return (tf_interval){input->point[0].x, input->point[input->n - 1].x};
}

static inline bool tf_stack_uses(const tf_stack_point *p)
{
    return p->state == TF_POINT_USED && p->bin != TF_NO_BIN;
}

/* What a point says of the common signal in its bin, and the inverse variance of that. */
static inline double tf_stack_value(const tf_stack_input *input, const tf_stack_point *p)
{
    return p->y / p->factor - input->offset - p->shift;
}

static inline double tf_stack_weight(const tf_stack_point *p)
{
    return p->factor * p->factor / p->variance;
}

/* Half the width of point i's pixel; 0 for an instant. */
double tf_stack_half_width(const tf_stack_input *input, size_t i);

/* Empties the grid's means, adds one input to them, or does both for all inputs. */
void tf_stack_clear(tf_stack *stack);
void tf_stack_include(tf_stack *stack, const tf_stack_input *input);
void tf_stack_average(tf_stack *stack);

#endif
