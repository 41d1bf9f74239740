/* The data for plotting one fitted series, as plain arrays. Nothing here is owned. */
#ifndef TF_PLOT_PLOT_H
#define TF_PLOT_PLOT_H

#include "measure/replicates.h"
#include "plot/label.h"

/* Start from a zeroed struct. Any pointer but `curve` may be NULL. The samples come in any
 * order and may hold NaN. Text is UTF-8 (other bytes are replaced) and is never markup. */
typedef struct {
    size_t n;                    /* may be 0: the curve is then drawn alone */
    const double *x, *y, *sigma; /* [n]; x is never folded by the caller */
    const unsigned char *state;  /* [n] a tf_point each; NULL if all were used */
    const double *lower, *upper; /* [n] the band */
    double level;                /* of the band; 0 if unknown */
    const tf_curve *curve;       /* a folded curve puts everything against phase */
    double gamma, df;            /* of the fit; df is 0 if unknown */
    size_t nused;                /* the points that were fitted; 0 if unknown */
    size_t nrisk;
    const tf_risk *risk;   /* [nrisk] */
    const char *risk_name; /* such as "SURE" */
    const char *title;     /* such as the file's name */
    const char *label;     /* which of the file's series this is, if it has several */
    const char *xname, *xunit, *yname, *yunit;
    bool magnitude; /* y runs downward */

    /* These give the band between the samples. If their count is 0 it is interpolated, which is
     * good enough unless tf_trace_needs_replicates. */
    tf_replicates replicates;
    bool bayes;                /* the fit holds across gaps, and its pieces' ends are not knots */
    const tf_options *options; /* for the breaks that were asked for */

    /* [n] For a continuum, and only then: y over it, or less it, and the errors of that. These are
     * shown in place of the residuals. */
    const double *normalised, *normalised_sigma;
    bool is_ratio;
    bool automatic; /* the continuum is no trend filter, and its pieces' ends are not knots */

    /* It is one input of a combination, and the curve is the sum, which it draws unless unjoined.
     */
    bool combined, unjoined;

    /* These come from catalog/model.h. The curve is then the catalog's model. */
    const tf_catalog *catalog;
    const tf_curve *trend;
} tf_plot;

#endif
