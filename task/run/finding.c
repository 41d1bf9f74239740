#include "run/finding.h"

#include <math.h>

#include "fits/header_put.h"
#include "result/settings.h"

void finding_describe(const tf_settings *s, tf_header *cards)
{
    tf_format_stamp(cards);
    tf_settings_put(s, "falsealarm lines", cards);
    tf_header_put_real(cards, "TFZ", isnan(s->zero) ? s->z : s->zero, "z, at which VELOCITY is 0");
    tf_settings_put(s, "medium", cards);
}

void finding_unit(const char *column, const char *x_unit, const char *y_unit,
                  char unit[TF_TEXT_WIDTH])
{
    if (tf_word_in("depth depth_err area area_err", column))
        tf_unit_product(y_unit, x_unit, tf_word_in("area area_err", column), unit);
    else
        snprintf(unit, TF_TEXT_WIDTH, "%s",
                 tf_word_in("velocity velocity_err", column) ? "km/s"
                 : tf_word_in("snr z z_err group", column)   ? ""
                                                             : x_unit);
}
