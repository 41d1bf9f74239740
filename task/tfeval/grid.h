/* The x at which tfeval evaluates a fit: a regular grid, a list, or those of another file. */
#ifndef TF_TFEVAL_GRID_H
#define TF_TFEVAL_GRID_H

#include "base/string/number.h"
#include "front/param.h"
#include "read/input.h"
#include "result/stored.h"

/* The choices of the parameter grid. */
typedef enum { GRID_AUTO, GRID_LINEAR, GRID_LOG } grid_spacing;

/* Start from a zeroed struct, and free it even after a failure. */
typedef struct {
    double low, high; /* of a regular grid; infinite for an end of the fit */
    double step;      /* NaN if not given */
    size_t npoints;   /* 0 if not given */
    grid_spacing spacing;
    bool phase; /* for a folded fit, the grid and list are phases */
    tf_numbers list;
    char *reference_name;
    tf_read_options reading;
    tf_input *reference;
    bool warned;
} run_grid;

/* Point i is at first + i * step, or at 10 to that power. */
typedef struct {
    double first, step;
    bool logarithmic;
} grid_axis;

/* The points for one series: a list, or else those of the axis, kept within low to high. Each
 * point's bin reaches halfway to its neighbours, and at an end as far outward as inward. */
typedef struct {
    size_t n, room;
    struct grid_point {
        double x, low, high;
    } * list; /* [n] or NULL; the caller frees it */
    grid_axis axis;
    double low, high;
    bool phase;
} grid_points;

/* From the parameters range, step, npoints, grid, xlist, reference, xcolumn and phase. */
tf_status grid_get(const task_params *par, run_grid *grid, tf_error *err);

/* Whether the parameters give at most a range. */
bool grid_is_default(const run_grid *grid);

/* Given:    series  if it has its samples, and they are on a regular axis, they are the grid
 *           count   of the series in its result */
tf_status grid_points_for(run_grid *grid, const tf_stored_series *series, size_t count,
                          grid_points *points, tf_error *err);

/* Points first to first + n and their bins' edges, as x even where they were given as phases. */
void grid_fill(const grid_points *points, const tf_curve *curve, size_t first, size_t n, double *x,
               double *low, double *high);

/* The axis in x that the points lie on. False if there are fewer than two, or it is irregular. */
bool grid_find_axis(const grid_points *points, const tf_curve *curve, grid_axis *axis);

void grid_free(run_grid *grid);

#endif
