/* The tasks that the one executable serves.
 *
 * A task NAME is task/NAME.c, help/NAME.hlp and a section of par/parameters.txt; the build finds
 * it there, links build/NAME and declares it to IRAF. task/NAME.c defines
 *
 *     int NAME_run(task_params *par)
 *
 * It is called once in a process, with every parameter already present and within the type,
 * limits and choices of the .par file. It returns one of the statuses below, after a
 * console_error unless that is TASK_DONE. It does not call exit, and does not read stdin.
 */
#ifndef TF_FRONT_TASKS_H
#define TF_FRONT_TASKS_H

#include "front/param.h"

/* The exit status of a shell run. In the CL, the number of the error. */
enum { TASK_DONE = 0, TASK_FAILED = 1, TASK_USAGE = 2 };

typedef struct {
    const char *name;
    const char *purpose;  /* from the NAME section of its help page */
    const char *par_text; /* its .par file */
    int (*run)(task_params *par);
} task_entry;

/* Called in the task's process, just before it. */
typedef void task_preamble(task_params *par);

/* Written by the build from the .par files; ends with an entry whose name is NULL. */
extern const task_entry task_table[];

/* The texts of par/trendfilt.ds9, the Analysis menu, and of the .tcl files beside it. */
extern const char task_ds9_menu[], task_ds9_panel[], task_ds9_live_plot[], task_ds9_plot_tags[],
    task_ds9_map_frames[];

/* NULL if there is no task of this name. */
const task_entry *task_find(const char *name);

#endif
