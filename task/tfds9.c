/* tfds9: fits what DS9 is showing and plots it there. It serves the Analysis menu. */
#include "ds9/image_overlay.h"
#include "front/console.h"
#include "front/tasks.h"
#include "run/catalog_text.h"
#include "tfds9/follow.h"
#include "tfds9/maps.h"
#include "tfds9/measure.h"
#include "tfds9/menu.h"
#include "tfds9/panel.h"
#include "tfds9/save.h"

enum { PRINTED_ROWS = 12 };

static tf_status print_measurements(const ds9_job *j, tf_error *err)
{
    tf_status status = TF_OK;

    for (size_t i = 0; i < j->look.count; i++) {
        const ds9_fit *fit = &j->look.fit[i];
        for (size_t k = 0; status == TF_OK && !ds9_fit_failure(fit) && k < j->ranges.count; k++) {
            tf_string line = {""};
            if (j->look.count > 1)
                tf_string_add(&line, "series %zu: ", fit->made.series.number);
            status = ds9_measure(j, fit, j->ranges.range[k], &line, err);
            console_print("  %s", line.text);
        }
    }
    return status;
}

static tf_status fit_once(ds9_job *j, tf_error *err)
{
    tf_status status = ds9_job_locate(j, j->what, err);

    if (status == TF_OK)
        status = ds9_job_fit(j, err);
    if (status != TF_OK)
        return status;
    report_print(&j->look.report, j->name.text, j->parameters.verbose);
    if (j->parameters.verbose && j->look.count == 1 && j->look.fit->made.catalog)
        catalog_print_rows(j->look.fit->made.catalog, PRINTED_ROWS);
    status = print_measurements(j, err);
    if (status == TF_OK && *j->output) {
        status = ds9_save(j, err);
        if (status == TF_OK && j->parameters.verbose)
            console_print("  wrote %s", j->output);
    }
    return status == TF_OK ? ds9_job_show(j, err) : status;
}

static tf_status do_job(ds9_job *j, tf_error *err)
{
    const bool panel = param_bool(j->par, "panel");

    if (j->what == DS9_INSTALL)
        return ds9_install_menu(err);
    tf_status status = j->what == DS9_CLEAR || panel ? TF_OK : ds9_job_get_parameters(j, err);
    if (status == TF_OK)
        status = tf_ds9_open(param_string(j->par, "ds9"), &j->ds9, err);
    if (status != TF_OK)
        return status;
    if (j->what == DS9_CLEAR) {
        tf_image_overlay_clear(j->ds9);
        return tf_ds9_status(j->ds9, err);
    }
    if (panel)
        return ds9_open_panel(j->ds9, j->par, err);
    if (j->what == DS9_MAPS)
        return ds9_make_maps(j, err);
    return param_bool(j->par, "follow") ? ds9_follow(j, err) : fit_once(j, err);
}

int tfds9_run(task_params *par)
{
    ds9_job j = {.par = par, .what = (ds9_what)param_choice(par, "what")};
    tf_error err;
    tf_status status = do_job(&j, &err);

    ds9_job_free(&j);
    return status == TF_OK ? j.exit_status : run_exit_status(status, &err);
}
