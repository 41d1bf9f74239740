/* Reading a tf_catalog. */
#include "find/find.h"

#include <stdlib.h>
#include <string.h>

#include "base/string/word_list.h"

size_t tf_catalog_size(const tf_catalog *catalog)
{
    return catalog->count;
}

const char *tf_catalog_columns(void)
{
    return TF_COLUMN_WORDS;
}

double tf_catalog_number(const tf_catalog *catalog, size_t row, const char *name)
{
    const int rank = tf_word_rank(TF_COLUMN_WORDS, name);

    return row < catalog->count && rank >= 0 ? catalog->row[row].number[rank] : NAN;
}

const char *tf_catalog_text(const tf_catalog *catalog, size_t row, const char *name)
{
    static const char *const shapes[] = {"line", "flare", "transit", "spike"};
    const tf_found *found = row < catalog->count ? &catalog->row[row] : NULL;

    switch (found ? tf_word_rank("shape flags name", name) : -1) {
    case 0:
        return shapes[found->shape];
    case 1:
        return found->flags;
    case 2:
        return found->name;
    default:
        return NULL;
    }
}

double tf_catalog_value(const tf_catalog *catalog, const char *name)
{
    const double values[] = {NAN, catalog->z, catalog->z_error, catalog->z_rival};

    return values[1 + tf_word_rank("z z_err z_rival", name)];
}

const double *tf_catalog_array(const tf_catalog *catalog, const char *name)
{
    const int rank = tf_word_rank("trend model", name);

    return rank < 0 ? NULL : catalog->trend + (size_t)rank * catalog->n;
}

void tf_catalog_profile(const tf_catalog *catalog, size_t row, size_t n, const double *x, double *y)
{
    const tf_found *found = row < catalog->count ? &catalog->row[row] : NULL;

    for (size_t i = 0; i < n; i++) {
        const double t = ldexp(x[i], -catalog->units.t_exponent);
        double sum = 0;

        for (size_t k = 0; found && k < found->count; k++) {
            const tf_part *part = &catalog->part[found->first + k];

            sum += part->shape == TF_SHAPE_SPIKE ? tf_part_instant(part, t) : tf_part_at(part, t);
        }
        y[i] = sum * catalog->units.y_unit;
    }
}

const char *tf_catalog_summary(const tf_catalog *catalog)
{
    return catalog->summary.text;
}

const char *tf_catalog_warnings(const tf_catalog *catalog)
{
    return catalog->warnings.text;
}

void tf_catalog_free(tf_catalog *catalog)
{
    if (catalog)
        tf_catalog_release(catalog);
    free(catalog);
}
