/* One run of tfds9: what its parameters ask for, and the spectrum that it has last read. */
#ifndef TF_TFDS9_JOB_H
#define TF_TFDS9_JOB_H

#include "tfds9/quick_look.h"
#include "tfds9/target.h"

/* Start with only par and what set, and free it even after a failure. */
typedef struct {
    task_params *par;
    ds9_what what;
    run_parameters parameters;
    tf_ranges ranges; /* to measure */
    char *input, *output, *one_line;
    tf_ds9 *ds9;

    ds9_target target;
    ds9_name name; /* of what is fitted */
    char *regions; /* that are summed; else NULL */
    quick_look look;
    int exit_status; /* of work that has printed its own error */
} ds9_job;

/* Status:   TF_EARG, naming the parameter; TF_EIO if the output may not be written */
tf_status ds9_job_get_parameters(ds9_job *job, tf_error *err);

/* Asks DS9 what lies at its crosshair or in its regions, and sets target, name and regions. */
tf_status ds9_job_locate(ds9_job *job, ds9_what what, tf_error *err);

/* Reads and fits that, in place of the last. */
tf_status ds9_job_fit(ds9_job *job, tf_error *err);

/* Plots the fit, and draws it on the image if that is wanted. */
tf_status ds9_job_show(const ds9_job *job, tf_error *err);

void ds9_job_free(ds9_job *job);

#endif
