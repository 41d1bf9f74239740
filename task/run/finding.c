#include "run/finding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/array.h"
#include "base/file/text_file.h"
#include "base/physics.h"
#include "base/string/word_list.h"
#include "find/lines/list.h"
#include "fits/header_put.h"
#include "result/format.h"
#include "run/data.h"
#include "run/parameters.h"
#include "table/conventions/names.h"
#include "table/conventions/units.h"

/* In J s, exactly (SI). */
#define PLANCK 6.62607015e-34

/* What tf_find is told of a series. Of the three units of x, at most one is not 0. */
typedef struct {
    tf_continuum_kind kind;
    tf_medium medium;
    double magnitudes, metres, hertz, speed;
} series_facts;

static const char *medium_word(tf_medium medium)
{
    return medium == TF_MEDIUM_UNKNOWN ? "auto" : tf_medium_name(medium);
}

static tf_status call(const finding_options *o, const series_facts *facts, const tf_data *data,
                      tf_progress progress, tf_catalog **catalog, tf_error *err)
{
    const tf_word kind = tf_word_at(TF_KIND_WORDS, (int)facts->kind);
    const tf_parameter parameters[] = {{"lines", 0, o->linelist ? "" : o->lines},
                                       {"linelist", 0, o->linelist ? o->linelist : ""},
                                       {"z", o->z, NULL},
                                       {"falsealarm", o->falsealarm, NULL},
                                       {"rotation", o->rotation, NULL},
                                       {"gap", o->gap, NULL},
                                       {"features", 0, o->features},
                                       {"breaks", 0, o->breaks},
                                       {"sample", 0, o->sample},
                                       {"exclude", 0, o->exclude},
                                       {"quick", o->quick, NULL},
                                       {"kind", 0, kind.text},
                                       {"medium", 0, medium_word(facts->medium)},
                                       {"magnitudes", facts->magnitudes, NULL},
                                       {"metres", facts->metres, NULL},
                                       {"hertz", facts->hertz, NULL},
                                       {"speed", facts->speed, NULL},
                                       {0}};

    return tf_find(data, parameters, progress, NULL, catalog, err);
}

/* tf_find reads its parameters before it finds that a series is empty. On an axis of velocity, a
 * file of lines may hold any numbers. */
static tf_status check(const finding_options *o, tf_error *err)
{
    const series_facts facts = {o->kind, o->medium, .speed = o->linelist ? 1 : 0};
    tf_catalog *none = NULL;
    const tf_status status = call(o, &facts, &(tf_data){0}, NULL, &none, err);

    tf_catalog_free(none);
    return status == TF_EDATA ? TF_OK : status;
}

static tf_status load_lines(const task_params *par, finding_options *o, tf_error *err)
{
    size_t size = 0;
    tf_status status = run_file_parameter(par, "lines", &o->path, err);

    if (status == TF_OK && access(o->path, F_OK) != 0)
        status = tf_error_set(err, TF_EARG,
                              "no such file; give galaxy, quasar, star, or a file that has a rest "
                              "wavelength on each line");
    if (status == TF_OK)
        status = tf_text_file_load(o->path, &o->linelist, &size, err);
    if (status == TF_OK)
        status = tf_text_file_decode(&o->linelist, &size, err);
    if (status == TF_OK && !*o->linelist)
        status = tf_error_set(err, TF_EARG, "it is empty; write a rest wavelength on each line");
    if (status == TF_OK)
        status = check(o, err);
    if (status != TF_OK)
        tf_error_prefix(err, "lines=%s: ", o->lines);
    return status == TF_OK || status == TF_ENOMEM ? status : TF_EARG;
}

static const char *text_or_none(const task_params *par, const char *name)
{
    return param_exists(par, name) ? param_string(par, name) : "";
}

tf_status finding_options_get(const task_params *par, finding_options *o, tf_error *err)
{
    *o = (finding_options){.lines = param_string(par, "lines"),
                           .z = param_real(par, "z"),
                           .zero = NAN,
                           .falsealarm = param_real(par, "falsealarm"),
                           .rotation = param_real(par, "rotation"),
                           .gap = param_exists(par, "gap") ? param_real(par, "gap") : NAN,
                           .features = param_string(par, "features"),
                           .breaks = text_or_none(par, "breaks"),
                           .sample = text_or_none(par, "sample"),
                           .exclude = text_or_none(par, "exclude"),
                           .kind = param_choice(par, "kind"),
                           .medium = param_choice(par, "medium")};

    /* First without a file, so that only its own faults are given its name. Maps and DS9 may
     * supply a line of their own. */
    const bool own = *o->lines && !tf_word_in(TF_LIST_WORDS, o->lines);
    finding_options others = *o;
    if (own || !param_exists(par, "maps") || *param_string(par, "maps"))
        others.lines = "galaxy";

    const tf_status status = check(&others, err);
    return status == TF_OK && own ? load_lines(par, o, err) : status;
}

void finding_options_free(finding_options *options)
{
    free(options->path);
    free(options->linelist);
    options->path = options->linelist = NULL;
}

void finding_describe(const finding_options *o, tf_header *cards)
{
    tf_format_stamp(cards);
    tf_header_put_real(cards, "TFALARM", o->falsealarm, "falsealarm");
    tf_header_put_text(cards, "TFLINES", o->lines, "lines");
    tf_header_put_real(cards, "TFZ", isnan(o->zero) ? o->z : o->zero, "z, at which VELOCITY is 0");
    tf_header_put_text(cards, "TFMEDIUM", medium_word(o->medium), "medium");
}

/* False if x has no spectral unit. */
static bool read_unit(const tf_series *s, series_facts *facts)
{
    const char *spectral = tf_spectral_unit(s->x_unit), *unit = spectral ? spectral : "";

    facts->metres = fmax(tf_unit_ratio(unit, "m"), 0);
    if (facts->metres > 0)
        return true;
    facts->speed = fmax(tf_unit_ratio(unit, "km/s"), 0);
    facts->hertz = fmax(tf_unit_ratio(unit, "Hz"), 0) + fmax(tf_unit_ratio(unit, "J"), 0) / PLANCK +
                   fmax(tf_unit_ratio(unit, "m-1"), 0) * TF_SPEED_OF_LIGHT;
    return spectral;
}

/* A list needs to know how x moves with a redshift. */
static tf_status find_axis(const finding_options *o, const tf_series *s, series_facts *facts,
                           tf_error *err)
{
    if (read_unit(s, facts) || facts->kind == TF_CONTINUUM_LIGHT_CURVE)
        return TF_OK;
    if (s->x_kind == TF_X_PIXEL)
        return tf_error_set(err, TF_EDATA,
                            "x is in pixels, where listed lines have no place; calibrate the "
                            "spectrum, or leave out lines");

    const int power = s->x_kind == TF_X_TIME ? 1 : tf_redshift_power(s->x_name, "");
    if (power == 0 || (power < 0 && !o->linelist))
        return tf_error_set(err, TF_EDATA,
                            "lines needs the unit of %s; state it in the file, as in \"%s [%s]\"",
                            s->x_name, s->x_name, power == 0 ? "km/s" : "GHz");
    facts->hertz = power < 0; /* any unit will do for a list that shares it */
    return TF_OK;
}

/* Points beyond sample are left to tf_find, which tells them from gaps in the data. */
static void fill_data(const finding_options *o, const tf_series *s, double *y, double *w)
{
    const bool ranges = *o->exclude || (*o->sample && strcmp(o->sample, "*") != 0);

    for (size_t i = 0; i < s->n; i++) {
        const bool usable = s->mask[i] == TF_MASK_NONE || (ranges && s->mask[i] == TF_MASK_SAMPLE);

        y[i] = usable ? s->y[i] : NAN;
        w[i] = usable && s->sigma ? 1 / (s->sigma[i] * s->sigma[i]) : NAN;
    }
}

tf_status finding_run(const finding_options *o, tf_series *s, tf_progress progress,
                      tf_catalog **catalog, tf_error *err)
{
    series_facts facts = {
        run_kind_of(s, o->kind), o->medium != TF_MEDIUM_UNKNOWN ? o->medium : s->medium,
        .magnitudes = s->y_kind == TF_Y_MAGNITUDE ? run_unit_in_mag(s->y_unit) : 0};
    double *y = tf_array_new(s->n + 1, 2 * sizeof *y);
    tf_status status = y ? TF_OK : tf_error_set(err, TF_ENOMEM, "no memory for %zu points", s->n);

    *catalog = NULL;
    s->medium = facts.medium;
    if (status == TF_OK && *o->lines)
        status = find_axis(o, s, &facts, err);
    if (status == TF_OK) {
        const tf_data data = {s->n, s->x, y, s->sigma ? y + s->n : NULL, NULL};

        fill_data(o, s, y, y + s->n);
        status = call(o, &facts, &data, progress, catalog, err);
    }
    if (status == TF_OK)
        tf_series_warn(s, "%s", tf_catalog_warnings(*catalog));
    else if (o->path && (status == TF_EARG || strstr(err->text, "list")))
        tf_error_prefix(err, "lines=%s: ", o->lines);
    free(y);
    return status;
}

double finding_number(const finding_options *o, const tf_catalog *catalog, size_t row,
                      const char *column)
{
    const double value = tf_catalog_number(catalog, row, column);
    const int rank = isnan(o->zero) ? -1 : tf_word_rank("velocity velocity_err", column);
    const double ratio = (1 + o->z) / (1 + o->zero);

    return rank < 0 ? value : value * ratio + (rank == 0 ? TF_LIGHT_KM_S * (ratio - 1) : 0);
}

double finding_header_line(const tf_series *s)
{
    series_facts facts = {0};
    double hertz = 0;
    tf_card card;

    for (size_t i = 0; i < s->ncards && hertz == 0; i++) {
        if (!tf_card_parse(s->card[i], &card) || !(card.number > 0))
            continue;
        if (tf_word_in("RESTFRQ RESTFREQ", card.keyword))
            hertz = card.number;
        else if (strcmp(card.keyword, "RESTWAV") == 0)
            hertz = TF_SPEED_OF_LIGHT / card.number;
    }

    /* A rest wavelength is one in vacuum. */
    if (!read_unit(s, &facts) || (facts.speed == 0 && (hertz == 0 || s->medium == TF_MEDIUM_AIR)))
        return NAN;
    return facts.speed > 0   ? 0
           : facts.hertz > 0 ? hertz / facts.hertz
                             : TF_SPEED_OF_LIGHT / hertz / facts.metres;
}

double finding_header_redshift(const tf_series *s, double x)
{
    const double rest = finding_header_line(s);
    series_facts facts = {0};

    (void)read_unit(s, &facts);
    return facts.speed > 0 ? 1e3 * x * facts.speed / TF_SPEED_OF_LIGHT
                           : (facts.hertz > 0 ? rest / x : x / rest) - 1;
}

void finding_unit(const char *column, const char *x_unit, const char *y_unit,
                  char unit[TF_TEXT_WIDTH])
{
    if (tf_word_in("depth depth_err area area_err", column))
        tf_unit_product(y_unit, x_unit, tf_word_in("area area_err", column), unit);
    else
        snprintf(unit, TF_TEXT_WIDTH, "%s",
                 tf_word_in("velocity velocity_err", column) ? "km/s"
                 : tf_word_in("snr z z_err group", column)   ? ""
                                                             : x_unit);
}
