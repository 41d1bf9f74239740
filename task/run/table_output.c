#include "run/table_output.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file/path.h"
#include "base/string/number.h"
#include "base/string/word_list.h"
#include "fits/hdu_write.h"
#include "front/console.h"
#include "run/existing.h"

struct table_output {
    tf_atomic_file *atomic; /* NULL for the terminal */
    tf_bintable *fits;      /* NULL for text */
    char separator;
    bool headed;
    FILE *stream; /* for text: the file's, or one that fills `line` */
    char *line;
    size_t length;
};

bool table_output_is_terminal(const char *path)
{
    return !*path || strcmp(path, "STDOUT") == 0;
}

/* Whether the name ends in one of these, perhaps followed by .gz. */
static bool is_named(const char *path, const char *extensions)
{
    char plain[PATH_MAX];

    snprintf(plain, sizeof plain, "%.*s", (int)strlen(path) - 3 * tf_path_ends_in(path, ".gz"),
             path);
    return tf_path_ends_in(plain, extensions);
}

bool table_output_is_text(const char *path)
{
    return table_output_is_terminal(path) || is_named(path, ".csv .txt .dat");
}

output_kind table_output_kind(const char *extname)
{
    static const output_kind KINDS[] = {OUTPUT_MEASUREMENTS, OUTPUT_EVALUATION, OUTPUT_FEATURES,
                                        OUTPUT_DS9_CONTINUUM, OUTPUT_COMBINATION};

    return extname ? KINDS[1 + tf_word_rank("TF_EVAL TF_FEATURES CONTINUUM COMBINED", extname)]
                   : OUTPUT_SUMMARY;
}

static tf_status open_table_file(const table_output_target *target, table_output *table,
                                 tf_error *err)
{
    const bool blanks = target->extname && is_named(target->path, ".txt .dat");
    const output_kind kind = table_output_kind(target->extname);
    tf_status status = existing_check(target->path, kind, target->clobber, err);

    if (status == TF_OK)
        status = tf_atomic_file_open(target->path, target->clobber, &table->atomic, err);
    if (status != TF_OK)
        return status;
    tf_atomic_file_set_origin(table->atomic, target->origin);
    if (target->extname && !blanks && !is_named(target->path, ".csv"))
        return tf_bintable_new(target->extname, target->path, &table->fits, err);
    table->stream = tf_atomic_file_stream(table->atomic);
    table->separator = blanks ? ' ' : ',';
    return TF_OK;
}

tf_status table_output_open(const table_output_target *target, table_output **out, tf_error *err)
{
    table_output *table = calloc(1, sizeof *table);
    tf_status status = tf_error_set(err, TF_ENOMEM, "no memory for a table");

    if (table && !table_output_is_terminal(target->path)) {
        status = open_table_file(target, table, err);
    } else if (table) {
        table->separator = target->extname ? ' ' : ',';
        table->stream = open_memstream(&table->line, &table->length);
        status = table->stream ? TF_OK : status;
    }
    if (status != TF_OK)
        table_output_close(table);
    *out = status == TF_OK ? table : NULL;
    return status;
}

/* A spreadsheet runs a cell that starts with = + - or @ as a formula, and in some languages cuts
 * cells at semicolons. With ./ before it, a file's name is still that file's. */
static void put_text(const table_output *table, const char *text, bool file_name)
{
    const bool csv = table->separator == ',';
    const bool quoted = csv ? strpbrk(text, ",;\"") != NULL : strpbrk(text, " \"") || !*text;

    fputs(quoted ? "\"" : "", table->stream);
    if (csv && strspn(text + strspn(text, " "), "=+-@") > 0)
        fputs(file_name ? "./" : "'", table->stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', table->stream);
        fputc((unsigned char)*text < ' ' ? '?' : *text, table->stream);
    }
    fputs(quoted ? "\"" : "", table->stream);
}

static void put_real(FILE *stream, double value)
{
    fprintf(stream, "%.*g", tf_number_digits(value), isnan(value) ? NAN : value);
}

static void put_cell(const table_output *table, const tf_cells *column, size_t row)
{
    const void *cell = column->first ? (const char *)column->first + row * column->stride : NULL;

    if (!cell || column->type == TF_COLUMN_REAL)
        put_real(table->stream, cell ? *(const double *)cell : NAN);
    else if (column->type == TF_COLUMN_TEXT)
        put_text(table, cell, tf_word_in("INPUT OUTPUT", column->name));
    else if (column->type == TF_COLUMN_FLAG)
        put_text(table, *(const bool *)cell ? "T" : "F", false);
    else
        fprintf(table->stream, "%zu", *(const size_t *)cell);
}

static void end_cell(table_output *table, bool last)
{
    if (!last || table->atomic) {
        fputc(last ? '\n' : table->separator, table->stream);
    } else if (fflush(table->stream) == 0) {
        console_print("%.*s", (int)table->length, table->line);
        (void)fseek(table->stream, 0, SEEK_SET);
    }
}

tf_status table_output_add(table_output *table, size_t nrows, const tf_columns *columns,
                           tf_error *err)
{
    if (table->fits)
        return tf_bintable_add(table->fits, nrows, columns, err);
    if (!table->headed && table->separator == ' ')
        fputs("# ", table->stream);
    for (size_t j = 0; !table->headed && j < columns->count; j++) {
        put_text(table, columns->column[j].name, false);
        end_cell(table, j + 1 == columns->count);
    }
    table->headed = true;
    for (size_t row = 0; row < nrows; row++) {
        for (size_t j = 0; j < columns->count; j++) {
            put_cell(table, &columns->column[j], row);
            end_cell(table, j + 1 == columns->count);
        }
    }
    return table->atomic && ferror(table->stream) ? tf_atomic_file_error(table->atomic, err)
                                                  : TF_OK;
}

tf_status table_output_finish(table_output *table, const tf_header *cards, tf_error *err)
{
    tf_status status = table->fits ? tf_hdu_write_primary(table->atomic, err) : TF_OK;

    if (status == TF_OK && table->fits)
        status = tf_bintable_write(table->fits, cards, table->atomic, err);
    return status == TF_OK && table->atomic ? tf_atomic_file_commit(table->atomic, err) : status;
}

void table_output_close(table_output *table)
{
    if (!table)
        return;
    if (!table->atomic && table->stream)
        (void)fclose(table->stream);
    tf_bintable_free(table->fits);
    tf_atomic_file_close(table->atomic);
    free(table->line);
    free(table);
}
