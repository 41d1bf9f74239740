/* Sorting and order statistics. No value may be NaN. */
#ifndef TF_BASE_ORDER_H
#define TF_BASE_ORDER_H

#include <stdbool.h>
#include <stddef.h>

/* Sorts key [n] into rising order, and moves index [n] with it. Data that already rise or fall
 * take one pass. False if memory ran out. */
bool tf_order_sort(size_t n, double *key, size_t *index);

/* The value of the given rank, counted from 0, among values [n], which are shuffled. */
double tf_order_select(size_t n, double *values, size_t rank);

/* The rank, from 1, of the least of n > 0 values whose empirical distribution reaches p. */
size_t tf_order_rank(size_t n, double p);

/* That value. The values are reordered. */
double tf_order_quantile(size_t n, double *values, double p);

/* The median of n > 0 values: the mean of the middle two if n is even. The values are reordered. */
double tf_order_median(size_t n, double *values);

/* How many of n rising keys, which lie `size` bytes apart as a member of an array of structs does,
 * are below a value, or with `or_at` no greater than it. */
static inline size_t tf_order_count(size_t n, const double *key, size_t size, double value,
                                    bool or_at)
{
    size_t low = 0;

    for (size_t high = n; low < high;) {
        const size_t middle = low + (high - low) / 2;
        const double found = *(const double *)((const char *)key + middle * size);

        if (or_at ? found <= value : found < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* For qsort, on doubles or on structs that start with one. */
int tf_order_rising(const void *a, const void *b);
int tf_order_falling(const void *a, const void *b);

#endif
