/* Bytes as a table of text: laid out, its columns chosen, and every series read. */
#include "fuzz/fuzz.h"

#include <math.h>

#include "read/text/layout.h"
#include "table/choose/table.h"
#include "table/common/series.h"
#include "table/load.h"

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
static void check_series(const tf_plan *plan, const tf_group *group, size_t nrows)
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
    assert(total <= nrows);
    for (size_t row = 0; x && row < nrows; row++)
        total += x[row] == -777;
    assert(total >= nrows);
    tf_series_free(&series);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    tf_plan plan = {0};
    tf_text_table *text;
    tf_confidence confidence;
    tf_error err = {""};

    if (!fuzz_accepted(tf_text_table_parse(fuzz_text(data, size), size, &text, &err), &err))
        return 0;
    assert(text->nrows > 0 && text->ncolumns > 0);
    check_columns(text);

    const tf_table table = tf_text_table_view(text);
    if (fuzz_accepted(tf_plan_table(&plan, &table, &confidence, &err), &err))
        for (size_t g = 0; g < plan.ngroups; g++)
            check_series(&plan, &plan.group[g], text->nrows);
    tf_plan_free(&plan);
    tf_text_table_free(text);
    return 0;
}
