/* dump FILE [option=value]...: what the reader makes of a file, for tests/support/reading.py.
 *
 * Each series is a line for each property, then its arrays. With `copy=PATH`, the file is also
 * rewritten with every y and sigma halved, and masked points as NaN.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "read/input.h"
#include "rewrite/rewrite.h"

static const char *option(char **words, const char *name)
{
    size_t length = strlen(name);

    for (; *words; words++)
        if (strncmp(*words, name, length) == 0 && (*words)[length] == '=')
            return *words + length + 1;
    return NULL;
}

/* As its bytes in hexadecimal, which is exact and far quicker than decimals. */
static void print_array(const char *name, size_t n, size_t size, const void *values)
{
    const unsigned char *bytes = values;

    if (!values)
        return;
    printf("%s\t", name);
    for (size_t i = 0; i < n * size; i++) {
        putchar_unlocked("0123456789abcdef"[bytes[i] / 16]);
        putchar_unlocked("0123456789abcdef"[bytes[i] % 16]);
    }
    printf("\n");
}

static void print_series(const tf_series *s)
{
    printf("number\t%zu\naperture\t%lld\nlabel\t%s\n", s->number, (long long)s->aperture, s->label);
    printf("filter\t%s\nobject\t%s\n", s->filter, s->object);
    printf("x_kind\t%d\ny_kind\t%d\nx_unit\t%s\ny_unit\t%s\n", s->x_kind, s->y_kind, s->x_unit,
           s->y_unit);
    printf("x_source\t%s\ny_source\t%s\nerror_source\t%s\nflag_source\t%s\n", s->x_source,
           s->y_source, s->error_source, s->flag_source);
    for (size_t i = 0; i < s->nwarnings; i++)
        printf("warnings\t%s\n", s->warning[i]);
    for (size_t i = 0; i < s->ncards; i++)
        printf("cards\t%s\n", s->card[i]);
    print_array("x", s->n, sizeof *s->x, s->x);
    print_array("y", s->n, sizeof *s->y, s->y);
    print_array("sigma", s->n, sizeof *s->sigma, s->sigma);
    print_array("exposure", s->n, sizeof *s->exposure, s->exposure);
    print_array("mask", s->n, sizeof *s->mask, s->mask);
}

static tf_status add_halved(tf_rewrite *copy, const tf_series *series, tf_error *err)
{
    double *y = calloc(2 * series->n + 1, sizeof *y);

    if (!y)
        return tf_no_memory(err);
    double *sigma = series->sigma ? y + series->n : NULL;
    for (size_t i = 0; i < series->n; i++) {
        y[i] = series->y[i] * (series->mask[i] ? NAN : 0.5);
        if (sigma)
            sigma[i] = series->sigma[i] / 2;
    }
    tf_status status = tf_rewrite_add(copy, series, y, sigma, err);
    free(y);
    return status;
}

int main(int argc, char **argv)
{
    tf_read_options options = {.xcolumn = option(argv, "xcolumn"),
                               .ycolumn = option(argv, "ycolumn"),
                               .errcolumn = option(argv, "errcolumn"),
                               .errimage = option(argv, "errimage"),
                               .errtype = option(argv, "errtype"),
                               .bitmask = option(argv, "bitmask"),
                               .useif = option(argv, "useif"),
                               .splitby = option(argv, "splitby"),
                               .zpcolumn = option(argv, "zpcolumn"),
                               .apertures = option(argv, "apertures"),
                               .sample = option(argv, "sample"),
                               .exclude = option(argv, "exclude"),
                               .poisson = option(argv, "poisson") != NULL};
    tf_rewrite_options how = {
        .clobber = true, .unitless = option(argv, "unitless") != NULL, .history = "halved"};
    tf_input *input = NULL;
    tf_rewrite *copy = NULL;
    tf_series series = {0};
    tf_error err = {"usage: dump FILE [option=value]..."};
    tf_status status = argc > 1 ? tf_input_open(argv[1], &options, &input, &err) : TF_EARG;

    if (status == TF_OK && option(argv, "copy"))
        status = tf_rewrite_open(input, option(argv, "copy"), &how, &copy, &err);
    for (size_t i = 0; status == TF_OK && i < tf_input_describe(input)->count; i++) {
        status = tf_input_read(input, i, &series, &err);
        if (status == TF_OK && !option(argv, "quiet"))
            print_series(&series);
        if (status == TF_OK && copy)
            status = add_halved(copy, &series, &err);
    }
    if (status == TF_OK && copy)
        status = tf_rewrite_finish(copy, &err);
    if (status != TF_OK)
        fprintf(stderr, "%s\n", err.text);
    tf_rewrite_close(copy);
    tf_series_free(&series);
    tf_input_close(input);
    return status == TF_OK ? 0 : status == TF_EARG ? 2 : 1;
}
