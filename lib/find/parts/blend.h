/* Fitting some parts that would replace a site's, by Levenberg and Marquardt's method. */
#ifndef TF_FIND_BLEND_H
#define TF_FIND_BLEND_H

#include "find/parts/finder.h"

enum { TF_UNKNOWNS = 4 * TF_BLEND };

typedef struct {
    int n;
    tf_part part[TF_BLEND];
    double cost;                  /* chi-squared less that of the site's parts, plus the priors */
    double information[TF_BLEND]; /* on each area, if all else is held */
    double seen[TF_BLEND];        /* the share of each that falls on nodes */
} tf_blend;

/* A parameter moves by its factor times an unknown, which tied parameters share; -1 is none. */
typedef struct {
    int count, unknown[TF_BLEND][4];
    double factor[TF_BLEND][4];
    int twin[TF_BLEND]; /* the line whose width each is likened to, or -1 */
    double matrix[TF_UNKNOWNS * (TF_UNKNOWNS + 1) / 2]; /* as tf_pair has it */
    double pull[TF_UNKNOWNS];                           /* minus half of the cost's gradient */
    bool held[TF_UNKNOWNS];                             /* at a limit */
} tf_equations;

/* Numbers the unknowns, and moves the parts to where their ties hold. */
void tf_equations_tie(const tf_finder *f, tf_blend *blend, tf_equations *e);

/* Then sets the rest, and the blend's cost. */
void tf_equations_set(const tf_finder *f, const tf_site *site, tf_blend *blend, tf_equations *e);

tf_interval tf_equations_limits(const tf_finder *f, const tf_part *part, int k);

/* The Cholesky factor without the unknowns that are held, and with the diagonal raised by a share.
 */
void tf_equations_factor(const tf_equations *e, double damping, double *root);

/* The variance of a function with this gradient [n] in the parts' parameters. */
double tf_equations_variance(const tf_equations *e, const double *root, int n,
                             const tf_four *gradient);

void tf_equations_area_variances(const tf_equations *e, int n, double variance[TF_BLEND]);

/* Holds all but the areas. */
void tf_equations_hold_shapes(tf_equations *e, int n);

/* The site's own parts. */
tf_blend tf_blend_of(const tf_finder *f, const tf_site *site);

/* Lowers the blend's cost, but gives up once it will clearly stay above the goal. Sets each part's
 * snr, which is that of its area when the other areas are free too.
 *
 * Returned: e  at the fit */
void tf_blend_fit(const tf_finder *f, const tf_site *site, double goal, tf_blend *blend,
                  tf_equations *e);

/* Whether a part is one that no real feature has: of the wrong sign, as wide as may be, mostly in a
 * gap, or there to cancel another. */
bool tf_blend_is_absurd(const tf_finder *f, const tf_blend *blend, int a);

void tf_blend_drop(tf_blend *blend, int a);

#endif
