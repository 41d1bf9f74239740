/* The names, redshifts and velocities of a catalog's listed lines. */
#include "find/rows.h"

#include <stdio.h>

#include "base/physics.h"
#include "find/lines/list.h"

/* A family gives the redshift if its lines have this signal-to-noise together. */
#define ENOUGH 7.0

/* Winds and blends move a quasar's strongest lines by about this shift, and weaker ones by more.
 * One that is far from the shift of the search counts for less. */
#define BROAD_ASTRAY 0.0015

static void set_redshift(const tf_line_list *list, const tf_listed *line, tf_found *row)
{
    const double x = row->center;

    row->rest = line->rest;
    if (!(row->snr >= TF_SEEN && row->center_err > 0))
        return;
    row->z = expm1(tf_list_shift(&list->axis, line->rest, x));
    row->z_err = (1 + row->z) * row->center_err / fabs(tf_list_lever(&list->axis, x));
}

/* The strongest unlisted line that is centred on a narrow one, and much wider, is its broad part.
 */
static void name_broad_part(const tf_line_list *list, const tf_found *narrow, double within,
                            tf_catalog *c)
{
    tf_found *best = NULL;

    for (tf_found *row = c->row; row < c->row + c->count; row++) {
        if (row->line < 0 && !*row->name && row->width > TF_BROADER * narrow->width &&
            fabs(row->center - narrow->center) < within * row->width &&
            (!best || row->snr > best->snr))
            best = row;
    }
    if (best) {
        snprintf(best->name, sizeof best->name, "%s_broad", list->line[narrow->line].name);
        set_redshift(list, &list->line[narrow->line], best);
    }
}

/* From the first family that is seen well enough, or else from the best. Tied lines have the errors
 * of their family, so each is weighed by its own signal-to-noise. */
static void average(const tf_line_list *list, const tf_tie *tie, double shift, tf_catalog *c)
{
    double most = 0;

    for (tf_line_family family = 0; family < TF_LINE_FAMILIES && most < ENOUGH * ENOUGH; family++) {
        double weight = 0, sum = 0, squares = 0;

        for (const tf_found *row = c->row; row < c->row + c->count; row++) {
            if (row->line < 0 || list->line[row->line].family != family || isnan(row->z))
                continue;

            const double share = tie[row->line].doublet ? tie[row->line].share : 1;
            const double error =
                0.6 * row->width / (row->snr * share) / tf_list_lever(&list->axis, row->center);
            const double astray =
                family == TF_FAMILY_BROAD
                    ? hypot(BROAD_ASTRAY / list->line[row->line].strength, log1p(row->z) - shift)
                    : 0;
            const double own = 1 / (error * error + tie[row->line].scatter[0] + astray * astray);
            weight += own;
            sum += own * log1p(row->z);
            squares += pow(row->snr * share, 2);
        }
        if (squares > most) {
            most = squares;
            c->z = expm1(sum / weight);
            c->z_error = (1 + c->z) / sqrt(weight);
        }
    }
}

/* The main parts of a doublet have its ratio. Any others are surest on its stronger line. */
static void keep_ratio(const tf_tie *tie, tf_found *weak, tf_catalog *c)
{
    for (const tf_found *row = c->row; row < c->row + c->count; row++) {
        if (row->line < 0 || row == weak || tie[row->line].doublet != tie[weak->line].doublet ||
            row->count + weak->count <= 2 || row->count == 0)
            continue;

        const double factor = tie[weak->line].share / tie[row->line].share;
        const double depth = weak->eqwidth / weak->area;

        weak->area = factor * row->area;
        weak->area_err = factor * row->area_err;
        weak->eqwidth = depth * weak->area;
        weak->eqwidth_err = fabs(depth) * weak->area_err;
    }
}

static void add_missing(const tf_background *b, const tf_line_list *list, const tf_tie *tie,
                        double shift, tf_catalog *c)
{
    for (size_t k = 0; k < list->count; k++) {
        const double x = tf_list_place(&list->axis, list->line[k].rest, shift);
        const double t = ldexp(x, -b->units.t_exponent);

        if (tie[k].lever != 0 || t < b->t[0] || t > b->t[b->n - 1] ||
            list->line[k].family == TF_FAMILY_TROUGH)
            continue;

        tf_found *row = tf_catalog_add(c);
        row->line = (int)k;
        row->center = x;
        tf_found_flag(row, "unseen+gap");
    }
}

void tf_names_give(const tf_background *b, const tf_line_list *list, const tf_tie *tie,
                   double shift, double zero, tf_catalog *c)
{
    add_missing(b, list, tie, shift, c);
    for (tf_found *row = c->row; row < c->row + c->count; row++) {
        if (row->line >= 0) {
            snprintf(row->name, sizeof row->name, "%s", list->line[row->line].name);
            set_redshift(list, &list->line[row->line], row);
            if (row->count > 0 && tie[row->line].doublet && tie[row->line].share < 1)
                keep_ratio(tie, row, c);
        }
    }
    for (const tf_found *row = c->row; row < c->row + c->count; row++)
        if (row->line >= 0 && list->line[row->line].balmer)
            name_broad_part(list, row, 0.3, c);
    for (const tf_found *row = c->row; row < c->row + c->count; row++)
        if (row->line >= 0 && !list->line[row->line].balmer && tie[row->line].plain &&
            row->snr > ENOUGH && row->area > 0)
            name_broad_part(list, row, TF_CENTRED, c);
    average(list, tie, shift, c);

    const double factor = isnan(zero) ? 1 + c->z : exp(zero);
    for (tf_found *row = c->row; row < c->row + c->count; row++) {
        row->velocity = TF_LIGHT_KM_S * ((1 + row->z) / factor - 1);
        row->velocity_err = TF_LIGHT_KM_S * row->z_err / factor;
    }
}
