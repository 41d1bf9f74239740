#include "run/sheet.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "front/console.h"
#include "result/hdu.h"

struct run_sheet {
    tf_draft *draft;    /* NULL for the terminal */
    tf_bintable *table; /* NULL for text */
    char separator;
    bool headed;
    FILE *stream; /* for text: the draft's, or one that fills `line` */
    char *line;
    size_t length;
};

bool sheet_is_terminal(const char *path)
{
    return !*path || strcmp(path, "STDOUT") == 0;
}

static bool ends_in(const char *path, const char *ending)
{
    const size_t n = strlen(path), m = strlen(ending);

    return n >= m && strcasecmp(path + n - m, ending) == 0;
}

static tf_status open_file(const sheet_target *target, run_sheet *sheet, tf_error *err)
{
    const bool blanks =
        target->extname && (ends_in(target->path, ".txt") || ends_in(target->path, ".dat"));
    tf_status status = tf_draft_open(target->path, target->clobber, &sheet->draft, err);

    if (status != TF_OK)
        return status;
    if (target->extname && !blanks && !ends_in(target->path, ".csv"))
        return tf_bintable_new(target->extname, target->path, &sheet->table, err);
    sheet->stream = tf_draft_stream(sheet->draft);
    sheet->separator = blanks ? ' ' : ',';
    return TF_OK;
}

tf_status sheet_open(const sheet_target *target, run_sheet **out, tf_error *err)
{
    run_sheet *sheet = calloc(1, sizeof *sheet);
    tf_status status = tf_error_set(err, TF_ENOMEM, "no memory for a table");

    if (sheet && !sheet_is_terminal(target->path)) {
        status = open_file(target, sheet, err);
    } else if (sheet) {
        sheet->separator = target->extname ? ' ' : ',';
        sheet->stream = open_memstream(&sheet->line, &sheet->length);
        status = sheet->stream ? TF_OK : status;
    }
    if (status != TF_OK)
        sheet_close(sheet);
    *out = status == TF_OK ? sheet : NULL;
    return status;
}

static void put_text(const run_sheet *sheet, const char *text)
{
    const bool quoted =
        strchr(text, sheet->separator) || strchr(text, '"') || (!*text && sheet->separator == ' ');

    fputs(quoted ? "\"" : "", sheet->stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', sheet->stream);
        fputc((unsigned char)*text < ' ' ? '?' : *text, sheet->stream);
    }
    fputs(quoted ? "\"" : "", sheet->stream);
}

static void put_real(FILE *stream, double value)
{
    char text[32] = "nan";

    for (int digits = 15; !isnan(value) && digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    fputs(text, stream);
}

static void put_cell(const run_sheet *sheet, const tf_cells *column, size_t row)
{
    const void *cell = column->first ? (const char *)column->first + row * column->stride : NULL;

    if (!cell || column->type == TF_COLUMN_REAL)
        put_real(sheet->stream, cell ? *(const double *)cell : NAN);
    else if (column->type == TF_COLUMN_TEXT)
        put_text(sheet, cell);
    else if (column->type == TF_COLUMN_FLAG)
        put_text(sheet, *(const bool *)cell ? "T" : "F");
    else
        fprintf(sheet->stream, "%zu", *(const size_t *)cell);
}

static void end_cell(run_sheet *sheet, bool last)
{
    if (!last || sheet->draft) {
        fputc(last ? '\n' : sheet->separator, sheet->stream);
    } else if (fflush(sheet->stream) == 0) {
        console_print("%.*s", (int)sheet->length, sheet->line);
        (void)fseek(sheet->stream, 0, SEEK_SET);
    }
}

tf_status sheet_add(run_sheet *sheet, size_t nrows, const tf_columns *columns, tf_error *err)
{
    if (sheet->table)
        return tf_bintable_add(sheet->table, nrows, columns, err);
    if (!sheet->headed && sheet->separator == ' ')
        fputs("# ", sheet->stream);
    for (size_t j = 0; !sheet->headed && j < columns->count; j++) {
        put_text(sheet, columns->column[j].name);
        end_cell(sheet, j + 1 == columns->count);
    }
    sheet->headed = true;
    for (size_t row = 0; row < nrows; row++) {
        for (size_t j = 0; j < columns->count; j++) {
            put_cell(sheet, &columns->column[j], row);
            end_cell(sheet, j + 1 == columns->count);
        }
    }
    return sheet->draft && ferror(sheet->stream) ? tf_draft_failure(sheet->draft, err) : TF_OK;
}

tf_status sheet_finish(run_sheet *sheet, const tf_cards *cards, tf_error *err)
{
    tf_status status = sheet->table ? tf_hdu_write_primary(sheet->draft, err) : TF_OK;

    if (status == TF_OK && sheet->table)
        status = tf_bintable_write(sheet->table, cards, sheet->draft, err);
    return status == TF_OK && sheet->draft ? tf_draft_commit_packed(sheet->draft, err) : status;
}

void sheet_close(run_sheet *sheet)
{
    if (!sheet)
        return;
    if (!sheet->draft && sheet->stream)
        (void)fclose(sheet->stream);
    tf_bintable_free(sheet->table);
    tf_draft_close(sheet->draft);
    free(sheet->line);
    free(sheet);
}
