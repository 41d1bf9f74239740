#include "table/choose/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "table/choose/columns.h"
#include "table/choose/flags.h"
#include "table/choose/grouping.h"
#include "table/choose/links.h"
#include "table/choose/pairing.h"
#include "table/choose/unused.h"
#include "table/conventions/units.h"

/* The array of the first listed column that has one number in each row, or one for each of y's.
 * Without one, the array is constant, with the header's value of keyword, which may be NULL, or
 * else fallback. */
static tf_status array_of_listed(const tf_table *table, const tf_column_info *y, const char *keys,
                                 const char *keyword, double fallback, tf_source *array,
                                 tf_error *err)
{
    int c = tf_table_find(table, keys);

    if (c >= 0 && table->column[c].numeric &&
        (tf_column_is_scalar(&table->column[c]) || tf_pairing_alike(&table->column[c], y)))
        return tf_table_array(table, c, y->length, array, err);
    *array = (tf_source){.constant = fallback};
    if (keyword)
        array->constant =
            tf_header_number(tf_header_owner(table->header, keyword), keyword, fallback);
    return TF_OK;
}

/* Arrays whose x is a start and a step, as in SDFITS tables and IUE's, whose NPOINTS and STARTPIX
 * are used as in spacetelescope/MASTDataDelivery (get_data_iue.py). */
static bool is_stepped(const tf_table *table, const tf_column_info *x, const tf_column_info *y)
{
    return tf_column_is_scalar(x) && !tf_column_is_scalar(y) &&
           tf_name_x_kind(&x->name) != TF_X_TIME &&
           (tf_table_find(table, TF_STEPS) >= 0 ||
            (strcmp(x->name.key, "crval1") == 0 && tf_header_card(table->header, "CDELT1")));
}

static tf_status plan_counted_x(const tf_table *table, tf_group *group)
{
    double step = tf_header_number(table->header, "TIMEDEL", 0);

    group->x_form = TF_X_STEPPED;
    group->x_kind = step > 0 ? TF_X_TIME : TF_X_PIXEL;
    group->array[TF_ROLE_STEP].constant = step > 0 ? step : 1;
    group->array[TF_ROLE_ORIGIN].constant = step > 0;
    tf_append(group->x_name, TF_TEXT_SIZE, step > 0 ? "TIME" : "Row");
    tf_append(group->source[TF_ROLE_X], TF_TEXT_SIZE, step > 0 ? "steps of TIMEDEL" : "row number");
    if (step <= 0)
        tf_note(&group->notes, "there is only one column, so x is the row number");
    return TF_OK;
}

static tf_status plan_header_x(const tf_cell_axis *axis, tf_group *group)
{
    tf_group_name_x(group, axis->type[0] ? axis->type : "x", axis->unit);
    tf_append(group->source[TF_ROLE_X], TF_TEXT_SIZE, " from the header");
    group->grid.axis = TF_CELL_AXIS;
    group->x_form = TF_X_STEPPED;
    group->array[TF_ROLE_X].constant = axis->value;
    group->array[TF_ROLE_STEP].constant = axis->step;
    group->array[TF_ROLE_ORIGIN].constant = axis->origin;
    return TF_OK;
}

static tf_status plan_stepped_x(const tf_table *table, const tf_column_info *y, tf_group *group,
                                tf_error *err)
{
    tf_status status =
        array_of_listed(table, y, TF_STEPS, "CDELT1", 1, &group->array[TF_ROLE_STEP], err);
    int type = tf_table_find(table, "ctype1");

    group->x_form = TF_X_STEPPED;
    group->x_kind = TF_X_SPECTRAL;
    tf_append(group->source[TF_ROLE_X], TF_TEXT_SIZE, " and its step");
    if (status == TF_OK && type >= 0)
        status = tf_table_word(table, type, 0, group->x_name, err);
    if (status != TF_OK)
        return status;
    return array_of_listed(table, y, "crpix1 startpix", "CRPIX1", 1, &group->array[TF_ROLE_ORIGIN],
                           err);
}

static tf_status plan_x(const tf_table *table, int column, const tf_column_info *y, tf_group *group,
                        tf_error *err)
{
    const tf_column_info *x = column >= 0 ? &table->column[column] : NULL;
    bool stepped = x && is_stepped(table, x, y);
    bool down_rows = !x || (tf_column_is_scalar(x) && !stepped);
    int64_t shape[] = {y->length, y->repeat / y->length, table->nrows};
    char title[TF_TEXT_SIZE] = "";
    tf_cell_axis axis;

    group->grid = tf_grid_whole(TF_TABLE_AXES, shape);
    if (!x && tf_table_cell_axis(table, (int)(y - table->column), &axis) && axis.linear)
        return plan_header_x(&axis, group);
    const bool across = x && tf_pairing_spans_cells(x, y);
    group->grid.axis = down_rows ? TF_ROW_AXIS : across ? TF_INNER_AXIS : TF_CELL_AXIS;
    if (down_rows && (y->varying || y->repeat > y->length))
        return tf_error_set(err, TF_EDATA,
                            "%s holds an array of pixels for each row, not a light curve; extract "
                            "one first, or set ycolumn",
                            y->title);
    if (!x)
        return plan_counted_x(table, group);
    if (!down_rows && !stepped && !across &&
        (x->varying != y->varying || (x->repeat != y->repeat && x->repeat != y->length)))
        return tf_error_set(err, TF_EDATA, "columns %s and %s differ in length", x->title,
                            y->title);

    tf_table_title(table, column, title, sizeof title);
    tf_group_name_x(group, title, x->unit);
    if (group->x_kind == TF_X_OTHER && x->meaning && x->meaning <= TF_MEANS_TIME)
        group->x_kind = x->meaning == TF_MEANS_TIME ? TF_X_TIME : TF_X_SPECTRAL;
    if (x->dates) {
        tf_group_name_x(group, "MJD", "d");
        snprintf(group->source[TF_ROLE_X], TF_TEXT_SIZE, "%.100s as MJD", title);
    }
    tf_status status = tf_table_array(table, column, y->length, &group->array[TF_ROLE_X], err);
    if (across) {
        group->array[TF_ROLE_X].stride[TF_CELL_AXIS] = 0;
        group->array[TF_ROLE_X].stride[TF_INNER_AXIS] = 1;
    }
    if (status == TF_OK && !down_rows)
        status =
            array_of_listed(table, y, "nelem npoints", NULL, 0, &group->array[TF_ROLE_LENGTH], err);
    return status == TF_OK && stepped ? plan_stepped_x(table, y, group, err) : status;
}

static tf_status plan_bins(const tf_table *table, int column, const tf_column_info *y,
                           tf_group *group, tf_error *err)
{
    const int end = table->column[column].has_ends ? column : table->column[column].end - 1;
    const tf_status status =
        tf_table_array(table, end, y->length, &group->array[TF_ROLE_X_END], err);

    group->array[TF_ROLE_X_END].first = end == column;
    tf_append(group->source[TF_ROLE_X], TF_TEXT_SIZE, "%s%s (middle)", end == column ? "" : " to ",
              end == column ? "" : table->column[end].title);
    if (end != column)
        snprintf(group->x_name, TF_TEXT_SIZE,
                 group->x_kind == TF_X_TIME ? "Time" : "Middle of bin");
    return status;
}

static tf_status plan_errors(const tf_plan *plan, const tf_table *table, int column,
                             const tf_column_info *y, tf_group *group, tf_error *err)
{
    if (column < 0)
        return TF_OK;
    const tf_column_info *error = &table->column[column];
    if (error->repeat != y->repeat || error->varying != y->varying)
        return tf_error_set(err, TF_EDATA, "columns %s and %s differ in length", error->title,
                            y->title);
    group->error_kind = tf_name_error_kind(&error->name);
    if (tf_word_in("% percent", error->unit) && strcmp(error->unit, y->unit) != 0)
        group->error_kind = TF_ERRORS_PERCENT;
    if (plan->request.error_kind != TF_ERRORS_NONE)
        group->error_kind = plan->request.error_kind;
    if (group->error_kind == TF_ERRORS_NONE)
        group->error_kind = TF_ERRORS_SIGMA;
    tf_group_convert_errors(group, error->unit, y->unit);
    tf_table_title(table, column, group->source[TF_ROLE_ERROR], TF_TEXT_SIZE);
    tf_status status = tf_table_array(table, column, y->length, &group->array[TF_ROLE_ERROR], err);
    if (status != TF_OK || !error->lower || plan->request.errcolumn)
        return status;
    tf_append(group->source[TF_ROLE_ERROR], TF_TEXT_SIZE, " and ");
    tf_table_title(table, error->lower - 1, group->source[TF_ROLE_ERROR], TF_TEXT_SIZE);
    tf_append(group->source[TF_ROLE_ERROR], TF_TEXT_SIZE, " (mean size)");
    return tf_table_array(table, error->lower - 1, y->length, &group->array[TF_ROLE_LOWER_ERROR],
                          err);
}

/* Sets the unit of the bins' widths, from the first of these that is given; seconds if none is. */
static void choose_duration_unit(const tf_read_request *request, const char *own, const char *other,
                                 tf_group *group)
{
    const char *unit = *own ? own : other;
    const double seconds = tf_unit_ratio(unit, "s");

    if (seconds > 0)
        group->duration_unit = seconds;
    else if (*unit && request->poisson && group->y_kind == TF_Y_RATE)
        tf_note(&group->notes,
                "%s is no known unit of time, so the bins are taken to be in seconds", unit);
}

/* OGIP gives a bin's width and the fraction exposed; Fermi and Chandra give its exposure. The
 * keyword TIMEDEL is in TIMEUNIT, even where TIME has another unit, as in XRONOS's files. */
static tf_status plan_exposure(const tf_read_request *request, const tf_table *table,
                               const tf_column_info *y, tf_group *group, tf_error *err)
{
    tf_source *duration = &group->array[TF_ROLE_DURATION];
    char unit[TF_TEXT_SIZE];

    if (group->x_kind == TF_X_SPECTRAL)
        return TF_OK;
    tf_header_text(tf_header_owner(table->header, "TIMEUNIT"), "TIMEUNIT", unit);
    if (group->x_kind == TF_X_TIME && !group->x_unit[0])
        memcpy(group->x_unit, unit, TF_TEXT_SIZE);
    if (group->y_kind != TF_Y_RATE && group->y_kind != TF_Y_COUNTS)
        return TF_OK;
    if (tf_unit_ratio(y->unit, "count/s") > 0)
        group->rate_unit = tf_unit_ratio(y->unit, "count/s");

    tf_status status = array_of_listed(table, y, "exposure exptime", NULL, 0, duration, err);
    if (duration->column)
        choose_duration_unit(request, table->column[duration->column - 1].unit, "", group);
    if (status != TF_OK || duration->column)
        return status;
    status = array_of_listed(table, y, "timedel", "TIMEDEL", 0, duration, err);
    if (duration->column && table->column[duration->column - 1].unit[0])
        memcpy(unit, table->column[duration->column - 1].unit, TF_TEXT_SIZE);
    const tf_name x = tf_name_parse(group->x_name);
    const char *x_unit =
        !group->x_unit[0] && tf_name_has(&x, "jd mjd hjd bjd") ? "d" : group->x_unit;
    choose_duration_unit(request, duration->column || duration->constant > 0 ? unit : "", x_unit,
                         group);
    if (status != TF_OK)
        return status;
    return array_of_listed(table, y, "fracexp", NULL, 1, &group->array[TF_ROLE_FRACTION], err);
}

static tf_status plan_zero_points(const tf_read_request *request, const tf_table *table,
                                  const tf_column_info *y, tf_group *group, tf_error *err)
{
    int c;

    if (!request->zpcolumn || tf_word_in("none", request->zpcolumn))
        return TF_OK;
    if (tf_table_require(table, "zpcolumn", request->zpcolumn, &c, err) != TF_OK)
        return TF_EDATA;
    if (group->y_kind == TF_Y_MAGNITUDE || request->poisson || !table->column[c].numeric ||
        !tf_pairing_alike(&table->column[c], y))
        return tf_error_set(err, TF_EDATA,
                            "zpcolumn needs a number for each value of y, and a y that is neither "
                            "magnitudes nor Poisson counts");
    tf_append(group->source[TF_ROLE_Y], TF_TEXT_SIZE, " at a zero point of %g", TF_ZERO_POINT);
    group->y_unit[0] = '\0';
    group->y_kind = TF_Y_OTHER;
    return tf_table_array(table, c, y->length, &group->array[TF_ROLE_ZERO_POINT], err);
}

static void note_detrended(const tf_table *table, const tf_column_info *y, tf_group *group)
{
    char detrended[TF_TEXT_SIZE], whole[TF_TEXT_SIZE];

    for (const char *rest = TF_DETRENDED_PAIRS;
         (rest = tf_word_next(rest, detrended)) && (rest = tf_word_next(rest, whole));) {
        const int c = strcmp(y->name.key, detrended) == 0 ? tf_table_find(table, whole) : -1;

        if (c >= 0)
            tf_note(&group->notes, "%s is detrended, and lacks slow changes; ycolumn=%s has them",
                    y->title, table->column[c].title);
    }
}

/* eleanor's FLUX_ERR is that of RAW_FLUX, whatever flux is read (lightkurve, io/eleanor.py). */
static void note_raw_errors(const tf_table *table, const tf_column_set *set, tf_group *group)
{
    const int raw = tf_table_find(table, "rawflux");

    if (raw >= 0 && set->error >= 0 && strcmp(table->column[set->error].name.key, "fluxerr") == 0 &&
        tf_word_in("corrflux pcaflux psfflux", table->column[set->y].name.key))
        tf_note(&group->notes, "%s holds the errors of %s, which are used for %s without scaling",
                table->column[set->error].title, table->column[raw].title,
                table->column[set->y].title);
}

static tf_status plan_set(tf_plan *plan, const tf_table *table, const tf_choice *choice,
                          const tf_column_set *set, tf_error *err)
{
    const tf_column_info *y = &table->column[set->y];
    tf_group *group = tf_plan_add(plan);

    if (!group)
        return tf_no_memory(err);
    if (choice->notes)
        group->notes = strdup(choice->notes);
    tf_table_title(table, set->y, group->source[TF_ROLE_Y], TF_TEXT_SIZE);
    tf_append(group->y_name, TF_TEXT_SIZE, "%.*s", y->title[0] ? (int)y->name.length : TF_TEXT_SIZE,
              group->source[TF_ROLE_Y]);
    tf_append(group->y_unit, TF_TEXT_SIZE, "%s", y->unit);
    if (!y->unit[0] && tf_word_in("flux", y->name.key))
        tf_header_text(tf_header_owner(table->header, "BUNIT"), "BUNIT", group->y_unit);
    tf_group_scale_unit(group, table->header);
    group->y_kind =
        y->meaning == TF_MEANS_MAGNITUDE ? TF_Y_MAGNITUDE : tf_name_y_kind(&y->name, y->unit);
    group->is_band = choice->nsets > 1;
    if (!plan->request.ycolumn)
        note_detrended(table, y, group);
    note_raw_errors(table, set, group);

    tf_status status = plan_x(table, set->x, y, group, err);
    if (status == TF_OK && set->x >= 0 && (choice->bins || table->column[set->x].has_ends))
        status = plan_bins(table, set->x, y, group, err);
    if (status == TF_OK)
        status = tf_table_array(table, set->y, y->length, &group->array[TF_ROLE_Y], err);
    if (status == TF_OK)
        status = plan_errors(plan, table, set->error, y, group, err);
    if (status == TF_OK)
        status = tf_plan_flags(&plan->request, table, y, group, err);
    if (status == TF_OK)
        status = plan_exposure(&plan->request, table, y, group, err);
    if (status == TF_OK && group->grid.axis == TF_ROW_AXIS && table->nrows <= TF_MAX_POINTS)
        status = tf_plan_parts(&plan->request, table, group, err);
    else if (status == TF_OK && plan->request.splitby)
        return tf_error_set(err, TF_EDATA,
                            "splitby is for series that run down the rows; use apertures");
    if (status == TF_OK)
        status = plan_zero_points(&plan->request, table, y, group, err);
    return status == TF_OK && table->nrows <= TF_MAX_POINTS
               ? tf_account_for_unused(&plan->request, table, group, err)
               : status;
}

/* Whether there is only one value in each column, so that no choice of them would make a series. */
static bool is_one_record(const tf_table *table)
{
    for (int c = 0; c < table->ncolumns; c++)
        if (!tf_column_is_scalar(&table->column[c]))
            return false;
    return table->nrows == 1 && table->origin.store != TF_STORAGE_TEXT;
}

static tf_status check_use(const tf_plan *plan, const tf_table *table, tf_error *err)
{
    if (table->nrows == 0)
        return tf_error_set(err, TF_EDATA, "the table has no rows");

    if (plan->request.errimage)
        return tf_error_set(err, TF_EDATA, "errimage is for images; for a table, set errcolumn");
    if (!plan->request.ycolumn && (tf_header_has_words(table->header, "EXTNAME", "EVENTS") ||
                                   tf_header_has_words(table->header, "HDUCLAS1", "EVENT") ||
                                   tf_header_has_words(table->header, "HDUCLAS1", "EVENTS")))
        return tf_error_set(err, TF_EDATA,
                            "is a list of events; bin them into a light curve or spectrum first");
    return TF_OK;
}

tf_status tf_plan_table(tf_plan *plan, const tf_table *table, tf_confidence *confidence,
                        tf_error *err)
{
    tf_choice choice = {0};
    tf_status status = tf_links_make(table, err);

    if (status == TF_OK)
        status = tf_choose_columns(table, &plan->request, &choice, err);
    if (status == TF_EDATA && is_one_record(table))
        tf_error_write(err, "has one row of single values, not a series; to read another HDU, add "
                            "its brackets to the file's name");
    tf_status use = check_use(plan, table, err);
    if (use != TF_OK)
        status = use;
    for (int i = 0; status == TF_OK && i < choice.nsets; i++)
        status = plan_set(plan, table, &choice, &choice.set[i], err);

    /* A table of one row of single values describes an observation, and does not hold one. */
    const tf_column_set *set = choice.set;
    bool single =
        table->nrows == 0 || (table->nrows == 1 && choice.nsets > 0 && set->x >= 0 &&
                              tf_column_is_scalar(&table->column[set->x]) &&
                              !is_stepped(table, &table->column[set->x], &table->column[set->y]));
    *confidence = single && choice.confidence > TF_CONFIDENCE_PARTIAL ? TF_CONFIDENCE_PARTIAL
                                                                      : choice.confidence;
    free(choice.notes);
    return status;
}
