#include "tfds9/panel.h"

#include <limits.h>

#include "base/string/word_list.h"
#include "front/tasks.h"
#include "tfds9/menu.h"

tf_status ds9_open_panel(tf_ds9 *ds9, const task_params *par, tf_error *err)
{
    FILE *script = tf_ds9_data(ds9);
    char program[PATH_MAX];
    const char *name;

    if (*param_string(par, "output"))
        return tf_error_set(err, TF_EARG,
                            "the panel asks for a name when it saves; leave out output");
    (void)fprintf(script, "%s\ntfds9::show_panel", task_ds9_panel);
    tf_ds9_put_tcl_word(script, ds9_find_program(program) ? program : "tfds9");
    tf_ds9_put_tcl_word(script, tf_ds9_address(ds9));
    for (size_t i = 0; (name = param_name(par, i)); i++) {
        if (!param_is_given(par, name) || tf_word_in("ds9 panel", name))
            continue;
        tf_ds9_put_tcl_word(script, name);
        tf_ds9_put_tcl_word(script, param_string(par, name));
    }
    tf_ds9_send(ds9, "tcl");

    tf_status status = tf_ds9_status(ds9, err);
    if (status != TF_OK)
        tf_error_prefix(err, "cannot open the panel, which needs a DS9 on this computer: ");
    return status;
}
