#include "read/text/column_names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "read/text/block_labels.h"
#include "read/text/dialect.h"

/* The lines above the data that are searched: one for each column that a table may have. */
enum { NEAREST_LINES = TF_MAX_TEXT_COLUMNS };

static const char PROSE[] = "vs versus against and the for from is are with read to of";
static const char TYPE_NAMES[] = "double float real int integer long char";

typedef struct {
    size_t count;
    tf_span line[NEAREST_LINES];
} preamble;

void tf_column_set_title(tf_column_info *column, tf_span title)
{
    if (title.start < title.end && title.end[-1] == ',') /* a list above columns between blanks */
        title.end--;
    tf_field_copy(title, column->title);
    column->name = tf_name_parse(column->title);
    memcpy(column->unit, column->name.unit, TF_TEXT_SIZE);
    title = tf_span_unquote(title);
    if (column->unit[0] && !tf_span_find(title, '"'))
        column->drop_unit = (tf_edit){{title.start + column->name.length, title.end}, ""};
}

/* none is how this kind of header says that there is no unit. */
static void set_unit(tf_column_info *column, tf_span unit, const char *none)
{
    tf_span_copy(tf_span_unquote(unit), column->unit, TF_TEXT_SIZE);
    if (tf_span_length(unit) > 0)
        column->drop_unit = (tf_edit){unit, none};
}

static tf_name name_of(tf_span field)
{
    char title[TF_TEXT_SIZE];

    tf_span_copy(tf_span_unquote(field), title, sizeof title);
    return tf_name_parse(title);
}

/* Joins words to the name before them: units in brackets, and with `wide`, whatever follows after
 * a single blank. */
static size_t join_words(tf_span *field, size_t count, bool wide)
{
    size_t kept = 0;
    int depth = 0;

    for (size_t i = 0; i < count; i++) {
        tf_span word = field[i];
        bool unit = depth > 0 || *word.start == '(' || *word.start == '[';

        if (kept > 0 &&
            (unit || (wide && word.start == field[kept - 1].end + 1 && word.start[-1] == ' ')))
            field[kept - 1].end = word.end;
        else
            field[kept++] = word;
        for (const char *c = word.start; c < word.end; c++)
            depth += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
    }
    return kept;
}

/* Moves names to their columns, if there is none for the signs in cells such as "19.4 +/- 0.2", or
 * none for their errors either. */
static size_t spread_over_pieces(tf_text_table *text, size_t count)
{
    const tf_dialect *dialect = &text->dialect;
    size_t nerrors = 0, column = text->ncolumns;

    for (size_t cell = 0; cell < dialect->ncells; cell++)
        nerrors += dialect->pieces[cell] > 1;
    if (nerrors == 0 || (count != dialect->ncells && count != dialect->ncells + nerrors))
        return count;
    const bool errors_named = count > dialect->ncells;
    for (size_t cell = dialect->ncells; cell-- > 0;)
        for (size_t piece = dialect->pieces[cell]; piece-- > 0;) {
            const bool named = piece == 0 || (errors_named && piece + 1 == dialect->pieces[cell]);

            text->field[--column] = named ? text->field[--count] : tf_span_of("");
        }
    return text->ncolumns;
}

/* Whether the fields are as many as the columns, once any empty ones at the end are dropped or
 * supplied. */
static bool fits_columns(tf_text_table *text, size_t count)
{
    while (count > text->ncolumns && tf_span_length(tf_span_trim(text->field[count - 1])) == 0)
        count--;
    for (; count > 0 && count < text->ncolumns && text->column[count].empty; count++)
        text->field[count] = tf_span_of("");
    return count == text->ncolumns;
}

/* Divides a line into one field for each column, in any way that works: names are often
 * separated differently from the data. */
static bool split_names(tf_text_table *text, tf_span line)
{
    const char delimiters[] = {text->dialect.delimiter, '\t', ',', ';', '|', TF_BLANKS};
    const size_t most = TF_MAX_TEXT_COLUMNS + 1;

    if (tf_line_is_comment(line))
        line = tf_line_uncomment(line);
    if (tf_span_starts(line, "columns:"))
        line.start += strlen("columns:");
    for (size_t i = 0; i < sizeof delimiters; i++) {
        tf_dialect dialect = {.delimiter = delimiters[i]};
        tf_span rest = line;

        if (i > 0 && dialect.delimiter == '|' && tf_span_starts(rest, "|"))
            rest.start++;
        size_t count = tf_line_split(rest, &dialect, most, text->field);
        bool blanks = dialect.delimiter == TF_BLANKS;
        if (blanks && count > 0 && *text->field[0].start != '(' && *text->field[0].start != '[')
            count = join_words(text->field, count, false);
        if (blanks && count > text->ncolumns)
            count = join_words(text->field, count, true);
        if ((blanks || i == 0 || count > 1) && fits_columns(text, spread_over_pieces(text, count)))
            return true;
    }
    return false;
}

/* A list of known names with commas between them, which starts with x, may stop short. */
static bool split_short_list(tf_text_table *text, tf_span line)
{
    const size_t count = tf_line_split(tf_line_uncomment(line), &(tf_dialect){.delimiter = ','},
                                       text->ncolumns, text->field);

    for (size_t c = 0; c < text->ncolumns; c++) {
        const tf_name name = name_of(text->field[c] = c < count ? text->field[c] : tf_span_of(""));

        if (c < count && (c == 0 ? tf_name_x_kind(&name) == TF_X_OTHER : !tf_name_is_known(&name)))
            return false;
    }
    return count > 2 && text->dialect.delimiter == TF_BLANKS;
}

/* R writes no title over its column of row names. */
static bool split_after_row_names(tf_text_table *text, tf_span line, const char *data)
{
    if (*data != '"' || *line.start != '"' ||
        tf_line_split(line, &text->dialect, text->ncolumns, text->field + 1) != text->ncolumns - 1)
        return false;
    text->field[0] = tf_span_of("");
    return true;
}

static bool split_titles(tf_text_table *text, tf_span line, const char *data)
{
    return split_names(text, line) || split_after_row_names(text, line, data) ||
           split_short_list(text, line);
}

/* How many of the fields are names that the reader knows; -1 if they cannot be names. */
static int count_known(const tf_text_table *text, bool comment)
{
    int known = 0;
    size_t numbers = 0;

    for (size_t c = 0; c < text->ncolumns; c++) {
        tf_name name = name_of(text->field[c]);

        if (comment && tf_word_in(PROSE, name.key))
            return -1;
        known += tf_name_is_known(&name);
        numbers += tf_dialect_field_kind(text->field[c]) == TF_FIELD_NUMBER;
    }
    return numbers > 0 && known < 1 + comment ? -1 : known;
}

static void read_units(tf_text_table *text, tf_span line)
{
    if (!split_names(text, line))
        return;
    for (size_t c = 0; c < text->ncolumns; c++)
        if (tf_word_in(TYPE_NAMES, name_of(text->field[c]).key) ||
            tf_dialect_field_kind(text->field[c]) == TF_FIELD_NUMBER)
            return;
    for (size_t c = 0; c < text->ncolumns; c++) {
        tf_span unit = tf_span_unquote(text->field[c]);

        if (tf_span_length(unit) >= 2 && strchr("([", *unit.start) && strchr(")]", unit.end[-1]))
            unit = (tf_span){unit.start + 1, unit.end - 1};
        if (!text->column[c].unit[0] && tf_dialect_field_kind(unit) != TF_FIELD_MISSING)
            set_unit(&text->column[c], unit, "-");
    }
}

/* Takes the line with the most known names. The line just above the data needs none, or one if it
 * is a comment; others need two, since one such word is common in prose. */
static bool read_name_row(tf_text_table *text, const preamble *above, const char *data)
{
    size_t best = above->count;
    int most = -1;

    for (size_t i = above->count; i-- > 0;) {
        tf_span line = above->line[i];
        bool comment = tf_line_is_comment(line), nearest = i + 1 == above->count;

        /* IPAC's first line between bars has the names; units such as "days" only resemble them. */
        if (text->dialect.delimiter == TF_FIXED_WIDTH && i > 0 && *above->line[i - 1].start == '|')
            continue;
        if (!split_titles(text, line, data))
            continue;
        int known = count_known(text, comment);
        int needed = nearest ? comment : text->ncolumns > 1 ? 2 : 1;
        if (known >= needed && known > most) {
            most = known;
            best = i;
        }
        if (known >= 2 && !comment)
            break;
    }
    if (best == above->count)
        return false;
    split_titles(text, above->line[best], data);
    for (size_t c = 0; c < text->ncolumns; c++)
        tf_column_set_title(&text->column[c], text->field[c]);
    /* The units come next, or after a line of types as in IPAC tables. */
    for (size_t i = best + 1; i < above->count && i <= best + 2; i++)
        if (!tf_line_is_comment(above->line[i]) || tf_span_find(above->line[i], '[') ||
            tf_span_find(above->line[i], '('))
            read_units(text, above->line[i]);
    return true;
}

/* The name in "Column 2: flux", "2 FLUX description" or, if not numbered, "Flux: description". */
static bool listed_name(tf_span line, size_t column, bool numbered, tf_span *name)
{
    char *rest;

    line = tf_line_uncomment(line);
    if (!numbered) {
        *name = (tf_span){line.start, tf_span_find(line, ':')};
        return name->end && name->end + 1 < line.end;
    }
    bool worded = tf_span_starts(line, "col");
    const char *digits = line.start + (worded ? strcspn(line.start, "0123456789\r\n") : 0);
    digits += *digits == '(';
    if (!isdigit((unsigned char)*digits) || strtoul(digits, &rest, 10) != column + 1)
        return false;
    const char *start = rest + strspn(rest, " \t:.)=-");
    if (start == rest || start >= line.end)
        return false;
    *name = (tf_span){start, line.end};
    for (const char *c = start; c + 1 < name->end; c++)
        if (*c == ',' || (*c == ' ' && c[1] == ' ' && !worded))
            name->end = c;
    return true;
}

/* A line for each column, in order. */
static bool read_name_list(tf_text_table *text, const preamble *above, bool numbered)
{
    size_t n = text->ncolumns;

    for (size_t first = 0; first + n <= above->count; first++) {
        size_t c = 0;

        /* Without numbers, only a title such as "Columns" tells such a list from notes like
         * "Object: M31". */
        if (!numbered &&
            (first == 0 || !tf_span_starts(tf_line_uncomment(above->line[first - 1]), "column")))
            continue;
        while (c < n && listed_name(above->line[first + c], c, numbered, &text->field[c]))
            c++;
        if (c == n && count_known(text, false) > 0) {
            for (c = 0; c < n; c++)
                tf_column_set_title(&text->column[c], text->field[c]);
            return true;
        }
    }
    return false;
}

/* The value of `key: value` in a line of YAML, in block or flow style. */
static bool yaml_value(tf_span line, const char *key, tf_span *value)
{
    for (tf_span rest = line; rest.start < rest.end; rest.start++) {
        if (rest.start == line.start || !strchr(" {", rest.start[-1]) || !tf_span_starts(rest, key))
            continue;
        rest = tf_span_trim((tf_span){rest.start + strlen(key), rest.end});
        bool quoted = *rest.start == '\'';
        size_t length = quoted ? 1 + strcspn(rest.start + 1, "'\r\n") : 0;
        *value =
            (tf_span){rest.start, rest.start + length + strcspn(rest.start + length, ",}\r\n")};
        return true;
    }
    return false;
}

static void read_ecsv_units(tf_text_table *text, const preamble *above)
{
    char title[TF_TEXT_SIZE];
    tf_span value;
    tf_column_info *column = NULL;

    for (size_t i = 0; i < above->count && !tf_span_starts(above->line[i], "# meta:"); i++) {
        if (yaml_value(above->line[i], "name:", &value)) {
            tf_span_copy(tf_span_unquote(value), title, sizeof title);
            column = NULL;
            for (size_t c = 0; c < text->ncolumns; c++)
                if (strcmp(text->column[c].title, title) == 0)
                    column = &text->column[c];
        }
        if (column && yaml_value(above->line[i], "unit:", &value))
            set_unit(column, value, "''");
        if (column && yaml_value(above->line[i], "datatype:", &value) &&
            (tf_span_starts(value, "int") || tf_span_starts(value, "uint")))
            column->make_real = (tf_edit){value, "float64"};
    }
}

void tf_column_names_read(tf_text_table *text, const char *data)
{
    preamble above = {0};

    for (tf_span line = tf_line_at(text->bytes); line.start < data; line = tf_line_after(line)) {
        if (tf_line_is_blank(tf_line_uncomment(line)) ||
            (tf_line_is_comment(line) && tf_block_label_read(line, &(tf_row_block){0})))
            continue;
        if (above.count == NEAREST_LINES) {
            above.count /= 2;
            memmove(above.line, above.line + above.count, above.count * sizeof *above.line);
        }
        above.line[above.count++] = line;
    }
    bool plain_row = above.count > 0 && !tf_line_is_comment(above.line[above.count - 1]);
    if ((plain_row && read_name_row(text, &above, data)) || read_name_list(text, &above, true) ||
        read_name_list(text, &above, false) || read_name_row(text, &above, data))
        if (tf_span_starts(tf_line_at(text->bytes), "# %ECSV"))
            read_ecsv_units(text, &above);
}

/* Reads "  1- 10 F10.4  d  JD  Julian date". A line indented further continues the last one. */
static bool read_description(tf_span line, tf_extent *extent, tf_column_info *column)
{
    const tf_dialect blanks = {.delimiter = TF_BLANKS};
    tf_span word[3];
    char *rest;

    if (strspn(line.start, " ") > 8 || !isdigit((unsigned char)*tf_span_trim(line).start))
        return false;
    extent->from = extent->to = strtoul(line.start, &rest, 10);
    if (*rest == '-')
        extent->to = strtoul(rest + 1, &rest, 10);
    if (rest > line.end || extent->from == 0 || extent->to < extent->from ||
        tf_line_split((tf_span){rest, line.end}, &blanks, 3, word) != 3 ||
        !strchr("AIFE", *word[0].start))
        return false;
    *column = (tf_column_info){.numeric = *word[0].start != 'A', .repeat = 1, .length = 1};
    tf_column_set_title(column, word[2]);
    if (*word[1].start != '-')
        set_unit(column, word[1], "---");
    return true;
}

tf_status tf_column_names_read_cds(tf_text_table *text, const char **data, tf_error *err)
{
    const char *start = strstr(text->bytes, "\nByte-by-byte Description");
    tf_dialect *dialect = &text->dialect;
    int rules = 0;

    *data = NULL;
    if (!start)
        return TF_OK;
    text->column = calloc(TF_MAX_TEXT_COLUMNS, sizeof *text->column);
    dialect->extent = calloc(TF_MAX_TEXT_COLUMNS, sizeof *dialect->extent);
    if (!text->column || !dialect->extent)
        return tf_no_memory(err);
    for (tf_span line = tf_line_at(start); *line.start; line = tf_line_after(line)) {
        size_t c = text->ncolumns;

        if (tf_span_starts(line, "----------")) {
            rules++;
            *data = tf_line_after(line).start;
        } else if (rules == 2 && c < TF_MAX_TEXT_COLUMNS) {
            text->ncolumns += read_description(line, &dialect->extent[c], &text->column[c]);
        }
    }
    dialect->nextents = text->ncolumns;
    if (text->ncolumns == 0)
        return tf_error_set(err, TF_EDATA, "its Byte-by-byte Description lists no columns");
    return TF_OK;
}
