#include "read/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/file/file_list.h"
#include "base/string/append.h"
#include "fits/result_hdus.h"
#include "read/cube_noise.h"
#include "read/detect/hdus.h"
#include "read/load.h"
#include "read/wcs/axis_type.h"
#include "table/conventions/medium.h"
#include "table/conventions/references.h"

struct tf_input {
    tf_input_info info;
    char *name, *path;
    tf_plan plan;
    uint32_t *chosen; /* [info.count] series from 0; NULL if all are */
    tf_slab slab[TF_ROLES];
    const tf_group *sampled; /* the last cube whose noise was estimated */
    double correlation[2];
};

static tf_status count_series(tf_input *input, tf_error *err)
{
    for (size_t g = 0; g < input->plan.ngroups; g++) {
        tf_group *group = &input->plan.group[g];
        int64_t points = group->grid.count[group->grid.axis];

        if (points > TF_MAX_POINTS)
            return tf_error_set(err, TF_EDATA, "a series has %" PRId64 " points; the limit is %d",
                                points, TF_MAX_POINTS);
        group->before = input->info.total;
        input->info.total += (size_t)tf_group_series(group);
        input->info.is_cube |= group->is_cube;
        if (input->info.total > TF_MAX_SERIES)
            return tf_error_set(err, TF_EDATA,
                                "has more than the limit of %d series; give a section",
                                TF_MAX_SERIES);
    }
    input->info.count = input->info.total;
    return TF_OK;
}

static const tf_group *group_of(const tf_plan *plan, size_t series)
{
    size_t low = 0, high = plan->ngroups;

    while (high - low > 1) {
        size_t middle = (low + high) / 2;

        *(plan->group[middle].before <= series ? &low : &high) = middle;
    }
    return &plan->group[low];
}

/* IRAF's number for a series. False in a file of several images, where the numbers would repeat. */
static bool iraf_aperture(const tf_plan *plan, size_t series, int64_t *aperture)
{
    int64_t position[TF_MAX_AXES];

    *aperture = (int64_t)series + 1;
    if (plan->ngroups > 1 || !plan->group->axis)
        return false;
    tf_group_locate(plan->group, (int64_t)series, position);
    return tf_wcs_axis_aperture(plan->group->axis, position, aperture);
}

static tf_status choose_apertures(tf_input *input, tf_error *err)
{
    int64_t least = INT64_MAX, most = INT64_MIN;

    input->info.count = 0;
    for (size_t series = 0, room = 0; series < input->info.total; series++) {
        int64_t aperture;

        iraf_aperture(&input->plan, series, &aperture);
        least = aperture < least ? aperture : least;
        most = aperture > most ? aperture : most;
        if (!tf_ranges_contain(&input->plan.request.apertures, (double)aperture))
            continue;
        if (!tf_array_reserve(&input->chosen, &room, input->info.count + 1, sizeof *input->chosen))
            return tf_no_memory(err);
        input->chosen[input->info.count++] = (uint32_t)series;
    }
    if (input->info.count == 0)
        return tf_error_set(
            err, TF_EDATA, "apertures selects nothing; the file's run from %" PRId64 " to %" PRId64,
            least, most);
    return TF_OK;
}

static tf_status open_named(tf_input *input, const char *name, tf_error *err)
{
    size_t length = tf_file_name_length(name);

    input->info.name = input->name = strdup(name);
    input->info.path = input->plan.path = input->path = strndup(name, length);
    if (!input->name || !input->path)
        return tf_no_memory(err);
    tf_status status = tf_suffix_parse(name + length, &input->plan.suffix, err);
    if (status == TF_OK)
        status = tf_detect_series(&input->plan, err);
    if (status == TF_OK)
        status = count_series(input, err);
    if (status == TF_OK && input->plan.request.apertures.count > 0)
        status = choose_apertures(input, err);
    input->info.is_fits = input->plan.file && !input->plan.is_votable;
    for (int hdu = 0; input->plan.file && hdu < input->plan.file->nhdus; hdu++)
        input->info.is_result |= !input->plan.suffix.has_extension &&
                                 tf_extension_is_result(input->plan.file->hdu[hdu].name);
    return status;
}

tf_status tf_input_open(const char *name, const tf_read_options *options, tf_input **input,
                        tf_error *err)
{
    *input = calloc(1, sizeof **input);
    tf_status status =
        *input ? tf_read_request_parse(options, &(*input)->plan.request, err) : tf_no_memory(err);

    if (status == TF_OK && (status = open_named(*input, name, err)) != TF_OK)
        tf_error_prefix(err, "%.400s: ", name);
    if (status != TF_OK) {
        tf_input_close(*input);
        *input = NULL;
    }
    return status;
}

const tf_input_info *tf_input_describe(const tf_input *input)
{
    return &input->info;
}

const tf_plan *tf_input_plan(const tf_input *input)
{
    return &input->plan;
}

static void add_to_label(tf_series *series, const char *text)
{
    tf_append(series->label, TF_TEXT_SIZE, "%s%s", series->label[0] && *text ? " " : "", text);
}

static void label_series(const tf_plan *plan, const tf_group *group, tf_series *series)
{
    const tf_file_array *y = &group->array[TF_ROLE_Y];
    const tf_grid *grid = &group->grid;
    char text[TF_TEXT_SIZE] = "";
    int64_t position[TF_MAX_AXES];
    const tf_subset *part =
        tf_group_locate(group, (int64_t)(series->number - 1 - group->before), position);

    if (y->file && y->hdu > 0)
        tf_append(series->label, TF_TEXT_SIZE, "HDU %d", y->hdu);
    if (y->store == TF_STORAGE_IMAGE && (grid->naxes > 1 || plan->suffix.naxes > 0))
        tf_grid_describe(grid, position, text);
    for (int a = TF_TABLE_AXES; y->store == TF_STORAGE_TABLE && a-- > 0;)
        if (a != grid->axis && (grid->shape[a] > 1 || a == TF_ROW_AXIS))
            tf_append(text, sizeof text, "%s%s %" PRId64, *text ? " " : "",
                      a == TF_ROW_AXIS ? "row" : "element", position[a] + 1);
    add_to_label(series, text);
    if (iraf_aperture(plan, series->number - 1, &series->aperture) && grid->naxes > 1)
        tf_append(series->label, TF_TEXT_SIZE, " aperture %" PRId64, series->aperture);
    if (group->is_band)
        add_to_label(series, group->y_name);
    if (part) {
        add_to_label(series, part->label);
        tf_append(series->filter, TF_TEXT_SIZE, "%s", part->filter);
    }
}

static void name_series(const tf_group *group, tf_series *series)
{
    const char *errors = group->source[TF_ROLE_ERROR], *flags = group->source[TF_ROLE_FLAG];

    series->x_kind = group->x_kind;
    series->y_kind = group->y_kind;
    memcpy(series->x_name, group->x_name, TF_TEXT_SIZE);
    memcpy(series->x_unit, group->x_unit, TF_TEXT_SIZE);
    memcpy(series->y_name, group->y_name, TF_TEXT_SIZE);
    memcpy(series->y_unit, group->y_unit, TF_TEXT_SIZE);
    memcpy(series->x_source, group->source[TF_ROLE_X], TF_TEXT_SIZE);
    memcpy(series->y_source, group->source[TF_ROLE_Y], TF_TEXT_SIZE);
    tf_append(series->error_source, TF_TEXT_SIZE, "%s", *errors ? errors : "none");
    if (group->error_kind > TF_ERRORS_SIGMA)
        tf_append(series->error_source, TF_TEXT_SIZE, " (%s)",
                  tf_error_kind_name(group->error_kind));
    tf_append(series->flag_source, TF_TEXT_SIZE, "%s", *flags ? flags : "none");
    if (*flags)
        tf_quality_describe(&group->quality, series->flag_source);
    if (group->source[TF_ROLE_EXTRA_FLAG][0] && group->quality.bits != 0)
        tf_append(series->flag_source, TF_TEXT_SIZE, ", %s != 0",
                  group->source[TF_ROLE_EXTRA_FLAG]);
    if (group->notes)
        tf_series_warn(series, "%s", group->notes);
}

static tf_status read_references(const tf_plan *plan, const tf_group *group, tf_series *series,
                                 tf_error *err)
{
    const int hdu = group->array[TF_ROLE_Y].hdu;
    const tf_header *header = NULL;
    tf_keyword type = tf_key("TUCD%d", group->array[TF_ROLE_X].column);
    tf_status status = plan->file ? tf_fits_header(plan->file, hdu, &header, err) : TF_OK;

    if (status != TF_OK)
        return status;
    tf_references_read(header, series);
    if (group->x_form == TF_X_AXIS) {
        status = tf_wcs_header(plan->file, hdu, &header, err);
        if (status == TF_OK)
            type = tf_key("CTYPE%d", tf_wcs_axis_number(header, group->grid.axis));
    }
    if (status == TF_OK && group->x_kind != TF_X_TIME)
        series->medium = tf_medium_of(header, type.text, series);
    return status;
}

static tf_status share_noise(tf_input *input, const tf_group *group, tf_series *series,
                             tf_error *err)
{
    const tf_status status = input->sampled == group ? TF_OK
                                                     : tf_cube_noise(group, &input->plan.request,
                                                                     input->correlation, err);

    input->sampled = group;
    memcpy(series->correlation, input->correlation, sizeof series->correlation);
    return status;
}

tf_status tf_input_read(tf_input *input, size_t index, tf_series *series, tf_error *err)
{
    const tf_plan *plan = &input->plan;

    tf_series_clear(series);
    if (index >= input->info.count)
        return tf_error_set(err, TF_EARG, "%s: there is no series %zu", input->name, index + 1);
    size_t number = input->chosen ? input->chosen[index] : index;
    const tf_group *group = group_of(plan, number);
    series->number = number + 1;
    label_series(plan, group, series);
    name_series(group, series);

    tf_status status = read_references(plan, group, series, err);
    if (status == TF_OK)
        status = tf_series_load(group, &plan->request, (int64_t)(number - group->before),
                                input->slab, series, err);
    if (status == TF_OK && plan->request.shared_noise && group->in_cube)
        status = share_noise(input, group, series, err);
    if (status != TF_OK) {
        series->n = 0;
        tf_error_prefix(err, "%.400s: ", input->name);
    }
    return status;
}

void tf_input_close(tf_input *input)
{
    if (!input)
        return;
    for (int role = 0; role < TF_ROLES; role++)
        free(input->slab[role].values);
    tf_plan_free(&input->plan);
    free(input->chosen);
    free(input->name);
    free(input->path);
    free(input);
}

bool tf_input_is_reentrant(void)
{
    return fits_is_reentrant();
}
