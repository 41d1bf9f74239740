#include "base/data/grid.h"

#include <inttypes.h>

#include "base/string/append.h"

tf_grid tf_grid_whole(int naxes, const int64_t *shape)
{
    tf_grid grid = {.naxes = naxes};

    for (int a = 0; a < TF_MAX_AXES; a++) {
        grid.shape[a] = grid.count[a] = a < naxes ? shape[a] : 1;
        grid.step[a] = 1;
    }
    return grid;
}

int64_t tf_grid_series(const tf_grid *grid)
{
    int64_t count = 1;

    for (int a = 0; a < grid->naxes; a++)
        if (a != grid->axis)
            count *= grid->count[a];
    return count;
}

void tf_grid_position(const tf_grid *grid, int64_t series, int64_t position[TF_MAX_AXES])
{
    for (int a = 0; a < TF_MAX_AXES; a++) {
        position[a] = grid->start[a];
        if (a != grid->axis) {
            position[a] += series % grid->count[a] * grid->step[a];
            series /= grid->count[a];
        }
    }
}

void tf_grid_describe(const tf_grid *grid, const int64_t *position, char *text)
{
    for (int a = 0; a < grid->naxes; a++) {
        int64_t step = grid->step[a];
        bool along = a == grid->axis;

        tf_append(text, TF_TEXT_SIZE, a ? "," : "[");
        if (along && step == 1 && grid->count[a] == grid->shape[a]) {
            tf_append(text, TF_TEXT_SIZE, "*");
            continue;
        }
        tf_append(text, TF_TEXT_SIZE, "%" PRId64, position[a] + 1);
        if (along)
            tf_append(text, TF_TEXT_SIZE, ":%" PRId64,
                      position[a] + (grid->count[a] - 1) * step + 1);
        if (along && imaxabs(step) > 1)
            tf_append(text, TF_TEXT_SIZE, ":%jd", imaxabs(step));
    }
    tf_append(text, TF_TEXT_SIZE, "]");
}
