#include "tfds9/maps.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/file/path.h"
#include "base/physics.h"
#include "base/team.h"
#include "fits/header_put.h"
#include "front/console.h"
#include "front/tasks.h"
#include "result/maps.h"
#include "result/settings.h"
#include "run/cube/line_maps.h"
#include "table/conventions/names.h"
#include "tfds9/measure.h"

/* Neighbouring spaxels are read together, so each thread takes a run of them. */
enum { RUN = 32 };

/* Seconds between the lines that show progress; the panel is no terminal. */
static const double between_lines = 2;

typedef struct {
    tf_input *input;
    tf_work *work;
} mapper;

typedef struct {
    const ds9_job *job;
    tf_settings settings;
    double rest;
    ds9_name section;
    size_t count;
    mapper *mapper; /* one for each thread */
    tf_maps *maps;
    atomic_size_t nmeasured;
    double printed;
} mapping;

/* In km/s: c (wavelength / rest wavelength - 1). */
static tf_status put_velocity(mapping *m, const tf_series *series, const tf_spaxel *spaxel,
                              const tf_measured *center, tf_error *err)
{
    const int power = tf_redshift_power(series->x_name, series->x_unit);
    const double ratio = power < 0 ? m->rest / center->value : center->value / m->rest;
    const tf_measured velocity = {.value = TF_LIGHT_KM_S * (ratio - 1),
                                  .sigma =
                                      TF_LIGHT_KM_S * fabs(ratio / center->value) * center->sigma};

    if (power == 0)
        return tf_error_set(err, TF_EDATA,
                            "restwave is for wavelengths, frequencies and energies, and x is %s%s; "
                            "leave it out, and use the map CENTER",
                            *series->x_unit ? "in " : "",
                            *series->x_unit ? series->x_unit : series->x_name);
    return tf_maps_put(m->maps, "VELOCITY", "km/s", spaxel, &velocity, err);
}

static tf_status put_spaxel(mapping *m, const tf_series *series, const tf_measured *estimate,
                            tf_error *err)
{
    static const struct {
        const char *name;
        tf_quantity quantity;
    } mapped[] = {
        {"AREA", TF_AREA}, {"CENTER", TF_CENTER}, {"WIDTH", TF_WIDTH}, {"EQWIDTH", TF_EQWIDTH}};
    char area_unit[TF_TEXT_WIDTH];
    tf_spaxel spaxel = {0};
    tf_status status = TF_OK;

    if (!tf_spaxel_of(series->label, &spaxel))
        return tf_error_set(err, TF_EDATA, "it is not a cube, so it has no maps");
    tf_unit_product(series->y_unit, series->x_unit, 1, area_unit);
    for (size_t i = 0; status == TF_OK && i < sizeof mapped / sizeof *mapped; i++)
        status = tf_maps_put(m->maps, mapped[i].name, i == 0 ? area_unit : series->x_unit, &spaxel,
                             &estimate[mapped[i].quantity], err);
    if (status == TF_OK && !isnan(m->rest))
        status = put_velocity(m, series, &spaxel, &estimate[TF_CENTER], err);
    m->nmeasured++;
    return status;
}

/* A spaxel that has no fit in the range stays blank. */
static tf_status map_spaxel(mapping *m, mapper *own, size_t index, tf_error *err)
{
    ds9_measurement measured = {0};
    ds9_fit fit = {0};
    tf_status status = TF_OK;

    if (!own->input)
        status =
            tf_input_open(m->section.text, &m->job->parameters.settings.read, &own->input, err);
    if (status == TF_OK)
        status = tf_input_read(own->input, index, &fit.made.series, err);
    if (status == TF_OK) {
        const tf_status fitted = ds9_fit_series(&own->work, &m->settings, &fit);
        if (fitted == TF_OK)
            status = ds9_measure_range(m->job, &fit, m->job->ranges.range[0], &measured, err);
        else if (fitted != TF_EDATA && fitted != TF_ESOLVE)
            status = tf_error_set(err, fitted, "%s", fit.failure.text);
    }
    if (status == TF_OK && measured.overlaps)
        status = put_spaxel(m, &fit.made.series, measured.result.estimate, err);
    tf_fit_clear(&fit.made);
    return status;
}

static tf_status map_run(void *context, int member, size_t run, size_t link, tf_error *err)
{
    mapping *m = context;
    tf_status status = TF_OK;

    (void)link;
    for (size_t i = run * RUN; status == TF_OK && i < m->count && i < (run + 1) * RUN; i++)
        status = map_spaxel(m, &m->mapper[member], i, err);
    return status;
}

static bool show_progress(void *context, const char *stage, double fraction)
{
    mapping *m = context;

    if (m->job->parameters.verbose && console_seconds() - m->printed >= between_lines) {
        console_print("  %s %d%%", stage, (int)(100 * fraction));
        m->printed = console_seconds();
    }
    return true;
}

static tf_status map_all(mapping *m, tf_error *err)
{
    const int size = tf_input_is_reentrant() ? m->job->parameters.settings.fit.nthreads : 1;
    const tf_team team = {size, show_progress, m, "mapping", 0, 1};

    m->mapper = calloc((size_t)size, sizeof *m->mapper);
    if (!m->mapper)
        return tf_no_memory(err);
    const tf_status status = tf_team_run(&team, (m->count + RUN - 1) / RUN, 1, map_run, m, err);
    for (int i = 0; i < size; i++) {
        tf_input_close(m->mapper[i].input);
        tf_work_free(m->mapper[i].work);
    }
    free(m->mapper);
    return status;
}

/* Widens the target to all the spaxels of the displayed cube. */
static tf_status take_cube(ds9_target *target, int axis[2], size_t *count, tf_error *err)
{
    const int spectral = target->layout.axis;

    if (target->layout.naxes < 3 || (spectral < 2 && target->layout.shape[spectral] > 1 &&
                                     target->frame.axis[TF_FRAME_Z] != spectral))
        return tf_error_set(err, TF_EDATA, "%s is not a cube, so it has no maps",
                            target->name.text);
    *count = 1;
    for (int a = 0, found = 0; found < 2; a++) {
        if (a == spectral)
            continue;
        axis[found++] = a;
        target->low[a] = 1;
        target->high[a] = target->layout.shape[a];
        *count *= (size_t)target->high[a];
    }
    return TF_OK;
}

static tf_status write_maps(const mapping *m, const int axis[2], tf_error *err)
{
    const ds9_job *j = m->job;
    tf_header cards = {0};

    tf_format_stamp(&cards);
    tf_header_put_text(&cards, "TFINPUT", m->section.text, "input");
    tf_settings_put(&m->settings, "range restwave bayes", &cards);
    if (j->target.layout.naxes == 3 && axis[1] == 1)
        tf_header_put_text(&cards, "TFCUBE", j->target.name.text, "whose spaxels these pixels are");

    const tf_status status = tf_maps_write(m->maps, j->output, j->parameters.clobber, &cards, err);
    tf_header_free(&cards);
    return status;
}

/* Loads the maps of area, velocity or centre, and width into frames, in place of earlier ones, and
 * tiles them with the current frame. View and crosshair are locked, by the sky or else by pixel.
 *
 * Given:    line  how the names of a listed line's maps start, such as "HA"; else NULL
 */
static tf_status show_maps(const ds9_job *j, const char *line, bool velocity, bool wcs,
                           tf_error *err)
{
    char *path = realpath(j->output, NULL);
    FILE *script = tf_ds9_data(j->ds9);

    if (!path)
        return tf_error_set(err, TF_EIO, "%s is gone, and cannot be shown", j->output);
    tf_ds9_allow_overlap(j->ds9);
    (void)fprintf(script, "%s\ntfds9::load_maps", task_ds9_map_frames);
    tf_ds9_put_tcl_word(script, path);
    tf_ds9_put_tcl_word(script, line ? line : "");
    (void)fprintf(script, " AREA %s WIDTH", velocity ? "VELOCITY" : "CENTER");
    tf_ds9_send(j->ds9, "tcl");
    free(path);
    tf_ds9_set(j->ds9, "tile yes");
    tf_ds9_set(j->ds9, "zoom to fit");
    tf_ds9_set(j->ds9, "zoom 0.85"); /* leaves room for the titles */
    tf_ds9_set(j->ds9, "lock frame %s", wcs ? "wcs" : "image");
    tf_ds9_set(j->ds9, "lock crosshair %s", wcs ? "wcs" : "image");
    return tf_ds9_status(j->ds9, err);
}

static tf_status map_range(mapping *m, const int axis[2], tf_error *err)
{
    const ds9_job *j = m->job;
    const ds9_target *target = &j->target;
    tf_status status = tf_maps_open(target->frame.path, target->layout.y.hdu, axis, &m->maps, err);

    m->settings.fit.nthreads = 1;
    if (status == TF_OK)
        status = map_all(m, err);
    if (status == TF_OK && m->nmeasured == 0)
        status = tf_error_set(err, TF_EDATA, "%s: no spaxel has a fit in range=%s",
                              target->name.text, param_string(j->par, "range"));
    if (status == TF_OK)
        status = write_maps(m, axis, err);
    if (status == TF_OK)
        status = show_maps(j, NULL, !isnan(m->rest), tf_maps_have_wcs(m->maps), err);
    if (status == TF_OK && j->parameters.verbose)
        console_print("  measured %zu of %zu spaxels, and wrote %s", (size_t)m->nmeasured, m->count,
                      j->output);
    tf_maps_close(m->maps);
    return status;
}

static tf_status map_lines(ds9_job *j, mapping *m, tf_error *err)
{
    const line_maps_request request = {m->section.text, j->output, {show_progress, m}};
    line_maps *maps = NULL;
    tf_status status = TF_OK;

    j->exit_status = line_maps_make(j->par, &j->parameters, &request, &maps);
    if (j->exit_status == TASK_DONE)
        status = show_maps(j, line_maps_best(maps, m->rest), true, line_maps_have_wcs(maps), err);
    line_maps_close(maps);
    return status;
}

tf_status ds9_make_maps(ds9_job *j, tf_error *err)
{
    mapping m = {.job = j,
                 .settings = j->parameters.settings,
                 .rest = j->parameters.settings.measure.restwave,
                 .printed = console_seconds()};
    const bool search = m.settings.method == TF_METHOD_SEARCH;
    ds9_target *target = &j->target;
    int axis[2] = {0, 1};

    if ((j->ranges.count != 1 && !search) || !*j->output)
        return tf_error_set(err, TF_EARG, "maps need %s",
                            *j->output ? "lines, or one range to measure, such as range=6540:6590"
                                       : "a file; give output");
    tf_status status = ds9_job_locate(j, DS9_MAPS, err);
    if (status == TF_OK && tf_path_same_file(j->output, target->frame.path))
        status = tf_error_set(err, TF_EARG, "output=%s is the cube; name another", j->output);
    if (status == TF_OK)
        status = take_cube(target, axis, &m.count, err);
    if (status != TF_OK)
        return status;
    m.section = ds9_target_section(target);
    if (search)
        return map_lines(j, &m, err);
    if (tf_restwave_check(m.rest, j->ranges.range->low, j->ranges.range->high, err) != TF_OK)
        return TF_EARG;
    return map_range(&m, axis, err);
}
