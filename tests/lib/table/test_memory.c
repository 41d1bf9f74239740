/* A table in memory, through trendfilt.h alone. */
#include "support/unit.h"

#include <math.h>
#include <string.h>

#include "trendfilt.h"

enum { N = 6 };
static const double TIME[N] = {1, 2, 3, 4, 5, 6}, ERROR[N] = {10, 20, 10, 20, 10, 20};
static const double QUALITY[N] = {0, 0, 0, 64, 0, 1};
static const char *const MAG[N] = {"12.5", "13.5", ">14", "13.75", NULL, "13"};
static const char *const BAND[N] = {"V", "B", "V", "B", "V", "B"};

static tf_table *photometry(const char *x_name)
{
    tf_table *table;

    assert_int_equal(tf_table_new(N, &table, NULL), TF_OK);
    assert_int_equal(tf_table_add_column(table, x_name, NULL, TIME, NULL, NULL), TF_OK);
    assert_int_equal(tf_table_add_column(table, "mag", NULL, NULL, MAG, NULL), TF_OK);
    assert_int_equal(tf_table_add_column(table, "e_mag",
                                         (tf_parameter[]){{"unit", .text = "mmag"}, {0}}, ERROR,
                                         NULL, NULL),
                     TF_OK);
    assert_int_equal(tf_table_add_column(table, "band", NULL, NULL, BAND, NULL), TF_OK);
    assert_int_equal(tf_table_add_column(table, "quality", NULL, QUALITY, NULL, NULL), TF_OK);
    return table;
}

static void filters_limits_units_and_keywords(void **state)
{
    const tf_parameter keywords[] = {
        {"TELESCOP", .text = "TESS"}, {"BJDREFI", .number = 2457000}, {0}};
    tf_table *table = photometry("time");
    tf_input *input;
    const tf_series *s;

    (void)state;
    assert_int_equal(tf_table_add_keywords(table, keywords, NULL), TF_OK);
    assert_int_equal(tf_input_of_table(table, "trendfilt", NULL, &input, NULL), TF_OK);
    assert_int_equal(tf_input_count(input), 2);
    assert_int_equal(tf_input_series(input, 0, &s, NULL), TF_OK);
    assert_true(!tf_series_mask(s)[0] && tf_series_mask(s)[1] && tf_series_mask(s)[2]);

    assert_int_equal(tf_input_series(input, 1, &s, NULL), TF_OK);
    assert_int_equal(tf_series_size(s), 3);
    assert_string_equal(tf_series_text(s, "filter"), "B");
    assert_string_equal(tf_series_text(s, "kind"), "lightcurve");
    assert_true(tf_series_rows(s)[1] == 3 && tf_series_array(s, "y")[1] == 13.75);
    assert_true(tf_series_array(s, "sigma")[1] == 0.02);
    assert_true(!tf_series_mask(s)[1] && tf_series_mask(s)[2]); /* TESS keeps bit 64 */
    assert_true(tf_series_number(s, "jdref") == 2457000 && tf_series_number(s, "magnitudes") == 1);
    assert_true(tf_series_number(s, "x_column") == 1 && isnan(tf_series_number(s, "other")));
    assert_null(tf_series_warning(s, 0));
    assert_int_equal(tf_input_series(input, 2, &s, NULL), TF_EARG);
    tf_input_close(input);
    tf_table_free(table);
}

static void a_refusal_names_the_parameter(void **state)
{
    tf_table *table = photometry("when");
    tf_input *input;
    tf_error err;

    (void)state;
    assert_int_equal(tf_table_add_column(table, "where", NULL, ERROR, NULL, NULL), TF_OK);
    assert_int_equal(tf_input_of_table(table, "trendfilt", NULL, &input, &err), TF_EDATA);
    assert_non_null(strstr(err.text, "xcolumn"));
    assert_int_equal(tf_input_of_table(table, "trendfilt",
                                       (tf_parameter[]){{"xcolumn", .text = "when"}, {0}}, &input,
                                       NULL),
                     TF_OK);
    tf_input_close(input);
    tf_table_free(table);
}

static void arrays_in_cells(void **state)
{
    const tf_parameter three[] = {{"repeat", .number = 3}, {0}};
    tf_table *table;
    tf_input *input;
    const tf_series *s;

    (void)state;
    assert_int_equal(tf_table_new(2, &table, NULL), TF_OK);
    assert_int_equal(tf_table_add_column(table, "wave", three, TIME, NULL, NULL), TF_OK);
    assert_int_equal(tf_table_add_column(table, "flux", three, ERROR, NULL, NULL), TF_OK);
    assert_int_equal(tf_input_of_table(table, "trendfilt", NULL, &input, NULL), TF_OK);
    assert_int_equal(tf_input_series(input, 1, &s, NULL), TF_OK);
    assert_memory_equal(tf_series_array(s, "x"), TIME + 3, 3 * sizeof *TIME);
    assert_null(tf_series_array(s, "sigma"));
    tf_input_close(input);
    tf_table_free(table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(filters_limits_units_and_keywords),
                                       cmocka_unit_test(a_refusal_names_the_parameter),
                                       cmocka_unit_test(arrays_in_cells)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
