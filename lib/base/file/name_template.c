#include "base/file/name_template.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "base/file/path.h"

/* IRAF allows 8 substitutions. The % signs cut a template into parts, of which each three are text
 * to keep, text to replace, and its replacement. */
enum { MAX_PARTS = 3 * 8 + 1 };

typedef struct {
    char text[TF_NAME_SIZE];
    const char *part[MAX_PARTS];
    int count;
} parts;

static bool split(const char *template, parts *p)
{
    p->count = 0;
    if (snprintf(p->text, sizeof p->text, "%s", template) >= TF_NAME_SIZE)
        return false;
    for (char *at = p->text; at; p->count++) {
        if (p->count == MAX_PARTS)
            return false;
        p->part[p->count] = at;
        at = strchr(at, '%');
        if (at)
            *at++ = '\0';
    }
    /* The last % may be left out at the end. */
    return p->count >= 3 && p->count % 3 != 2;
}

/* The wildcard that the parts from `first` on make together. */
static char *join(const parts *p, int first, char *pattern)
{
    char *end = stpcpy(pattern, "");

    for (int i = first; i < p->count; i++)
        end = stpcpy(end, i % 3 == 2 ? "" : p->part[i]);
    return pattern;
}

bool tf_template_pattern(const char *template, char *pattern)
{
    parts p;

    return split(template, &p) && join(&p, 0, pattern);
}

/* The most of the name that part i can take; -1 if there is no way. */
static int longest_match(const parts *p, int i, const char *name)
{
    char start[TF_NAME_SIZE], rest[TF_NAME_SIZE];
    int length = snprintf(start, sizeof start, "%s", name);

    for (; length >= 0 && length < TF_NAME_SIZE; length--) {
        start[length] = '\0';
        if (fnmatch(p->part[i], start, FNM_NOESCAPE) == 0 &&
            fnmatch(join(p, i + 1, rest), name + length, FNM_NOESCAPE) == 0)
            return length;
    }
    return -1;
}

bool tf_template_substitute(const char *template, const char *name, char *edited)
{
    parts p;
    int used = 0;

    if (!split(template, &p))
        return false;
    for (int i = 0; i < p.count; i++) {
        const int length = i % 3 == 2 ? 0 : longest_match(&p, i, name);

        if (length < 0)
            return false;
        used += snprintf(edited + used, TF_NAME_SIZE - used, "%.*s%s", i % 3 == 0 ? length : 0,
                         name, i % 3 == 2 ? p.part[i] : "");
        if (used >= TF_NAME_SIZE)
            return false;
        name += length;
    }
    return true;
}

bool tf_template_concatenate(char *name, const char *more)
{
    const size_t length = (size_t)(tf_path_base(name) - name) + strcspn(tf_path_base(name), "[");
    char file[TF_NAME_SIZE], joined[TF_NAME_SIZE];

    snprintf(file, sizeof file, "%.*s", (int)length, name);

    const char *extension = tf_path_extension(file);
    int root = (int)(extension - file);
    if (tf_path_is_fits(more)) {
        root = tf_path_is_fits(file) ? root : (int)length;
        extension = "";
    }

    const int size = *more == '[' ? snprintf(joined, sizeof joined, "%s%s", name, more)
                                  : snprintf(joined, sizeof joined, "%.*s%s%s%s", root, file, more,
                                             extension, name + length);
    memcpy(name, joined, strlen(joined) + 1);
    return size < TF_NAME_SIZE;
}
