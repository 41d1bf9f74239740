#include "read/detect/hdus.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/text_file.h"
#include "base/order.h"
#include "base/string/append.h"
#include "fits/header_put.h"
#include "fits/result_hdus.h"
#include "read/detect/companions.h"
#include "read/detect/image.h"
#include "read/text/layout.h"
#include "read/votable/votable.h"
#include "read/wcs/axis_type.h"
#include "table/choose/probe.h"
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
    int measured;                    /* the first table that has errors for some column, or 0 */
    int first_unidentified;
    int monotonic; /* the first of those that could be wavelengths, or 0 */
} hdu_search;

static tf_status plan_table(tf_file_plan *plan, const tf_table *table, tf_confidence *confidence,
                            tf_error *err)
{
    const tf_status status = tf_plan_table(plan->core, table, confidence, err);

    if (plan->suffix.naxes > 0 && table->nrows > 0)
        return tf_error_set(err, TF_EDATA, "a table takes no section; use sample or apertures");
    return status;
}

static bool has_errors(const tf_table *table)
{
    for (int c = 0; c < table->ncolumns; c++)
        if (tf_name_error_kind(&table->column[c].name) != TF_ERRORS_NONE)
            return true;
    return false;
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
    if (!state->measured && *confidence >= TF_CONFIDENCE_PARTIAL && has_errors(&table))
        state->measured = hdu;
    tf_fits_table_free(&table);

    /* A table of the sky or of a model has the same columns as one of data. */
    const tf_name name = tf_name_parse(plan->file->hdu[hdu].name);
    if ((tf_name_has(&name, TF_MODELS) || strstr(name.key, "bestfit")) &&
        !tf_name_has(&name, "sub subtracted corr corrected no") &&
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

/* Whether an image lies on the grid of the first one taken. */
static bool shares_grid(hdu_search *state, int hdu)
{
    tf_fits *file = state->plan->file;
    const tf_header *header;

    if (state->plan->core->ngroups == 0)
        return false;
    int first = state->plan->core->group->array[TF_ROLE_Y].hdu;
    if (!tf_hdu_same_shape(&file->hdu[first], &file->hdu[hdu]) ||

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

/* The middle of the middle line of an image on the group's grid. Returns its length. */
static size_t read_sample(tf_fits *file, int hdu, const tf_grid *grid, double *values)
{
    const tf_source image = tf_fits_image(file, hdu);
    const int64_t n =
        grid->count[grid->axis] < TF_PROBE_SIZE ? grid->count[grid->axis] : TF_PROBE_SIZE;
    int64_t position[TF_MAX_AXES];

    for (int a = 0; a < TF_MAX_AXES; a++)
        position[a] =
            grid->start[a] + grid->step[a] * ((grid->count[a] - (a == grid->axis ? n : 0)) / 2);

    const tf_location place = tf_source_place(&image, grid, position);
    return tf_source_read(&image, &place, NULL, (size_t)n, NULL, values, NULL) == TF_OK ? (size_t)n
                                                                                        : 0;
}

/* Whether an image of unknown name is, by its values, the flags, errors or model of the first one
 * taken. It is noted if it would have been fitted, or if it could supply what that lacks. */
static bool is_companion(hdu_search *state, int hdu)
{
    static const struct {
        const char *errtype;
        double power;
    } FORMS[] = {{"sigma", 1}, {"var", 0.5}, {"ivar", -0.5}};
    const tf_read_request *request = &state->plan->core->request;
    tf_group *first = state->plan->core->group;
    tf_fits *file = state->plan->file;
    const bool wants_errors = first->error_kind == TF_ERRORS_NONE && !request->no_errors;
    double y[TF_PROBE_SIZE], own[TF_PROBE_SIZE], sigma[TF_PROBE_SIZE];
    size_t zeros = 0, whole = 0;

    if (state->has_named_data && !wants_errors && first->source[TF_ROLE_FLAG][0])
        return false;
    const size_t n = read_sample(file, hdu, &first->grid, own);
    if (n == 0 || read_sample(file, first->array[TF_ROLE_Y].hdu, &first->grid, y) != n)
        return false;
    for (size_t i = 0; i < n; i++) {
        zeros += own[i] == 0;
        whole += own[i] == floor(own[i]);
    }

    const double noise = tf_probe_scatter(n, y, NULL);
    if (!(noise > 0) ||
        (state->planes[hdu].companion[TF_PLANE_ERROR] >= 0 &&
         state->planes[hdu].companion[TF_PLANE_ERROR] != first->array[TF_ROLE_ERROR].hdu))
        return false;
    if (whole == n && 2 * zeros > n) {
        if (request->has_bitmask && !first->source[TF_ROLE_FLAG][0]) {
            tf_image_use_hdu(&(tf_image){.group = first}, TF_ROLE_FLAG, file, hdu);
            first->quality = tf_quality_choose(NULL, &(tf_name){0}, request);
        } else if (zeros < n || !state->has_named_data) {
            tf_note(&first->notes, "skipped HDU %d, %s, which looks like flags%s", hdu,
                    file->hdu[hdu].name,
                    first->source[TF_ROLE_FLAG][0] ? "" : "; bitmask=all applies them");
        }
        return true;
    }

    /* Another spectrum would be as noisy as this one. */
    if (tf_probe_scatter(n, own, NULL) > noise / 3 && tf_probe_scatter(n, own, own) > 0.1)
        return false;
    for (size_t k = 0; wants_errors && k < sizeof FORMS / sizeof *FORMS; k++) {
        for (size_t i = 0; i < n; i++)
            sigma[i] = own[i] > 0 ? pow(own[i], FORMS[k].power) : own[i];
        if (tf_probe_fits_scatter(n, y, sigma)) {
            tf_note(&first->notes,
                    "no errors are used, but HDU %d, %s, looks like them; errimage='[%d]' "
                    "errtype=%s takes them",
                    hdu, file->hdu[hdu].name, hdu, FORMS[k].errtype);
            return true;
        }
    }
    for (size_t i = 0; i < n; i++)
        sigma[i] = isnan(y[i] - own[i]) ? INFINITY : fabs(y[i] - own[i]);
    if (state->has_named_data ||
        !(tf_probe_scatter(n, own, NULL) < noise / 3 && tf_order_median(n, sigma) < 2 * noise))
        return false;
    tf_note(&first->notes,
            "skipped HDU %d, %s, which looks like a model of the data; to fit it, add [%d] to the "
            "file's name",
            hdu, file->hdu[hdu].name, hdu);
    return true;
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
    if (!shares_grid(state, hdu))
        return !state->has_named_data;
    if (plan->core->group->array[TF_ROLE_Y].hdu > 0 && own->name[0])
        return !is_companion(state, hdu) && !state->has_named_data;
    const tf_source *x = &plan->core->group->array[TF_ROLE_X];

    if (x->owner && x->hdu == hdu)
        return false;
    list_hdu(state, hdu, state->unidentified);
    state->first_unidentified = state->first_unidentified ? state->first_unidentified : hdu;
    if (!state->monotonic && tf_planes_monotonic(plan->file, hdu, plan->core->group->grid.axis, -1))
        state->monotonic = hdu;
    return false;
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

static bool is_read(const tf_plan *plan, int hdu)
{
    for (size_t g = 0; g < plan->ngroups; g++)
        if (plan->group[g].array[TF_ROLE_Y].hdu == hdu)
            return true;
    return false;
}

/* The file's name with that HDU, as a word of a command. */
static tf_string with_hdu(const tf_file_plan *plan, int hdu)
{
    tf_string name = {""};

    tf_string_add(&name, "%s[%d]", plan->path, hdu);
    return tf_shell_word(name.text);
}

static tf_status report_skipped(const hdu_search *state, tf_error *err)
{
    const tf_read_request *request = &state->plan->core->request;
    tf_group *first = state->plan->core->group;
    int hdu = first->array[TF_ROLE_Y].hdu;

    if (state->skipped[0])
        tf_note(&first->notes, "skipped HDU%s; to read one, add its brackets to the file's name",
                state->skipped);
    if (state->measured && !state->plan->file->hdu[hdu].is_image &&
        first->error_kind == TF_ERRORS_NONE && !request->no_errors && !state->skipped[0] &&
        !is_read(state->plan->core, state->measured))
        tf_note(&first->notes,
                "HDU %d has no errors, and may be a model; HDU %d has some, and is skipped; to "
                "read it, add [%d] to the file's name",
                hdu, state->measured, state->measured);
    if (state->unidentified[0] && first->x_kind == TF_X_PIXEL &&
        (state->monotonic || tf_planes_monotonic(state->plan->file, hdu, first->grid.axis, -1)))
        return tf_error_set(
            err, TF_EDATA,
            "of the images [%d]%s, [%d] seems to hold wavelengths" TF_ADVICE
            "input=%s xcolumn='[%d]'",
            hdu, state->unidentified, state->monotonic ? state->monotonic : hdu,
            with_hdu(state->plan, state->monotonic ? hdu : state->first_unidentified).text,
            state->monotonic ? state->monotonic : hdu);
    if (!state->unidentified[0] || first->error_kind != TF_ERRORS_NONE || request->no_errors)
        return TF_OK;
    if (hdu > 0 && state->planes[hdu].role == TF_PLANE_UNKNOWN)
        return tf_error_set(
            err, TF_EDATA,
            "cannot tell what the images [%d]%s hold; errimage can name any errors" TF_ADVICE
            "input=%s",
            hdu, state->unidentified, with_hdu(state->plan, hdu).text);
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

static tf_status detect_in_text(tf_file_plan *plan, char *bytes, size_t size, tf_error *err)
{
    tf_confidence confidence;
    tf_status status = tf_text_table_parse(bytes, size, &plan->text, err);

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
    tf_file_kind kind = TF_FILE_FITS;
    char *bytes = NULL, *notes = NULL;
    size_t size = 0;
    tf_status status = tf_file_identify(plan->path, &kind, err);

    plan->is_votable = kind == TF_FILE_VOTABLE;
    if (status == TF_OK)
        status = kind == TF_FILE_TEXT || plan->is_votable
                     ? tf_text_file_load(plan->path, &bytes, &size, err)
                     : tf_fits_open(plan->path, kind, &plan->file, err);
    if (status == TF_OK && kind == TF_FILE_TEXT)
        return detect_in_text(plan, bytes, size, err);
    if (status == TF_OK && plan->is_votable)
        status = tf_votable_parse(bytes, size, &plan->file, &notes, err);
    free(bytes);
    if (status == TF_OK)
        status = detect_in_fits(plan, err);
    if (status == TF_OK && notes)
        tf_note(&plan->core->group->notes, "%s", notes);
    free(notes);
    return status;
}
