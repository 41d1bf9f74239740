#include "read/input.h"

#include <stdlib.h>
#include <string.h>

#include "api/table.h"
#include "base/file/file_list.h"

#include "fits/result_hdus.h"
#include "read/cube_noise.h"
#include "read/detect/hdus.h"
#include "read/identity.h"

#include "read/wcs/axis_type.h"
#include "table/conventions/medium.h"
#include "table/conventions/references.h"

typedef struct {
    tf_input input;
    tf_file_plan plan;
    tf_input_info info;
    char *name, *path;
    const tf_group *sampled; /* the last cube whose noise was estimated */
    double correlation[2];
} file_input;

static tf_status read_references(const tf_file_plan *plan, const tf_group *group, tf_series *series,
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
    if (status != TF_OK || group->x_kind == TF_X_TIME)
        return status;
    char value[TF_TEXT_SIZE];
    tf_header_text(header, type.text, value);
    series->medium = tf_medium_of(header, value, series);
    return status;
}

static tf_status complete(tf_input *input, const tf_group *group, tf_series *series, tf_error *err)
{
    file_input *own = (file_input *)input;
    tf_status status = read_references(&own->plan, group, series, err);

    if (status == TF_OK)
        status = tf_identity_read(own->plan.file, input->count == 1, series, err);
    if (status != TF_OK || !input->plan.request.shared_noise || !group->in_cube)
        return status;
    if (own->sampled != group)
        status = tf_cube_noise(group, &input->plan.request, own->correlation, err);
    own->sampled = group;
    memcpy(series->correlation, own->correlation, sizeof series->correlation);
    return status;
}

static void release(tf_input *input)
{
    file_input *own = (file_input *)input;

    tf_fits_close(own->plan.file);
    tf_fits_close(own->plan.error_file);
    tf_text_table_free(own->plan.text);
    free(own->name);
    free(own->path);
}

static tf_status open_named(file_input *own, const char *name, tf_error *err)
{
    tf_file_plan *plan = &own->plan;
    tf_input_info *info = &own->info;
    size_t length = tf_file_name_length(name);

    plan->core = &own->input.plan;
    info->name = own->input.name = own->name = strdup(name);
    info->path = plan->path = own->path = strndup(name, length);
    if (!own->name || !own->path)
        return tf_no_memory(err);
    tf_status status = tf_suffix_parse(name + length, &plan->suffix, err);
    if (status == TF_OK)
        status = tf_detect_series(plan, err);
    if (status == TF_OK)
        status = tf_input_list(&own->input, err);
    info->count = own->input.count;
    info->total = own->input.total;
    info->is_fits = plan->file && !plan->is_votable;
    for (size_t g = 0; g < plan->core->ngroups; g++)
        info->is_cube |= plan->core->group[g].is_cube;
    for (int hdu = 0; plan->file && hdu < plan->file->nhdus; hdu++)
        info->is_result |=
            !plan->suffix.has_extension && tf_extension_is_result(plan->file->hdu[hdu].name);
    return status;
}

tf_status tf_input_open(const char *name, const tf_read_options *options, tf_input **input,
                        tf_error *err)
{
    file_input *own = calloc(1, sizeof *own);

    *input = NULL;
    if (!own)
        return tf_no_memory(err);
    own->input.complete = complete;
    own->input.release = release;

    tf_status status = tf_read_request_parse(options, &own->input.plan.request, err);
    if (status == TF_OK && (status = open_named(own, name, err)) != TF_OK)
        tf_error_prefix(err, "%.400s: ", name);
    if (status == TF_OK)
        *input = &own->input;
    else
        tf_input_close(&own->input);
    return status;
}

static tf_status open_name(void *name, const tf_read_options *options, tf_input **input,
                           tf_error *err)
{
    return tf_input_open(name, options, input, err);
}

tf_status tf_input_of_file(const char *name, const char *task, const tf_parameter *parameters,
                           tf_input **input, tf_error *err)
{
    return tf_input_for_task(open_name, (char *)name, task, parameters, input, err);
}

const tf_input_info *tf_input_describe(const tf_input *input)
{
    return &((const file_input *)input)->info;
}

const tf_file_plan *tf_input_plan(const tf_input *input)
{
    return &((const file_input *)input)->plan;
}

bool tf_input_is_reentrant(void)
{
    return fits_is_reentrant();
}
