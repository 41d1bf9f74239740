/* From a series as it was read to the catalog of its features, through tf_find. */
#ifndef TF_RUN_FINDING_H
#define TF_RUN_FINDING_H

#include "continuum/points/options.h"
#include "fits/bintable.h"
#include "front/param.h"
#include "table/common/series.h"

/* The parameters of these names. Start from a zeroed struct, and free it even after a failure. The
 * text lasts as long as the task's parameters. Threads may share it, and a copy needs no freeing.
 */
typedef struct {
    const char *lines; /* as typed; "" for none */
    char *path;        /* of a file of lines, or NULL */
    char *linelist;    /* its text */
    double z, falsealarm, rotation, gap;
    const char *features, *breaks, *sample, *exclude;
    tf_continuum_kind kind;
    tf_medium medium; /* unknown leaves it to the series */
    double zero;      /* the redshift at which VELOCITY is 0, where that is not z; else NaN */
    bool quick;       /* set by the caller, for the spectra of a cube */
} finding_options;

/* The task may lack gap, breaks, sample and exclude.
 *
 * Status:   TF_EARG, naming the parameter or the file of lines; TF_ENOMEM
 */
tf_status finding_options_get(const task_params *par, finding_options *options, tf_error *err);
void finding_options_free(finding_options *options);

/* Adds them to the header of a table or a map. */
void finding_describe(const finding_options *options, tf_header *cards);

/* Read the series with the option empty_bins, and with the options' sample and exclude. The
 * catalog's warnings are added to it, and it gets the medium that was used.
 *
 * Given:    progress  may be NULL; its context is NULL
 * Returned: catalog   for all n points of the series; NULL on failure
 * Status:   as tf_find, without the input's name
 */
tf_status finding_run(const finding_options *options, tf_series *series, tf_progress progress,
                      tf_catalog **catalog, tf_error *err);

/* tf_catalog_number, with velocities measured from the options' zero. */
double finding_number(const finding_options *options, const tf_catalog *catalog, size_t row,
                      const char *column);

/* The line whose rest frequency or wavelength is in a series' header, in the unit of x; or NaN. */
double finding_header_line(const tf_series *series);

/* The redshift that moves that line to x. */
double finding_header_redshift(const tf_series *series, double x);

/* The unit of one of tf_catalog_columns, or "". */
void finding_unit(const char *column, const char *x_unit, const char *y_unit,
                  char unit[TF_TEXT_WIDTH]);

#endif
