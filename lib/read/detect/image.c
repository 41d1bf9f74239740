#include "read/detect/image.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "base/string/number.h"
#include "read/wcs/axis_coords.h"
#include "read/wcs/axis_type.h"

static const tf_hdu *hdu_of(const tf_image *image)
{
    return &image->plan->file->hdu[image->hdu];
}

static const char *band_word(const tf_image *image)
{
    return image->bands.axis == 0 ? "column" : image->bands.axis == 1 ? "row" : "band";
}

void tf_image_use_band(tf_image *image, tf_role role, int64_t band, const char *label)
{
    tf_group *group = image->group;
    tf_source *array = &group->array[role];
    int axis = image->bands.axis;

    *array = tf_fits_image(image->plan->file, image->hdu);
    array->first = band * array->stride[axis];
    array->stride[axis] = 0;
    group->source[role][0] = '\0';
    tf_append(group->source[role], TF_TEXT_SIZE, "%s %" PRId64 "%s%s", band_word(image), band + 1,
              *label ? ", " : "", label);
}

void tf_image_use_hdu(tf_image *image, tf_role role, tf_fits *file, int hdu)
{
    image->group->array[role] = tf_fits_image(file, hdu);
    tf_append(image->group->source[role], TF_TEXT_SIZE, "image ");
    tf_fits_name(file, hdu, image->group->source[role], TF_TEXT_SIZE);
}

/* The band, from 0, that a parameter numbers; -1 if it is no number. */
static int64_t requested_band(const char *text)
{
    return text && tf_number_integer(text) > 0 ? tf_number_integer(text) - 1 : -1;
}

/* In an image whose lines are x, y and errors, the axis that counts those lines; or -1. A 3-D image
 * also has an axis of orders, told apart because its second line is monotonic too. */
static int unlabelled_axis(const tf_image *image, int along)
{
    const tf_hdu *hdu = hdu_of(image);
    tf_fits *file = image->plan->file;
    bool told = requested_band(image->plan->core->request.xcolumn) >= 0;

    if (hdu->naxes > 3 || !(told || tf_planes_monotonic(file, image->hdu, along, -1)))
        return -1;
    for (int a = 0; a < hdu->naxes; a++)
        if (a != along && hdu->shape[a] >= 2 && hdu->shape[a] <= TF_MAX_UNLABELLED_ROWS &&
            (hdu->naxes == 2 || tf_planes_monotonic(file, image->hdu, along, a) !=
                                    tf_planes_monotonic(file, image->hdu, along, -1)))
            return a;
    return -1;
}

/* Without coordinates, a few long rows of which the first is monotonic are x, y and errors. A CRVAL
 * of 1 or less only counts pixels. Beyond three rows, there is no usual order. */
static tf_status find_unlabelled_rows(tf_image *image, const tf_header *header, int along,
                                      tf_error *err)
{
    const tf_hdu *hdu = hdu_of(image);
    const tf_read_request *request = &image->plan->core->request;

    if (hdu->naxes == 2)
        along = hdu->shape[0] < hdu->shape[1];
    const bool has_step = tf_wcs_is_multispec(header) ||
                          tf_header_card(header, tf_key("CDELT%d", along + 1).text) ||
                          tf_header_card(header, tf_key("CD%d_%d", along + 1, along + 1).text);
    if (tf_header_number(header, tf_key("CRVAL%d", along + 1).text, 1) > 1 ||
        (has_step && tf_wcs_kind(header, along + 1) != TF_X_OTHER) ||
        image->planes[image->hdu].companion[TF_PLANE_X] >= 0)
        return TF_OK;
    int across = unlabelled_axis(image, along);
    if (across < 0)
        return TF_OK;
    int64_t count = hdu->shape[across];
    bool usual = count <= 3 && !request->xcolumn && !request->ycolumn;
    image->bands =
        tf_bands_listed(across, count, usual ? "wavelength,flux,error" : "wavelength,flux");
    if (count > 3 && !request->ycolumn)
        return tf_error_set(err, TF_EDATA,
                            "%s 1 seems to be x, but the other %" PRId64
                            " are not labelled; set ycolumn and errimage to their numbers" TF_ADVICE
                            "ycolumn=2",
                            band_word(image), count - 1);
    if (usual)
        tf_note(&image->group->notes,
                "there is no WCS and %s 1 is monotonic, so the %ss are taken as x, y%s; xcolumn, "
                "ycolumn and errimage can select others",
                band_word(image), band_word(image), count == 3 ? " and errors" : "");
    return TF_OK;
}

static tf_status find_bands(tf_image *image, const tf_header *header, int along, tf_error *err)
{
    const tf_read_request *request = &image->plan->core->request;
    const tf_hdu *hdu = hdu_of(image);
    const char *const numbers[] = {request->xcolumn, request->ycolumn, request->errimage};
    int nnumbers = tf_image_error_hdu(image->plan, image->hdu, 0) < 0 ? 3 : 2;

    image->bands = tf_bands_find(header, hdu);
    tf_status status =
        image->bands.axis < 0 ? find_unlabelled_rows(image, header, along, err) : TF_OK;
    for (int i = 0; status == TF_OK && i < nnumbers; i++) {
        int64_t band = requested_band(numbers[i]);
        int last = hdu->naxes - 1 - (along == hdu->naxes - 1);

        if (band >= 0 && image->bands.axis < 0 && last >= 0)
            image->bands = tf_bands_listed(last, 0, "");
        if (band >= 0 && (image->bands.axis < 0 || band >= hdu->shape[image->bands.axis]))
            return tf_error_set(err, TF_EDATA, "%s=%s: the image has no such row or band",
                                i == 0   ? "xcolumn"
                                : i == 1 ? "ycolumn"
                                         : "errimage",
                                numbers[i]);
    }
    return status;
}

/* Narrows the grid to the band of y, unless a section has chosen. */
static void choose_band(tf_image *image)
{
    tf_group *group = image->group;
    const tf_bands *bands = &image->bands;
    const tf_suffix *suffix = &image->plan->suffix;
    int axis = bands->axis;
    int64_t usual = bands->band[TF_PLANE_DATA] < 0 ? 0 : bands->band[TF_PLANE_DATA];
    int64_t requested = requested_band(image->plan->core->request.ycolumn);

    if (axis >= suffix->naxes || suffix->axis[axis].whole || requested >= 0) {
        group->grid.start[axis] = requested >= 0 ? requested : usual;
        group->grid.count[axis] = 1;
    }
    image->usual_band = group->grid.count[axis] == 1 && group->grid.start[axis] == usual;
    if (group->grid.count[axis] == 1)
        tf_append(group->source[TF_ROLE_Y], TF_TEXT_SIZE, " %s %" PRId64, band_word(image),
                  group->grid.start[axis] + 1);
    if (!bands->labelled && group->grid.shape[axis] > 1 && axis >= suffix->naxes && requested < 0 &&
        !image->plan->core->request.errimage)
        tf_note(&group->notes,
                "the %" PRId64 " %ss are not labelled, so only the first is used; errimage "
                "can give the number of the errors",
                group->grid.shape[axis], band_word(image));
}

/* A section that leaves one pixel of the dispersion and one other axis is a cut along that. */
static void turn_to_cut(tf_grid *grid)
{
    int nlong = 0, last = 0;

    for (int a = 0; a < grid->naxes; a++)
        if (grid->count[a] > 1) {
            nlong++;
            last = a;
        }
    if (nlong == 1)
        grid->axis = last;
}

static tf_status find_x_hdu(const tf_image *image, int *hdu, tf_error *err)
{
    const tf_file_plan *plan = image->plan;
    const char *wanted = plan->core->request.xcolumn;
    tf_suffix name = {.hdu = -1};

    *hdu = image->planes[image->hdu].companion[TF_PLANE_X];
    if (!wanted || requested_band(wanted) >= 0)
        return TF_OK;
    tf_span_copy(tf_span_of(wanted), name.extname, sizeof name.extname);
    tf_status status = *wanted == '[' ? tf_suffix_parse(wanted, &name, err) : TF_OK;
    if (status == TF_OK)
        status = tf_fits_find(plan->file, &name, hdu, err);
    if (status != TF_OK)
        tf_error_prefix(err, "xcolumn=%s: ", wanted);
    return status;
}

/* Takes x from an image of the data's shape, or of one line. False if it fits neither way. */
static bool use_x_hdu(tf_image *image, int hdu)
{
    tf_group *group = image->group;
    const tf_hdu *own = &image->plan->file->hdu[hdu];
    const tf_header *header;
    char unit[TF_TEXT_SIZE] = "";
    bool same = tf_hdu_same_shape(own, hdu_of(image));

    if (own->naxes == 0 || (!same && own->shape[0] != group->grid.shape[group->grid.axis]))
        return false;
    if (tf_fits_header(image->plan->file, hdu, &header, NULL) == TF_OK)
        tf_header_text(header, "BUNIT", unit);
    tf_name named_unit = tf_name_parse(unit);
    tf_group_name_x(group, image->planes[hdu].label,
                    tf_name_x_kind(&named_unit) == TF_X_SPECTRAL ? named_unit.unit : unit);
    tf_append(group->source[TF_ROLE_X], TF_TEXT_SIZE, " in HDU %d", hdu);
    group->array[TF_ROLE_X] = tf_fits_image(image->plan->file, hdu);
    for (int a = 0; !same && a < TF_MAX_AXES; a++)
        group->array[TF_ROLE_X].stride[a] = a == group->grid.axis;
    return true;
}

/* Takes x from a table that has a wavelength for each pixel of the axis. */
static bool use_x_table(tf_image *image, int hdu, const char *axis_unit)
{
    tf_group *group = image->group;
    tf_source *array = &group->array[TF_ROLE_X];
    tf_table table;
    bool found = tf_fits_table(image->plan->file, hdu, &table, NULL) == TF_OK;
    int c = found ? tf_table_spectral(&table) : -1;

    found = c >= 0 && tf_table_array(&table, c, 1, array, NULL) == TF_OK;
    if (found) {
        for (int a = 0; a < TF_MAX_AXES; a++)
            array->stride[a] = a == group->grid.axis;
        tf_group_name_x(group, table.column[c].title,
                        table.column[c].unit[0] ? table.column[c].unit : axis_unit);
        tf_append(group->source[TF_ROLE_X], TF_TEXT_SIZE, " in HDU %d", hdu);
    }
    tf_fits_table_free(&table);
    return found;
}

/* Whether an axis runs in steps of 1 from or to 0 or 1, whatever its type. CALLISTO's frequencies
 * do, and the true ones are in a table (BIR_20110922_050000_01.fit, in sunpy's history). */
static bool only_numbers_pixels(const tf_group *group)
{
    const int64_t start[TF_MAX_AXES] = {0}, last = group->grid.shape[group->grid.axis] - 1;
    double end[2];
    bool calibrated;

    if (group->axis->values(group->axis, start, last, 2, end, &calibrated, NULL) != TF_OK)
        return false;
    const double least = fmin(end[0], end[1]);
    return fabs(end[1] - end[0]) == (double)last && (least == 0 || least == 1);
}

static bool use_x_band(tf_image *image, const tf_header *header)
{
    int64_t band = requested_band(image->plan->core->request.xcolumn);
    const char *label = band >= 0 ? "" : image->bands.plane[TF_PLANE_X].label;
    char unit[TF_TEXT_SIZE];

    /* A logarithmic axis is exact, where its copy in a row has been rounded. */
    if (band < 0 && tf_header_number(header, "DC-FLAG", 0) != 1)
        band = image->bands.band[TF_PLANE_X];
    if (band < 0)
        return false;
    tf_header_text(header, "XUNITS", unit);
    tf_group_name_x(image->group, *label ? label : "x", unit);
    tf_image_use_band(image, TF_ROLE_X, band, label);
    return true;
}

static tf_status plan_x(tf_image *image, const tf_header *header, int x_hdu, tf_error *err)
{
    tf_group *group = image->group;
    tf_fits *file = image->plan->file;
    tf_wcs_axis_info info;
    char *notes = NULL;
    bool stored = use_x_band(image, header) || (x_hdu >= 0 && use_x_hdu(image, x_hdu));

    if (!stored && image->plan->core->request.xcolumn)
        return tf_error_set(err, TF_EDATA, "xcolumn=%s: that image is not as long as the spectra",
                            image->plan->core->request.xcolumn);
    tf_status status =
        tf_wcs_axis_open(file, image->hdu, group->grid.axis, &group->axis, &info, &notes, err);
    const int table = image->planes[image->hdu].x_table[group->grid.axis];
    if (status == TF_OK && !stored && table >= 0 &&
        (info.kind == TF_X_PIXEL || only_numbers_pixels(group)))
        stored = use_x_table(image, table, info.kind == TF_X_PIXEL ? "" : info.unit);
    if (!stored && status == TF_OK) {
        group->x_form = TF_X_AXIS;
        group->x_kind = info.kind;
        memcpy(group->x_name, info.name, TF_TEXT_SIZE);
        memcpy(group->x_unit, info.unit, TF_TEXT_SIZE);
        memcpy(group->source[TF_ROLE_X], info.source, TF_TEXT_SIZE);
        if (notes)
            tf_note(&group->notes, "%s", notes);
    }
    free(notes);
    return stored ? TF_OK : status;
}

static tf_status plan_flags(tf_image *image, tf_error *err)
{
    tf_file_plan *plan = image->plan;
    const tf_plane *plane = &image->bands.plane[TF_PLANE_FLAG];
    const tf_header *header;
    int hdu = image->planes[image->hdu].companion[TF_PLANE_FLAG];
    const int spare = image->planes[image->hdu].spare[TF_PLANE_FLAG];

    if (hdu < 0 && plan->core->request.has_bitmask)
        hdu = spare;
    if (image->bands.band[TF_PLANE_FLAG] >= 0) {
        tf_image_use_band(image, TF_ROLE_FLAG, image->bands.band[TF_PLANE_FLAG], plane->label);
    } else if (hdu >= 0) {
        tf_image_use_hdu(image, TF_ROLE_FLAG, plan->file, hdu);
        plane = &image->planes[hdu];
    } else {
        if (spare >= 0)
            tf_note(&image->group->notes,
                    "the flags in HDU %d are not applied, as they may be another image's; "
                    "bitmask=all applies them",
                    spare);
        return TF_OK;
    }
    tf_name name = tf_name_parse(plane->label);
    tf_status status = tf_fits_header(plan->file, image->hdu, &header, err);
    if (status == TF_OK)
        image->group->quality = tf_quality_choose(header, &name, &plan->core->request);
    return status;
}

static tf_status name_y(tf_image *image, tf_error *err)
{
    tf_group *group = image->group;
    const tf_header *header;
    tf_status status = tf_fits_header(image->plan->file, image->hdu, &header, err);

    if (status != TF_OK)
        return status;
    if (!tf_header_text(tf_header_owner(header, "BUNIT"), "BUNIT", group->y_unit))
        tf_header_text(header, "YUNITS", group->y_unit);
    tf_name unit = tf_name_parse(group->y_unit);
    if (tf_word_in(TF_IMAGE_DATA, unit.key))
        memcpy(group->y_unit, unit.unit, TF_TEXT_SIZE);
    group->y_kind = tf_name_y_kind(&(tf_name){0}, group->y_unit);
    memcpy(image->unit, group->y_unit, TF_TEXT_SIZE);
    tf_group_scale_unit(group, header);
    tf_append(group->y_name, TF_TEXT_SIZE, group->y_kind == TF_Y_MAGNITUDE ? "Magnitude" : "Flux");
    tf_image_use_hdu(image, TF_ROLE_Y, image->plan->file, image->hdu);
    return TF_OK;
}

static tf_status lay_out(tf_image *image, int x_hdu, const tf_header *header, tf_error *err)
{
    const tf_hdu *hdu = hdu_of(image), *x = &image->plan->file->hdu[x_hdu < 0 ? 0 : x_hdu];
    tf_grid *grid = &image->group->grid;
    bool stated;

    *grid = tf_grid_whole(hdu->naxes, hdu->shape);
    grid->axis = tf_wcs_dispersion_axis(header, hdu, &stated);
    for (int a = 0; x_hdu >= 0 && !stated && a < hdu->naxes; a++)
        if (hdu->shape[grid->axis] != x->shape[0] && hdu->shape[a] == x->shape[0])
            grid->axis = a;
    tf_status status = find_bands(image, header, grid->axis, err);
    if (status == TF_OK)
        status = tf_grid_cut(grid, &image->plan->suffix, err);
    if (status != TF_OK)
        return status;
    if (image->bands.axis == grid->axis)
        grid->axis = !grid->axis;
    if (image->bands.axis >= 0)
        choose_band(image);
    if (image->plan->suffix.naxes > 0)
        turn_to_cut(grid);
    image->group->is_section = image->plan->suffix.naxes > 0;
    image->group->in_cube = tf_wcs_is_cube(header, hdu, grid->axis);
    image->group->is_cube = image->group->in_cube && tf_grid_series(grid) > 1;
    return TF_OK;
}

static tf_status check_request(const tf_read_request *request, tf_error *err)
{
    if (request->ycolumn && requested_band(request->ycolumn) < 0)
        return tf_error_set(err, TF_EDATA,
                            "ycolumn=%s: an image has no columns; give a row or band number, or an "
                            "extension as in file[%s]",
                            request->ycolumn, request->ycolumn);
    if (request->useif || request->splitby || request->zpcolumn)
        return tf_error_set(err, TF_EDATA, "useif, splitby and zpcolumn are for tables");
    if (request->errcolumn)
        return tf_error_set(err, TF_EDATA, "errcolumn is for tables; for an image, set errimage");
    return TF_OK;
}

tf_status tf_image_plan(tf_file_plan *plan, const tf_plane *planes, int hdu,
                        tf_confidence *confidence, tf_error *err)
{
    tf_image image = {.plan = plan, .planes = planes, .hdu = hdu, .usual_band = true};
    const tf_header *header;
    int x_hdu = -1;

    *confidence = TF_CONFIDENCE_PARTIAL;
    image.group = tf_plan_add(plan->core);
    tf_status status = image.group ? check_request(&plan->core->request, err) : tf_no_memory(err);
    if (status == TF_OK)
        status = find_x_hdu(&image, &x_hdu, err);
    if (status != TF_OK)
        return status;
    *confidence =
        hdu == 0 || planes[hdu].role == TF_PLANE_DATA ? TF_CONFIDENCE_KNOWN : TF_CONFIDENCE_PARTIAL;
    status = name_y(&image, err);
    if (status == TF_OK)
        status = tf_wcs_header(plan->file, hdu, &header, err);
    if (status == TF_OK)
        status = lay_out(&image, x_hdu, header, err);
    if (status == TF_OK)
        status = plan_x(&image, header, x_hdu, err);
    if (status != TF_OK)
        return status;
    if (image.group->x_kind != TF_X_PIXEL)
        *confidence = TF_CONFIDENCE_KNOWN;
    else
        *confidence =
            *confidence == TF_CONFIDENCE_KNOWN ? TF_CONFIDENCE_PRIMARY : TF_CONFIDENCE_GUESS;
    status = tf_image_plan_errors(&image, err);
    return status == TF_OK ? plan_flags(&image, err) : status;
}
