/* Bytes as a VOTable: translated, its columns chosen, and its first series read. */
#include "fuzz/fuzz.h"

#include "read/plan/fits_source.h"
#include "read/votable/votable.h"
#include "table/choose/table.h"
#include "table/load.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    tf_plan plan = {0};
    tf_fits *file;
    tf_table table = {0};
    tf_series series = {0};
    tf_confidence confidence;
    tf_error err = {""};

    char *notes = NULL;
    const tf_status status = tf_votable_parse((const char *)data, size, &file, &notes, &err);

    free(notes);
    if (!fuzz_accepted(status, &err))
        return 0;
    assert(file->nhdus > 1);
    if (fuzz_accepted(tf_fits_table(file, 1, &table, &err), &err) &&
        fuzz_accepted(tf_plan_table(&plan, &table, &confidence, &err), &err))
        fuzz_accepted(tf_series_load(plan.group, &plan.request, 0, NULL, &series, &err), &err);
    tf_series_free(&series);
    tf_fits_table_free(&table);
    tf_plan_free(&plan);
    tf_fits_close(file);
    return 0;
}
