/* A series as its background and a sum of parts, while they are searched for. */
#ifndef TF_FIND_FINDER_H
#define TF_FIND_FINDER_H

#include "find/parts/scan.h"

/* The most parts that are fitted together. */
enum { TF_BLEND = 12 };

/* A part so many times wider than another is not fitted with it, but in its own turn. */
#define TF_MOST_WIDER 25.0

/* Start from {0}. */
typedef struct {
    tf_background b;
    tf_scan scan;
    bool light_curve;
    bool quick;       /* the background is learnt only once */
    bool forest;      /* much of the spectrum is in absorption lines */
    double misfit;    /* the share of their height by which real profiles differ from the shapes */
    int side;         /* the sign of the features that are wanted, or 0 for both */
    double *features; /* [n] the sum of the parts */
    double *residual; /* [n] y less that */
    double *u;        /* [n] S times the residual */
    double *old;      /* [n] the parts of the open site; 0 elsewhere */
    double *doubt;    /* [n] variances that are added to the noise */
    size_t count, room;
    tf_part *part; /* by rising centre */
    double reach;  /* no core goes further than this from its centre */
    bool failed;   /* memory ran out */
} tf_finder;

/* Some of the finder's parts, for which others are being tried. One is open at a time. */
typedef struct {
    int n;
    size_t index[TF_BLEND];
    size_t first, end; /* the nodes that they cover */
} tf_site;

void tf_finder_free(tf_finder *f);

/* Sets the features afresh, from the parts. The second also sets the residual, u and the trend. */
void tf_finder_sum(tf_finder *f);
void tf_finder_solve(tf_finder *f);

/* The nodes in a part's extent. */
void tf_finder_nodes(const tf_finder *f, const tf_part *part, size_t *first, size_t *end);

/* Adds a part without changing u. */
void tf_finder_insert(tf_finder *f, tf_part part);
void tf_finder_remove(tf_finder *f, size_t index);

/* Adds to a site, which may be {0}, the parts that overlap this one and then their neighbours, the
 * nearest first, until it has `most`; and opens it. */
void tf_site_open(tf_finder *f, const tf_part *about, int most, tf_site *site);

/* Closes it. Unless they are NULL, the parts [count] take the place of the site's, and u follows.
 * Indices of parts are then out of date. */
void tf_site_close(tf_finder *f, const tf_site *site, int count, const tf_part *parts);

/* Whether their cores overlap. */
bool tf_parts_overlap(const tf_part *a, const tf_part *b);

#endif
