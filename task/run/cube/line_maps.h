/* Maps of the listed lines of a cube. help/output.md describes the file.
 *
 * The lines are placed once, by the summed spectrum, and each spaxel is then searched near that
 * redshift. Memory does not grow with the number of spaxels.
 */
#ifndef TF_RUN_CUBE_LINE_MAPS_H
#define TF_RUN_CUBE_LINE_MAPS_H

#include "run/batch.h"
#include "run/finding.h"

typedef struct line_maps line_maps;

typedef struct {
    tf_progress report; /* may be NULL */
    void *context;
} line_maps_progress;

/* Reads the whole cube, and changes the options to those for its spaxels. With no list, they get
 * the line of its header. They must outlive the maps, which are to be closed even after a failure.
 *
 * Status:   TF_EDATA, with the file's name, if it is not one cube or the lines cannot be placed;
 *           TF_EARG if there is no list
 */
tf_status line_maps_open(batch_file *cube, tf_settings *options, line_maps_progress progress,
                         line_maps **maps, tf_error *err);

/* The summed spectrum and its catalog. */
const tf_fit *line_maps_sum(const line_maps *maps);

/* For a spaxel with a catalog, from one thread at a time. */
tf_status line_maps_add(line_maps *maps, const tf_fit *spaxel, tf_error *err);

tf_status line_maps_write(line_maps *maps, const char *path, bool clobber, tf_error *err);

/* Reports the redshift, and in how many spaxels the strongest lines are detected. */
void line_maps_print(const line_maps *maps, const char *path);

/* How the names of the images start, such as "HA", for the line that is nearest to `rest`, or if
 * that is NaN the strongest. */
const char *line_maps_best(const line_maps *maps, double rest);

bool line_maps_have_wcs(const line_maps *maps);

void line_maps_close(line_maps *maps);

typedef struct {
    const char *cube; /* file[extension][section] */
    const char *path; /* of the maps */
    line_maps_progress progress;
} line_maps_request;

/* All those steps, on threads. Prints the report or the error, and returns the exit status.
 *
 * Returned: maps  to be closed, even after a failure */
int line_maps_make(task_params *par, run_parameters *parameters, const line_maps_request *request,
                   line_maps **maps);

#endif
