#include "find/lines/list.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/array.h"
#include "base/error.h"
#include "base/physics.h"
#include "base/string/number.h"
#include "base/string/word_list.h"

#define ANGSTROM 1e-10

/* Ciddor (1996, Applied Optics 35, 1566), equation 1. By custom, wavelengths below 2000 Angstroms
 * are always those in vacuum. */
static double refraction(const tf_line_axis *axis, double x)
{
    const double angstroms = x * axis->metres / ANGSTROM, squared = 1e8 / (angstroms * angstroms);

    return axis->air && angstroms >= 2000
               ? 1 + 5.792105e-2 / (238.0185 - squared) + 1.67917e-3 / (57.362 - squared)
               : 1;
}

static double in_vacuum(const tf_line_axis *axis, double x)
{
    return x * refraction(axis, x * refraction(axis, x));
}

double tf_list_from_vacuum(const tf_line_axis *axis, double angstroms)
{
    const double x = axis->hertz > 0 ? 1e3 * TF_LIGHT_KM_S / (angstroms * ANGSTROM) / axis->hertz
                                     : angstroms * ANGSTROM / axis->metres;

    return x / refraction(axis, x);
}

double tf_list_to_vacuum(const tf_line_axis *axis, double x)
{
    return axis->hertz > 0 ? TF_SPEED_OF_LIGHT / (x * axis->hertz) / ANGSTROM
                           : in_vacuum(axis, x) * axis->metres / ANGSTROM;
}

double tf_list_place(const tf_line_axis *axis, double rest, double shift)
{
    if (axis->speed > 0)
        return rest + expm1(shift) * TF_LIGHT_KM_S / axis->speed;

    const double x = in_vacuum(axis, rest) * exp(axis->hertz > 0 ? -shift : shift);
    return x / refraction(axis, x);
}

double tf_list_shift(const tf_line_axis *axis, double rest, double x)
{
    if (axis->speed > 0)
        return log1p((x - rest) * axis->speed / TF_LIGHT_KM_S);
    return (axis->hertz > 0 ? -1 : 1) * log(in_vacuum(axis, x) / in_vacuum(axis, rest));
}

double tf_list_lever(const tf_line_axis *axis, double x)
{
    return axis->speed > 0 ? TF_LIGHT_KM_S / axis->speed : axis->hertz > 0 ? -x : x;
}

enum { MOST_FIELDS = 64 };

typedef struct {
    int count;
    bool blanks; /* divide the fields, so a name may be several */
    tf_span field[MOST_FIELDS];
} fields;

/* Where a header puts the wavelength and the name among its fields; -1 where it does not say. */
typedef struct {
    int count, rest, name;
} columns;

/* The first of these characters that is not within quotes, or else the row's end. */
static const char *find_unquoted(tf_span row, const char *any)
{
    for (bool quoted = false; row.start < row.end && (quoted || !strchr(any, *row.start));)
        quoted ^= *row.start++ == '"';
    return row.start;
}

/* A comma between digits is a decimal one if `comma` says so. */
static fields split(tf_span row, bool comma)
{
    static const char *const separators[] = {";", "\t", "|", ",", " "};
    fields f = {0};
    size_t k = 0;

    while (k < 4 && (find_unquoted(row, separators[k]) == row.end || (comma && k == 3)))
        k++;
    f.blanks = k == 4;
    row.start += *row.start == '|';
    while (tf_span_length(row) > 0 && f.count < MOST_FIELDS) {
        const char *end = find_unquoted(row, separators[k]);

        f.field[f.count++] = tf_span_trim((tf_span){row.start, end});
        row = tf_span_trim((tf_span){end + (end < row.end), row.end});
    }
    return f;
}

/* The first field that starts with one of the words, which are in order of preference; or -1. */
static int find_column(const fields *f, const char *words)
{
    char word[TF_TEXT_SIZE];

    while ((words = tf_word_next(words, word)))
        for (int k = 0; k < f->count; k++)
            if (tf_span_starts(tf_span_unquote(f->field[k]), word))
                return k;
    return -1;
}

/* Without a header, the wavelength is the first field. After a name, which may hold whole numbers
 * as in "Fe 2", it is the first number with a fraction, or else the last. -1 if there is none. */
static int guess_rest(const fields *f, char decimal)
{
    int found = -1;
    double number;

    for (int k = 0; k < f->count; k++) {
        if (!tf_number_parse(f->field[k], decimal, &number))
            continue;
        found = k;
        if (k == 0 || tf_span_find(f->field[k], decimal))
            break;
    }
    return found;
}

/* The name is the header's, or the field beside the wavelength; among blanks, all on that side. */
static bool parse_row(const fields *f, columns header, char decimal, tf_listed *line)
{
    const bool by_header = header.rest >= 0 && (!f->blanks || f->count == header.count);
    const int k = by_header ? header.rest : guess_rest(f, decimal), last = f->count - 1;

    if (k < 0 || k > last || !tf_number_parse(f->field[k], decimal, &line->rest))
        return false;

    tf_span name = f->field[k == 0 && last > 0];
    if (by_header && header.name >= 0 && header.name <= last)
        name = f->field[header.name];
    else if (f->blanks)
        name.end = f->field[k == 0 ? last : k - 1].end;
    name = tf_span_unquote(name);
    tf_span_copy(tf_span_length(name) > 0 ? name : tf_span_unquote(f->field[k]), line->name,
                 sizeof line->name);
    return isfinite(line->rest);
}

/* A mistyped number is no header. */
static bool starts_any_with_digit(const fields *f)
{
    for (int k = 0; k < f->count; k++)
        if (tf_span_length(f->field[k]) > 0 && isdigit((unsigned char)*f->field[k].start))
            return true;
    return false;
}

/* Whether the text has a comma between digits, and no point after one. */
static bool has_decimal_commas(const char *text)
{
    bool comma = false;

    for (const char *at = text; *at; at++) {
        if (isdigit((unsigned char)*at) && at[1] == '.')
            return false;
        comma |= isdigit((unsigned char)*at) && at[1] == ',' && isdigit((unsigned char)at[2]);
    }
    return comma;
}

static tf_status no_wavelength(size_t number, tf_error *err)
{
    return tf_error_set(err, TF_EARG,
                        "line %zu has no rest wavelength above 0; write one on each line, and then "
                        "perhaps a name, as in 6562.8 Ha, or start the line with #",
                        number);
}

/* Before the lines there may be one row of words, or any number that end in a header that names the
 * wavelength. Rules and rows of empty cells may be anywhere. */
static tf_status parse_rows(const char *text, tf_line_list *list, tf_error *err)
{
    const bool comma = has_decimal_commas(text);
    columns header = {0, -1, -1};
    size_t nheads = 0, unexplained = 0;

    list->kind = TF_LIST_OWN;
    for (size_t number = 1; *text; number++) {
        const tf_span row = tf_span_trim((tf_span){text, text + strcspn(text, "#\r\n")});
        tf_listed line = {.rest = NAN, .strength = 1, .share = 1, .family = TF_FAMILY_OWN};

        text += strcspn(text, "\r\n");
        text += strncmp(text, "\r\n", 2) == 0 ? 2 : *text != '\0';
        if (strspn(row.start, "-=_+:|,;\" \t") >= tf_span_length(row))
            continue;

        const fields f = split(row, comma);
        if (!parse_row(&f, header, comma ? ',' : '.', &line) && list->count == 0 &&
            header.rest < 0) {
            const bool words = !starts_any_with_digit(&f);

            if (words)
                header = (columns){f.count, find_column(&f, "rest wave lam wl freq energy"),
                                   find_column(&f, "name label species line ion")};
            if (header.rest >= 0)
                unexplained = 0;
            else if (!unexplained && (nheads++ > 0 || !words))
                unexplained = number;
            continue;
        }
        if (unexplained || !isfinite(line.rest) || (line.rest <= 0 && list->axis.speed == 0))
            return no_wavelength(unexplained ? unexplained : number, err);
        for (size_t k = 0; k < list->count; k++)
            if (list->line[k].rest == line.rest)
                return tf_error_set(err, TF_EARG, "line %zu repeats %.10g; remove it", number,
                                    line.rest);
        if (!tf_array_reserve(&list->line, &list->room, list->count + 1, sizeof line))
            return tf_no_memory(err);
        list->line[list->count++] = line;
    }
    if (unexplained)
        return no_wavelength(unexplained, err);
    return list->count > 0 ? TF_OK
                           : tf_error_set(err, TF_EARG,
                                          "it lists no line; write a rest wavelength on each line, "
                                          "and then perhaps a name, as in 6562.8 Ha");
}

tf_status tf_list_blame(const tf_line_list *list, tf_status status, tf_error *err)
{
    if (status != TF_OK && list->name && *list->name)
        tf_error_prefix(err, "lines=%s: ", list->name);
    return status;
}

tf_status tf_list_parse(const char *text, tf_line_list *list, tf_error *err)
{
    return tf_list_blame(list, parse_rows(text, list, err), err);
}
