#include "table/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/string/append.h"
#include "base/string/c_locale.h"
#include "table/load.h"

static tf_status count_series(tf_input *input, tf_error *err)
{
    for (size_t g = 0; g < input->plan.ngroups; g++) {
        tf_group *group = &input->plan.group[g];
        int64_t points = group->grid.count[group->grid.axis];

        if (points > TF_MAX_POINTS)
            return tf_error_set(err, TF_EDATA, "a series has %" PRId64 " points; the limit is %d",
                                points, TF_MAX_POINTS);
        group->before = input->total;
        input->total += (size_t)tf_group_series(group);
        if (input->total > TF_MAX_SERIES)
            return tf_error_set(err, TF_EDATA,
                                "has more than the limit of %d series; give a section",
                                TF_MAX_SERIES);
    }
    input->count = input->total;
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
    return plan->group->axis->aperture(plan->group->axis, position, aperture);
}

static tf_status choose_apertures(tf_input *input, tf_error *err)
{
    int64_t least = INT64_MAX, most = INT64_MIN;

    input->count = 0;
    for (size_t series = 0, room = 0; series < input->total; series++) {
        int64_t aperture;

        iraf_aperture(&input->plan, series, &aperture);
        least = aperture < least ? aperture : least;
        most = aperture > most ? aperture : most;
        if (!tf_ranges_contain(&input->plan.request.apertures, (double)aperture))
            continue;
        if (!tf_array_reserve(&input->chosen, &room, input->count + 1, sizeof *input->chosen))
            return tf_no_memory(err);
        input->chosen[input->count++] = (uint32_t)series;
    }
    if (input->count == 0)
        return tf_error_set(
            err, TF_EDATA, "apertures selects nothing; the file's run from %" PRId64 " to %" PRId64,
            least, most);
    return TF_OK;
}

static void add_to_label(tf_series *series, const char *text)
{
    tf_append(series->label, TF_TEXT_SIZE, "%s%s", series->label[0] && *text ? " " : "", text);
}

static void label_series(const tf_plan *plan, const tf_group *group, tf_series *series)
{
    const tf_source *y = &group->array[TF_ROLE_Y];
    const tf_grid *grid = &group->grid;
    char text[TF_TEXT_SIZE] = "";
    int64_t position[TF_MAX_AXES];
    const tf_subset *part =
        tf_group_locate(group, (int64_t)(series->number - 1 - group->before), position);

    if (y->hdu > 0)
        tf_append(series->label, TF_TEXT_SIZE, "HDU %d", y->hdu);
    if (y->store == TF_STORAGE_IMAGE && (grid->naxes > 1 || group->is_section))
        tf_grid_describe(grid, position, text);
    for (int a = TF_TABLE_AXES; y->store == TF_STORAGE_TABLE && a-- > 0;)
        if (a != grid->axis && (grid->shape[a] > 1 || a == TF_ROW_AXIS))
            tf_append(text, sizeof text, "%s%s %" PRId64, *text ? " " : "",
                      a == TF_ROW_AXIS ? "row" : "element", position[a] + 1);
    add_to_label(series, text);
    if (iraf_aperture(plan, series->number - 1, &series->aperture) && grid->naxes > 1)
        tf_append(series->label, TF_TEXT_SIZE, " aperture %" PRId64, series->aperture);
    if (group->is_band) {
        add_to_label(series, group->y_name);
        tf_append(series->band, TF_TEXT_SIZE, "%s", group->y_name);
    }
    if (part) {
        add_to_label(series, part->label);
        tf_append(series->filter, TF_TEXT_SIZE, "%s", part->filter);
        tf_append(series->band, TF_TEXT_SIZE, "%s", part->band);
        tf_append(series->target, TF_TEXT_SIZE, "%s", part->target);
        if (strncmp(part->label, "block ", strlen("block ")) != 0)
            tf_append(series->object, TF_TEXT_SIZE, "%s", part->target);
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

tf_status tf_input_list(tf_input *input, tf_error *err)
{
    const tf_status status = count_series(input, err);

    return status == TF_OK && input->plan.request.apertures.count > 0 ? choose_apertures(input, err)
                                                                      : status;
}

size_t tf_input_count(const tf_input *input)
{
    return input->count;
}

static tf_status read_series(tf_input *input, size_t index, tf_series *series, tf_error *err)
{
    const tf_plan *plan = &input->plan;

    if (index >= input->count)
        return tf_error_set(err, TF_EARG, "there is no series %zu", index + 1);
    size_t number = input->chosen ? input->chosen[index] : index;
    const tf_group *group = group_of(plan, number);
    series->number = number + 1;
    label_series(plan, group, series);
    name_series(group, series);

    const tf_status status = tf_series_load(
        group, &plan->request, (int64_t)(number - group->before), input->slab, series, err);
    return status == TF_OK ? input->complete(input, group, series, err) : status;
}

tf_status tf_input_read(tf_input *input, size_t index, tf_series *series, tf_error *err)
{
    tf_series_clear(series);

    const tf_status status = read_series(input, index, series, err);
    if (status != TF_OK)
        series->n = 0;
    if (status != TF_OK && input->name)
        tf_error_prefix(err, "%.400s: ", input->name);
    return status;
}

tf_status tf_input_series(tf_input *input, size_t index, const tf_series **series, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    const tf_status status = tf_input_read(input, index, &input->series, err);

    tf_c_locale_leave(locale);
    *series = &input->series;
    return status;
}

void tf_input_close(tf_input *input)
{
    if (!input)
        return;
    for (int role = 0; role < TF_ROLES; role++)
        free(input->slab[role].values);
    tf_series_free(&input->series);
    tf_plan_free(&input->plan);
    free(input->chosen);
    free(input->texts);
    if (input->release)
        input->release(input);
    free(input);
}
