#include "mask/transits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "mask/epoch.h"

static tf_status get_numbers(const char *name, const char *text, bool positive, tf_numbers *numbers,
                             tf_error *err)
{
    tf_status status = strcmp(text, "INDEF") ? tf_numbers_add(numbers, text, SIZE_MAX, err) : TF_OK;

    for (size_t i = 0; status == TF_OK && i < numbers->count; i++)
        if (!isfinite(numbers->value[i]) || (positive && numbers->value[i] <= 0))
            status = tf_error_set(err, TF_EARG, "%g is not %s", numbers->value[i],
                                  positive ? "positive and finite" : "finite");
    if (status != TF_OK)
        tf_error_prefix(err, "%s: ", name);
    return status;
}

tf_status tf_transits_parse(const char *period, const char *epoch, const char *duration,
                            tf_transits *t, tf_error *err)
{
    tf_status status = get_numbers("period", period, true, &t->period, err);

    if (status == TF_OK)
        status = get_numbers("epoch", epoch, false, &t->epoch, err);
    if (status == TF_OK)
        status = get_numbers("duration", duration, true, &t->duration, err);
    if (status != TF_OK)
        return status;
    if (t->epoch.count != t->period.count || t->duration.count != t->period.count)
        return tf_error_set(err, TF_EARG, "give a period, an epoch and a duration for each planet");
    for (size_t i = 0; i < t->period.count; i++)
        if (t->duration.value[i] >= t->period.value[i])
            return tf_error_set(err, TF_EARG,
                                "duration=%g is not less than period=%g; both are in the unit of x",
                                t->duration.value[i], t->period.value[i]);
    return TF_OK;
}

size_t tf_transits_mask(const tf_transits *t, const tf_masked *s, double zero, tf_error *warnings)
{
    size_t count = 0;

    for (size_t planet = 0; planet < t->period.count; planet++) {
        const double period = t->period.value[planet], epoch = t->epoch.value[planet];
        const double reach = t->duration.value[planet] / period / 2;

        tf_epoch_check(s, zero, epoch, warnings);
        for (size_t i = 0; i < s->n; i++)
            if (s->mask[i] == TF_MASK_NONE && fabs(tf_phase(s->x[i], period, epoch)) <= reach) {
                s->mask[i] = TF_MASK_SAMPLE;
                count++;
            }
    }
    return count;
}

void tf_transits_free(tf_transits *transits)
{
    free(transits->period.value);
    free(transits->epoch.value);
    free(transits->duration.value);
}
