#include "run/cube/line_maps.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/search.h"
#include "base/array.h"
#include "fits/header_copy.h"
#include "fits/header_put.h"
#include "front/console.h"
#include "result/maps.h"
#include "run/catalog_text.h"
#include "run/cube/sum.h"
#include "run/existing.h"
#include "table/conventions/names.h"

enum { PRINTED_LINES = 8 };

/* The images of a line. The first four have errors, and two exist only where it is detected. */
enum { AREA, VELOCITY, WIDTH, EQWIDTH, SNR, DETECTED, QUANTITIES };
static const char *const quantities[QUANTITIES] = {"AREA",    "VELOCITY", "WIDTH",
                                                   "EQWIDTH", "SNR",      "DETECTED"};

typedef struct {
    char name[48], prefix[48];
    double rest;
    size_t ndetected;
    double strength; /* its signal-to-noise, summed over those spaxels */
    size_t last;     /* the number of the last spaxel that had it */
} mapped_line;

struct line_maps {
    const tf_settings *options;
    char *cube, *header_line;
    tf_string shown_cube; /* without its section, or "" */
    tf_fit sum;
    tf_maps *images;
    char unit[QUANTITIES][TF_TEXT_WIDTH];
    size_t count, room, nspaxels;
    mapped_line *line;
};

static tf_status search_sum(line_maps *m, const tf_settings *options, tf_error *err)
{
    m->sum.settings = *options;

    const tf_status status = tf_fit_run(&m->sum, NULL, NULL, err);
    if (status != TF_OK)
        tf_error_prefix(err, "%s: ", m->cube);
    return status;
}

/* The row that is seen best, and if `listed` has a name; the catalog's size if there is none. */
static size_t strongest_row(const tf_catalog *catalog, bool listed)
{
    size_t best = tf_catalog_size(catalog);

    for (size_t row = 0; row < tf_catalog_size(catalog); row++)
        if (catalog_is_seen(catalog, row) && (!listed || *tf_catalog_text(catalog, row, "name")) &&
            !(tf_catalog_number(catalog, row, "snr") <= tf_catalog_number(catalog, best, "snr")))
            best = row;
    return best;
}

/* Rotation splits a line of the sum into horns. This is the centroid of a row and of the unnamed
 * ones that overlap it. */
static double centroid(const tf_catalog *catalog, size_t line)
{
    double moment = 0, total = 0;

    for (size_t row = 0; row < tf_catalog_size(catalog); row++) {
        const double share =
            tf_catalog_number(catalog, row, "area") / tf_catalog_number(catalog, line, "area");

        if ((row == line || !*tf_catalog_text(catalog, row, "name")) && share > 0 &&
            tf_catalog_number(catalog, row, "xmin") < tf_catalog_number(catalog, line, "xmax") &&
            tf_catalog_number(catalog, row, "xmax") > tf_catalog_number(catalog, line, "xmin")) {
            moment += share * tf_catalog_number(catalog, row, "center");
            total += share;
        }
    }
    return moment / total;
}

static double systemic_redshift(const tf_fit *sum)
{
    const size_t line = strongest_row(sum->catalog, true);
    const double z = tf_catalog_value(sum->catalog, "z");
    const double ratio =
        centroid(sum->catalog, line) / tf_catalog_number(sum->catalog, line, "center");
    const int power = tf_redshift_power(sum->series.x_name, sum->series.x_unit);

    return ratio > 0 ? (1 + z) * pow(ratio, power) - 1 : z;
}

static tf_status place_list(line_maps *m, tf_settings *o, tf_error *err)
{
    const tf_status status = search_sum(m, o, err);

    if (status != TF_OK)
        return status;

    const double z = systemic_redshift(&m->sum);
    const char *hint = strstr(tf_catalog_warnings(m->sum.catalog), "The likeliest");
    if (isnan(z) && isnan(o->z))
        return tf_error_set(err, TF_EDATA,
                            "%s: no redshift stands out in the summed spectrum; give z, or a "
                            "section around the source, such as [20:40,20:40,*]%s%.*s",
                            m->cube, hint ? ". " : "", hint ? (int)strcspn(hint, "\n") : 0,
                            hint ? hint : "");
    if (strongest_row(m->sum.catalog, true) == tf_catalog_size(m->sum.catalog))
        console_warn("%s: no listed line is seen in the summed spectrum near z=%g, so the maps may "
                     "hold only noise; check z",
                     m->cube, o->z);
    o->zero = isnan(o->z) ? z : o->z;
    o->z = isnan(z) ? o->z : z;
    return TF_OK;
}

/* The line of the header is taken to be the strongest of the summed spectrum. */
static tf_status place_header_line(line_maps *m, tf_settings *o, tf_error *err)
{
    const tf_series *sum = &m->sum.series;
    const double rest = tf_search_header_line(sum);
    tf_settings unlisted = *o;

    if (isnan(rest))
        return tf_error_set(err, TF_EARG,
                            "%s has no rest frequency, so maps need a list; set lines to galaxy, "
                            "quasar, star or a file",
                            m->cube);
    unlisted.z = NAN;
    unlisted.continuum.kind = o->continuum.kind = TF_CONTINUUM_SPECTRUM;

    const tf_status status = search_sum(m, &unlisted, err);
    if (status != TF_OK)
        return status;

    const double z = tf_search_header_redshift(
        sum, centroid(m->sum.catalog, strongest_row(m->sum.catalog, false)));
    o->zero = isnan(o->z) ? 0 : o->z;
    o->z = isnan(z) ? o->zero : z;
    o->lines = "the header's";
    tf_note(&m->header_line, "%.16e line", rest);
    o->linelist = m->header_line;
    return o->linelist ? TF_OK : tf_no_memory(err);
}

/* DS9 finds a spaxel from its pixel in a map only if the cube's axes are in the usual order. */
static tf_status open_images(line_maps *m, const char *path, tf_error *err)
{
    const tf_series *sum = &m->sum.series;
    const int axis[2] = {sum->layout.axis == 0, sum->layout.axis < 2 ? 2 : 1};
    char *real = realpath(path, NULL);

    if (real && sum->layout.naxes == 3 && axis[1] == 1)
        tf_string_add(&m->shown_cube, "%s[%d]", real, sum->layout.y.hdu);
    free(real);
    for (int q = 0; q < SNR; q++)
        finding_unit(quantities[q], sum->x_unit, sum->y_unit, m->unit[q]);
    return tf_maps_open(path, sum->layout.y.hdu, axis, &m->images, err);
}

tf_status line_maps_open(batch_file *cube, tf_settings *options, line_maps_progress progress,
                         line_maps **maps, tf_error *err)
{
    const tf_input_info *info = tf_input_describe(cube->reader);
    const tf_team team = {1, progress.report, progress.context, "summing", 0, 1};
    line_maps *m = *maps = calloc(1, sizeof *m);

    if (!m || !(m->cube = strdup(info->name)))
        return tf_no_memory(err);
    m->options = options;
    cube->report.expects_blanks = true; /* most cubes have a blank border */

    tf_status status = cube_sum(cube->reader, &team, &m->sum.series, err);
    if (status == TF_OK)
        status = (*options->lines ? place_list : place_header_line)(m, options, err);
    options->medium = (int)m->sum.series.medium;
    options->quick = true;
    return status == TF_OK ? open_images(m, info->path, err) : status;
}

const tf_fit *line_maps_sum(const line_maps *maps)
{
    return &maps->sum;
}

static bool is_taken(const line_maps *m, const char *prefix)
{
    for (size_t k = 0; k < m->count; k++)
        if (strcmp(m->line[k].prefix, prefix) == 0)
            return true;
    return false;
}

/* IRAF, DS9 and cfitsio all take capitals, digits and _ in the name of an extension. */
static void make_prefix(const line_maps *m, mapped_line *line)
{
    char plain[36] = "";
    size_t length = 0;

    for (const char *at = line->name; *at && length + 1 < sizeof plain; at++) {
        if (isalnum((unsigned char)*at))
            plain[length++] = (char)toupper((unsigned char)*at);
        else if (length > 0 && plain[length - 1] != '_')
            plain[length++] = '_';
    }
    if (length > 0 && plain[length - 1] == '_')
        plain[length - 1] = '\0';
    snprintf(line->prefix, sizeof line->prefix, "%s", *plain ? plain : "LINE");
    for (unsigned copy = 2; is_taken(m, line->prefix); copy++)
        snprintf(line->prefix, sizeof line->prefix, "%s_%u", *plain ? plain : "LINE", copy);
}

/* NULL if memory ran out. */
static mapped_line *find_line(line_maps *m, const char *name, double rest)
{
    mapped_line made = {.rest = rest};

    for (size_t k = 0; k < m->count; k++)
        if (m->line[k].rest == rest && strcmp(m->line[k].name, name) == 0)
            return &m->line[k];
    if (!tf_array_reserve(&m->line, &m->room, m->count + 1, sizeof made))
        return NULL;
    snprintf(made.name, sizeof made.name, "%s", name);
    make_prefix(m, &made);
    m->line[m->count] = made;
    return &m->line[m->count++];
}

typedef struct {
    char text[64];
} joined_name;

static joined_name join(const char *first, const char *second)
{
    joined_name name;

    snprintf(name.text, sizeof name.text, "%.47s_%.15s", first, second);
    return name;
}

static tf_status put_line(line_maps *m, mapped_line *line, const tf_fit *s, size_t row,
                          tf_error *err)
{
    const bool seen = catalog_is_seen(s->catalog, row);
    tf_spaxel spaxel = {0};
    tf_status status = TF_OK;

    (void)tf_spaxel_of(s->series.label, &spaxel);
    line->ndetected += seen;
    line->strength += seen ? fmax(tf_catalog_number(s->catalog, row, "snr"), 0) : 0;
    line->last = s->series.number;
    for (int q = 0; status == TF_OK && q < QUANTITIES; q++) {
        const joined_name image = join(line->prefix, quantities[q]);
        const tf_measured measured = {
            q == DETECTED ? seen
            : seen || (q != VELOCITY && q != WIDTH)
                ? tf_catalog_number(s->catalog, row, quantities[q])
                : NAN,
            .sigma = tf_catalog_number(s->catalog, row, join(quantities[q], "ERR").text)};

        status = q < SNR ? tf_maps_put(m->images, image.text, m->unit[q], &spaxel, &measured, err)
                         : tf_maps_put_value(m->images, image.text, &spaxel, measured.value, err);
    }
    return status;
}

tf_status line_maps_add(line_maps *m, const tf_fit *s, tf_error *err)
{
    tf_status status = TF_OK;

    m->nspaxels++;
    for (size_t row = 0; status == TF_OK && row < tf_catalog_size(s->catalog); row++) {
        const char *name = tf_catalog_text(s->catalog, row, "name");

        if (!*name || isnan(tf_catalog_number(s->catalog, row, "area")))
            continue;

        mapped_line *line = find_line(m, name, tf_catalog_number(s->catalog, row, "rest"));
        if (!line)
            status = tf_no_memory(err);
        else if (line->last != s->series.number)
            status = put_line(m, line, s, row, err);
    }
    return status;
}

static void describe_line(line_maps *m, const mapped_line *line)
{
    for (int q = 0; q < QUANTITIES; q++) {
        tf_header *cards = tf_maps_cards(m->images, join(line->prefix, quantities[q]).text);

        tf_header_put_text(cards, "TFLINE", line->name, "the line");
        tf_header_put_real(cards, "TFREST", line->rest, "where it is at rest");
        tf_header_put_text(cards, "TFQUANT", quantities[q], "the quantity");
        tf_header_put_integer(cards, "TFNSEEN", (int64_t)line->ndetected,
                              "spaxels in which it is detected");
    }
}

tf_status line_maps_write(line_maps *m, const char *path, bool clobber, tf_error *err)
{
    const tf_series *sum = &m->sum.series;
    tf_header cards = {0};

    if (m->count == 0)
        return tf_error_set(err, TF_EDATA,
                            "%s: no listed line falls on its data at z=%.6g; check z and lines",
                            m->cube, m->options->z);
    for (size_t k = 0; k < m->count; k++)
        describe_line(m, &m->line[k]);
    finding_describe(m->options, &cards);
    tf_header_put_text(&cards, "TFINPUT", m->cube, "input");
    if (*m->shown_cube.text)
        tf_header_put_text(&cards, "TFCUBE", m->shown_cube.text, "whose spaxels these pixels are");
    for (size_t i = 0; i < sum->ncards; i++)
        tf_header_copy_card(&cards, sum->card[i]);

    const tf_status status = tf_maps_write(m->images, path, clobber, &cards, err);
    tf_header_free(&cards);
    return status;
}

/* By falling strength, and then by place in the list. */
static bool precedes(const mapped_line *a, const mapped_line *b)
{
    return a->strength != b->strength ? a->strength > b->strength : a < b;
}

/* The line after `previous`, which is NULL for the first; NULL after the last. */
static const mapped_line *next_line(const line_maps *m, const mapped_line *previous)
{
    const mapped_line *next = NULL;

    for (const mapped_line *line = m->line; line < m->line + m->count; line++)
        if ((!previous || precedes(previous, line)) && (!next || precedes(line, next)))
            next = line;
    return next;
}

void line_maps_print(const line_maps *m, const char *path)
{
    const mapped_line *line = NULL;
    tf_string counts = {""};

    for (int k = 0; k < PRINTED_LINES && (line = next_line(m, line)); k++)
        tf_string_add(&counts, "%s%s %zu", k ? ", " : "", line->prefix, line->ndetected);
    console_print("  summed spectrum: %s", catalog_headline(m->sum.catalog).text);
    console_print("  detections in %zu spaxels: %s", m->nspaxels, counts.text);
    console_print("  wrote %s, with maps such as [%s_AREA] for %zu line%s; velocities are from "
                  "z = %.7g",
                  path, line_maps_best(m, NAN), m->count, m->count == 1 ? "" : "s",
                  m->options->zero);
}

const char *line_maps_best(const line_maps *maps, double rest)
{
    const mapped_line *best = next_line(maps, NULL);

    for (const mapped_line *line = best; line; line = next_line(maps, line))
        if (fabs(line->rest - rest) < fabs(best->rest - rest))
            best = line;
    return best ? best->prefix : "";
}

bool line_maps_have_wcs(const line_maps *maps)
{
    return tf_maps_have_wcs(maps->images);
}

void line_maps_close(line_maps *maps)
{
    if (!maps)
        return;
    tf_fit_clear(&maps->sum);
    tf_maps_close(maps->images);
    free(maps->line);
    free(maps->cube);
    free(maps->header_line);
    free(maps);
}

typedef struct {
    const line_maps_request *request;
    run_parameters *parameters;
    line_maps *maps;
} mapping;

static tf_status prepare(void *context, batch_file *file, tf_error *err)
{
    const mapping *m = context;

    (void)file;
    return existing_check(m->request->path, OUTPUT_FEATURE_MAPS, m->parameters->clobber, err);
}

static tf_status begin(void *context, batch_file *file, tf_error *err)
{
    mapping *m = context;

    if (run_same_path(m->request->path, tf_input_describe(file->reader)->path))
        return tf_error_set(err, TF_EARG, "%s is the cube; name another file", m->request->path);
    return line_maps_open(file, &m->parameters->settings, m->request->progress, &m->maps, err);
}

static tf_status add(void *context, batch_file *file, tf_fit *s, const char *failure, tf_error *err)
{
    (void)file;
    return failure ? TF_OK : line_maps_add(((mapping *)context)->maps, s, err);
}

static tf_status finish(void *context, batch_file *file, tf_error *err)
{
    const mapping *m = context;

    (void)file;
    return line_maps_write(m->maps, m->request->path, m->parameters->clobber, err);
}

static tf_status close_file(void *context, batch_file *file, tf_error *err)
{
    const mapping *m = context;

    (void)err;
    if (file->written && m->parameters->verbose)
        line_maps_print(m->maps, m->request->path);
    return TF_OK;
}

static bool pass_progress(void *context, const char *stage, double fraction)
{
    const line_maps_progress *progress = &((const mapping *)context)->request->progress;

    return !progress->report || progress->report(progress->context, stage, fraction);
}

int line_maps_make(task_params *par, run_parameters *parameters, const line_maps_request *request,
                   line_maps **maps)
{
    char *name = (char *)request->cube;
    const run_files files = {.inputs = {.count = 1, .name = &name}, .count = 1};
    mapping m = {request, parameters, NULL};
    const batch_task task = {&m, prepare, begin, add, finish, close_file, 0, pass_progress};

    const int status = batch_run(par, parameters, &files, &task);
    *maps = m.maps;
    return status;
}
