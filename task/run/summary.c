#include "run/summary.h"

#include "result/stored.h"

static tf_status add_rows(table_output *summary, size_t nrows, const batch_file *file,
                          const tf_stored_entry *entry, tf_error *err)
{
    tf_columns columns = {0};

    tf_columns_constant(&columns, "INPUT", TF_COLUMN_TEXT, file->input);
    tf_columns_constant(&columns, "OUTPUT", TF_COLUMN_TEXT, file->written ? file->output : "");
    tf_columns_constant(&columns, "SERIES", TF_COLUMN_NUMBER, &entry->number);
    tf_columns_constant(&columns, "SOURCE", TF_COLUMN_TEXT, entry->source);
    tf_columns_constant(&columns, "NUSED", TF_COLUMN_COUNT, &entry->nused);
    tf_columns_reals(&columns, "GAMMA", &entry->gamma, NULL);
    tf_columns_reals(&columns, "DF", &entry->df, NULL);
    tf_columns_reals(&columns, "PHI", &entry->phi, NULL);
    tf_columns_constant(&columns, "SELECT", TF_COLUMN_TEXT, entry->select);
    tf_columns_constant(&columns, "BOOTSTRAP", TF_COLUMN_TEXT, entry->bootstrap);
    tf_columns_reals(&columns, "CHI2RED", &entry->chi2red, NULL);
    tf_columns_reals(&columns, "KKT", &entry->kkt, NULL);
    tf_columns_constant(&columns, "STATUS", TF_COLUMN_TEXT,
                        file->written ? entry->status : file->err.text);
    return table_output_add(summary, nrows, &columns, err);
}

tf_status summary_open(const char *path, bool clobber, table_output **summary, tf_error *err)
{
    static const batch_file none = {.input = ""};
    const tf_stored_entry entry = tf_entry_blank();
    tf_status status =
        table_output_open(&(table_output_target){path, NULL, clobber, 0}, summary, err);

    return status == TF_OK ? add_rows(*summary, 0, &none, &entry, err) : status;
}

tf_status summary_add(table_output *summary, const batch_file *file, tf_error *err)
{
    tf_stored_entry entry = tf_entry_blank();
    tf_stored *stored;

    if (!file->written)
        return add_rows(summary, 1, file, &entry, err);

    tf_status status = tf_stored_open(file->output, &stored, err);
    for (size_t i = 0; status == TF_OK && i < tf_stored_count(stored); i++) {
        status = tf_stored_describe(stored, i, &entry, err);
        if (status == TF_OK)
            status = add_rows(summary, 1, file, &entry, err);
    }
    tf_stored_close(stored);
    return status;
}
