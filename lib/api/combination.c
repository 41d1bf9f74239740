/* The tf_combination functions of trendfilt.h: series are converted and grouped as they come. */
#include "api/combination.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "api/conversion.h"
#include "api/fit.h"
#include "api/taken.h"
#include "base/array.h"
#include "base/string/c_locale.h"
#include "base/string/span.h"
#include "combine/doubts.h"
#include "mask/errors.h"

/* The choices of `group` and `reject`. */
enum { GROUP_AUTO, GROUP_FILTERS, GROUP_OBJECTS, GROUP_APERTURES, GROUP_ALL };
enum { REJECT_SIGCLIP, REJECT_CRREJECT, REJECT_NONE };

/* Of a thousand inputs with one fault, only so many are named. */
enum { MOST_WARNED = 3 };

tf_status tf_combination_new(const tf_parameter *parameters, tf_combination **combination,
                             tf_error *err)
{
    tf_combination *c = calloc(1, sizeof *c);
    const locale_t locale = tf_c_locale_enter();
    tf_status status =
        c ? tf_settings_take("tfcombine", TF_BY_READER, parameters, &c->settings, err)
          : tf_no_memory(err);

    tf_c_locale_leave(locale);
    if (status != TF_OK)
        tf_combination_free(c);
    *combination = status == TF_OK ? c : NULL;
    return status;
}

/* SS_CYG is SS Cyg. A series that names no object may show any. */
static bool same_object(const char *a, const char *b)
{
    if (!*a || !*b)
        return true;
    for (;; a++, b++) {
        a += strspn(a, " _");
        b += strspn(b, " _");
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

/* NULL if memory ran out. */
static tf_pool *pool_of(tf_combination *c, const tf_series *s)
{
    const int group = c->settings.group;
    const bool pooled = group == GROUP_ALL;
    const char *filter = pooled || group == GROUP_OBJECTS ? "" : s->band;
    const char *object = pooled || group == GROUP_FILTERS ? "" : *s->target ? s->target : s->object;
    const size_t aperture = group == GROUP_APERTURES ? (size_t)s->aperture : 0;
    tf_pool *pool = c->pool;

    while (pool < c->pool + c->npools &&
           !(pool->aperture == aperture && strcmp(pool->filter, filter) == 0 &&
             same_object(pool->object, object)))
        pool++;
    if (pool == c->pool + c->npools) {
        if (!tf_array_reserve(&c->pool, &c->room, c->npools + 1, sizeof *pool))
            return NULL;
        pool = &c->pool[c->npools++];
        *pool = (tf_pool){.aperture = aperture};
        tf_span_copy(tf_span_of(filter), pool->filter, TF_TEXT_SIZE);
        pool->stack.magnitudes = s->y_kind == TF_Y_MAGNITUDE;
        pool->stack.kind = tf_series_kind(s, c->settings.continuum.kind);
    }
    if (!*pool->object)
        tf_span_copy(tf_span_of(object), pool->object, TF_TEXT_SIZE);
    return pool;
}

/* The series is spoilt. */
static tf_status stack_up(tf_combination *c, tf_series *s, const char *name, tf_error *err)
{
    tf_pool *pool = pool_of(c, s);

    if (!pool)
        return tf_no_memory(err);

    const tf_masked masked = tf_series_masked(s);
    const bool counted = s->sigma && tf_check_empty_bins(&masked, false, &(tf_error){""});
    for (size_t i = 0; i < s->n; i++) {
        const bool empty = counted && s->mask[i] == TF_MASK_ERROR && s->sigma[i] == 0;

        s->y[i] = s->mask[i] && !empty ? NAN : s->y[i];
        if (s->sigma)
            s->sigma[i] = 1 / (s->sigma[i] * s->sigma[i]);
    }

    const tf_status status =
        tf_stack_add(&pool->stack, &(tf_data){s->n, s->x, s->y, s->sigma, NULL}, name, err);
    if (pool->stack.n == 0) {
        tf_stack_free(&pool->stack);
        c->npools--;
    }
    return status;
}

/* The series is spoilt. Its warnings are passed on. */
static tf_status add(tf_combination *c, tf_series *s, const char *given, tf_error *err)
{
    char name[TF_TEXT_SIZE] = "";
    tf_status status = TF_OK;

    if (c->done)
        return tf_error_set(err, TF_EARG, "no series can be added after tf_combine");
    c->nadded++;
    if (s->masked[TF_MASK_NONE] == 0)
        return TF_OK;
    if (s->is_sum && !*c->settings.read.apertures) {
        c->nsums++;
        return TF_OK;
    }
    if (given && *given)
        tf_append(name, sizeof name, "%s", given);
    else
        tf_append(name, sizeof name, "series %zu", c->nadded);
    if (s->medium == TF_MEDIUM_UNKNOWN && s->x_kind != TF_X_TIME)
        s->medium = (tf_medium)c->settings.medium;
    status = c->npools == 0 ? TF_OK : tf_series_convert(s, &c->first, c->settings.force, err);
    if (c->npools == 0) {
        tf_series_free(&c->first);
        status = tf_series_copy(s, &c->first, err);
    }
    for (size_t i = 0; i < s->nwarnings && c->nwarned < MOST_WARNED; i++)
        tf_note(&c->warnings, "%s: %s", name, s->warning[i]);
    c->nwarned += s->nwarnings > 0;
    if (status == TF_OK)
        return stack_up(c, s, name, err);
    tf_error_prefix(err, "%s: ", name);
    return status;
}

tf_status tf_combination_add_series(tf_combination *combination, const tf_series *series,
                                    const char *name, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    tf_series copy;
    tf_status status = tf_series_copy(series, &copy, err);

    copy.nwarnings = 0;
    if (status == TF_OK)
        status = add(combination, &copy, name, err);
    tf_series_free(&copy);
    tf_c_locale_leave(locale);
    return status;
}

tf_status tf_combination_add(tf_combination *combination, const tf_data *data,
                             const tf_series *like, const char *name, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    tf_settings settings = combination->settings;
    tf_series taken = {0};

    settings.magnitudes = like ? tf_series_magnitudes(like) : settings.magnitudes;
    settings.fit.noise = TF_FAMILY_POISSON; /* so that empty bins get no warning */

    tf_status status = tf_take(data, &settings, &taken, err);
    tf_series series = like ? *like : taken;
    series.n = taken.n;
    series.x = taken.x;
    series.y = taken.y;
    series.sigma = taken.sigma;
    series.mask = taken.mask;
    series.nwarnings = taken.nwarnings;
    memcpy(series.masked, taken.masked, sizeof taken.masked);
    memcpy(series.warning, taken.warning, sizeof taken.warning);
    for (size_t i = 0; like && like->n == taken.n && i < taken.n; i++)
        taken.mask[i] = like->mask[i] ? like->mask[i] : taken.mask[i];
    if (status == TF_OK && series.sigma) {
        const tf_masked masked = tf_series_masked(&series);
        tf_error warnings = {""};

        (void)tf_mask_tiny_errors(&masked, &warnings);
        tf_series_warn(&series, "%s", warnings.text);
    }
    if (status == TF_OK || status == TF_EDATA)
        status = add(combination, &series, name, err);
    tf_series_free(&taken);
    tf_c_locale_leave(locale);
    return status;
}

static tf_status combine_pool(tf_combination *c, tf_pool *pool, const tf_combine_options *options,
                              tf_error *err)
{
    tf_string line = {""};
    tf_status status = tf_combine_stack(&pool->stack, options, &pool->sum, err);
    size_t filled = 0;

    for (size_t j = 0; status == TF_OK && j < pool->sum.n; j++)
        filled += pool->sum.count[j] > 0;
    if (status == TF_OK && filled == 0 && c->npools == 1)
        status = tf_error_set(err, TF_EDATA,
                              "the grid holds no data; check w1 and w2, as x starts "
                              "at %.10g in the first input",
                              pool->stack.input->point->x);
    if (status != TF_OK)
        return status;
    if (c->npools > 1)
        tf_string_add(&line, "%s%s%s", pool->object, *pool->object && *pool->filter ? ", " : "",
                      pool->filter);
    if (pool->aperture > 0)
        tf_string_add(&line, "%saperture %zu", *line.text ? ", " : "", pool->aperture);
    tf_string_add(&line, "%s", *line.text ? ": " : "");
    tf_sum_describe(&pool->stack, &pool->sum, &line);
    tf_note(&c->summary, "%s", line.text);
    tf_sum_doubt(&pool->stack, &pool->sum, &c->warnings);
    return TF_OK;
}

static tf_status combine(tf_combination *c, tf_combine_options options, tf_error *err)
{
    tf_status status = TF_OK;
    size_t most = 0;

    if (c->done || c->npools == 0)
        return c->done ? tf_error_set(err, TF_EARG, "the series have been combined already")
                       : tf_error_set(err, TF_EDATA, "no input has a usable point%s",
                                      c->nsums > 0 ? ", but for the pipeline's sums; to take "
                                                     "those, set apertures=all"
                                                   : "");
    c->done = true;
    options.limits.low = c->settings.reject == REJECT_SIGCLIP ? options.limits.low : INFINITY;
    options.limits.high = c->settings.reject == REJECT_NONE ? INFINITY : options.limits.high;
    if (c->nwarned > MOST_WARNED)
        tf_note(&c->warnings, "%zu more inputs have warnings", c->nwarned - MOST_WARNED);
    if (c->nsums > 0)
        tf_note(&c->summary, "left out %zu series that the pipeline made from the others",
                c->nsums);
    for (size_t i = 0; status == TF_OK && i < c->npools; i++) {
        status = combine_pool(c, &c->pool[i], &options, err);
        most = c->pool[i].stack.n > most ? c->pool[i].stack.n : most;
    }
    if (status == TF_OK && most == 1 && c->npools > 1 && !c->pool->sum.regular)
        tf_note(&c->warnings, "the series are all of different filters or objects, so none was "
                              "joined to another; group=all pools them");
    return status;
}

tf_status tf_combine(tf_combination *combination, tf_progress progress, void *context,
                     tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    tf_combine_options options = combination->settings.combine;

    options.progress = progress;
    options.context = context;

    const tf_status status = combine(combination, options, err);
    tf_c_locale_leave(locale);
    return status;
}

size_t tf_combination_count(const tf_combination *combination)
{
    return combination->npools;
}

const double *tf_combination_array(const tf_combination *combination, size_t index,
                                   const char *name, size_t *n)
{
    const tf_sum *sum = index < combination->npools ? &combination->pool[index].sum : &(tf_sum){0};
    const double *const arrays[] = {NULL, sum->x, sum->y, sum->sigma, sum->count};

    *n = sum->n;
    return arrays[1 + tf_word_rank("x y sigma count", name)];
}

size_t tf_combination_input(const tf_combination *combination, size_t index, size_t which,
                            double *x, double *y, double *sigma, unsigned char *state)
{
    if (!combination->done || index >= combination->npools ||
        which >= combination->pool[index].stack.n)
        return 0;

    const tf_stack_input *input = &combination->pool[index].stack.input[which];
    for (size_t i = 0; x && i < input->n; i++) {
        const tf_stack_point *p = &input->point[i];

        x[i] = p->x;
        y[i] = p->y / p->factor - input->offset;
        sigma[i] = 1 / sqrt(tf_stack_weight(p));
        state[i] = p->state;
    }
    return input->n;
}

const char *tf_combination_text(const tf_combination *combination, size_t index, const char *name)
{
    static const char *const SCALINGS[] = {"auto",     "smooth", "splice",
                                           "constant", "offset", "none"};

    if (index >= combination->npools)
        return NULL;

    const tf_pool *pool = &combination->pool[index];
    const char *const texts[] = {NULL, pool->filter, pool->object, SCALINGS[pool->sum.scaling]};
    return texts[1 + tf_word_rank("filter object scale", name)];
}

const char *tf_combination_summary(const tf_combination *combination)
{
    return combination->summary ? combination->summary : "";
}

const char *tf_combination_warnings(const tf_combination *combination)
{
    return combination->warnings ? combination->warnings : "";
}

void tf_combination_clear(tf_combination *combination)
{
    for (size_t i = 0; i < combination->npools; i++) {
        tf_stack_free(&combination->pool[i].stack);
        tf_sum_free(&combination->pool[i].sum);
    }
    tf_series_free(&combination->first);
    free(combination->pool);
    free(combination->summary);
    free(combination->warnings);
}

void tf_combination_free(tf_combination *combination)
{
    if (!combination)
        return;
    tf_combination_clear(combination);
    tf_settings_free(&combination->settings);
    free(combination);
}
