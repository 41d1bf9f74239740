/* A plan as a list of series that are read one at a time, fastest in rising order. */
#ifndef TF_TABLE_INPUT_H
#define TF_TABLE_INPUT_H

#include "table/plan/plan.h"

/* Each kind of input has this as its first member, and comes from calloc. */
struct tf_input {
    tf_plan plan;
    const char *name; /* for messages; may be NULL */

    /* Adds what the headers say to a series that has been loaded. */
    tf_status (*complete)(tf_input *input, const tf_group *group, tf_series *series, tf_error *err);
    void (*release)(tf_input *input); /* frees the other members; may be NULL */

    size_t count, total; /* the series that `apertures` selects, and all of them */
    uint32_t *chosen;    /* [count] series from 0; NULL if all are */
    tf_slab slab[TF_ROLES];
    tf_series series; /* for tf_input_series */
    char *texts;      /* NULL, or what the options point into, from malloc */
};

/* Numbers and selects the series, once the plan is made. Status: TF_EDATA; TF_ENOMEM. */
tf_status tf_input_list(tf_input *input, tf_error *err);

/* Reads selected series number index, from 0 to count - 1. One without usable points is no
 * failure: see series->masked. The series stays valid after the input is closed.
 *
 * Status:   TF_EIO, TF_EDATA or TF_ENOMEM, with the input's name; series->number is still set
 */
tf_status tf_input_read(tf_input *input, size_t index, tf_series *series, tf_error *err);

#endif
