#include "base/order.h"

#include <math.h>
#include <stdlib.h>

#include "base/array.h"

typedef struct {
    double key;
    size_t index;
} entry;

int tf_order_rising(const void *a, const void *b)
{
    const double s = *(const double *)a, t = *(const double *)b;

    return (s > t) - (s < t);
}

int tf_order_falling(const void *a, const void *b)
{
    return -tf_order_rising(a, b);
}

static int compare_entries(const void *first, const void *second)
{
    const entry *a = first, *b = second;

    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static void reverse(size_t n, double *key, size_t *index)
{
    for (size_t i = 0, j = n - 1; i < j; i++, j--) {
        const entry kept = {key[i], index[i]};
        key[i] = key[j];
        index[i] = index[j];
        key[j] = kept.key;
        index[j] = kept.index;
    }
}

bool tf_order_sort(size_t n, double *key, size_t *index)
{
    bool rising = true, falling = true;

    for (size_t i = 1; i < n; i++) {
        rising &= key[i] >= key[i - 1];
        falling &= key[i] < key[i - 1];
    }
    if (rising)
        return true;
    if (falling) {
        reverse(n, key, index);
        return true;
    }

    entry *entries = tf_array_new(n, sizeof *entries);
    if (!entries)
        return false;
    for (size_t i = 0; i < n; i++)
        entries[i] = (entry){key[i], index[i]};
    qsort(entries, n, sizeof *entries, compare_entries);
    for (size_t i = 0; i < n; i++) {
        key[i] = entries[i].key;
        index[i] = entries[i].index;
    }
    free(entries);
    return true;
}

/* Hoare's selection, with pivots from a fixed scrambled sequence so that no order is slow. */
double tf_order_select(size_t n, double *values, size_t rank)
{
    ptrdiff_t low = 0, high = (ptrdiff_t)n - 1;

    for (size_t scramble = n; low < high; scramble = scramble * 1664525U + 1013904223U) {
        const double pivot = values[low + (ptrdiff_t)((scramble >> 8) % (size_t)(high - low + 1))];
        ptrdiff_t i = low, j = high;

        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (values[j] > pivot)
                j--;
            if (i <= j) {
                const double kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        low = j < (ptrdiff_t)rank ? i : low;
        high = (ptrdiff_t)rank < i ? j : high;
    }
    return values[rank];
}

/* The margin keeps 0.025 * 200, which rounds to just over 5, from becoming 6. */
size_t tf_order_rank(size_t n, double p)
{
    return (size_t)fmin(fmax(ceil(p * (double)n - 1e-9), 1), (double)n);
}

double tf_order_quantile(size_t n, double *values, double p)
{
    return tf_order_select(n, values, tf_order_rank(n, p) - 1);
}

double tf_order_median(size_t n, double *values)
{
    const double upper = tf_order_select(n, values, n / 2);

    return n % 2 ? upper : (upper + tf_order_select(n, values, n / 2 - 1)) / 2;
}
