#include "files/files.h"

#include <stdlib.h>

#include "result/writer.h"

struct tf_output {
    tf_input_info input;
    const tf_settings *settings;
    tf_writer *writer;
};

tf_status tf_output_open(const char *path, bool clobber, const tf_input *input, const char *name,
                         const tf_fit *pattern, tf_output **output, tf_error *err)
{
    tf_output *made = *output = calloc(1, sizeof *made);

    if (!made)
        return tf_no_memory(err);
    made->input =
        input ? *tf_input_describe(input) : (tf_input_info){.name = name ? name : "", .path = ""};
    made->settings = &pattern->settings;
    return tf_writer_open(path, clobber, &made->input, made->settings, &made->writer, err);
}

tf_status tf_output_add(tf_output *output, const tf_series *series, const tf_fit *fit,
                        const char *failure, tf_error *err)
{
    const tf_result none = {0};
    const tf_fit joined = {.settings = *output->settings,
                           .series = *series,
                           .result = fit ? fit->result : none,
                           .posterior = fit ? fit->posterior : NULL};

    if (fit && fit->series.n != series->n)
        return tf_error_set(err, TF_EDATA, "series %zu is not the one fitted", series->number);
    return tf_writer_add(output->writer, &joined, failure, err);
}

tf_status tf_output_finish(tf_output *output, tf_error *err)
{
    return tf_writer_finish(output->writer, err);
}

void tf_output_close(tf_output *output)
{
    if (output)
        tf_writer_close(output->writer);
    free(output);
}
