/* Putting a model into lanes (bayes/engine/lanes.h), passing messages between them, and reading it
 * back. */
#ifndef TF_BAYES_LANE_SET_H
#define TF_BAYES_LANE_SET_H

typedef double real;

#include "bayes/engine/lanes.h"

typedef struct {
    const tf_lane_kernel *kernel;
    int count;             /* lanes in use */
    size_t nrows, nblocks; /* of each lane */
    size_t n;              /* nodes */
    size_t padding;        /* empty rows before the first node */
    bool circular;
    double *rows, *blocks, *ends;
    void *memory;
    moments smoothed_from[TF_LANES]; /* each lane's start when it was last smoothed */
    bool smoothed;
} tf_lane_set;

/* The widest kernel that is allowed, and that this processor can run. */
const tf_lane_kernel *tf_lanes_widest(tf_vectors vectors);

/* False if memory ran out. Close it in either case. */
bool tf_lane_set_open(const tf_bayes_model *model, const tf_lane_kernel *kernel, tf_lane_set *set);
void tf_lane_set_close(tf_lane_set *set);

/* Copies the variances and the noise's scale back into the model. */
void tf_lane_set_read(const tf_lane_set *set, tf_bayes_model *model);

/* The number at `offset` bytes into the lane_row of a node, or into a lane_block. Blocks are
 * counted along the whole series, from 0 to count * nblocks - 1. */
double *tf_lane_set_row(const tf_lane_set *set, size_t node, size_t offset);
double *tf_lane_set_block(const tf_lane_set *set, size_t block, size_t offset);

#define TF_ROW(set, node, member) (*tf_lane_set_row(set, node, offsetof(lane_row, member)))
#define TF_BLOCK(set, block, member) (*tf_lane_set_block(set, block, offsetof(lane_block, member)))

size_t tf_lane_set_block_of(const tf_lane_set *set, size_t node);

/* The number of nodes before a block. */
size_t tf_lane_set_first_node(const tf_lane_set *set, size_t block);

/* The sweeps of a round. A lane takes what its neighbours knew a round earlier, so the filter is
 * exact only once the variances stop changing; but any round's variances are a fair guess, and the
 * fit itself is made afterwards in one piece. */
void tf_lane_set_forward(tf_lane_set *set, const tf_round *round);
void tf_lane_set_backward(tf_lane_set *set, const tf_round *round);

#endif
