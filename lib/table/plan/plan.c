#include "table/plan/plan.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/string/append.h"
#include "table/conventions/units.h"

tf_group *tf_plan_add(tf_plan *plan)
{
    if (!tf_array_reserve(&plan->group, &plan->room, plan->ngroups + 1, sizeof *plan->group))
        return NULL;
    plan->group[plan->ngroups] = (tf_group){.error_factor = 1,
                                            .duration_unit = 1,
                                            .rate_unit = 1,
                                            .array[TF_ROLE_FRACTION].constant = 1};
    return &plan->group[plan->ngroups++];
}

void tf_plan_drop(tf_plan *plan, size_t first, size_t end)
{
    if (first == end)
        return;
    for (size_t g = first; g < end; g++) {
        tf_partition_free(&plan->group[g].parts);
        if (plan->group[g].axis)
            plan->group[g].axis->close(plan->group[g].axis);
        free(plan->group[g].notes);
        free(plan->group[g].limits);
        for (int i = 0; i < TF_MAX_CONDITIONS; i++)
            free(plan->group[g].condition[i].matches);
    }
    memmove(plan->group + first, plan->group + end, (plan->ngroups - end) * sizeof *plan->group);
    plan->ngroups -= end - first;
}

void tf_plan_free(tf_plan *plan)
{
    tf_plan_drop(plan, 0, plan->ngroups);
    free(plan->group);
    tf_read_request_free(&plan->request);
}

int64_t tf_group_series(const tf_group *group)
{
    return tf_grid_series(&group->grid) * (group->parts.count ? (int64_t)group->parts.count : 1);
}

bool tf_group_uses(const tf_group *group, int column)
{
    for (int role = 0; role < TF_ROLE_CONDITION; role++)
        if (group->array[role].column == column + 1)
            return true;
    return false;
}

void tf_group_name_x(tf_group *group, const char *title, const char *unit)
{
    tf_name name = tf_name_parse(title);

    group->x_form = tf_word_in(TF_LOG_WAVELENGTHS, name.key)  ? TF_X_LOG10
                    : tf_word_in(TF_LN_WAVELENGTHS, name.key) ? TF_X_LN
                                                              : TF_X_STORED;
    group->x_kind = tf_name_x_kind(&name);
    if (group->x_kind == TF_X_OTHER &&
        (tf_spectral_unit(unit) || tf_word_in(TF_VELOCITIES, name.key)))
        group->x_kind = TF_X_SPECTRAL;
    if (group->x_kind == TF_X_OTHER && tf_unit_ratio(unit, "s") > 0)
        group->x_kind = TF_X_TIME;
    snprintf(group->source[TF_ROLE_X], TF_TEXT_SIZE, "%s%.150s",
             group->x_form == TF_X_LOG10 ? "10^"
             : group->x_form == TF_X_LN  ? "e^"
                                         : "",
             title);
    if (group->x_form == TF_X_STORED) {
        tf_span_copy((tf_span){title, title + name.length}, group->x_name, TF_TEXT_SIZE);
        tf_span_copy(tf_span_of(unit), group->x_unit, TF_TEXT_SIZE);
        return;
    }
    /* LOGLAM is SDSS's name, and is in Angstroms; a unit may be written as log(Angstrom). */
    const char *linear = tf_spectral_unit(unit);
    if (!linear && (strcmp(name.key, "loglam") == 0 || strstr(tf_name_parse(unit).key, "ang")))
        linear = "Angstrom";
    snprintf(group->x_name, TF_TEXT_SIZE, "Wavelength");
    snprintf(group->x_unit, TF_TEXT_SIZE, "%s", linear ? linear : "");
}

/* Euclid's spectra are stored divided by FSCALE, which IRSA's service also puts in the unit (IRSA's
 * tutorial "Euclid Q1: 1D spectra"). */
void tf_group_scale_unit(tf_group *group, const tf_header *header)
{
    const double scale = tf_header_number(header, "FSCALE", 1), power = round(log10(scale));
    char unit[TF_TEXT_SIZE] = "";

    if (scale == 1 || !(scale > 0) || isdigit((unsigned char)group->y_unit[0]))
        return;
    if (fabs(scale / pow(10, power) - 1) < 1e-6)
        tf_append(unit, sizeof unit, "1e%.0f", power);
    else
        tf_append(unit, sizeof unit, "%.9g", scale);
    tf_append(unit, sizeof unit, "%s%s", group->y_unit[0] ? " " : "", group->y_unit);
    memcpy(group->y_unit, unit, sizeof unit);
}

/* A variance is often labelled with y's own unit, so only a sigma's other unit is worth a note. */
void tf_group_convert_errors(tf_group *group, const char *unit, const char *y_unit)
{
    const int power = tf_error_kind_power(group->error_kind);
    const bool magnitudes = group->y_kind == TF_Y_MAGNITUDE && isnan(tf_unit_ratio(y_unit, "mag"));
    const double factor =
        power ? tf_unit_error_factor(unit, power, magnitudes ? "mag" : y_unit) : 1;

    if (factor > 0)
        group->error_factor = factor;
    else if (power == 1 &&
             (*y_unit ? tf_units_differ(unit, y_unit) : tf_word_in("ppm ppt mmag", unit)))
        tf_note(&group->notes, "the errors are in %s but y %s%s; they cannot be converted", unit,
                *y_unit ? "is in " : "has no unit", y_unit);
}

const tf_subset *tf_group_locate(const tf_group *group, int64_t index, int64_t *position)
{
    int64_t places = tf_grid_series(&group->grid);

    tf_grid_position(&group->grid, index % places, position);
    return group->parts.count ? &group->parts.part[index / places] : NULL;
}
