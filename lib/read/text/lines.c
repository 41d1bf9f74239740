#include "read/text/lines.h"

#include <ctype.h>
#include <string.h>

#include "table/common/field.h"

enum { MAX_CELL_BYTES = 2000 }; /* in quotes; so that a stray quote cannot swallow the file */

static bool is_delimiter(char c)
{
    return c == ',' || c == ';' || c == '\t';
}

/* Past the closing quote if a quoted field starts here; otherwise start itself. */
static const char *skip_quoted(const char *start, const char *end)
{
    if (start == end || *start != '"')
        return start;
    for (const char *at = start + 1; at < end; at++)
        if (*at == '"' && (++at == end || *at != '"'))
            return at;
    return start;
}

/* Past a spreadsheet's quoted cell, which may hold line breaks; or past a quote that opens none,
 * such as a mark of arcseconds or of ditto. */
static const char *skip_cell(const char *quote, bool first)
{
    if ((!first && !is_delimiter(quote[-1])) || strchr(",;\t\r\n", quote[1]))
        return quote + 1;
    const char *end = skip_quoted(quote, quote + strnlen(quote, MAX_CELL_BYTES));
    return end > quote && strchr(",;\t\r\n", *end) ? end : quote + 1;
}

tf_span tf_line_at(const char *start)
{
    const char *end = start + strcspn(start, *start == '#' ? "\r\n" : "\"\r\n");

    while (*end == '"') {
        end = skip_cell(end, end == start);
        end += strcspn(end, "\"\r\n");
    }
    return (tf_span){start, end};
}

tf_span tf_line_after(tf_span line)
{
    const char *next = line.end + (*line.end == '\r');

    return tf_line_at(next + (*next == '\n'));
}

/* Past the "-" at the end of a QDP line and the break after it; or `at` itself. */
static const char *skip_continuation(const char *at)
{
    const char *end = at + (*at == '-' ? 1 + strspn(at + 1, " \t") : 0);

    if (end == at || (*end != '\r' && *end != '\n'))
        return at;
    return end + (end[0] == '\r' && end[1] == '\n' ? 2 : 1);
}

tf_span tf_line_continued(const char *start, const tf_dialect *dialect)
{
    tf_span line = tf_line_at(start);

    for (tf_span last = tf_span_trim(line);
         dialect->delimiter == TF_QDP && last.start < last.end;) {
        const char *next = skip_continuation(last.end - 1);

        if (next < last.end || tf_span_find(last, '!'))
            break;
        line.end = tf_line_at(next).end;
        last = tf_span_trim((tf_span){next, line.end});
    }
    return line;
}

size_t tf_line_number(const char *text, const char *place)
{
    size_t number = 1;

    for (; text < place; text++)
        number += *text == '\n' || (*text == '\r' && text[1] != '\n');
    return number;
}

bool tf_line_is_comment(tf_span line)
{
    double value;

    line = tf_span_trim(line);
    if (line.start == line.end || isdigit((unsigned char)*line.start))
        return false;
    if (*line.start == '#') { /* but a spreadsheet's #N/A is a value */
        tf_span first = {line.start, line.start + strcspn(line.start, ",;\t \r\n")};

        return tf_field_parse(first, '.', &value) != TF_FIELD_MISSING;
    }
    return strchr("%!\\", *line.start) || tf_span_starts(line, "//") || tf_span_starts(line, "\"#");
}

bool tf_line_is_blank(tf_span line)
{
    line = tf_span_trim(line);
    return line.start + strspn(line.start, " \t\f,;|:\"-=+_") >= line.end;
}

tf_span tf_line_uncomment(tf_span line)
{
    line = tf_span_trim(line);
    while (line.start < line.end && strchr("#%!\\/", *line.start))
        line.start++;
    return tf_span_trim(line);
}

static size_t split_delimited(tf_span line, char delimiter, size_t most, tf_span *field)
{
    size_t count = 0;

    while (count < most) {
        const char *text = line.start;

        while (text < line.end && *text == ' ')
            text++;
        const char *rest = skip_quoted(text, line.end);
        const char *end = tf_span_find((tf_span){rest, line.end}, delimiter);
        field[count] = (tf_span){line.start, end ? end : line.end};

        const char *hash = tf_span_find((tf_span){rest, field[count].end}, '#');
        bool remark = hash && hash > text && hash[-1] == ' ' && isdigit((unsigned char)hash[-2]);
        if (remark && !isalpha((unsigned char)*text))
            field[count].end = hash, end = NULL;
        count++;
        if (!end)
            break;
        line.start = end + 1;
    }
    return count;
}

/* Whether the next word belongs to this field: the number of "> 14.5", the rest of
 * "19.4 +/- 0.2", or a date's time. */
static bool continues(tf_span field, tf_span next)
{
    size_t length = tf_span_length(field);

    if (strchr("+-.0123456789", *field.start) && !tf_span_starts(field, "+/-")) {
        const tf_span own = tf_field_plus_minus(field);

        if (own.start ? own.end == field.end && own.start > field.start
                      : tf_field_plus_minus(next).start == next.start)
            return true;
    }
    if (length == 1)
        return (*field.start == '<' || *field.start == '>') && isdigit((unsigned char)*next.start);
    return length == 10 && strchr("-/", field.start[4]) && field.start[7] == field.start[4] &&
           isdigit((unsigned char)*next.start) && tf_span_find(next, ':');
}

static size_t split_at_blanks(tf_span line, size_t most, tf_span *field)
{
    size_t count = 0;

    for (line = tf_span_trim(line); line.start < line.end && *line.start != '#';
         line = tf_span_trim(line)) {
        tf_span word = {line.start, skip_quoted(line.start, line.end)};

        while (word.end < line.end && *word.end != ' ' && *word.end != '\t')
            word.end++;
        if (count > 0 && continues(field[count - 1], word))
            field[count - 1].end = word.end;
        else if (count < most)
            field[count++] = word;
        else
            break;
        line.start = word.end;
    }
    return count;
}

static size_t split_qdp(tf_span line, size_t most, tf_span *field)
{
    size_t count = 0;

    for (const char *at = line.start; at < line.end && *at != '!' && count < most;) {
        const char *end = at;

        while (end < line.end && !strchr(" \t,!", *end) && skip_continuation(end) == end)
            end++;
        if (end > at)
            field[count++] = (tf_span){at, end};
        at = end > at ? end : *at == '-' ? skip_continuation(at) : at + 1;
    }
    return count;
}

static size_t split_cells(tf_span line, const tf_dialect *dialect, size_t most, tf_span *field)
{
    size_t count = 0, length = tf_span_length(line);

    if (dialect->delimiter == TF_BLANKS)
        return split_at_blanks(line, most, field);
    if (dialect->delimiter == TF_QDP)
        return split_qdp(line, most, field);
    if (dialect->delimiter != TF_FIXED_WIDTH)
        return split_delimited(line, dialect->delimiter, most, field);
    for (; count < most && count < dialect->nextents; count++) {
        tf_extent extent = dialect->extent[count];

        field[count].start = line.start + (extent.from <= length ? extent.from - 1 : length);
        field[count].end = line.start + (extent.to < length ? extent.to : length);
    }
    return count;
}

static size_t pieces_of(const tf_dialect *dialect, size_t cell)
{
    return cell < dialect->ncells ? dialect->pieces[cell] : 1;
}

size_t tf_line_split(tf_span line, const tf_dialect *dialect, size_t most, tf_span *field)
{
    size_t ncells = split_cells(line, dialect, most, field), count = 0;

    if (!dialect->pieces)
        return ncells;
    for (size_t c = 0; c < ncells; c++)
        count += pieces_of(dialect, c);
    for (size_t at = count; ncells-- > 0;) {
        const size_t n = pieces_of(dialect, ncells);
        const tf_span cell = field[ncells], inner = tf_span_unquote(cell);
        const tf_span sign = n > 1 ? tf_field_plus_minus(inner) : (tf_span){NULL, NULL};
        tf_span piece[] = {cell, {cell.end, cell.end}, {cell.end, cell.end}};

        if (sign.start) {
            piece[0] = (tf_span){inner.start, sign.start};
            piece[1] = sign;
            piece[n - 1] = (tf_span){sign.end, inner.end};
        }
        at -= n;
        for (size_t i = 0; i < n && at + i < most; i++)
            field[at + i] = piece[i];
    }
    return count < most ? count : most;
}

bool tf_qdp_is_missing(tf_span field)
{
    return tf_span_length(field) == 2 && tf_span_starts(field, "no");
}
