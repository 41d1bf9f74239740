/* The series that lie along one axis of an array. */
#ifndef TF_BASE_DATA_GRID_H
#define TF_BASE_DATA_GRID_H

#include <stdint.h>

#include "base/sizes.h"

/* The elements of an array that are read. Series run along `axis`, and there is one for each
 * place on the other axes, the first of which changes fastest. */
typedef struct {
    int naxes, axis;
    int64_t shape[TF_MAX_AXES];
    int64_t start[TF_MAX_AXES], step[TF_MAX_AXES], count[TF_MAX_AXES]; /* start is from 0 */
} tf_grid;

/* The whole of an array, with series along its first axis. */
tf_grid tf_grid_whole(int naxes, const int64_t *shape);

int64_t tf_grid_series(const tf_grid *grid);

/* The place, from 0 on each axis, of the first sample of a series. */
void tf_grid_position(const tf_grid *grid, int64_t series, int64_t position[TF_MAX_AXES]);

/* Adds the section of the series at position, such as "[3,*]", to text[TF_TEXT_SIZE]. */
void tf_grid_describe(const tf_grid *grid, const int64_t *position, char *text);

#endif
