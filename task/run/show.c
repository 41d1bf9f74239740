#include "run/show.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file/atomic_file.h"
#include "base/file/path.h"
#include "ds9/plot_window.h"
#include "front/tasks.h"
#include "plot/catalog/scene.h"
#include "run/fit_plot.h"
#include "run/parameters.h"
#include "run/stored_plots.h"

/* Points in a file: a PDF of this many is still light. DS9 slows down far sooner. */
enum { MAX_FILE_POINTS = 30000 };

/* DS9's window is less high than a page. A continuum's two panels fill it. */
enum { MAX_DS9_ROWS = 3 };

static bool wants_file(const tf_show *show)
{
    return show->plotfile && *show->plotfile;
}

static bool is_extension_only(const char *plotfile)
{
    return strrchr(plotfile, '.') == plotfile;
}

tf_status tf_show_check(const tf_show *show, size_t nresults, tf_error *err)
{
    if (!wants_file(show))
        return TF_OK;
    if (tf_picture_format_of(show->plotfile) == TF_PICTURE_NONE)
        return tf_error_set(err, TF_EARG, "plotfile=%s: the name must end in .png, .pdf or .svg",
                            show->plotfile);
    if (is_extension_only(show->plotfile))
        return TF_OK;
    if (nresults > 1)
        return tf_error_set(err, TF_EARG,
                            "plotfile=%s is one name for %zu results; plotfile=%s names each "
                            "picture after its result",
                            show->plotfile, nresults, strrchr(show->plotfile, '.'));
    return tf_atomic_file_check(show->plotfile, show->clobber, err);
}

/* From malloc. */
static char *picture_name(const char *plotfile, const char *result)
{
    if (!is_extension_only(plotfile))
        return strdup(plotfile);
    size_t root = (size_t)(tf_path_extension(result) - result);
    size_t size = root + strlen(plotfile) + 1;
    char *name = malloc(size);
    if (name)
        (void)snprintf(name, size, "%.*s%s", (int)root, result, plotfile);
    return name;
}

bool tf_show_lacks_picture(const tf_show *show, const char *result)
{
    char *name = wants_file(show) ? picture_name(show->plotfile, result) : NULL;
    const bool lacking = name && access(name, F_OK) != 0;

    free(name);
    return lacking;
}

static tf_status write_picture(const tf_show *show, const char *result, const tf_scene *scene,
                               tf_error *err)
{
    char *name = picture_name(show->plotfile, result);
    tf_atomic_file *atomic = NULL;

    if (!name)
        return tf_error_set(err, TF_ENOMEM, "no memory for the plot file's name");
    tf_status status = tf_atomic_file_open(name, show->clobber, &atomic, err);
    if (status == TF_OK) {
        status = tf_picture_write(scene, tf_picture_format_of(name),
                                  show->page ? *show->page : TF_PAGE_DEFAULT,
                                  tf_atomic_file_stream(atomic), err);
        if (status == TF_EIO)
            status = tf_atomic_file_error(atomic, err);
        else if (status != TF_OK)
            tf_error_prefix(err, "%s: ", name);
    }
    if (status == TF_OK)
        status = tf_atomic_file_commit(atomic, err);
    tf_atomic_file_close(atomic);
    free(name);
    return status;
}

static tf_status display(const tf_show *show, const char *result, const tf_scene *scene,
                         tf_error *err)
{
    tf_ds9 *ds9 = show->connection;
    tf_status status = ds9 ? TF_OK : tf_ds9_open(show->ds9, &ds9, err);

    if (status == TF_OK)
        status = tf_plot_window_draw(ds9, scene, show->keep_zoom ? task_ds9_live_plot : NULL,
                                     task_ds9_plot_tags, err);
    if (status != TF_OK)
        tf_error_prefix(err, "cannot show %s: ", result);
    if (!show->connection)
        tf_ds9_close(ds9);
    return status;
}

/* Plots that are ready to be drawn, and how many series they were picked from. */
typedef struct {
    size_t count, total;
    const tf_plot *plot;
} selection;

static tf_status draw(const tf_show *show, const char *result, const selection *picked,
                      bool to_file, tf_error *err)
{
    tf_view view = show->view ? *show->view : tf_view_default();
    tf_scene *scene = NULL;

    view.total = picked->total;
    view.typeset = view.closeups = to_file;
    if (to_file)
        view.max_points = MAX_FILE_POINTS;
    else
        view.max_rows = picked->plot->normalised || picked->plot->catalog ? 1 : MAX_DS9_ROWS;
    tf_status status = (picked->plot->catalog ? tf_catalog_scene_build : tf_scene_build)(
        picked->count, picked->plot, &view, &scene, err);
    if (status != TF_OK)
        tf_error_prefix(err, "%s: ", result);
    else
        status = (to_file ? write_picture : display)(show, result, scene, err);
    tf_scene_free(scene);
    return status;
}

static tf_status draw_both(const tf_show *show, const char *result, const selection *picked,
                           tf_error *err)
{
    if (picked->count == 0)
        return tf_error_set(err, TF_EDATA, "%s: there is no fit to show", result);
    tf_status filed = wants_file(show) ? draw(show, result, picked, true, err) : TF_OK;
    tf_status shown = show->display ? draw(show, result, picked, false, filed ? NULL : err) : TF_OK;
    return filed != TF_OK ? filed : shown;
}

tf_status tf_show_plots(const tf_show *show, const char *result, size_t nplots,
                        const tf_plot *plots, tf_error *err)
{
    tf_plot kept[TF_PICK_MAX];
    selection picked = {.total = nplots, .plot = kept};
    tf_pick pick = {0};

    if (!show->display && !wants_file(show))
        return TF_OK;
    for (size_t i = 0; i < nplots; i++) {
        if (plots[i].curve && plots[i].curve->npieces > 0)
            tf_pick_offer(&pick, i, &plots[i]);
    }
    const tf_picked *chosen = tf_pick_result(&pick, false);
    for (; picked.count < chosen->count; picked.count++)
        kept[picked.count] = plots[chosen->index[picked.count]];
    return draw_both(show, result, &picked, err);
}

tf_status tf_show_all(const tf_show *show, const char *result, size_t nplots, const tf_plot *plots,
                      tf_error *err)
{
    return draw_both(show, result, &(selection){nplots, show->view->total, plots}, err);
}

tf_status tf_show_fits(const tf_show *show, const char *result, const char *input, size_t nfits,
                       const tf_fit *fits, bool labelled, tf_error *err)
{
    if (nfits == 0 || (!show->display && !wants_file(show)))
        return TF_OK;

    const tf_label title = tf_plot_title(fits->series.object, input);
    tf_plot plots[TF_SHOW_MAX_SERIES];
    void *memory[TF_SHOW_MAX_SERIES] = {0};
    size_t n = 0;

    for (; n < nfits && fit_plot(&fits[n], &plots[n], &memory[n]); n++) {
        plots[n].title = title.text;
        plots[n].label = labelled ? plots[n].label : NULL;
    }

    const tf_status status = n == nfits
                                 ? tf_show_plots(show, result, n, plots, err)
                                 : tf_error_set(err, TF_ENOMEM, "%s: no memory to plot it", input);
    while (n > 0)
        free(memory[--n]);
    return status;
}

tf_status tf_show_file(const tf_show *show, const char *result, tf_error *err)
{
    const tf_view view = show->view ? *show->view : tf_view_default();
    stored_plots stored = {0};

    if (!show->display && !wants_file(show))
        return TF_OK;
    tf_status status = stored_plots_load(result, show->series, &view, &stored, err);
    if (status == TF_OK)
        status =
            draw_both(show, result, &(selection){stored.count, stored.total, stored.plot}, err);
    stored_plots_free(&stored);
    return status;
}

tf_status run_display_get(const task_params *par, const run_files *files, bool clobber,
                          run_display *display, tf_error *err)
{
    tf_status status = run_file_parameter(par, "plotfile", &display->plotfile, err);

    display->show = (tf_show){.display = param_bool(par, "display"),
                              .ds9 = param_string(par, "ds9"),
                              .plotfile = display->plotfile,
                              .clobber = clobber};
    display->most = display->show.display || wants_file(&display->show) ? TF_SHOW_MAX_SERIES : 0;
    if (status == TF_OK)
        status = run_files_check_distinct(files, "plotfile", display->plotfile, true, err);
    return status == TF_OK ? tf_show_check(&display->show, files->inputs.count, err) : status;
}
