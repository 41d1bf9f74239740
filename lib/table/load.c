#include "table/load.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "table/mask.h"

typedef struct {
    const tf_group *group;
    int64_t position[TF_MAX_AXES];
    tf_slab *slabs; /* NULL if the group has one series */
    tf_series *series;
    tf_error *err;
} loader;

static bool has(const loader *state, tf_role role)
{
    return state->group->array[role].store != TF_STORAGE_NONE;
}

static tf_location place_of(const loader *state, tf_role role)
{
    return tf_source_place(&state->group->array[role], &state->group->grid, state->position);
}

static tf_status read_role(const loader *state, tf_role role, double *values)
{
    const tf_source *array = &state->group->array[role];
    tf_location place = place_of(state, role);
    size_t n = state->series->n, length = n;
    tf_status status = array->varying
                           ? array->provider->cell_length(array, place.row, &length, state->err)
                           : TF_OK;

    if (status == TF_OK && length != n)
        return tf_error_set(state->err, TF_EDATA, "the arrays of row %" PRId64 " differ in length",
                            place.row);
    if (status != TF_OK)
        return status;
    return tf_source_read(array, &place, state->series->layout.rows, n,
                          state->slabs ? &state->slabs[role] : NULL, values, state->err);
}

static tf_status read_one(const loader *state, tf_role role, double *value)
{
    tf_location place = place_of(state, role);

    return tf_source_block(&state->group->array[role], &place, 1, value, state->err);
}

/* What a value in this role says of its point: a bit of mask.h, or 0. Missing flags say nothing. */
static int verdict(const tf_group *group, tf_role role, double value)
{
    if (role >= TF_ROLE_CONDITION) {
        const tf_condition *wanted = &group->condition[role - TF_ROLE_CONDITION];
        const bool equal =
            value == wanted->value || (value != floor(value) && value == (float)wanted->value);

        return !isnan(value) && equal == wanted->unequal ? TF_FOUND_UNWANTED : 0;
    }
    if (role == TF_ROLE_FRACTION || role == TF_ROLE_DURATION)
        return value > 0 ? 0 : TF_FOUND_UNEXPOSED;
    if (role == TF_ROLE_FLAG)
        return tf_quality_excludes(&group->quality, value) ? TF_FOUND_FLAG : 0;
    return !(fabs(value) > 0) ? 0 : role == TF_ROLE_LIMIT ? TF_FOUND_LIMIT : TF_FOUND_FLAG;
}

/* Uses x as scratch space, so that flags cost no memory. */
static tf_status read_mask_bits(const loader *state)
{
    tf_series *series = state->series;
    tf_status status = TF_OK;

    for (tf_role role = TF_ROLE_FLAG; status == TF_OK && role < TF_ROLES; role++) {
        const bool flags = role == TF_ROLE_FLAG || role == TF_ROLE_EXTRA_FLAG;

        if (!has(state, role) || (role > TF_ROLE_DURATION && role < TF_ROLE_CONDITION) ||
            (flags && state->group->quality.bits == 0))
            continue;
        status = read_role(state, role, series->x);
        for (size_t i = 0; status == TF_OK && i < series->n; i++)
            series->mask[i] |= (unsigned char)verdict(state->group, role, series->x[i]);
    }
    return status;
}

static tf_status step_x(const loader *state)
{
    tf_series *series = state->series;
    double start = 0, step = 0, origin = 0;
    tf_status status = read_one(state, TF_ROLE_X, &start);

    if (status == TF_OK)
        status = read_one(state, TF_ROLE_STEP, &step);
    if (status == TF_OK)
        status = read_one(state, TF_ROLE_ORIGIN, &origin);
    for (size_t i = 0; i < series->n; i++) {
        double pixel = series->layout.rows ? (double)series->layout.rows[i] : (double)i;

        series->x[i] = start + (pixel + 1 - origin) * step;
    }
    return status;
}

static tf_status axis_x(const loader *state)
{
    const tf_grid *grid = &state->group->grid;
    tf_series *series = state->series;
    bool calibrated = true;
    tf_status status =
        state->group->axis->values(state->group->axis, state->position, grid->step[grid->axis],
                                   series->n, series->x, &calibrated, state->err);

    if (!calibrated) {
        series->x_kind = TF_X_PIXEL;
        snprintf(series->x_name, TF_TEXT_SIZE, "Pixel");
        snprintf(series->x_unit, TF_TEXT_SIZE, "pixel");
        tf_series_warn(series, "this aperture has no wavelength solution, so x is in pixels");
    }
    return status;
}

/* Masks the padding of an array cell: elements beyond the row's own count, elements before IUE's
 * STARTPIX, and wavelengths of 0 (a single 0 may be real). */
static tf_status blank_padding(const loader *state)
{
    tf_series *series = state->series;
    tf_name name = tf_name_parse(series->x_name);
    double filled = 0, origin = 0;
    size_t zeros = 0;
    tf_status status = read_one(state, TF_ROLE_LENGTH, &filled);

    if (status == TF_OK)
        status = read_one(state, TF_ROLE_ORIGIN, &origin);
    double first = fmax(origin - 1, 0);
    for (size_t i = 0; i < series->n; i++)
        zeros += series->x[i] == 0;
    bool padded = zeros > 1 && tf_name_has(&name, TF_WAVELENGTHS);
    for (size_t i = 0; (padded || has(state, TF_ROLE_LENGTH)) && i < series->n; i++)
        if ((padded && series->x[i] == 0) ||
            (filled > 0 && ((double)i < first || (double)i >= first + filled)))
            series->x[i] = NAN;
    return status;
}

static tf_status read_x(const loader *state)
{
    tf_series *series = state->series;
    tf_x_form form = state->group->x_form;

    if (form == TF_X_AXIS)
        return axis_x(state);
    tf_status status =
        form == TF_X_STEPPED ? step_x(state) : read_role(state, TF_ROLE_X, series->x);
    if (status == TF_OK && has(state, TF_ROLE_X_END))
        status = read_role(state, TF_ROLE_X_END, series->y); /* y is scratch space as yet */
    for (size_t i = 0; status == TF_OK && has(state, TF_ROLE_X_END) && i < series->n; i++)
        series->x[i] = (series->x[i] + series->y[i]) / 2;
    if (status == TF_OK)
        status = blank_padding(state);
    for (size_t i = 0; status == TF_OK && (form == TF_X_LOG10 || form == TF_X_LN) && i < series->n;
         i++)
        series->x[i] = form == TF_X_LOG10 ? pow(10, series->x[i]) : exp(series->x[i]);
    return status;
}

/* A bin's width is left as 1 where the file gives none. Uses x as scratch space. */
static tf_status read_exposure(const loader *state)
{
    tf_series *series = state->series;
    tf_status status = read_role(state, TF_ROLE_DURATION, series->exposure);
    bool timed = has(state, TF_ROLE_DURATION) || state->group->array[TF_ROLE_DURATION].constant > 0;

    if (status == TF_OK)
        status = read_role(state, TF_ROLE_FRACTION, series->x);
    for (size_t i = 0; status == TF_OK && i < series->n; i++)
        series->exposure[i] =
            (timed ? series->exposure[i] * state->group->duration_unit : 1) * series->x[i];
    return status;
}

/* Scales the exposures as series.h says. A rate without TIMEDEL has bins as wide as its least step.
 */
static void scale_exposure(const loader *state)
{
    tf_series *series = state->series;
    double longest = 0, step = INFINITY, scale = 1;

    for (size_t i = 0; i < series->n; i++) {
        longest = fmax(longest, series->exposure[i]);
        if (i > 0 && series->x[i] != series->x[i - 1])
            step = fmin(step, fabs(series->x[i] - series->x[i - 1]));
    }
    if (series->y_kind != TF_Y_RATE) {
        scale = longest > 0 ? 1 / longest : 1;
    } else if (!has(state, TF_ROLE_DURATION) &&
               !(state->group->array[TF_ROLE_DURATION].constant > 0)) {
        scale = isfinite(step) ? step * state->group->duration_unit : 1;
        tf_series_warn(series,
                       "there is no TIMEDEL, so each bin is taken as %g s, the least step in x",
                       scale);
    }
    if (series->y_kind == TF_Y_RATE)
        scale *= state->group->rate_unit;
    for (size_t i = 0; i < series->n; i++)
        series->exposure[i] *= scale;
}

/* Of an upper and a lower error, the mean size is taken. Uses x as scratch space. */
static tf_status read_errors(const loader *state)
{
    tf_series *series = state->series;
    tf_status status = read_role(state, TF_ROLE_ERROR, series->sigma);

    if (status != TF_OK || !has(state, TF_ROLE_LOWER_ERROR))
        return status;
    status = read_role(state, TF_ROLE_LOWER_ERROR, series->x);
    for (size_t i = 0; status == TF_OK && i < series->n; i++)
        series->sigma[i] = (fabs(series->sigma[i]) + fabs(series->x[i])) / 2;
    return status;
}

static tf_status apply_zero_points(const loader *state)
{
    tf_series *series = state->series;
    double *zero = tf_array_new(series->n + 1, sizeof *zero);
    const tf_status status =
        zero ? read_role(state, TF_ROLE_ZERO_POINT, zero) : tf_no_memory(state->err);

    for (size_t i = 0; status == TF_OK && i < series->n; i++) {
        const double factor = pow(10, 0.4 * (TF_ZERO_POINT - zero[i]));

        if (isfinite(series->y[i]))
            series->y[i] *= factor;
        if (series->sigma)
            series->sigma[i] *= pow(factor, tf_error_kind_power(state->group->error_kind));
    }
    free(zero);
    return status;
}

static tf_status read_arrays(const loader *state)
{
    tf_series *series = state->series;
    tf_status status = read_mask_bits(state);

    if (status == TF_OK && series->exposure)
        status = read_exposure(state);
    if (status == TF_OK && series->sigma)
        status = read_errors(state);
    if (status == TF_OK)
        status = read_x(state);
    if (status == TF_OK)
        status = read_role(state, TF_ROLE_Y, series->y);
    if (status == TF_OK && has(state, TF_ROLE_ZERO_POINT))
        status = apply_zero_points(state);
    if (status == TF_OK && series->exposure)
        scale_exposure(state);
    return status;
}

static void lay_out(const loader *state)
{
    const tf_group *group = state->group;
    const tf_source *y = &group->array[TF_ROLE_Y], *error = &group->array[TF_ROLE_ERROR];
    tf_layout *layout = &state->series->layout;

    layout->y = place_of(state, TF_ROLE_Y);
    layout->error = place_of(state, TF_ROLE_ERROR);
    layout->error_elsewhere = error->owner && error->owner != y->owner;
    layout->x_column = group->x_form == TF_X_STORED && !has(state, TF_ROLE_X_END)
                           ? group->array[TF_ROLE_X].column
                           : 0;
    layout->two_sided = has(state, TF_ROLE_LOWER_ERROR);
    layout->error_kind = group->error_kind;
    layout->error_factor = group->error_factor;
    if (y->store == TF_STORAGE_IMAGE) {
        layout->naxes = group->grid.naxes;
        layout->axis = group->grid.axis;
        memcpy(layout->shape, group->grid.shape, sizeof layout->shape);
    }
}

tf_status tf_series_load(const tf_group *group, const tf_read_request *request, int64_t index,
                         tf_slab *slabs, tf_series *series, tf_error *err)
{
    loader state = {.group = group, .series = series, .err = err};
    const tf_subset *part = tf_group_locate(group, index, state.position);
    const tf_source *y = &group->array[TF_ROLE_Y];
    size_t n = (size_t)group->grid.count[group->grid.axis];
    tf_series_needs needs = {.sigma = has(&state, TF_ROLE_ERROR)};
    tf_status status = TF_OK;

    state.slabs = tf_grid_series(&group->grid) > 1 ? slabs : NULL;
    needs.exposure = request->poisson && group->x_kind != TF_X_SPECTRAL &&
                     (group->y_kind == TF_Y_RATE || has(&state, TF_ROLE_FRACTION) ||
                      has(&state, TF_ROLE_DURATION));
    if (part && group->parts.row) {
        needs.rows = group->parts.row + part->first;
        n = part->count;
    }
    lay_out(&state);
    if (y->varying)
        status = y->provider->cell_length(y, series->layout.y.row, &n, err);
    if (status == TF_OK)
        status = tf_series_reserve(series, n, needs, err);
    if (status == TF_OK)
        status = read_arrays(&state);
    if (status == TF_OK)
        tf_mask_series(group, request, series);
    return status;
}
