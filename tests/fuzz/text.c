/* Bytes as a table of text: laid out, its columns chosen, and every series read. */
#include "fuzz/fuzz.h"

#include <math.h>

#include "read/detect/table.h"
#include "read/load.h"
#include "table/common/series.h"

/* A copy of the table is made by replacing these spans, so they must lie in order in the text. */
static void check_span(const tf_text_table *text, tf_span span)
{
    assert(!span.start || (span.start >= text->bytes && span.start <= span.end &&
                           span.end <= text->bytes + text->size));
}

static void check_columns(tf_text_table *text)
{
    for (size_t c = 0; c < text->ncolumns; c++) {
        const double *values;
        tf_error err = {""};

        check_span(text, text->column[c].drop_unit.span);
        check_span(text, text->column[c].make_real.span);
        check_span(text, tf_text_table_field(text, text->nrows - 1, c));
        fuzz_accepted(tf_text_table_values(text, c, &values, &err), &err);
    }
}

/* Every row but a separator belongs to one series, and a point that is not masked has numbers. */
static void check_series(const tf_plan *plan, const tf_group *group)
{
    tf_series series = {0};
    size_t total = 0;

    for (int64_t index = 0; index < tf_group_series(group); index++) {
        tf_series_clear(&series);
        const tf_status status = tf_series_load(group, &plan->request, index, NULL, &series, NULL);
        assert(status == TF_OK);
        for (size_t i = 0; i < series.n; i++)
            assert(series.mask[i] || (isfinite(series.x[i]) && isfinite(series.y[i]) &&
                                      (!series.sigma || series.sigma[i] > 0)));
        total += series.n;
    }
    const double *x = group->array[TF_ROLE_X].values;
    assert(total <= plan->text->nrows);
    for (size_t row = 0; x && row < plan->text->nrows; row++)
        total += x[row] == -777;
    assert(total >= plan->text->nrows);
    tf_series_free(&series);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    tf_plan plan = {.path = "the file"};
    tf_confidence confidence;
    tf_error err = {""};

    if (!fuzz_accepted(tf_text_table_parse(fuzz_text(data, size), size, &plan.text, &err), &err))
        return 0;
    assert(plan.text->nrows > 0 && plan.text->ncolumns > 0);
    check_columns(plan.text);

    const tf_table table = tf_table_of_text(plan.text);
    if (fuzz_accepted(tf_plan_table(&plan, &table, &confidence, &err), &err))
        for (size_t g = 0; g < plan.ngroups; g++)
            check_series(&plan, &plan.group[g]);
    tf_plan_free(&plan);
    return 0;
}
