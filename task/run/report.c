#include "run/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "front/console.h"
#include "run/catalog_text.h"

static const char *past_number(const char *text)
{
    const char *digits = text + (*text == '-');

    if (*digits < '0' || *digits > '9')
        return text;
    return text + strspn(text, "0123456789.e+-");
}

/* Lines that differ only in their numbers count as the same line. */
static bool alike(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = past_number(a);
        b = past_number(b);
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static double first_number(const char *text)
{
    return strtod(text + strcspn(text, "0123456789"), NULL);
}

/* With `worst`, the line that stands for those like it is that whose first number is greatest. */
static void count_line(report_tally *tally, size_t number, const char *text, bool worst)
{
    size_t i = 0;

    while (i < tally->count && !alike(tally->item[i].line.text, text))
        i++;
    if (i == REPORT_LINES) {
        tally->unlisted++;
    } else if (i == tally->count) {
        tf_string_add(&tally->item[i].line, "%s", text);
        tally->item[i].number = number;
        tally->item[tally->count++].times = 1;
    } else {
        tally->item[i].times++;
        if (worst && first_number(text) > first_number(tally->item[i].line.text)) {
            tally->item[i].line = (tf_string){""};
            tf_string_add(&tally->item[i].line, "%s", text);
            tally->item[i].number = number;
        }
    }
}

static void append_quantity(tf_string *line, const char *role, const char *source, const char *unit)
{
    tf_string bracketed = {""};

    tf_string_add(line, "%s = %s", role, source);
    tf_string_add(&bracketed, " [%s]", unit);
    if (*unit && !strstr(source, bracketed.text + 1))
        tf_string_add(line, "%s", bracketed.text);
}

static bool is_expected_blank(const run_report *report, const tf_series *s)
{
    return report->expects_blanks && s->n > 0 && s->masked[TF_MASK_NONE] == 0;
}

void report_add_reading(run_report *report, const tf_series *s)
{
    tf_string line = {""};

    report->nseries++;
    for (int reason = 0; reason < TF_MASK_REASONS; reason++)
        report->masked[reason] += s->masked[reason];
    if (is_expected_blank(report, s))
        return;
    for (size_t i = 0; i < s->nwarnings; i++)
        count_line(&report->warnings, s->number, s->warning[i], false);
    if (s->n == 0)
        return;
    append_quantity(&line, "x", s->x_source, s->x_unit);
    append_quantity(&line, ", y", s->y_source, s->y_unit);
    tf_string_add(&line, ", errors = %s, flags = %s", s->error_source, s->flag_source);
    count_line(&report->sources, s->number, line.text, false);
}

static void describe_choice(tf_string *line, const tf_options *options, const tf_result *r)
{
    if (r->select == TF_SELECT_BAYES) {
        tf_string_add(line, "bayes+: %s", r->reason.text);
        return;
    }
    if (r->select == TF_SELECT_AUTO) {
        tf_string_add(line, "automatic continuum: %s", r->reason.text);
        return;
    }
    if (r->select == TF_SELECT_SURE || r->select == TF_SELECT_CV)
        tf_string_add(line, "select=%s", tf_word_at(tf_select_words, r->select).text);
    else
        tf_string_add(line, "smoothness set by %s", tf_word_at(tf_select_words, r->select).text);
    if (r->select == TF_SELECT_CV && r->cvblock > 1)
        tf_string_add(line, " in blocks of %zu", r->cvblock);
    tf_string_add(line, ", bootstrap=%s", tf_word_at(tf_bootstrap_words, r->bootstrap).text);
    if (r->bootstrap == TF_BOOTSTRAP_BLOCK)
        tf_string_add(line, " in blocks of %zu", r->blocklength);
    if (r->bootstrap != TF_BOOTSTRAP_NONE)
        tf_string_add(line, " (%g%% band from %zu replicates)", 100 * options->level,
                      options->nboot);
    if (r->reason.text[0])
        tf_string_add(line, ": %s", r->reason.text);
}

static void describe_fit(tf_string *line, const tf_options *options, const tf_result *r)
{
    if (r->select != TF_SELECT_BAYES)
        tf_string_add(line, "degree %d, gamma = %.6g, ", options->degree, r->gamma);
    tf_string_add(line, "df = %.6g", r->df);
    if (r->phi < 1)
        tf_string_add(line, ", phi = %.3g", r->phi);
    if (!isnan(r->chi2red))
        tf_string_add(line, ", reduced chi-squared = %.4g", r->chi2red);
    else if (r->scatter > 0)
        tf_string_add(line, ", scatter = %.4g", r->scatter);
}

/* The start of the line for one series' fit; NULL if there are enough of them. */
static tf_string *start_fit_line(run_report *report, const tf_series *s)
{
    if (report->fits.count == REPORT_LINES)
        return NULL;

    tf_string *line = &report->fits.item[report->fits.count].line;
    report->fits.item[report->fits.count++].number = s->number;
    tf_string_add(line, "%s%s", s->label, *s->label ? ": " : "");
    return line;
}

static void add_fit(run_report *report, const tf_series *s, const tf_options *options,
                    const tf_result *r)
{
    tf_string choice = {""}, *line = start_fit_line(report, s);

    describe_choice(&choice, options, r);
    count_line(&report->choices, s->number, choice.text, false);
    if (line)
        describe_fit(line, options, r);
    for (int i = 0; i < r->nwarnings; i++)
        count_line(&report->warnings, s->number, r->warnings[i].text, r->select == TF_SELECT_AUTO);
    if (report->nfitted == 0)
        report->df = report->chi2red = (tf_interval){INFINITY, -INFINITY};
    tf_interval_include(&report->df, r->df);
    tf_interval_include(&report->chi2red, r->chi2red);
    report->nfitted++;
    report->nrejected += r->nrejected;
    report->last.gamma = r->gamma;
    report->last.df = r->df;
    report->last.chi2red = r->chi2red;
}

static void add_catalog(run_report *report, const tf_series *series, const tf_catalog *catalog)
{
    tf_string choice = {""}, *line = start_fit_line(report, series);

    if (series->medium != TF_MEDIUM_UNKNOWN)
        tf_string_add(&choice, "medium=%s ", tf_medium_name(series->medium));
    tf_string_add(&choice, "%s", tf_catalog_summary(catalog));
    report->nfitted++;
    report->ncatalogs++;
    report->nfeatures += catalog_count_seen(catalog);
    count_line(&report->choices, series->number, choice.text, false);
    if (line)
        tf_string_add(line, "%s", catalog_headline(catalog).text);
}

void report_add(run_report *report, const tf_fit *fit, const char *failure)
{
    report_add_reading(report, &fit->series);
    if (fit->catalog)
        add_catalog(report, &fit->series, fit->catalog);
    else if (!failure)
        add_fit(report, &fit->series, &fit->settings.fit, &fit->result);
    else if (!is_expected_blank(report, &fit->series))
        count_line(&report->failures, fit->series.number, failure, false);
}

/* Line i of a tally, saying which series it is for if there are several. */
static tf_string tally_line(const run_report *report, const report_tally *tally, size_t i)
{
    const size_t times = tally->item[i].times, number = tally->item[i].number;
    tf_string line = {""};

    if (report->nseries > 1 && times == 1)
        tf_string_add(&line, "series %zu: ", number);
    else if (report->nseries > 1)
        tf_string_add(&line, "series %zu and %zu more: ", number, times - 1);
    tf_string_add(&line, "%s", tally->item[i].line.text);
    return line;
}

static void print_tally(const run_report *report, const report_tally *tally)
{
    for (size_t i = 0; i < tally->count; i++)
        console_print("  %s", tally_line(report, tally, i).text);
    if (tally->unlisted > 0)
        console_print("  and others, for %zu series", tally->unlisted);
}

static void print_points(const run_report *report, const char *input)
{
    char reasons[TF_NOTE_SIZE];
    tf_string line = {""};
    size_t total = 0;

    for (int reason = 0; reason < TF_MASK_REASONS; reason++)
        total += report->masked[reason];
    if (report->nseries > 1 && report->only_read)
        tf_string_add(&line, "%zu series; ", report->nseries);
    else if (report->nseries > 1)
        tf_string_add(&line, "%zu series, %zu fitted; ", report->nseries, report->nfitted);
    tf_string_add(&line, "%zu of %zu points usable", report->masked[TF_MASK_NONE], total);
    tf_mask_describe(report->masked, reasons);
    if (*reasons)
        tf_string_add(&line, "; masked: %s", reasons);
    if (report->nrejected > 0)
        tf_string_add(&line, "; %zu rejected", report->nrejected);
    console_print("%s: %s", input, line.text);
}

static void print_fits(const run_report *report)
{
    const report_tally *fits = &report->fits;

    if (report->nseries == 1) {
        console_print("  %s", fits->item[0].line.text);
    } else if (report->nfitted <= REPORT_LINES) {
        for (size_t i = 0; i < fits->count; i++)
            console_print("  series %zu: %s", fits->item[i].number, fits->item[i].line.text);
    } else if (report->ncatalogs > 0) {
        console_print("  features in all: %zu", report->nfeatures);
    } else if (isfinite(report->chi2red.low)) {
        console_print("  df = %.6g to %.6g, reduced chi-squared = %.4g to %.4g", report->df.low,
                      report->df.high, report->chi2red.low, report->chi2red.high);
    } else {
        console_print("  df = %.6g to %.6g", report->df.low, report->df.high);
    }
}

void report_print(const run_report *report, const char *input, bool verbose)
{
    if (verbose) {
        print_points(report, input);
        print_tally(report, &report->sources);
        print_tally(report, &report->choices);
    }
    if (verbose && !report->only_read)
        print_fits(report);
    for (size_t i = 0; i < report->warnings.count; i++)
        console_warn("%s: %s", input, tally_line(report, &report->warnings, i).text);
    for (size_t i = 0; i < report->failures.count; i++)
        console_warn("%s: no fit for %s", input, tally_line(report, &report->failures, i).text);
    if (report->warnings.unlisted + report->failures.unlisted > 0)
        console_warn("%s: %zu more warnings are not shown", input,
                     report->warnings.unlisted + report->failures.unlisted);
}
