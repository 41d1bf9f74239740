#include "table/plan/source.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK = 8192,        /* elements read at once when only some of them are wanted */
    NEAR = 256,          /* elements that are cheaper to read through than to seek past */
    SLAB_SIZE = 1 << 20, /* elements; wider slabs than this gain little */
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

tf_location tf_source_place(const tf_source *array, const tf_grid *grid, const int64_t *position)
{
    tf_location place = {array->store, array->hdu, array->column, array->first, 0, 0};

    place.stride = array->stride[grid->axis] * grid->step[grid->axis];
    if (array->varying)
        place.row = position[grid->naxes - 1] + 1;
    else
        for (int a = 0; a < grid->naxes; a++)
            place.first += position[a] * array->stride[a];
    return place;
}

tf_status tf_source_block(const tf_source *array, const tf_location *place, size_t count,
                          double *values, tf_error *err)
{
    if (array->store != TF_STORAGE_NONE && !array->values)
        return array->provider->block(array, place, count, values, err);
    for (size_t i = 0; i < count; i++)
        values[i] = array->values ? array->values[place->first + (int64_t)i] : array->constant;
    return TF_OK;
}

static int64_t element_of(const tf_location *place, const int64_t *rows, size_t i)
{
    return place->first + (rows ? rows[i] : (int64_t)i) * place->stride;
}

/* Reads n samples of each of width neighbouring series into values[width][n], taking samples
 * that lie near each other in one piece. */
static tf_status gather(const tf_source *array, const tf_location *place, const int64_t *rows,
                        size_t n, int64_t width, double *values, tf_error *err)
{
    double *block = calloc((size_t)(BLOCK + width), sizeof *block);
    tf_status status = block ? TF_OK : tf_no_memory(err);

    for (size_t i = 0, end; status == TF_OK && i < n; i = end) {
        int64_t first = element_of(place, rows, i), last = first;
        tf_location run = *place;

        for (end = i + 1; end < n; end++) {
            int64_t next = element_of(place, rows, end);

            if (imaxabs(next - first) >= BLOCK || imaxabs(next - last) > NEAR + width)
                break;
            last = next;
        }
        run.first = least(first, last);
        status = tf_source_block(array, &run, (size_t)(imaxabs(last - first) + width), block, err);
        for (size_t j = i; status == TF_OK && j < end; j++) {
            const double *sample = block + (element_of(place, rows, j) - run.first);

            for (size_t k = 0; k < (size_t)width; k++)
                values[k * n + j] = sample[k];
        }
    }
    free(block);
    return status;
}

static tf_status read_through_slab(const tf_source *array, const tf_location *place, size_t n,
                                   tf_slab *slab, double *values, tf_error *err)
{
    if (slab->array != array || place->first < slab->first ||
        place->first >= slab->first + slab->width) {
        /* The series' neighbours end where the next plane of the array starts. */
        int64_t plane = imaxabs(place->stride);
        for (int a = 0; a < TF_MAX_AXES; a++)
            if (array->stride[a] > 0 && array->stride[a] <= imaxabs(place->stride))
                plane = array->stride[a];

        if (!slab->values && !(slab->values = malloc(SLAB_SIZE * sizeof *slab->values)))
            return tf_no_memory(err);
        slab->array = NULL;
        slab->first = place->first;
        slab->width = least(SLAB_SIZE / (int64_t)n, plane - place->first % plane);
        tf_status status = gather(array, place, NULL, n, slab->width, slab->values, err);
        if (status != TF_OK)
            return status;
        slab->array = array;
    }
    memcpy(values, slab->values + (size_t)(place->first - slab->first) * n, n * sizeof *values);
    return TF_OK;
}

tf_status tf_source_read(const tf_source *array, const tf_location *place, const int64_t *rows,
                         size_t n, tf_slab *slab, double *values, tf_error *err)
{
    if (n == 0 || (place->stride == 1 && !rows))
        return tf_source_block(array, place, n, values, err);
    if (slab && !rows && imaxabs(place->stride) > 1 && n <= SLAB_SIZE / 2)
        return read_through_slab(array, place, n, slab, values, err);
    return gather(array, place, rows, n, 1, values, err);
}
