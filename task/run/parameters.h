/* From a task's parameters to the library's settings. */
#ifndef TF_RUN_PARAMETERS_H
#define TF_RUN_PARAMETERS_H

#include "api/settings.h"
#include "front/param.h"

/* Start from a zeroed struct, and free it even after a failure. File names have their logical
 * directories resolved. */
typedef struct {
    tf_settings settings; /* settings.fit.nthreads is at least 1 */
    bool clobber, verbose;
    char *lines_path; /* of a file of lines, whose text is settings.linelist; or NULL */
} run_parameters;

/* Status:   TF_EARG, naming the parameter; TF_ENOMEM */
tf_status run_parameters_get(const task_params *par, const char *task, run_parameters *parameters,
                             tf_error *err);

/* The same, short of tf_settings_complete. */
tf_status run_parameters_read(const task_params *par, const char *task, run_parameters *parameters,
                              tf_error *err);

void run_parameters_free(run_parameters *parameters);

/* A parameter that names one file, with its logical directory resolved, from malloc. The
 * parameters input, reference and output get the .fits that IRAF lets a name leave out. */
tf_status run_file_parameter(const task_params *par, const char *name, char **path, tf_error *err);

/* Prints the reason for a failure, and gives the task's exit status. */
int run_exit_status(tf_status status, const tf_error *err);

/* The exit status so far of a run on nfiles, after one more of them ended with `latest`. */
int run_join_status(int so_far, size_t nfiles, int latest);

#endif
