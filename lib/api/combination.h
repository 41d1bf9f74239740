/* The inside of a tf_combination, from which tfcombine writes and draws. */
#ifndef TF_API_COMBINATION_H
#define TF_API_COMBINATION_H

#include "api/settings.h"
#include "combine/combine.h"

/* The series that become one. What they are pooled over is "". */
typedef struct {
    char filter[TF_TEXT_SIZE], object[TF_TEXT_SIZE];
    size_t aperture; /* or 0 */
    tf_stack stack;
    tf_sum sum;
} tf_pool;

/* Start from a zeroed struct with its settings. */
struct tf_combination {
    tf_settings settings;
    tf_series first; /* as it was read, but for its medium; the output has its units and cards */
    size_t npools, room;
    tf_pool *pool;
    size_t nadded, nsums; /* series that were offered, and that were left out as sums of others */
    bool done;
    char *summary, *warnings;
    size_t nwarned; /* series whose conversion gave a warning */
};

/* Frees all but the settings. */
void tf_combination_clear(tf_combination *combination);

#endif
