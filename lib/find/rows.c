#include "find/rows.h"

#include <stdlib.h>

#include "base/string/append.h"

void tf_found_flag(tf_found *row, const char *word)
{
    tf_append(row->flags, sizeof row->flags, "%s%s", *row->flags ? "+" : "", word);
}

tf_found *tf_catalog_add(tf_catalog *c)
{
    tf_found *row = &c->row[c->count++];

    *row = (tf_found){.line = -1};
    for (int k = 0; k < TF_FOUND_NUMBERS; k++)
        row->number[k] = NAN;
    return row;
}

bool tf_rows_make(tf_finder *f, const tf_line_list *list, double magnitude, tf_catalog *c)
{
    const size_t n = f->count;
    size_t *parent = tf_array_new(n + 1, 5 * sizeof *parent), used = 0, groups = 0;

    c->part = tf_array_new(n + 1, sizeof *c->part);
    c->row = tf_array_new(n + list->count + 1, sizeof *c->row);
    if (!parent || !c->part || !c->row) {
        free(parent);
        return false;
    }

    size_t *group = parent + n, *number = group + n, *next = number + n, *index = next + n;
    tf_joining_features(f, list, parent, group);

    /* Each main part heads a list of its feature's parts. */
    for (size_t k = 0; k < n; k++)
        next[k] = n;
    for (size_t k = 0; k < n; k++) {
        if (parent[k] != k) {
            next[k] = next[parent[k]];
            next[parent[k]] = k;
        }
    }
    for (size_t k = 0; k < n; k++) {
        if (parent[k] != k)
            continue;

        tf_found *row = tf_catalog_add(c);
        row->first = used;
        for (size_t j = k; j < n; j = next[j]) {
            index[used] = j;
            c->part[used] = f->part[j];
            c->part[used++].tie = NULL;
        }
        row->count = used - row->first;
        row->line = f->part[k].tie ? f->part[k].tie->line : -1;
        number[group[k]] += number[group[k]] ? 0 : ++groups;
        row->group = (double)number[group[k]];
        tf_quantities_set(f, index + row->first, c->part + row->first, magnitude, row);
    }
    free(parent);
    return true;
}
