/* Matching a list with what a search has seen: the sightings, the redshift, and the listed lines.
 */
#ifndef TF_FIND_MATCHING_H
#define TF_FIND_MATCHING_H

#include "find/lines/list.h"
#include "find/parts/finder.h"

/* A candidate for a listed line: one of the search's lines, or a peak of its residual. */
typedef struct {
    double x, width; /* the second is its FWHM, as a shift */
    tf_part part;
    double snr;                      /* signed */
    size_t index;                    /* among the finder's parts, or SIZE_MAX for a peak */
    double chance[TF_LINE_FAMILIES]; /* that a line of each family is this one, over its density */
    size_t taken;                    /* scratch */
} tf_sighting;

/* Start from {0}, and free `at`. */
typedef struct {
    size_t count, room;
    tf_sighting *at; /* by rising x */
    double span;     /* of the data, as a shift */
    double reach;    /* the greatest width */
} tf_sightings;

/* False if memory ran out. */
bool tf_sightings_gather(const tf_finder *f, const tf_line_axis *axis, tf_sightings *s);

/* Those whose centres are within a shift of x are from *first to *end - 1. */
void tf_sightings_near(const tf_sightings *s, const tf_line_axis *axis, double x, double shift,
                       size_t *first, size_t *end);

/* The error of its centre as a shift, from noise alone, and of the logarithm of its width. */
static inline double tf_sighting_error(const tf_sighting *s, int j)
{
    return (j ? M_SQRT2 : 0.6 * s->width) / fabs(s->snr);
}

/* The chi-squared that it costs to take so wide a sighting for a line of this family. */
double tf_sighting_excess(const tf_sighting *s, tf_line_family family);

/* Whether there is a node near x. */
bool tf_finder_covers(const tf_finder *f, double x);

typedef struct {
    double best, rival; /* shifts, or NaN */
    double odds; /* the logarithm of those of the best, against chance and, if no shift was given,
                    its rival */
} tf_shifts;

/* The shifts that are searched, near a given one or, if that is NaN, without. */
tf_interval tf_redshift_range(const tf_line_list *list, double near);

/* False if memory ran out. */
bool tf_redshift_find(const tf_finder *f, const tf_line_list *list, tf_sightings *s, double near,
                      tf_shifts *found);

/* Puts the list's lines in the place of the parts that were found for them.
 *
 * Given:    given  the shift to fall back on if no line is found; or NaN
 * Returned: tie    [list->count] must last as long as the finder's parts
 * False if memory ran out. */
bool tf_listed_place(tf_finder *f, const tf_line_list *list, tf_sightings *s, double shift,
                     double given, tf_tie *tie);

#endif
