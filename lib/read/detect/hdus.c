#include "read/detect/hdus.h"

#include <stdlib.h>
#include <string.h>

#include "base/file/text_file.h"
#include "base/string/append.h"
#include "fits/header_put.h"
#include "fits/result_hdus.h"
#include "read/detect/companions.h"
#include "read/detect/image.h"
#include "read/text/layout.h"
#include "read/votable/votable.h"
#include "read/wcs/axis_type.h"
#include "table/choose/table.h"

/* The plan holds the groups of the HDUs with the highest confidence so far. Where those all failed,
 * it holds none. */
typedef struct {
    tf_file_plan *plan;
    tf_plane *planes;
    bool has_named_data;
    int level; /* a tf_confidence; -1 at first */
    tf_status failure;
    tf_error reason;
    char skipped[TF_TEXT_SIZE];      /* HDUs of equal confidence that were left out */
    char unidentified[TF_TEXT_SIZE]; /* images on the data's grid, of unknown meaning */
    int monotonic;                   /* the first of those that could be wavelengths, or 0 */
} hdu_search;

static tf_status plan_table(tf_file_plan *plan, const tf_table *table, tf_confidence *confidence,
                            tf_error *err)
{
    const tf_status status = tf_plan_table(plan->core, table, confidence, err);

    if (plan->suffix.naxes > 0 && table->nrows > 0)
        return tf_error_set(err, TF_EDATA, "a table takes no section; use sample or apertures");
    return status;
}

static tf_status plan_hdu(hdu_search *state, int hdu, tf_confidence *confidence, tf_error *err)
{
    tf_file_plan *plan = state->plan;
    tf_table table;

    *confidence = TF_CONFIDENCE_NONE;
    if (plan->file->hdu[hdu].naxes > 0)
        return tf_image_plan(plan, state->planes, hdu, confidence, err);
    if (plan->file->hdu[hdu].is_image)
        return tf_error_set(err, TF_EDATA, "that HDU holds no data");
    tf_status status = tf_fits_table(plan->file, hdu, &table, err);
    if (status == TF_OK)
        status = plan_table(plan, &table, confidence, err);
    tf_fits_table_free(&table);

    /* A table of the sky or of a model has the same columns as one of data. */
    const tf_name name = tf_name_parse(plan->file->hdu[hdu].name);
    if (tf_name_has(&name, TF_MODELS) && !tf_name_has(&name, "sub subtracted corr corrected no") &&
        *confidence > TF_CONFIDENCE_PARTIAL)
        *confidence = TF_CONFIDENCE_PARTIAL;
    return status;
}

static void list_hdu(const hdu_search *state, int hdu, char *list)
{
    tf_append(list, TF_TEXT_SIZE, " ");
    tf_fits_name(state->plan->file, hdu, list, TF_TEXT_SIZE);
}

/* Whether a later group is more of the same, rather than another kind of product. */
static bool belongs(const tf_file_plan *plan, const tf_group *first, const tf_group *later)
{
    const tf_source *errors = &first->array[TF_ROLE_ERROR], *others = &later->array[TF_ROLE_ERROR];

    if (first->array[TF_ROLE_Y].store != later->array[TF_ROLE_Y].store ||
        first->is_cube != later->is_cube)
        return false;
    if (plan->core->request.errimage)
        return errors->hdu != others->hdu;
    /* A column's number means something else in each kind of table. */
    if (plan->core->request.ycolumn && first->array[TF_ROLE_Y].store == TF_STORAGE_TABLE)
        return strcmp(first->y_name, later->y_name) == 0;
    return first->x_kind == later->x_kind;
}

static tf_status consider(hdu_search *state, int hdu, tf_error *err)
{
    tf_file_plan *plan = state->plan;
    size_t before = plan->core->ngroups;
    tf_confidence confidence;
    tf_error reason = {""};
    tf_status status = plan_hdu(state, hdu, &confidence, &reason);

    if (status == TF_ENOMEM)
        return tf_no_memory(err);
    if (status != TF_OK || (int)confidence < state->level)
        tf_plan_drop(plan->core, before, plan->core->ngroups);
    if ((int)confidence > state->level) {
        char name[TF_TEXT_SIZE] = "";

        tf_plan_drop(plan->core, 0, before);
        state->level = (int)confidence;
        state->failure = status;
        state->reason = reason;
        state->skipped[0] = '\0';
        tf_fits_name(plan->file, hdu, name, sizeof name);
        if (hdu > 0)
            tf_error_prefix(&state->reason, "HDU %s: ", name);
    } else if ((int)confidence == state->level && state->failure != TF_OK) {
        tf_plan_drop(plan->core, before, plan->core->ngroups);
    } else if ((int)confidence == state->level &&
               (status != TF_OK || !belongs(plan, plan->core->group, &plan->core->group[before]))) {
        tf_plan_drop(plan->core, before, plan->core->ngroups);
        list_hdu(state, hdu, state->skipped);
    }
    return TF_OK;
}

/* Whether an image lies on the grid of the first one taken, with no name to tell it from that
 * one's errors, sky or model. */
static bool is_unidentified(hdu_search *state, int hdu)
{
    tf_fits *file = state->plan->file;
    const tf_header *header;

    if (state->plan->core->ngroups == 0)
        return false;
    int first = state->plan->core->group->array[TF_ROLE_Y].hdu;
    if (!tf_hdu_same_shape(&file->hdu[first], &file->hdu[hdu]) ||
        (first > 0 && file->hdu[hdu].name[0]) ||
        tf_fits_header(file, first, &header, NULL) != TF_OK)
        return false;

    /* The file holds one extension's header at a time. */
    tf_header kept = {0};
    tf_header_append(&kept, header);
    bool same_grid = !kept.failed && tf_fits_header(file, hdu, &header, NULL) == TF_OK &&
                     tf_wcs_agree(&kept, header);
    tf_header_free(&kept);
    return same_grid;
}

static bool is_candidate(hdu_search *state, int hdu)
{
    const tf_file_plan *plan = state->plan;
    const tf_hdu *own = &plan->file->hdu[hdu];
    tf_plane_role role = state->planes[hdu].role;

    if (!own->is_image) {
        tf_name name = tf_name_parse(own->name);

        return !tf_extension_is_result(own->name) && !strstr(name.key, "gti");
    }
    if (plan->core->ngroups > 0 &&
        tf_image_error_hdu(plan, plan->core->group->array[TF_ROLE_Y].hdu, 0) == hdu)
        return false;
    if (role != TF_PLANE_UNKNOWN || hdu == 0)
        return role == TF_PLANE_DATA || role == TF_PLANE_UNKNOWN;
    if (is_unidentified(state, hdu)) {
        const tf_source *x = &plan->core->group->array[TF_ROLE_X];

        if (x->owner && x->hdu == hdu)
            return false;
        list_hdu(state, hdu, state->unidentified);
        if (!state->monotonic &&
            tf_planes_monotonic(plan->file, hdu, plan->core->group->grid.axis, -1))
            state->monotonic = hdu;
        return false;
    }
    return !state->has_named_data;
}

/* If no HDU is a candidate: the TF_FIT of an earlier fit to a text file, or any image. */
static int last_resort(const tf_fits *file)
{
    for (int hdu = 0; hdu < file->nhdus; hdu++)
        if (strcmp(file->hdu[hdu].name, tf_extension_names[TF_EXT_FIT]) == 0 ||
            (file->hdu[hdu].naxes > 0 && !tf_extension_is_result(file->hdu[hdu].name)))
            return hdu;
    return -1;
}

static tf_status report_skipped(const hdu_search *state, tf_error *err)
{
    const tf_read_request *request = &state->plan->core->request;
    tf_group *first = state->plan->core->group;
    int hdu = first->array[TF_ROLE_Y].hdu;

    if (state->skipped[0])
        tf_note(&first->notes, "skipped HDU%s; to read one, add its brackets to the file's name",
                state->skipped);
    if (state->unidentified[0] && first->x_kind == TF_X_PIXEL &&
        (state->monotonic || tf_planes_monotonic(state->plan->file, hdu, first->grid.axis, -1)))
        return tf_error_set(err, TF_EDATA,
                            "of the images [%d]%s, [%d] seems to hold wavelengths; add the data's "
                            "number to the file's name, and to use them set xcolumn=[%d]",
                            hdu, state->unidentified, state->monotonic ? state->monotonic : hdu,
                            state->monotonic ? state->monotonic : hdu);
    if (!state->unidentified[0] || first->error_kind != TF_ERRORS_NONE || request->no_errors)
        return TF_OK;
    if (hdu > 0 && state->planes[hdu].role == TF_PLANE_UNKNOWN)
        return tf_error_set(err, TF_EDATA,
                            "cannot tell what the images [%d]%s hold; add the data's number to "
                            "the file's name, and set errimage to that of any errors",
                            hdu, state->unidentified);
    tf_note(&first->notes, "the images%s are not labelled; if one has the errors, set errimage",
            state->unidentified);
    return TF_OK;
}

static tf_status detect_in_hdus(hdu_search *state, tf_error *err)
{
    const tf_fits *file = state->plan->file;
    tf_status status = TF_OK;

    for (int hdu = 1; hdu < file->nhdus; hdu++)
        state->has_named_data |= state->planes[hdu].role == TF_PLANE_DATA;
    for (int hdu = 0; status == TF_OK && hdu < file->nhdus; hdu++)
        if (is_candidate(state, hdu))
            status = consider(state, hdu, err);
    if (status == TF_OK && state->level < 0 && last_resort(file) >= 0)
        status = consider(state, last_resort(file), err);
    if (status != TF_OK)
        return status;
    if (state->level < 0)
        return tf_error_set(err, TF_EDATA,
                            "holds no image or table of data; the TF_ extensions of a result are "
                            "for tfplot, tfeval and tfmeasure");
    if (state->failure != TF_OK)
        return tf_error_set(err, state->failure, "%s", state->reason.text);
    return report_skipped(state, err);
}

static tf_status detect_in_fits(tf_file_plan *plan, tf_error *err)
{
    hdu_search state = {.plan = plan, .level = -1};
    tf_confidence confidence;
    int hdu;
    tf_status status = tf_planes_of_file(plan->file, &state.planes, err);

    if (status == TF_OK)
        status = tf_companions_find(plan->file, state.planes, err);
    if (status == TF_OK && !plan->suffix.has_extension)
        status = detect_in_hdus(&state, err);
    else if (status == TF_OK &&
             (status = tf_fits_find(plan->file, &plan->suffix, &hdu, err)) == TF_OK)
        status = plan_hdu(&state, hdu, &confidence, err);
    free(state.planes);
    return status;
}

static tf_status detect_in_text(tf_file_plan *plan, tf_error *err)
{
    char *bytes;
    size_t size;
    tf_confidence confidence;
    tf_status status = tf_text_file_load(plan->path, &bytes, &size, err);

    if (status != TF_OK) {
        free(bytes);
        return status;
    }
    status = tf_text_table_parse(bytes, size, &plan->text, err);
    if (status != TF_OK)
        return status;
    if (plan->suffix.has_extension)
        return tf_error_set(err, TF_EDATA,
                            "text has no extensions; use apertures to pick a series");
    tf_table table = tf_text_table_view(plan->text);
    status = plan_table(plan, &table, &confidence, err);
    if (status == TF_OK && plan->text->notes)
        tf_note(&plan->core->group->notes, "%s", plan->text->notes);
    return status;
}

tf_status tf_detect_series(tf_file_plan *plan, tf_error *err)
{
    tf_file_kind kind;
    tf_status status = tf_file_identify(plan->path, &kind, err);

    if (status != TF_OK)
        return status;
    if (kind == TF_FILE_TEXT)
        return detect_in_text(plan, err);
    plan->is_votable = kind == TF_FILE_VOTABLE;
    status = plan->is_votable ? tf_votable_open(plan->path, &plan->file, err)
                              : tf_fits_open(plan->path, kind, &plan->file, err);
    return status == TF_OK ? detect_in_fits(plan, err) : status;
}
