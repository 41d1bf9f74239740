#include "show/pick.h"

#include <math.h>
#include <string.h>

#include "show/panel.h"

enum { FEW_SERIES = 12, FEW_POINTS = 5000 };

/* Neighbouring orders may overlap much, but not this much. */
static bool same_range(tf_interval a, tf_interval b)
{
    double shared = fmin(a.high, b.high) - fmax(a.low, b.low);

    return shared >= 0.85 * fmin(a.high - a.low, b.high - b.low);
}

void tf_pick_offer(tf_pick *pick, size_t index, const tf_plot *plot)
{
    tf_interval range = tf_plot_range(plot);
    tf_text units = {0};

    tf_text_add(&units, "%s|%s|%d", plot->xunit ? plot->xunit : "", plot->yunit ? plot->yunit : "",
                plot->magnitude);
    if (pick->first.count == 0)
        pick->units = units;
    if (strcmp(units.text, pick->units.text) != 0)
        return;
    if (pick->first.count == 0 || plot->df > pick->most_df) {
        pick->richest.index[0] = index;
        pick->richest.count = 1;
        pick->most_df = plot->df;
    }
    pick->points += plot->nused;
    if (pick->first.count < TF_PICK_MOST)
        pick->first.index[pick->first.count++] = index;

    bool apart = pick->apart.count < TF_PICK_MOST;
    for (size_t i = 0; apart && i < pick->apart.count; i++)
        apart = !same_range(range, pick->range[i]);
    if (apart) {
        pick->range[pick->apart.count] = range;
        pick->apart.index[pick->apart.count++] = index;
    }
}

const tf_picked *tf_pick_result(const tf_pick *pick, bool all)
{
    if (all || pick->first.count <= (pick->points <= FEW_POINTS ? TF_PANEL_COLOURS : FEW_SERIES))
        return &pick->first;
    return pick->apart.count > 1 ? &pick->apart : &pick->richest;
}
