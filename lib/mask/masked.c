#include "mask/masked.h"

#include <math.h>

tf_interval tf_masked_range(const tf_masked *s)
{
    tf_interval range = {INFINITY, -INFINITY};

    for (size_t i = 0; i < s->n; i++)
        if (s->mask[i] == TF_MASK_NONE)
            tf_interval_include(&range, s->x[i]);
    return range;
}

size_t tf_mask_sample(const tf_masked *s, const tf_ranges *sample, const tf_ranges *exclude)
{
    size_t count = 0;

    for (size_t i = 0; sample->count + exclude->count > 0 && i < s->n; i++)
        if (s->mask[i] == TF_MASK_NONE &&
            (!tf_ranges_contain(sample, s->x[i]) ||
             (exclude->count > 0 && tf_ranges_contain(exclude, s->x[i])))) {
            s->mask[i] = TF_MASK_SAMPLE;
            count++;
        }
    return count;
}
