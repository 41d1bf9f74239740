/* The checks of settings that concern several parameters, or the text of one. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/search.h"
#include "continuum/continuum.h"
#include "stats/options.h"

static tf_status refuse(const char *reason, tf_error *err)
{
    return reason ? tf_error_set(err, TF_EARG, "%s", reason) : TF_OK;
}

bool tf_lines_are_own(const char *lines)
{
    return *lines && !tf_word_in(TF_LIST_WORDS, lines);
}

tf_status tf_settings_check_z(const tf_settings *s, tf_error *err)
{
    return refuse(!*s->lines && !*s->linelist && !isnan(s->z)
                      ? "z is for a list; set lines too, or leave z out"
                      : NULL,
                  err);
}

/* On an axis of velocity, a list may hold any numbers. */
static tf_status check_search(const tf_settings *s, tf_error *err)
{
    tf_line_list list = {.axis.speed = 1, .name = s->lines};

    if (!(s->falsealarm > 0 && s->falsealarm < 1))
        return refuse("falsealarm is a chance, and must be between 0 and 1", err);
    if (!*s->linelist && tf_lines_are_own(s->lines))
        return tf_error_set(err, TF_EARG, "lines=\"%.80s\"; it must be one of galaxy, quasar, star",
                            s->lines);

    const tf_status status = *s->linelist ? tf_list_parse(s->linelist, &list, err) : TF_OK;
    free(list.line);
    return status == TF_OK && (*s->lines || *s->linelist) &&
                   s->continuum.kind == TF_CONTINUUM_LIGHT_CURVE
               ? refuse(TF_LINES_NEED_SPECTRA, err)
               : status;
}

static tf_status check_method(tf_settings *s, tf_error *err)
{
    if (s->method == TF_METHOD_CONTINUUM) {
        s->fit.phi = isnan(s->fit.quantile) ? s->fit.phi : 1;

        const tf_status status = tf_continuum_check(&s->fit, &s->continuum, err);
        return status == TF_OK
                   ? tf_transits_parse(s->periods, s->epochs, s->durations, &s->transits, err)
                   : status;
    }
    if (s->fit.family == TF_FAMILY_POISSON && s->magnitudes > 0)
        return refuse("family=poisson needs counts, not magnitudes", err);

    const tf_status status = (s->bayes ? tf_bayes_check : tf_options_check)(&s->fit, err);
    return status == TF_OK && s->method == TF_METHOD_SEARCH ? check_search(s, err) : status;
}

static const char *fault_of_grid(const tf_combine_options *o)
{
    const tf_binning_axis *a = &o->axis;
    const int given = !isnan(a->w1) + !isnan(a->w2) + !isnan(a->dw) + !isnan(a->nw);

    if (o->grid == TF_GRID_NONE && (given > 0 || o->regular))
        return "grid=none keeps every point, so it cannot have w1, w2, dw, nw or format=image";
    if (given == 4)
        return "give at most three of w1, w2, dw and nw";
    return a->dw == 0 || a->w1 > a->w2 ? "dw must be positive, and w1 must be below w2" : NULL;
}

static tf_status check_values(const tf_settings *s, tf_error *err)
{
    if (s->level <= 0 || s->level >= 1)
        return tf_error_set(err, TF_EARG, "level=%g; it must lie between 0 and 1", s->level);
    if (s->z <= -1)
        return tf_error_set(err, TF_EARG, "z=%g; it must be above -1", s->z);
    if (s->measure.restwave == 0)
        return refuse("restwave=0; it must be positive", err);
    if ((s->metres > 0) + (s->hertz > 0) + (s->speed > 0) > 1)
        return refuse("give only one of metres and hertz, or speed", err);
    if (fault_of_grid(&s->combine))
        return refuse(fault_of_grid(&s->combine), err);
    return tf_read_options_check(&s->read, err);
}

tf_status tf_settings_complete(tf_settings *s, tf_error *err)
{
    tf_status status = tf_numbers_add(&s->break_values, s->breaks, SIZE_MAX, err);

    s->fit.nbreaks = s->break_values.count;
    s->fit.breaks = s->break_values.value;
    s->detrend.level = s->fit.level;
    s->combine.axis.nw = s->nw > 0 ? (double)s->nw : NAN;
    s->read.empty_bins = s->method == TF_METHOD_SEARCH || strcmp(s->task, "tfcombine") == 0;
    s->read.poisson = !s->read.empty_bins &&
                      (s->fit.family == TF_FAMILY_POISSON || s->fit.noise == TF_FAMILY_POISSON);
    s->read.shared_noise = s->bayes && !s->read.poisson;
    if (status != TF_OK)
        tf_error_prefix(err, "breaks: ");
    else
        status = check_values(s, err);
    return status == TF_OK && s->method != TF_METHOD_NONE ? check_method(s, err) : status;
}

tf_status tf_settings_take(const char *task, tf_taker by, const tf_parameter *list,
                           tf_settings *settings, tf_error *err)
{
    const tf_status status = tf_settings_read(task, by, list, settings, err);

    return status == TF_OK ? tf_settings_complete(settings, err) : status;
}
