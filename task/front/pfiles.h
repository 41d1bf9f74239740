/* A user's own copy of a .par file, for shell runs. Only its values count: types, limits and
 * prompts stay those that are built in, so an old or partial copy is as good as a whole one. */
#ifndef TF_FRONT_PFILES_H
#define TF_FRONT_PFILES_H

#include <limits.h>

#include "front/parfile.h"

/* Looks for TASK.par in the folders of PFILES="user1:user2;system1:system2", as HEASoft and CIAO
 * do. False if there is none. */
bool pfiles_find(const char *task, char path[PATH_MAX]);

/* Where values are learned: TASK.par in the first user folder. False if there is no such folder. */
bool pfiles_learning_place(const char *task, char path[PATH_MAX]);

/* Gives the copy's values to the parameters that were not given on the command line. */
tf_status pfiles_load(const char *path, task_params *par, tf_error *err);

/* Replaces the file in one step, so that a run that overlaps reads the old or the new. */
tf_status pfiles_save(const char *path, const task_params *par, tf_error *err);

#endif
