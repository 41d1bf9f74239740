/* The parts that features are made of, and their profiles. */
#ifndef TF_FIND_SHAPE_H
#define TF_FIND_SHAPE_H

#include "base/string/ranges.h"
#include "find/background/whiten.h"

typedef enum { TF_SHAPE_LINE, TF_SHAPE_FLARE, TF_SHAPE_TRANSIT, TF_SHAPE_SPIKE } tf_shape;

/* The sign that a shape has, or else `side`. */
static inline int tf_shape_side(tf_shape shape, int side)
{
    return shape == TF_SHAPE_FLARE ? 1 : shape == TF_SHAPE_TRANSIT ? -1 : side;
}

/* A part's parameters. The third is the logarithm of a line's FWHM, of a flare's time above half of
 * its height, or of a transit's time from first to last contact. The form, from 0 to 1, is a line's
 * share of Lorentzian wings, a flare's of slow decay, or a transit's of ingress and egress. */
enum { TF_PART_AREA, TF_PART_CENTER, TF_PART_WIDTH, TF_PART_FORM };

/* What a list says of a line. Pairs are for its centre, in units of `lever`, and its width. */
typedef struct {
    int line, family;   /* those of a family share a velocity and a width */
    int doublet;        /* if not 0, those with this number have areas in proportion to `share` */
    double share;       /* 1 outside a doublet */
    double lever;       /* the change of centre for a unit of velocity */
    double expected[2]; /* the parameters that the whole family suggests */
    double total[2];    /* the weight of that suggestion */
    double scatter[2];  /* the variance of the family about it */
    double weight[2], offset[2]; /* of this line's own evidence in it */
    bool plain;                  /* its form is never fitted */
    bool seen;    /* if no line of a fit is, their centre and width are held as expected */
    double area;  /* if not 0, the likely size of its area */
    double price; /* if not 0, the part is kept only if it lowers chi-squared by this */
} tf_tie;

typedef struct {
    tf_shape shape;
    union {
        double p[4];
        struct {
            double area, center, log_width, form;
        };
    };
    double step;       /* between the nodes near it, which is also their exposure */
    double snr;        /* in its last fit */
    uint32_t segment;  /* of the background; its fits keep it there */
    const tf_tie *tie; /* NULL unless it is a listed line */
    bool formed;       /* its form is fitted */
    bool own;          /* it has left its family */
    bool fresh;        /* it has yet to be polished */
} tf_part;

/* A spike's centre must be a node's t, and its width is the step. */
tf_part tf_part_make(tf_shape shape, double area, double center, double width, double step);

/* Splits a line into two of the same total area, centre and variance, with the weaker on the given
 * side. */
void tf_part_split(tf_part host, int side, tf_part *stronger, tf_part *weaker);

double tf_part_width(const tf_part *part);

/* Where it is not 0, and where most of it is. */
tf_interval tf_part_extent(const tf_part *part);
tf_interval tf_part_core(const tf_part *part);

/* The least and greatest values of parameter k, but for the centre. */
tf_interval tf_part_limits(const tf_part *part, int k);

/* Its mean over an exposure about t; a line's value there. */
double tf_part_at(const tf_part *part, double t);

/* The same for an instant. */
double tf_part_instant(const tf_part *part, double t);

/* The derivatives of tf_part_at by the parameters, at t [count] within its extent. */
void tf_part_derivatives(const tf_part *part, size_t count, const double *t, tf_four *out);

#endif
