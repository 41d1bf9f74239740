#include "run/existing.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file/atomic_file.h"
#include "base/file/path.h"

#define RESULT_CARD "EXTNAME = 'TF_KNOTS"

enum { LINE_SIZE = 1024 };

static const struct {
    const char *name, *parameter;
    const char *card;    /* the start of a card in some header */
    const char *columns; /* part of a text's first line, with commas between its words */
    const char *suffix;  /* of the default name of a copy of text, which may have no other sign */
} kinds[] = {
    [OUTPUT_RESULT] = {"a result of trendfilt", "output", RESULT_CARD, NULL, NULL},
    [OUTPUT_SMOOTHED] = {"a smoothed copy", "smoothed", "HISTORY " SMOOTHED_HISTORY, NULL, "_sm"},
    [OUTPUT_SUMMARY] = {"a summary", "summary", NULL, "INPUT,OUTPUT,SERIES,", NULL},
    [OUTPUT_CONTINUUM] = {"a result of tfcontinuum", "output", "HISTORY " CONTINUUM_HISTORY, NULL,
                          "_cn"},
    [OUTPUT_EVALUATION] = {"a result of tfeval", "output", "TFDERIV =", "SERIES,X,FIT", NULL},
    [OUTPUT_MEASUREMENTS] = {"a result of tfmeasure", "output", "TFINTERV=", ",QUANTITY,VALUE,",
                             NULL},
    [OUTPUT_FEATURES] = {"a table of tffind", "output", "EXTNAME = 'TF_FEATURES",
                         ",SHAPE,GROUP,FLAGS,", NULL},
    [OUTPUT_FEATURE_MAPS] = {"maps of tffind", "maps", "TFLINE  =", NULL, NULL},
    [OUTPUT_DS9_CONTINUUM] = {"a continuum of tfds9", "output", "EXTNAME = 'CONTINUUM",
                              "SERIES,X,Y,SIGMA,CONTINUUM,", NULL},
    [OUTPUT_COMBINATION] = {"a result of tfcombine", "output", "TFSCALE =", ",ERROR,NCOMBINE",
                            NULL}};

bool existing_has_card(tf_fits *file, int hdu, const char *start)
{
    const tf_header *header;

    if (tf_fits_header(file, hdu, &header, NULL) == TF_OK)
        for (size_t i = 0; i < header->count; i++)
            if (strncmp(header->card[i], start, strlen(start)) == 0)
                return true;
    return false;
}

static bool has_card(tf_fits *file, const char *start)
{
    for (int hdu = 0; hdu < file->nhdus; hdu++)
        if (existing_has_card(file, hdu, start))
            return true;
    return false;
}

static bool starts_table(const char *text, output_kind kind)
{
    char line[LINE_SIZE];

    snprintf(line, sizeof line, "%.*s", (int)strcspn(text, "\n"), text);
    for (char *c = line; (c = strchr(c, ' '));)
        *c = ',';
    return kinds[kind].columns && strstr(line, kinds[kind].columns);
}

bool existing_starts_table(const char *text)
{
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++)
        if (starts_table(text, kind))
            return true;
    return false;
}

static bool text_is(const char *path, output_kind kind)
{
    const char *suffix = kinds[kind].suffix, *end = tf_path_extension(path);
    char line[LINE_SIZE] = "";

    if (suffix)
        return (size_t)(end - path) >= strlen(suffix) &&
               strncmp(end - strlen(suffix), suffix, strlen(suffix)) == 0;

    FILE *file = kinds[kind].columns ? fopen(path, "re") : NULL;
    if (!file)
        return false;

    const bool found = fgets(line, sizeof line, file) && starts_table(line, kind);
    (void)fclose(file);
    return found;
}

bool existing_is(const char *path, output_kind kind)
{
    tf_file_kind form;
    tf_fits *file = NULL;

    if (tf_file_identify(path, &form, NULL) != TF_OK)
        return false;
    if (form == TF_FILE_TEXT)
        return text_is(path, kind);

    /* A result holds its input, which may be any of the others. */
    const bool found = kinds[kind].card && tf_fits_open(path, form, &file, NULL) == TF_OK &&
                       has_card(file, kinds[kind].card) &&
                       (kind == OUTPUT_RESULT || !has_card(file, RESULT_CARD));
    tf_fits_close(file);
    return found;
}

tf_status existing_check(const char *path, output_kind kind, bool clobber, tf_error *err)
{
    struct stat facts;

    if (clobber || stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size == 0 ||
        existing_is(path, kind))
        return tf_atomic_file_check(path, clobber, err);
    return tf_error_set(err, TF_EIO,
                        "%s exists and is not known to be %s, so it may be data; name another file "
                        "with %s=, and if a wildcard gave this name, put the wildcard in quotes",
                        path, kinds[kind].name, kinds[kind].parameter);
}
