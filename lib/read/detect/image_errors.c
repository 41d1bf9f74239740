/* Where an image's errors are. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file/file_list.h"
#include "base/file/path.h"
#include "base/string/append.h"
#include "base/string/number.h"
#include "base/string/word_list.h"
#include "fits/result_hdus.h"
#include "read/detect/image.h"
#include "read/wcs/axis_type.h"

/* Pairs of suffixes: that of a data file's name, then that of its error file. The first are plain
 * words; the last are those of ESI, MagE and IGRINS in the test data of linetools and muler. */
static const char SIBLINGS[] = "_flux _error _flux _err _flux _sigma _flux _sig _flux _ivar _flux "
                               "_var _f _e _F _E _nF _nE .spec .variance";

int tf_image_error_hdu(const tf_file_plan *plan, int hdu, int version)
{
    const char *wanted = plan->core->request.errimage;
    tf_fits *file = plan->file;
    tf_suffix suffix = {.hdu = wanted ? tf_number_integer(wanted) : -1};
    int found;

    if (!wanted || (*wanted == '[' && (tf_suffix_parse(wanted, &suffix, NULL) != TF_OK ||
                                       !suffix.has_extension || suffix.naxes > 0)))
        return -1;
    if (*wanted != '[')
        tf_span_copy(tf_span_of(wanted), suffix.extname, sizeof suffix.extname);

    /* A bare number is a band, unless it is an HDU that could hold the errors. */
    if (*wanted != '[' && suffix.hdu >= 0)
        return suffix.hdu < file->nhdus && suffix.hdu != hdu &&
                       !tf_extension_is_result(file->hdu[suffix.hdu].name) &&
                       tf_hdu_same_shape(&file->hdu[suffix.hdu], &file->hdu[hdu])
                   ? suffix.hdu
                   : -1;
    tf_suffix versioned = suffix;
    versioned.extver = suffix.extver ? suffix.extver : version;
    if (tf_fits_find(file, &versioned, &found, NULL) == TF_OK ||
        tf_fits_find(file, &suffix, &found, NULL) == TF_OK)
        return found;
    return -1;
}

/* Takes the errors from an image, or a section of one, that matches the data or their section. */
static tf_status use_section(tf_image *image, tf_fits *file, int hdu, const tf_suffix *suffix,
                             tf_error *err)
{
    const tf_grid *data = &image->group->grid;
    const tf_hdu *own = &file->hdu[hdu];
    tf_source *array = &image->group->array[TF_ROLE_ERROR];
    tf_grid grid = tf_grid_whole(own->naxes, own->shape);
    tf_status status = own->naxes > 0 ? tf_grid_cut(&grid, suffix, err)
                                      : tf_error_set(err, TF_EDATA, "that HDU is not an image");

    if (status != TF_OK)
        return status;
    tf_image_use_hdu(image, TF_ROLE_ERROR, file, hdu);
    for (int a = 0; a < TF_MAX_AXES; a++) {
        if (grid.count[a] == data->shape[a] && grid.shape[a] == data->shape[a] && grid.step[a] == 1)
            continue;
        if (grid.count[a] != data->count[a] || (grid.count[a] > 1 && grid.step[a] != data->step[a]))
            return tf_error_set(err, TF_EDATA,
                                "the errors have %lld pixels on axis %d where the data have %lld",
                                (long long)grid.count[a], a + 1, (long long)data->count[a]);
        array->first += (grid.start[a] - data->start[a]) * array->stride[a];
    }
    return TF_OK;
}

/* The image of another file that is named as errors, or else its first. */
static tf_status find_error_hdu(tf_fits *file, const tf_suffix *suffix, int *hdu,
                                tf_error_kind *kind, tf_error *err)
{
    tf_plane *planes;
    tf_status status = tf_planes_of_file(file, &planes, err);

    *hdu = 0;
    if (status == TF_OK && suffix->has_extension)
        status = tf_fits_find(file, suffix, hdu, err);
    for (int i = 0; status == TF_OK && !suffix->has_extension && i < file->nhdus; i++)
        if (planes[*hdu].role != TF_PLANE_ERROR &&
            (planes[i].role == TF_PLANE_ERROR || file->hdu[*hdu].naxes == 0))
            *hdu = i;
    if (status == TF_OK)
        *kind = planes[*hdu].error_kind;
    free(planes);
    return status;
}

/* The kind of errors according to the last word of a file's name, as in m31_ivar.fits. */
static tf_error_kind kind_of_file(const char *path)
{
    char word[TF_TEXT_SIZE];
    const char *base = tf_path_base(path);
    const char *end = strstr(base, ".fit") ? strstr(base, ".fit") : base + strlen(base);
    const char *start = end;

    while (start > base && !strchr("_.-", start[-1]))
        start--;
    tf_span_copy((tf_span){start, end}, word, sizeof word);
    return tf_plane_of_label(word).error_kind;
}

static tf_status use_file(tf_image *image, const char *path, const tf_suffix *suffix, tf_error *err)
{
    tf_file_plan *plan = image->plan;
    tf_group *group = image->group;
    int hdu;
    tf_status status = plan->error_file ? TF_OK : tf_fits_open_path(path, &plan->error_file, err);

    if (status == TF_OK)
        status = find_error_hdu(plan->error_file, suffix, &hdu, &group->error_kind, err);
    if (status != TF_OK)
        return status;
    if (group->error_kind == TF_ERRORS_NONE)
        group->error_kind = kind_of_file(path);
    tf_append(group->source[TF_ROLE_ERROR], TF_TEXT_SIZE, "%s, ", tf_path_base(path));
    return use_section(image, plan->error_file, hdu, suffix, err);
}

static tf_status use_requested(tf_image *image, tf_error *err)
{
    tf_file_plan *plan = image->plan;
    const char *wanted = plan->core->request.errimage;
    int hdu = tf_image_error_hdu(plan, image->hdu, image->planes[image->hdu].version);
    int band = tf_number_integer(wanted) - 1;
    size_t length = *wanted == '[' ? 0 : tf_file_name_length(wanted);
    char path[TF_PATH_SIZE];
    tf_suffix suffix = {0};

    if (hdu >= 0) {
        image->group->error_kind = image->planes[hdu].error_kind;
        return use_section(image, plan->file, hdu, &suffix, err);
    }
    if (band >= 0) {
        if (band == image->bands.band[TF_PLANE_ERROR])
            image->group->error_kind = image->bands.plane[TF_PLANE_ERROR].error_kind;
        tf_image_use_band(image, TF_ROLE_ERROR, band, "");
        return TF_OK;
    }
    tf_status status = tf_suffix_parse(wanted + length, &suffix, err);
    if (status != TF_OK)
        return status;
    tf_span_copy((tf_span){wanted, wanted + length}, path, sizeof path);
    if (length > 0 && access(path, F_OK) != 0)
        return tf_error_set(err, TF_EIO, "there is no such extension, band or file");
    if (length > 0)
        return use_file(image, path, &suffix, err);
    hdu = image->hdu;
    if (suffix.has_extension)
        status = tf_fits_find(plan->file, &suffix, &hdu, err);
    return status == TF_OK ? use_section(image, plan->file, hdu, &suffix, err) : status;
}

static bool same_coordinates(tf_image *image)
{
    const tf_source *errors = &image->group->array[TF_ROLE_ERROR];
    tf_fits *file = errors->owner;
    const tf_header *own, *other;

    return tf_hdu_same_shape(&file->hdu[errors->hdu], &image->plan->file->hdu[image->hdu]) &&
           tf_wcs_header(image->plan->file, image->hdu, &own, NULL) == TF_OK &&
           tf_wcs_header(file, errors->hdu, &other, NULL) == TF_OK && tf_wcs_agree(own, other);
}

/* Looks for q1_error.fits beside q1_flux.fits, and the like. */
static void use_sibling(tf_image *image)
{
    const char *path = image->plan->path;
    const char *type = strstr(tf_path_base(path), ".fit");
    char suffix[TF_TEXT_SIZE], other[TF_TEXT_SIZE], name[TF_PATH_SIZE];
    tf_group *group = image->group;

    for (const char *rest = SIBLINGS; type && !image->plan->error_file &&
                                      (rest = tf_word_next(rest, suffix)) &&
                                      (rest = tf_word_next(rest, other));) {
        int stem = (int)(type - path) - (int)strlen(suffix);

        if (stem < 0 || strncmp(path + stem, suffix, strlen(suffix)) != 0)
            continue;
        name[0] = '\0';
        tf_append(name, sizeof name, "%.*s%s%s", stem, path, other, type);
        if (use_file(image, name, &(tf_suffix){0}, NULL) == TF_OK && same_coordinates(image))
            return;
        group->array[TF_ROLE_ERROR] = (tf_source){0};
        group->source[TF_ROLE_ERROR][0] = '\0';
    }
}

static tf_status convert(tf_image *image, tf_error *err)
{
    const tf_source *errors = &image->group->array[TF_ROLE_ERROR];
    const tf_header *header;
    char unit[TF_TEXT_SIZE];

    if (!errors->owner || (errors->owner == image->plan->file && errors->hdu == image->hdu))
        return TF_OK;
    tf_status status = tf_fits_header(errors->owner, errors->hdu, &header, err);
    if (status != TF_OK)
        return status;
    tf_plane_unit(header, unit);
    tf_group_convert_errors(image->group, unit, image->unit);
    return TF_OK;
}

tf_status tf_image_plan_errors(tf_image *image, tf_error *err)
{
    tf_file_plan *plan = image->plan;
    tf_group *group = image->group;
    const tf_plane *band = &image->bands.plane[TF_PLANE_ERROR];
    int hdu = image->planes[image->hdu].companion[TF_PLANE_ERROR];
    const int spare = image->planes[image->hdu].spare[TF_PLANE_ERROR];

    if (plan->core->request.no_errors)
        return TF_OK;
    if (plan->core->request.errimage) {
        tf_status status = use_requested(image, err);

        if (status != TF_OK) {
            tf_error_prefix(err, "errimage=%s: ", plan->core->request.errimage);
            return status;
        }
    } else if (image->usual_band && image->bands.band[TF_PLANE_ERROR] >= 0) {
        tf_image_use_band(image, TF_ROLE_ERROR, image->bands.band[TF_PLANE_ERROR], band->label);
        group->error_kind = band->error_kind;
    } else if (hdu >= 0) {
        tf_image_use_hdu(image, TF_ROLE_ERROR, plan->file, hdu);
        group->error_kind = image->planes[hdu].error_kind;
    } else {
        use_sibling(image);
        if (spare >= 0 && group->array[TF_ROLE_ERROR].store == TF_STORAGE_NONE)
            tf_note(&group->notes, "no errors are used; if HDU %d has them, set errimage=[%d]",
                    spare, spare);
    }
    if (group->array[TF_ROLE_ERROR].store == TF_STORAGE_NONE)
        group->error_kind = TF_ERRORS_NONE;
    else if (plan->core->request.error_kind != TF_ERRORS_NONE)
        group->error_kind = plan->core->request.error_kind;
    else if (group->error_kind == TF_ERRORS_NONE)
        group->error_kind = TF_ERRORS_SIGMA;
    return convert(image, err);
}
