#include "tfds9/follow.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "ds9/regions.h"
#include "front/console.h"
#include "run/catalog_text.h"
#include "tfds9/measure.h"

/* Seconds between polls: for `lively` seconds after a move, and then at rest. The frame's file, and
 * whichever of the crosshair and the regions did not move last, are polled seldom. */
static const double quick = 0.02, at_rest = 0.1, lively = 3, seldom = 0.5;

/* A fit that has taken this long is given up if the place has moved. */
static const double patience = 0.3;

/* At rest, polls may take this share of the time. A frame of many regions is slow to list. */
static const double duty = 0.1;

typedef struct {
    ds9_job *job;
    char *crosshair, *regions, *file; /* DS9's last answers */
    bool on_region;
    bool moved, no_memory;
    double polled, polled_all;
    char *shown;   /* what the plot is of */
    tf_error said; /* the last warning */
} follower;

/* Takes over `now`, which is from malloc, and tells whether it is new. */
static bool has_changed(follower *f, char **kept, char *now)
{
    const bool changed = now && (!*kept || strcmp(*kept, now) != 0);

    f->no_memory = f->no_memory || !now;
    free(*kept);
    *kept = now;
    return changed;
}

static void poll_ds9(follower *f)
{
    const ds9_what what = f->job->what;
    tf_ds9 *ds9 = f->job->ds9;
    const bool all = console_seconds() - f->polled_all >= seldom, on_region = f->on_region;

    if (what != DS9_REGION && (all || !on_region) &&
        has_changed(f, &f->crosshair, strdup(tf_ds9_get(ds9, "crosshair image")))) {
        f->moved = true;
        f->on_region = false;
    }
    if ((what == DS9_REGION || what == DS9_AUTO) && (all || on_region) &&
        has_changed(f, &f->regions, tf_regions_query(ds9))) {
        f->moved = true;
        f->on_region = what == DS9_REGION || *f->regions;
    }
    if (all && has_changed(f, &f->file, strdup(tf_ds9_get(ds9, "file"))))
        f->moved = true;
    f->polled = console_seconds();
    if (all)
        f->polled_all = f->polled;
}

static bool is_still_wanted(void *context, const char *stage, double fraction)
{
    follower *f = context;

    (void)stage, (void)fraction;
    if (console_seconds() - f->polled >= patience)
        poll_ds9(f);
    return !f->moved && tf_ds9_status(f->job->ds9, NULL) == TF_OK;
}

static tf_status print_update(const ds9_job *j, tf_error *err)
{
    const ds9_fit *fit = j->look.fit;
    const run_report *report = &j->look.report;
    tf_string text = {""}, measured = {""};
    tf_status status = TF_OK;

    if (j->regions)
        tf_string_add(&text, "%s, ", fit->made.series.label);
    tf_string_add(&text, "%zu points, ", j->look.plot->nused);
    if (fit->made.catalog)
        tf_string_add(&text, "%s", catalog_headline(fit->made.catalog).text);
    else
        tf_string_add(&text, "df = %.4g", fit->made.result.df);
    if (!fit->made.catalog && !isnan(fit->made.result.chi2red))
        tf_string_add(&text, ", reduced chi-squared = %.4g", fit->made.result.chi2red);
    for (size_t i = 0; status == TF_OK && i < j->ranges.count; i++) {
        tf_string_add(&measured, "; ");
        status = ds9_measure(j, fit, j->ranges.range[i], &measured, err);
    }
    tf_string warnings = {""};
    for (size_t i = 0; i < report->warnings.count; i++)
        tf_string_add(&warnings, "; warning: %s", report->warnings.item[i].line.text);
    console_print("%s: %s%s%s", j->regions ? ds9_target_section(&j->target).text : j->name.text,
                  text.text, measured.text, warnings.text);
    return status;
}

/* From malloc. */
static char *identify(const ds9_job *j)
{
    const char *regions = j->regions ? j->regions : "";
    const size_t size = strlen(j->name.text) + strlen(regions) + 1;
    char *text = malloc(size);

    if (text)
        (void)snprintf(text, size, "%s%s", j->name.text, regions);
    return text;
}

static tf_status update(follower *f, tf_error *err)
{
    ds9_job *j = f->job;
    tf_status status = ds9_job_locate(j, f->on_region ? DS9_REGION : j->what, err);

    if (status == TF_OK && !has_changed(f, &f->shown, identify(j)))
        return TF_OK;
    f->polled = console_seconds();
    if (status == TF_OK)
        status = ds9_job_fit(j, err);
    if (status == TF_OK)
        status = ds9_job_show(j, err);
    if (status == TF_OK)
        status = print_update(j, err);
    if (status != TF_OK) {
        free(f->shown);
        f->shown = NULL;
    }
    return status;
}

static void rest(double seconds)
{
    const double whole = floor(seconds);

    (void)nanosleep(&(struct timespec){(time_t)whole, (long)(1e9 * (seconds - whole))}, NULL);
}

/* At the start neither has moved, so DS9's mode decides, unless there is no crosshair. */
static void choose_first(follower *f)
{
    poll_ds9(f);
    if (f->job->what == DS9_AUTO && f->on_region && f->crosshair && strtod(f->crosshair, NULL) > 0)
        f->on_region = strcmp(tf_ds9_get(f->job->ds9, "mode"), "region") == 0;
}

tf_status ds9_follow(ds9_job *j, tf_error *err)
{
    follower f = {.job = j, .polled_all = -INFINITY};
    tf_ds9_state state = TF_DS9_READY;
    double moved_at = 0, cost = 0;

    j->parameters.settings.fit.progress = is_still_wanted;
    j->parameters.settings.fit.context = &f;
    tf_ds9_allow_overlap(j->ds9);
    choose_first(&f);
    while (!f.no_memory && (state = tf_ds9_recover(j->ds9)) == TF_DS9_READY) {
        if (f.moved) {
            tf_error why = {""};
            f.moved = false;
            const tf_status status = update(&f, &why);
            if (status != TF_OK && status != TF_ESTOPPED && strcmp(why.text, f.said.text) != 0 &&
                tf_ds9_recover(j->ds9) == TF_DS9_READY)
                console_warn("%s", why.text);
            f.said = why;
            moved_at = console_seconds();
        } else {
            rest(console_seconds() - moved_at < lively ? quick
                                                       : fmax(at_rest, fmin(cost / duty, 1)));
        }
        const double start = console_seconds();
        poll_ds9(&f);
        cost = f.polled - start;
    }
    j->parameters.settings.fit.progress = NULL;
    j->parameters.settings.fit.context = NULL;
    free(f.crosshair);
    free(f.regions);
    free(f.file);
    free(f.shown);
    return f.no_memory            ? tf_no_memory(err)
           : state == TF_DS9_GONE ? TF_OK
                                  : tf_ds9_status(j->ds9, err);
}
