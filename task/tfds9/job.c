#include "tfds9/job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/atomic_file.h"
#include "base/file/file_list.h"
#include "base/file/path.h"
#include "base/string/word_list.h"
#include "ds9/image_overlay.h"
#include "ds9/regions.h"
#include "result/maps.h"
#include "tfds9/region_sum.h"

/* Without a list, restwave is the one line. */
static tf_status get_search(ds9_job *j, tf_error *err)
{
    tf_settings *s = &j->parameters.settings;
    const tf_options *o = &s->fit;
    const double rest = s->measure.restwave;

    if (s->bayes || o->robust || !isnan(o->period) || tf_options_count_smoothness(o) > 0)
        return tf_error_set(err, TF_EARG,
                            "type=search finds its own trend; leave out bayes+, robust+, period, "
                            "df, gamma and length");
    if (*s->lines || !(rest > 0))
        return TF_OK;
    tf_note(&j->one_line, "%#.12g %.10g", rest, rest);
    s->lines = param_string(j->par, "restwave");
    s->linelist = j->one_line;
    return j->one_line ? TF_OK : tf_no_memory(err);
}

/* A continuum starts from tfcontinuum's defaults, where those differ from trendfilt's. */
static tf_status get_continuum(ds9_job *j, tf_error *err)
{
    tf_settings *s = &j->parameters.settings, usual;

    if (j->what == DS9_MAPS)
        return tf_error_set(err, TF_EARG,
                            "maps measure a line of the fit; leave out type=continuum");
    if (s->bayes || s->fit.robust)
        return tf_error_set(err, TF_EARG,
                            "type=continuum has its own fit and rejection; leave out %s",
                            s->bayes ? "bayes+" : "robust+");

    const tf_status status = tf_settings_read("tfcontinuum", TF_BY_TASK, NULL, &usual, err);
    s->fit.degree = param_is_given(j->par, "degree") ? s->fit.degree : usual.fit.degree;
    s->fit.phi = param_is_given(j->par, "phi") ? s->fit.phi : usual.fit.phi;
    s->fit.bootstrap = param_is_given(j->par, "bootstrap") ? s->fit.bootstrap : usual.fit.bootstrap;
    tf_settings_free(&usual);
    return status;
}

/* The choices of type are in the order of the methods. A list asks for a search, unless the type is
 * given. */
static tf_status get_method(ds9_job *j, tf_error *err)
{
    tf_settings *s = &j->parameters.settings;

    s->method = *s->lines && !param_is_given(j->par, "type")
                    ? TF_METHOD_SEARCH
                    : (tf_method)param_choice(j->par, "type");
    if (s->method != TF_METHOD_CONTINUUM && !isnan(s->fit.quantile))
        return tf_error_set(err, TF_EARG, "quantile is for type=continuum");
    if (s->method == TF_METHOD_SEARCH)
        return get_search(j, err);
    if (*s->lines || !isnan(s->z))
        return tf_error_set(err, TF_EARG, "lines and z are for type=search");
    return s->method == TF_METHOD_CONTINUUM ? get_continuum(j, err) : TF_OK;
}

static tf_status get_ranges(ds9_job *j, tf_error *err)
{
    tf_status status =
        tf_ranges_parse("range", param_string(j->par, "range"), TF_RANGE_REAL, &j->ranges, err);

    for (size_t i = 0; status == TF_OK && i < j->ranges.count; i++)
        if (j->ranges.range[i].low == j->ranges.range[i].high)
            status = tf_error_set(err, TF_EARG, "range: give two ends, such as 6540:6590");
    if (j->parameters.settings.method !=
        TF_METHOD_TREND) /* there is no fit of the lines to measure */
        tf_ranges_free(&j->ranges);
    return status;
}

tf_status ds9_job_get_parameters(ds9_job *j, tf_error *err)
{
    tf_status status = run_parameters_read(j->par, "tfds9", &j->parameters, err);

    if (status == TF_OK)
        status = get_method(j, err);
    if (status == TF_OK)
        status = tf_settings_complete(&j->parameters.settings, err);
    if (status == TF_OK)
        status = get_ranges(j, err);
    if (status == TF_OK)
        status = run_file_parameter(j->par, "input", &j->input, err);
    if (status == TF_OK)
        status = run_file_parameter(j->par, "output", &j->output, err);
    if (status != TF_OK)
        return status;
    if (j->what == DS9_AUTO && *j->input)
        j->what = DS9_FILE;
    if (j->what == DS9_FILE && !*j->input)
        return tf_error_set(err, TF_EARG, "no file is named; give input");
    if (param_bool(j->par, "follow") && (j->what == DS9_FILE || *j->output))
        return tf_error_set(err, TF_EARG,
                            "follow+ fits what DS9 shows, and writes nothing; leave out %s",
                            *j->output ? "output" : "input");
    if (j->parameters.lines_path && tf_path_same_file(j->output, j->parameters.lines_path))
        return tf_error_set(err, TF_EARG, "output=%s is the file of lines; name another",
                            j->output);
    if (j->what != DS9_FILE)
        j->parameters.settings.read.apertures = "";
    return *j->output ? tf_atomic_file_check(j->output, j->parameters.clobber, err) : TF_OK;
}

/* A place on a map stands for the spaxel of its cube. */
static void look_through_map(tf_frame *frame)
{
    const char *after_line = strrchr(frame->extension, '_');
    const bool may_be_map =
        *frame->extension &&
        tf_word_in("AREA] CENTER] VELOCITY] WIDTH] EQWIDTH] ERR] SNR] DETECTED]",
                   (after_line ? after_line : frame->extension) + 1);
    char *cube = may_be_map ? tf_maps_cube_of(frame->path) : NULL;

    if (cube) {
        const size_t length = tf_file_name_length(cube);
        (void)snprintf(frame->path, sizeof frame->path, "%.*s", (int)length, cube);
        (void)snprintf(frame->extension, sizeof frame->extension, "%s", cube + length);
    }
    free(cube);
}

tf_status ds9_job_locate(ds9_job *j, ds9_what what, tf_error *err)
{
    static const char *const place[] = {"xpixel", "ypixel"};

    free(j->regions);
    j->regions = NULL;
    if (what == DS9_FILE) {
        (void)snprintf(j->name.text, sizeof j->name.text, "%s", j->input);
        return TF_OK;
    }
    tf_status status = tf_frame_query(j->ds9, &j->target.frame, err);
    for (int i = TF_FRAME_X; i <= TF_FRAME_Y && !param_bool(j->par, "follow"); i++) {
        if (!param_is_indef(j->par, place[i]))
            j->target.frame.place[i] = param_real(j->par, place[i]);
    }
    if (status == TF_OK) {
        look_through_map(&j->target.frame);
        status = ds9_target_open(what, &j->parameters.settings.read, &j->target, err);
    }
    if (what == DS9_MAPS)
        return status;
    if (status == TF_OK && what == DS9_REGION) {
        j->name = j->target.name;
        j->regions = tf_regions_query(j->ds9);
        return j->regions ? tf_ds9_status(j->ds9, err) : tf_no_memory(err);
    }
    if (status == TF_OK)
        status = ds9_target_pick_pixel(&j->target, err);
    if (status == TF_OK)
        j->name = ds9_target_section(&j->target);
    return status;
}

tf_status ds9_job_fit(ds9_job *j, tf_error *err)
{
    const tf_read_options *options = &j->parameters.settings.read;

    quick_look_free(&j->look);
    tf_status status = j->regions ? quick_look_reserve(&j->look, 1, err)
                                  : quick_look_read(&j->look, j->name.text, options, err);
    if (status == TF_OK && j->regions)
        status = ds9_sum_region(j->regions, &j->target, options, &j->look.fit->made.series, err);
    return status == TF_OK ? quick_look_fit(&j->look, j->name.text, &j->parameters.settings, err)
                           : status;
}

/* Only a fit that runs within the frame's plane can be drawn on it. */
static tf_status draw_on_image(const ds9_job *j, tf_error *err)
{
    const ds9_target *target = &j->target;
    int along = target->axis == target->frame.axis[TF_FRAME_X] ? TF_FRAME_X : TF_FRAME_Y;
    int aside = along == TF_FRAME_X ? TF_FRAME_Y : TF_FRAME_X;

    if (j->what == DS9_FILE || target->axis != target->frame.axis[along])
        return TF_OK;
    const int axis = target->frame.axis[aside];
    tf_image_overlay overlay = {along, (double)(target->low[axis] + target->high[axis]) / 2,
                                (double)ds9_target_extent(target, aside)};
    tf_image_overlay_draw(j->ds9, &target->frame, overlay, j->look.plot);
    return tf_ds9_status(j->ds9, err);
}

tf_status ds9_job_show(const ds9_job *j, tf_error *err)
{
    const tf_show show = {.display = true,
                          .connection = j->ds9,
                          .keep_zoom =
                              param_bool(j->par, "keepzoom") || param_bool(j->par, "follow")};
    tf_status status = tf_show_plots(&show, j->name.text, j->look.count, j->look.plot, err);

    return status == TF_OK && param_bool(j->par, "onimage") ? draw_on_image(j, err) : status;
}

void ds9_job_free(ds9_job *j)
{
    quick_look_free(&j->look);
    tf_ds9_close(j->ds9);
    tf_ranges_free(&j->ranges);
    free(j->one_line);
    free(j->regions);
    free(j->input);
    free(j->output);
    run_parameters_free(&j->parameters);
}
