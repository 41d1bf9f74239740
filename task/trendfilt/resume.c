#include "trendfilt/resume.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file/file_list.h"
#include "base/file/path.h"
#include "fits/header_put.h"
#include "read/input.h"
#include "result/stored.h"

typedef struct {
    const char *input, *output;
    const char *section; /* within input */
    char file[PATH_MAX]; /* the input without it */
    const tf_read_options *options;
    tf_stored *stored;
} pair;

static bool same_in_header(const char *text, const char *recorded)
{
    char plain[4 * PATH_MAX];

    tf_ascii(text, sizeof plain, plain);
    return strcmp(plain, recorded) == 0;
}

static bool same_name(const pair *p)
{
    const char *recorded = tf_stored_origin(p->stored)->name;
    char file[PATH_MAX];

    snprintf(file, sizeof file, "%.*s", (int)tf_file_name_length(recorded), recorded);
    return same_in_header(p->input, recorded) || tf_path_same_file(p->file, file);
}

static bool same_errors(const pair *p, uint32_t sum)
{
    tf_fingerprint print = {0};
    tf_series series = {0};
    tf_input *input;

    if (tf_input_open(p->input, p->options, &input, NULL) != TF_OK)
        return false;
    for (size_t i = 0; i < tf_input_describe(input)->count; i++)
        if (tf_input_read(input, i, &series, NULL) == TF_OK)
            tf_fingerprint_add(&print, &series);
    tf_series_free(&series);
    tf_input_close(input);
    return print.error_sum == sum;
}

/* NULL stands for NaN. */
static bool same_values(size_t n, const double *a, const double *b)
{
    for (size_t i = 0; i < n; i++) {
        const double u = a ? a[i] : NAN, v = b ? b[i] : NAN;

        if (u != v && !(isnan(u) && isnan(v)))
            return false;
    }
    return true;
}

/* A knots-only result knows just the series' lengths, so it must have the input's name too. */
static bool same_series(const pair *p, size_t index, const tf_series *now)
{
    tf_stored_series then;
    const tf_series *old = &then.fit.series;

    if (tf_stored_load(p->stored, index, TF_STORED_DATA, &then, NULL) != TF_OK)
        return false;

    const bool same = then.entry.npoints == now->n && (old->n == 0 || old->n == now->n) &&
                      same_values(old->n, old->x, now->x) && same_values(old->n, old->y, now->y) &&
                      same_values(old->n, old->sigma, now->sigma);
    tf_stored_series_free(&then);
    return same;
}

static bool same_data(const pair *p)
{
    tf_series series = {0};
    tf_input *input;

    if (tf_input_open(p->input, p->options, &input, NULL) != TF_OK)
        return false;

    bool same = tf_input_describe(input)->count == tf_stored_count(p->stored);
    for (size_t i = 0; same && i < tf_stored_count(p->stored); i++) {
        (void)tf_input_read(input, i, &series, NULL); /* a failure gives no points, as it did */
        same = same_series(p, i, &series);
    }
    tf_series_free(&series);
    tf_input_close(input);
    return same;
}

static bool same_input(const pair *p)
{
    const tf_origin *origin = tf_stored_origin(p->stored);
    const tf_fingerprint *then = &origin->fingerprint;
    tf_fingerprint now = {0};

    if (!same_in_header(p->section, origin->section))
        return false;
    /* Inputs may be deleted once they are done. */
    if (access(p->file, F_OK) != 0)
        return same_name(p);
    /* An older result has no fingerprint, and one that replaced its input has no use for it. */
    if (then->size == 0 || tf_path_same_file(p->file, p->output))
        return (!tf_stored_settings(p->stored)->knotsonly || same_name(p)) && same_data(p);
    tf_fingerprint_file(&now, p->file);
    return now.size == then->size && now.file_sum == then->file_sum &&
           (!then->outside_errors || same_errors(p, then->error_sum));
}

resume_state resume_judge(const char *input, const char *output, const tf_settings *settings,
                          tf_error *err)
{
    pair p = {input, output, input + tf_file_name_length(input), "", &settings->read, NULL};
    resume_state state = RESUME_STALE;

    if (tf_stored_open(output, &p.stored, NULL) != TF_OK)
        return RESUME_NO_RESULT;
    snprintf(p.file, sizeof p.file, "%.*s", (int)(p.section - input), input);

    const char *other = tf_settings_difference(tf_stored_settings(p.stored), settings);
    if (other)
        tf_error_write(err, "%s was made with another %s; set clobber+ to replace it", output,
                       other);
    else if (same_input(&p))
        state = RESUME_FINISHED;
    else if (same_in_header(input, tf_stored_origin(p.stored)->name))
        tf_error_write(err, "%s has changed since %s was made; set clobber+ to fit it again", input,
                       output);
    else
        tf_error_write(err,
                       "%s was made from another input, %s; name another output for %s, or "
                       "set clobber+ to replace it",
                       output, tf_stored_origin(p.stored)->name, input);
    tf_stored_close(p.stored);
    return state;
}
