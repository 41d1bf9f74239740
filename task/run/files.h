/* The inputs of a run, each with the name of its output. */
#ifndef TF_RUN_FILES_H
#define TF_RUN_FILES_H

#include "base/file/file_list.h"
#include "front/param.h"

/* Start from a zeroed struct, and free it even after a failure. */
typedef struct {
    tf_file_list inputs, outputs; /* equally long, unless there are no outputs */
    tf_file_list copies; /* as long, if the task has the parameter smoothed and it is set */
    size_t first, count; /* this run's part of them */
} run_files;

typedef struct {
    const char *suffix;  /* "_tf" names the output of a.fits a_tf.fits */
    bool keep_extension; /* that of a.csv ends in .csv; otherwise all end in .fits */
} run_naming;

/* Expands `input` and `output`, and selects the part that `part` and `nparts` give, if the task
 * has them. An empty `output` stands for the current folder.
 *
 * Status:   TF_EARG if the lists differ in length, two inputs would have one output, or an output
 *           would replace another input; TF_EIO as for tf_file_list_expand; TF_ENOMEM
 */
tf_status run_files_get(const task_params *par, const run_naming *naming, run_files *files,
                        tf_error *err);

/* Its first step alone, for a task that writes no file for each input. */
tf_status run_files_get_inputs(const task_params *par, run_files *files, tf_error *err);

/* Then names outputs in a folder, which is "" for the current one. Status: as run_files_get */
tf_status run_files_name_outputs(run_files *files, const char *folder, const run_naming *naming,
                                 tf_error *err);

/* TF_EARG if the file that another parameter names is among the outputs or, if it is to be
 * written, among the inputs. */
tf_status run_files_check_distinct(const run_files *files, const char *parameter, const char *path,
                                   bool written, tf_error *err);

/* Whether two names, neither empty, lead to one file, which need not exist. */
bool run_same_path(const char *a, const char *b);

/* Whether the name is empty, ends in a slash, or is that of a folder. */
bool run_is_folder(const char *path);

void run_files_free(run_files *files);

/* Adds .fits to an output's name, which is from malloc, where IRAF would: in the CL if it has no
 * extension, and wherever the inputs were named without theirs. False if memory ran out. */
bool run_complete_output(char **path, bool bare_inputs);

/* Expands a list of inputs, which may not be empty. Free the names even after a failure. */
tf_status run_list_parameter(const task_params *par, const char *name, tf_file_list *names,
                             tf_error *err);

#endif
