#include "base/file/file_list.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/array.h"
#include "base/error.h"
#include "base/file/name_template.h"
#include "base/file/text_file.h"
#include "base/string/span.h"
#include "base/string/utf8.h"

enum { NAME_SIZE = TF_NAME_SIZE, MAX_LIST_DEPTH = 8, MAX_OPERANDS = 8 };

/* What a name may leave out: IRAF's two extensions for FITS, and the compressed forms. */
static const char *const endings[] = {"", ".fits", ".fit", ".fits.gz", ".fits.fz"};
enum { ENDINGS = sizeof endings / sizeof *endings };

typedef struct {
    tf_file_list_options options;
    tf_file_list *names;
    tf_error *err;
    int depth;    /* of @files within @files */
    bool operand; /* of a concatenation, whose names are not yet whole */
} expansion;

static bool exists(const char *name, size_t length)
{
    char path[NAME_SIZE];

    if (length >= sizeof path)
        return false;
    memcpy(path, name, length);
    path[length] = '\0';
    return access(path, F_OK) == 0;
}

size_t tf_file_name_length(const char *name)
{
    size_t length = strlen(name);

    while (length > 0 && name[length - 1] == ']' && !exists(name, length)) {
        size_t open = length - 1;

        while (open > 0 && name[open] != '[')
            open--;
        if (open == 0)
            break;
        length = open;
    }
    return length;
}

static bool is_folder(const char *path)
{
    struct stat facts;

    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

/* The first of the endings that makes the name's first `length` characters a file; else NULL. */
static const char *find_ending(const char *name, size_t length)
{
    char path[NAME_SIZE];

    for (size_t i = 0; length > 0 && i < ENDINGS; i++)
        if (snprintf(path, sizeof path, "%.*s%s", (int)length, name, endings[i]) < NAME_SIZE &&
            access(path, F_OK) == 0 && !is_folder(path))
            return endings[i];
    return NULL;
}

/* From malloc: the first `length` characters of a file's name, then an ending and a suffix. */
static char *join(const char *file, size_t length, const char *ending, const char *suffix)
{
    const size_t size = length + strlen(ending) + strlen(suffix) + 1;
    char *whole = malloc(size);

    if (whole)
        snprintf(whole, size, "%.*s%s%s", (int)length, file, ending, suffix);
    return whole;
}

char *tf_file_name_complete(const char *name)
{
    const size_t length = tf_file_name_length(name);
    const char *ending = find_ending(name, length);

    return join(name, length, ending ? ending : "", name + length);
}

static tf_status no_memory(const expansion *state)
{
    return tf_error_set(state->err, TF_ENOMEM, "no memory for the list of files");
}

/* Takes over a name from malloc, which is NULL if memory ran out. */
static tf_status add(expansion *state, char *name)
{
    tf_file_list *names = state->names;

    if (!name || !tf_array_reserve(&names->name, &names->capacity, names->count + 1, sizeof name)) {
        free(name);
        return no_memory(state);
    }
    names->name[names->count++] = name;
    return TF_OK;
}

static tf_status add_plain(expansion *state, const char *name)
{
    char *whole =
        state->options.literal || state->operand ? strdup(name) : tf_file_name_complete(name);

    state->names->completed |= whole && strcmp(whole, name) != 0;
    return add(state, whole);
}

/* The first of the endings with which a wildcard matches; else NULL. Free `found` with globfree. */
static const char *find_matches(const char *wildcard, size_t length, glob_t *found)
{
    char pattern[2 * NAME_SIZE + 16];
    size_t used = 0;

    for (size_t i = 0; i < length && i < NAME_SIZE; i++) {
        if (wildcard[i] == '\\')
            pattern[used++] = '\\';
        pattern[used++] = wildcard[i];
    }
    for (size_t i = 0; i < ENDINGS; i++) {
        snprintf(pattern + used, sizeof pattern - used, "%s", endings[i]);
        *found = (glob_t){0};
        if (glob(pattern, 0, NULL, found) == 0)
            return endings[i];
        globfree(found);
    }
    *found = (glob_t){0};
    return NULL;
}

static bool is_wildcard(const char *name)
{
    const size_t length = tf_file_name_length(name);

    return strcspn(name, "*?") < length && !exists(name, length);
}

/* Whether the name, taken without IRAF's templates, leads to a file. */
static bool is_found(const expansion *state, const char *name)
{
    const size_t length = tf_file_name_length(name);
    glob_t found;

    if (exists(name, length) || find_ending(name, length))
        return true;
    if (state->options.literal || !is_wildcard(name))
        return false;

    const bool matched = find_matches(name, length, &found);
    globfree(&found);
    return matched;
}

/* Given:    template  NULL, or the substitutions of which `name` is the wildcard */
static tf_status add_matches(expansion *state, const char *name, const char *template)
{
    const size_t length = tf_file_name_length(name);
    glob_t found;
    const char *ending = find_matches(name, length, &found);
    tf_status status = TF_OK;

    if (!ending)
        return tf_error_set(state->err, TF_EIO, "%.*s: no file matches", (int)length, name);
    state->names->completed |= *ending != '\0';
    for (size_t i = 0; status == TF_OK && i < found.gl_pathc; i++) {
        char typed[NAME_SIZE], edited[NAME_SIZE];
        const char *path = found.gl_pathv[i];

        snprintf(typed, sizeof typed, "%.*s", (int)(strlen(path) - strlen(ending)), path);
        const char *root = template ? edited : typed;
        if (template && !tf_template_substitute(template, typed, edited))
            status =
                tf_error_set(state->err, TF_EIO, "%s: cannot be applied to %s", template, path);
        else if (template && strlen(root) + strlen(ending) + strlen(name + length) >= NAME_SIZE)
            status = tf_error_set(state->err, TF_EIO, "%s: gives too long a name", template);
        else
            status = add(state, join(root, strlen(root), ending, name + length));
    }
    globfree(&found);
    return status;
}

/* A name such as a%20b%20c%20.fits is no template, since no file matches it and it has no * or ?.
 */
static tf_status add_name(expansion *state, const char *name)
{
    const size_t length = tf_file_name_length(name);
    char template[NAME_SIZE], pattern[2 * NAME_SIZE];

    snprintf(template, sizeof template, "%.*s", (int)length, name);
    if (state->depth == 0 && strlen(name) < NAME_SIZE && tf_template_pattern(template, pattern) &&
        !is_found(state, name) && (is_wildcard(pattern) || find_ending(pattern, strlen(pattern)))) {
        stpcpy(pattern + strlen(pattern), name + length);
        return add_matches(state, pattern, template);
    }
    return !state->options.literal && is_wildcard(name) ? add_matches(state, name, NULL)
                                                        : add_plain(state, name);
}

static tf_status add_item(expansion *state, tf_span item);

/* Names are bytes, so they are decoded only if zeros show that the list is in UTF-16. */
static tf_status load_list(const char *path, char **text, tf_error *err)
{
    size_t size;
    tf_status status = tf_text_file_load(path, text, &size, err);

    if (status == TF_OK && memchr(*text, 0, size)) {
        if (tf_text_file_decode(text, &size, NULL) != TF_OK)
            status = tf_error_set(err, TF_EIO, "not a list of names, one to a line of plain text");
    }
    if (status == TF_OK)
        (*text)[size] = '\0';
    else
        tf_error_prefix(err, "@%s: ", path);
    return status;
}

static tf_status add_listed(expansion *state, const char *path)
{
    char *text;

    if (state->depth == MAX_LIST_DEPTH)
        return tf_error_set(state->err, TF_EIO, "@%s: the list includes itself", path);

    tf_status status = load_list(path, &text, state->err);
    state->depth++;
    for (const char *line = text; status == TF_OK && *line;) {
        tf_span item = {line, line + strcspn(line, "\r\n")};

        line = item.end + (*item.end != '\0');
        item.start += tf_utf8_mark_length(item.start);
        if (tf_span_length(item) >= NAME_SIZE)
            status = tf_error_set(state->err, TF_EIO,
                                  "@%s: not a list of names, one to a line of plain text", path);
        else if (!tf_span_starts(tf_span_trim(item), "#"))
            status = add_item(state, item);
    }
    state->depth--;
    free(text);
    return status;
}

/* The system's name for an item, or for the list that it names after an @. From malloc. */
static char *translate(const expansion *state, tf_span item, bool *listed)
{
    *listed =
        item.start < item.end && *item.start == '@' && !exists(item.start, tf_span_length(item));

    char *name = strndup(item.start + *listed, tf_span_length(item) - *listed);
    char *translated = name && state->options.translate ? state->options.translate(name) : NULL;

    if (translated)
        free(name);
    return translated ? translated : name;
}

static tf_status add_item(expansion *state, tf_span item)
{
    bool listed;

    item = tf_span_trim(item);
    if (item.start == item.end)
        return TF_OK;

    char *name = translate(state, item, &listed);
    const tf_status status = !name    ? no_memory(state)
                             : listed ? add_listed(state, name)
                                      : add_name(state, name);
    free(name);
    return status;
}

/* Cuts an item at each //, which in out///@list is the last two. Gives 0 if there are too many. */
static size_t split_operands(tf_span item, tf_span operand[MAX_OPERANDS])
{
    size_t count = 0;

    for (const char *c = item.start + 1; c + 2 < item.end; c++) {
        if (c[0] != '/' || c[1] != '/' || c[2] == '/')
            continue;
        if (count + 1 == MAX_OPERANDS)
            return 0;
        operand[count++] = tf_span_trim((tf_span){item.start, c});
        item.start = c + 2;
    }
    operand[count++] = tf_span_trim(item);
    return count;
}

/* To the system // is one slash, and it stays so wherever that makes sense. */
static bool is_concatenation(const expansion *state, tf_span item, size_t count,
                             const tf_span *operand)
{
    bool listed, in_folder = false, joins = false;
    char *name = count > 1 ? translate(state, item, &listed) : NULL;
    const bool settled = !name || is_found(state, name);

    free(name);
    for (size_t i = 0; !settled && i < count && (name = translate(state, operand[i], &listed));
         i++) {
        in_folder |= i == 0 && !listed && is_folder(name);
        if (listed)
            joins |= !in_folder || exists(name, strlen(name));
        else if (is_wildcard(name))
            joins |= !in_folder || state->options.literal;
        else
            joins |= !in_folder && state->options.iraf;
        free(name);
    }
    return joins;
}

/* Name number i of the concatenation of these lists; a list of one name is a constant. */
static tf_status add_joined(expansion *state, size_t count, const tf_file_list *lists, size_t i)
{
    char name[NAME_SIZE] = "";

    for (size_t j = 0; j < count; j++)
        if (!tf_template_concatenate(name, lists[j].name[lists[j].count == 1 ? 0 : i]))
            return tf_error_set(state->err, TF_EIO, "%.200s...: the name is too long", name);
    /* An output is named after an input's file, without its section. */
    if (state->options.literal)
        name[tf_file_name_length(name)] = '\0';
    return add_plain(state, name);
}

static tf_status add_concatenation(expansion *state, tf_span item, size_t count,
                                   const tf_span *operand)
{
    tf_file_list lists[MAX_OPERANDS] = {0};
    tf_status status = TF_OK;
    size_t length = 1;

    for (size_t j = 0; status == TF_OK && j < count; j++) {
        expansion part = {state->options, &lists[j], state->err, 0, true};

        part.options.literal = false;
        status = add_item(&part, operand[j]);
        if (status == TF_OK && lists[j].count != 1 && length != 1 && lists[j].count != length)
            status = tf_error_set(state->err, TF_EIO, "%.*s: its lists differ in length",
                                  (int)tf_span_length(item), item.start);
        length = lists[j].count == 1 ? length : lists[j].count;
    }
    if (status == TF_OK && length == 0)
        status = tf_error_set(state->err, TF_EIO, "%.*s names no file", (int)tf_span_length(item),
                              item.start);
    for (size_t i = 0; status == TF_OK && i < length; i++)
        status = add_joined(state, count, lists, i);
    for (size_t j = 0; j < count; j++)
        tf_file_list_free(&lists[j]);
    return status;
}

static tf_status add_template(expansion *state, tf_span item)
{
    tf_span operand[MAX_OPERANDS];

    item = tf_span_trim(item);

    const size_t count = tf_span_length(item) > 2 ? split_operands(item, operand) : 0;
    return is_concatenation(state, item, count, operand)
               ? add_concatenation(state, item, count, operand)
               : add_item(state, item);
}

static const char *next_comma(const char *text)
{
    for (bool bracketed = false; *text && (bracketed || *text != ','); text++)
        if (*text == '[' || *text == ']')
            bracketed = *text == '[' && strchr(text, ']');
    return text;
}

/* The end of the first item: its comma, unless commas are part of an existing file's name. */
static const char *item_end(const char *list)
{
    const char *first = next_comma(list);
    const char *end = first;
    char name[NAME_SIZE];

    for (int commas = 0; commas < 8 && end - list < NAME_SIZE; commas++) {
        tf_span_copy(tf_span_trim((tf_span){list, end}), name, sizeof name);
        if (exists(name, tf_file_name_length(name)))
            return end;
        if (!*end)
            break;
        end = next_comma(end + 1);
    }
    return first;
}

tf_status tf_file_list_expand(const char *list, const tf_file_list_options *options,
                              tf_file_list *names, tf_error *err)
{
    expansion state = {.names = names, .err = err};
    tf_status status = TF_OK;

    *names = (tf_file_list){0};
    if (options)
        state.options = *options;
    while (status == TF_OK && list && *list) {
        const char *end = item_end(list);

        status = add_template(&state, (tf_span){list, end});
        list = *end ? end + 1 : end;
    }
    return status;
}

void tf_file_list_free(tf_file_list *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->name[i]);
    free(names->name);
    *names = (tf_file_list){0};
}
