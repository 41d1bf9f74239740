/* One program for every task: the name that it is called by, or the CL, says which. */
#include <string.h>

#include "base/file/atomic_file.h"
#include "base/file/path.h"
#include "ds9/connection.h"
#include "fits/file.h"
#include "front/cl.h"
#include "front/shell.h"
#include "front/signals.h"
#include "run/replace/keep.h"
#include "run/replace/remembered.h"

int main(int argc, char **argv)
{
    if (argc < 1)
        return TASK_USAGE;
    signals_set_cleanup(tf_atomic_file_abandon_all);
    tf_atomic_file_set_guard(keep_unless_ours);
    tf_fits_initialise();
    tf_ds9_initialise();
    if (argc == 2 && strcmp(argv[1], "-c") == 0)
        return cl_serve(remembered_output_check);

    const task_entry *task = task_find(tf_path_base(argv[0]));
    return shell_run(task ? task : &task_table[0], argv + 1);
}
