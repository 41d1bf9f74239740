/* Masking the points of a series that cannot be fitted. */
#ifndef TF_TABLE_MASK_H
#define TF_TABLE_MASK_H

#include "table/plan/plan.h"

/* Bits that are collected in the mask while a series is read. */
enum {
    TF_FOUND_FLAG = 1,
    TF_FOUND_LIMIT = 2,
    TF_FOUND_UNEXPOSED = 4,
    TF_FOUND_PLACEHOLDER = 8,
    TF_FOUND_UNWANTED = 16
};

/* Given a series with its errors as they are stored and those bits in its mask, converts the errors
 * to sigmas and the bits to a tf_mask, counts each reason, and warns if one removes most points. */
void tf_mask_series(const tf_group *group, const tf_read_request *request, tf_series *series);

#endif
