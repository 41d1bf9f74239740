/* The 144 exact fits in TRENDFILT_SHARED/reference. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stats/work.h"
#include "support/designs.h"
#include "support/unit.h"

enum { MAX_ROWS = 2000, LINE = 4096 };

static FILE *open_reference(const char *name)
{
    char path[LINE];

    snprintf(path, sizeof path, "%s/reference/%s", getenv("TRENDFILT_SHARED"), name);

    FILE *file = fopen(path, "r");
    if (!file)
        fail_msg("cannot open %s", path);
    return file;
}

/* The design, with the named column as its truth. */
static design read_design(const char *name, const char *column)
{
    FILE *file = open_reference(name);
    design d = design_new(MAX_ROWS);
    char line[LINE];
    int wanted = 0;

    assert_non_null(fgets(line, sizeof line, file));
    for (const char *at = strstr(line, column); at && at > line; at--)
        wanted += *at == ',';
    assert_true(wanted >= 3);
    for (d.n = 0; d.n < MAX_ROWS && fgets(line, sizeof line, file); d.n++) {
        char *at = line;
        d.x[d.n] = strtod(at, &at);
        d.y[d.n] = strtod(at + 1, &at);
        d.w[d.n] = pow(strtod(at + 1, &at), -2);
        for (int field = 3; field <= wanted; field++)
            d.truth[d.n] = strtod(at + 1, &at);
    }
    fclose(file);
    return d;
}

static void check_fit(tf_work *work, char *entry)
{
    char *rest;
    const char *name = strtok_r(entry, "\t", &rest), *column = strtok_r(NULL, "\t", &rest);
    const int degree = (int)strtol(rest, &rest, 10);
    const double gamma = strtod(rest, &rest), df = strtod(rest, NULL); /* 0 where ambiguous */
    design d = read_design(name, column);
    const tf_data data = design_data(&d);
    double fit[MAX_ROWS];
    tf_solution solution = {0};
    tf_curve curve = {0};
    tf_error err;

    if (tf_work_load(work, &data, degree, &err) ||
        tf_work_solve(work, gamma, &solution, &curve, &err) ||
        tf_curve_eval(&curve, 0, d.n, d.x, fit, &err))
        fail_msg("%s %s: %s", name, column, err.text);

    const double distance = design_distance(&d, fit, d.truth);
    if (distance > 1e-6 || (df > 0 && solution.df != df))
        fail_msg("%s %s: %g sigma away; wanted df %g, got %g", name, column, distance, df,
                 solution.df);
    tf_curve_free(&curve);
    design_free(&d);
}

static void check_all(bool portable)
{
    char line[LINE];
    int count = 0;
    tf_work *work;

    if (!getenv("TRENDFILT_SHARED")) {
        print_message("skipped: TRENDFILT_SHARED does not name the folder of shared files\n");
        skip();
    }

    FILE *index = open_reference("index.tsv");
    assert_int_equal(tf_work_new(&work, NULL), TF_OK);
    assert_int_equal(tf_work_reserve_threads(work, 1, NULL), TF_OK);
    work->fitters->squares.exact.portable = portable;
    assert_non_null(fgets(line, sizeof line, index));
    for (; fgets(line, sizeof line, index); count++)
        check_fit(work, line);
    assert_int_equal(count, 144);
    fclose(index);
    tf_work_free(work);
}

static void fastest_code(void **state)
{
    (void)state;
    check_all(false);
}

static void portable_code(void **state)
{
    (void)state;
    check_all(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(fastest_code),
                                       cmocka_unit_test(portable_code)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
