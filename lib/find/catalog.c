#include "find/catalog.h"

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

void tf_catalog_release(tf_catalog *c)
{
    free(c->row);
    free(c->part);
    free(c->trend);
}
