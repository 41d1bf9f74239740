#include "find/find.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/order.h"
#include "base/random.h"
#include "base/string/word_list.h"
#include "find/background/start.h"
#include "find/lines/matching.h"
#include "find/lines/nearby.h"
#include "find/parts/search.h"
#include "find/rows.h"

enum { LEAST_POINTS = 12, FEW_POINTS = 50 };

/* The trend under a quasar's lines has this bandwidth, over x. */
#define QUASAR_BANDWIDTH 0.05

/* The odds at which a redshift stands out. Near a given one, it need only be likelier than chance.
 */
#define STANDS_OUT 20.0

/* A light curve is crowded if features below this signal-to-noise fill the second share of it. */
#define FAINT 15.0
#define CROWDED 0.12

/* Over the range of y: the scatter below which there is no noise, and the noise that is added. */
#define NOISELESS 1e-7
#define TRACE 1e-4

/* The shares of the progress at which the continuum and the search end. */
#define STARTED 0.5
#define SEARCHED 0.85

typedef struct {
    const tf_options *options;
    const tf_find_options *find;
    tf_continuum_points points;
    tf_finder finder;
    tf_tie *tie;
    tf_shifts shifts;
    double shift; /* at which the lines are, or NaN */
    tf_catalog *catalog;
} job;

static tf_team team_of(const job *j, double from, double to)
{
    return (tf_team){1, j->options->progress, j->options->context, "listing the features", from,
                     to};
}

static bool report_start(void *context, const char *stage, double part)
{
    const tf_options *options = ((const job *)context)->options;

    return options->progress(options->context, stage, STARTED * part);
}

static tf_status check_range(const job *j, tf_error *err)
{
    const tf_line_list *list = &j->find->list;
    const tf_interval shifts = tf_redshift_range(list, log1p(j->find->z));
    const double low = j->points.x[0], high = j->points.x[j->points.n - 1];
    tf_interval rest = {INFINITY, -INFINITY};

    for (const tf_listed *line = list->line; line < list->line + list->count; line++) {
        const double a = tf_list_place(&list->axis, line->rest, shifts.low);
        const double b = tf_list_place(&list->axis, line->rest, shifts.high);

        if (fmax(a, b) >= low && fmin(a, b) <= high)
            return TF_OK;
        tf_interval_include(&rest, line->rest);
    }
    (void)tf_error_set(err, TF_EDATA,
                       "no listed line is in range for z from %.4g to %.4g: x runs from %.7g to "
                       "%.7g, and the list from %.7g to %.7g. %s",
                       expm1(shifts.low), expm1(shifts.high), low, high, rest.low, rest.high,
                       list->kind == TF_LIST_OWN ? "Write the list in the unit of x, and check z"
                                                 : "Check z, or give a file of your own as lines");
    return tf_list_blame(list, TF_EDATA, err);
}

static tf_status search(job *j, tf_error *err)
{
    const tf_continuum_features side = j->points.options->features;
    const bool quasar = j->find->list.count > 0 && j->find->list.kind == TF_LIST_QUASAR;
    const tf_background_plan how = {j->find->quantum, j->find->quick,
                                    quasar ? QUASAR_BANDWIDTH : 0};
    const tf_team team = team_of(j, STARTED, SEARCHED);
    tf_options options = *j->options;
    tf_finder *f = &j->finder;

    options.progress = options.progress ? report_start : NULL;
    options.context = j;
    f->light_curve = j->points.kind == TF_CONTINUUM_LIGHT_CURVE;
    f->quick = j->find->quick;
    f->side = (side == TF_FEATURES_EMISSION) - (side == TF_FEATURES_ABSORPTION);

    const tf_status status = tf_background_start(&j->points, &options, how, &f->b, err);
    return status == TF_OK ? tf_finder_search(f, j->find->falsealarm, &team) : status;
}

static bool stands_out(const job *j)
{
    return j->shifts.odds > log(isnan(j->find->z) ? STANDS_OUT : 1);
}

static tf_status place_lines(job *j)
{
    const tf_line_list *list = &j->find->list;
    const double near = log1p(j->find->z);
    const tf_team team = team_of(j, SEARCHED, 1);
    tf_sightings s = {0};
    bool ok = tf_sightings_gather(&j->finder, &list->axis, &s) &&
              tf_redshift_find(&j->finder, list, &s, near, &j->shifts) &&
              (j->tie = tf_array_new(list->count, sizeof *j->tie));

    j->shift = stands_out(j) ? j->shifts.best : near;
    if (ok && !isnan(j->shift))
        ok = tf_listed_place(&j->finder, list, &s, j->shift, near, j->tie);
    free(s.at);
    return !ok ? TF_ENOMEM : isnan(j->shift) ? TF_OK : tf_finder_complete(&j->finder, &team);
}

static bool fill_trend(const job *j, const tf_data *data)
{
    const tf_background *b = &j->finder.b;
    tf_catalog *c = j->catalog;

    c->n = data->n;
    c->units = b->units;
    if (!(c->trend = tf_array_new(data->n, 2 * sizeof *c->trend)))
        return false;
    for (size_t row = 0; row < 2 * data->n; row++)
        c->trend[row] = NAN;
    for (size_t k = 0, i = 0; k < j->points.n; k++) {
        const double t = ldexp(j->points.x[k], -b->units.t_exponent);
        double *at = c->trend + j->points.row[k];

        while (i + 1 < b->n && b->t[i] < t)
            i++;
        if (b->t[i] != t)
            continue;
        at[0] = b->trend[i] * b->units.y_unit + b->units.y_offset;
        at[data->n] = at[0] + j->finder.features[i] * b->units.y_unit;
    }
    return true;
}

static int by_center(const void *a, const void *b)
{
    const tf_found *s = a, *t = b;

    return s->center != t->center ? tf_order_rising(a, b)
                                  : (s->first > t->first) - (s->first < t->first);
}

/* A line comes before its broad part, wherever that is centred. */
static void sort_rows(tf_catalog *c)
{
    qsort(c->row, c->count, sizeof *c->row, by_center);
    for (size_t k = 0; k < c->count; k++) {
        for (size_t i = k + 1; !isnan(c->row[k].rest) && i < c->count && i < k + TF_BLEND; i++) {
            if (c->row[i].rest == c->row[k].rest &&
                (size_t)c->row[i].line < (size_t)c->row[k].line) {
                const tf_found broad = c->row[k];

                memmove(c->row + k, c->row + k + 1, (i - k) * sizeof broad);
                c->row[i] = broad;
            }
        }
    }
}

/* The share of a series that is in faint features. */
static double faint_share(const tf_background *b, const tf_catalog *c)
{
    double nodes = 0;

    for (const tf_found *row = c->row; row < c->row + c->count; row++)
        if (row->count > 0 && row->snr < FAINT)
            nodes += fmin(ldexp(row->width, -b->units.t_exponent) / c->part[row->first].step,
                          (double)b->n / 100);
    return nodes / (double)b->n;
}

static void describe(const job *j, bool nearby)
{
    const tf_background *b = &j->finder.b;
    tf_catalog *c = j->catalog;

    tf_error_write(&c->summary, "kind=%s%s rotation=%.6g%s%s",
                   tf_word_at(TF_KIND_WORDS, (int)j->points.kind).text,
                   j->points.options->kind == TF_CONTINUUM_AUTO ? " (a guess)" : "",
                   ldexp(b->period, b->units.t_exponent), b->quantum > 0 ? "; Poisson noise" : "",
                   nearby ? "; searched only near the listed lines" : "");
    if (b->n < FEW_POINTS && j->finder.count == 0 && !j->finder.light_curve && !j->find->quick)
        tf_error_add_line(&c->warnings,
                          "a line that fills much of only %zu points is taken for the trend; widen "
                          "sample, or use tfmeasure",
                          b->n);
    if (j->finder.light_curve && faint_share(b, c) > CROWDED)
        tf_error_add_line(&c->warnings,
                          "faint features fill %.0f%% of the series, so most are probably the "
                          "star's or the instrument's own variation, and so is any period; trust "
                          "only the strong ones, or give rotation",
                          100 * faint_share(b, c));
    for (const tf_found *row = c->row; row < c->row + c->count; row++) {
        if (!strstr(row->flags, "wings"))
            continue;
        tf_error_add_line(
            &c->warnings,
            "the trend follows the wings of the line at %.7g, so AREA and EQWIDTH are "
            "too small in the rows flagged wings; measure those with tfmeasure, and "
            "give it continuum",
            row->center);
        break;
    }
    if (j->find->list.count == 0)
        return;
    c->z_rival = expm1(j->shifts.rival);
    if (!stands_out(j))
        c->z = c->z_error = NAN;
    if (!isnan(j->shift))
        return;
    if (isnan(j->shifts.best))
        tf_error_add_line(&c->warnings, "no redshift stands out, so no line is named; give z");
    else
        tf_error_add_line(&c->warnings,
                          "no redshift stands out, so no line is named; give z. The likeliest is "
                          "z=%.5f%s",
                          expm1(j->shifts.best),
                          j->find->list.kind == TF_LIST_OWN ? ". Is the list in the unit of x?"
                                                            : "");
}

static tf_status run(job *j, const tf_data *data, bool nearby, tf_error *err)
{
    const tf_line_list *list = &j->find->list;
    tf_finder *f = &j->finder;
    tf_catalog *c = j->catalog;
    tf_status status = search(j, err);

    if (status == TF_OK && list->count > 0)
        status = place_lines(j);
    if (status != TF_OK)
        return status;
    tf_finder_finish(f);
    if (!tf_rows_make(f, list, j->find->magnitude, c) || !fill_trend(j, data))
        return TF_ENOMEM;
    if (!isnan(j->shift))
        tf_names_give(&f->b, list, j->tie, j->shift, log1p(j->find->z), c);
    sort_rows(c);
    tf_ephemeris_find(&f->b, c);
    describe(j, nearby);
    return TF_OK;
}

static size_t count_places(const tf_continuum_points *p)
{
    size_t count = 0;

    for (size_t i = 0; i < p->n; i++)
        count += i == 0 || p->x[i] > p->x[i - 1];
    return count;
}

/* Sets *cramped if the lines need wider neighbourhoods than were read. */
static tf_status find_near(const tf_data *data, tf_options options,
                           const tf_continuum_options *continuum, job j, tf_nearness nearness,
                           bool *cramped, tf_error *err)
{
    const tf_find_options *find = j.find;
    tf_data near = *data;
    double *x = NULL;
    tf_status status = tf_points_gather(data, &options, continuum, &j.points) ? TF_OK : TF_ENOMEM;

    j.options = &options;
    if (status == TF_OK && count_places(&j.points) < LEAST_POINTS)
        status = tf_error_set(err, TF_EDATA, "only %zu values of x are usable; features need %d",
                              count_places(&j.points), LEAST_POINTS);
    if (status == TF_OK && find->list.count > 0)
        status = check_range(&j, err);
    if (status == TF_OK && find->list.count > 0 && !isnan(find->z) &&
        !tf_nearby_choose(&j.points, &find->list, log1p(find->z), nearness, &x, &options.gap))
        status = TF_ENOMEM;
    if (x) {
        near.x = x;
        tf_points_free(&j.points);
        status = tf_points_gather(&near, &options, continuum, &j.points) ? TF_OK : TF_ENOMEM;
    }
    if (status == TF_OK)
        status = run(&j, data, x, err);
    *cramped = status == TF_OK && x && nearness == TF_NEAR_NARROW && !tf_nearby_suits(&j.finder);
    tf_finder_free(&j.finder);
    tf_points_free(&j.points);
    free(j.tie);
    free(x);
    return status;
}

/* A model without noise has nothing to judge its features by, and the trend would take them all.
 * If the data are such, this returns true, and gives them a trace of noise in y [data->n]. */
static bool dither(const tf_data *data, double *y)
{
    tf_interval range = {INFINITY, -INFINITY};
    tf_random random = tf_random_stream(1, 0);
    const double *v = data->y;
    size_t count = 0;

    for (size_t i = 0; i + 4 < data->n; i++) {
        y[count] = fabs(v[i] - 4 * (v[i + 1] + v[i + 3]) + 6 * v[i + 2] + v[i + 4]);
        if (isfinite(y[count])) {
            tf_interval_include(&range, v[i + 2]);
            count++;
        }
    }

    /* Many data are exactly constant in places, as in a gap filled with zeros. */
    if (count == 0 || !(tf_order_quantile(count, y, 0.8) < NOISELESS * (range.high - range.low)))
        return false;
    for (size_t i = 0; i < data->n; i++)
        y[i] = v[i] + TRACE * (range.high - range.low) * tf_random_normal(&random);
    return true;
}

tf_status tf_find_features(const tf_data *given, const tf_options *options,
                           const tf_continuum_options *continuum, const tf_find_options *find,
                           tf_catalog *catalog, tf_error *err)
{
    const job j = {.find = find, .shift = NAN, .catalog = catalog};
    tf_catalog empty = {.z = NAN, .z_error = NAN, .z_rival = NAN, .warnings = catalog->warnings};
    double *y = tf_array_new(given->n, sizeof *y);
    tf_data data = *given;
    bool cramped;

    if (!y)
        return tf_fit_out_of_memory(data.n, err);
    if (find->quantum == 0 && dither(given, y)) {
        data = (tf_data){data.n, data.x, y, NULL, NULL};
        tf_error_add_line(
            &empty.warnings,
            "the data have no noise, so a trace of it was added, and the errors mean little");
    }
    *catalog = empty;

    tf_status status = find_near(&data, *options, continuum, j,
                                 find->quick ? TF_NEAR_QUICK : TF_NEAR_NARROW, &cramped, err);
    if (cramped) {
        tf_catalog_release(catalog);
        *catalog = empty;
        status = find_near(&data, *options, continuum, j, TF_NEAR_WIDE, &cramped, err);
    }
    free(y);
    return status == TF_ENOMEM     ? tf_fit_out_of_memory(data.n, err)
           : status == TF_ESTOPPED ? tf_error_set(err, status, "stopped")
                                   : status;
}

void tf_catalog_release(tf_catalog *c)
{
    free(c->row);
    free(c->part);
    free(c->trend);
}
