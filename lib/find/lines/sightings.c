/* What a search has seen, as candidates for listed lines. */
#include "base/order.h"
#include "base/physics.h"
#include "find/lines/matching.h"

#include <stdlib.h>

/* A peak counts above this signal-to-noise, and below this one it may well be noise. */
#define FAINTEST 2.7
#define CLEAR 7.0

/* A narrow line is seldom wider than both so many steps, and this in km/s. */
#define USUAL_STEPS 3.5
#define USUAL_SPEED 200.0

/* A broad line's FWHM is at least this in km/s. */
#define LEAST_BROAD 900.0

/* That of a galaxy's absorption is at most this, beside three steps. */
#define MOST_ABSORBED 1500.0

static bool add(const tf_finder *f, const tf_line_axis *axis, const tf_part *part, double snr,
                size_t index, tf_sightings *s)
{
    const int exponent = f->b.units.t_exponent;
    const double x = ldexp(part->center, exponent);
    const double width = ldexp(tf_part_width(part), exponent) / fabs(tf_list_lever(axis, x));

    if (part->shape != TF_SHAPE_LINE || !(snr > FAINTEST) || !isfinite(width))
        return true;
    if (!tf_array_reserve(&s->at, &s->room, s->count + 1, sizeof *s->at))
        return false;
    s->at[s->count++] = (tf_sighting){x, width, *part, copysign(snr, part->area), .index = index};
    s->reach = fmax(s->reach, width);
    return true;
}

static int by_snr(const void *a, const void *b)
{
    const double s = fabs(((const tf_sighting *)a)->snr), t = fabs(((const tf_sighting *)b)->snr);

    return (s < t) - (s > t);
}

/* A peak shows on several rungs, and only its best is kept. */
static bool is_best(const tf_scan *scan, const tf_peak *peak)
{
    const size_t node = peak->place * scan->rung[peak->rung].stride;

    for (int k = peak->rung - 1; k <= peak->rung + 1; k += 2) {
        const tf_rung *r = &scan->rung[k];

        if (k > 0 && k < scan->count &&
            copysign(1, peak->part.area) * r->snr[node / r->stride] / r->scale > peak->snr)
            return false;
    }
    return true;
}

double tf_sighting_excess(const tf_sighting *s, tf_line_family family)
{
    const double wider =
        log(fmin(tf_part_width(&s->part) / s->part.step / USUAL_STEPS,
                 s->width * TF_LIGHT_KM_S / (family == TF_FAMILY_OWN ? 1 : USUAL_SPEED)));

    return family == TF_FAMILY_NARROW || family == TF_FAMILY_OWN
               ? fmin(4 * pow(fmax(wider, 0), 2), 16)
               : 0;
}

static bool suits(const tf_sighting *s, tf_line_family family)
{
    if (s->snr * s->snr < FAINTEST * FAINTEST + tf_sighting_excess(s, family))
        return false;
    if (family == TF_FAMILY_BROAD)
        return s->snr > 0 && s->width * TF_LIGHT_KM_S > LEAST_BROAD;
    if (family == TF_FAMILY_ABSORBED &&
        s->width * TF_LIGHT_KM_S >
            MOST_ABSORBED + 3 * TF_LIGHT_KM_S * s->width * s->part.step / tf_part_width(&s->part))
        return false;
    return family == TF_FAMILY_OWN || (s->snr > 0) == (family == TF_FAMILY_NARROW);
}

/* A listed line is likelier to be one of the strongest. */
static void set_chances(tf_sightings *s, tf_line_family family)
{
    double rank = 0, total = 0;

    for (tf_sighting *at = s->at; at < s->at + s->count; at++)
        if (suits(at, family))
            total += at->chance[family] = fmin(pow(fabs(at->snr) / CLEAR, 4), 1) / ++rank;
    for (tf_sighting *at = s->at; total > 0 && at < s->at + s->count; at++)
        at->chance[family] *= s->span / fmax(total, 1);
}

bool tf_sightings_gather(const tf_finder *f, const tf_line_axis *axis, tf_sightings *s)
{
    const tf_background *b = &f->b;
    bool ok = true;

    for (size_t i = 0; i < b->n; i++)
        s->span += fmin(ldexp(b->model.node[i].spacing, b->units.t_exponent) /
                            fabs(tf_list_lever(axis, ldexp(b->t[i], b->units.t_exponent))),
                        1);
    for (size_t k = 0; ok && k < f->count; k++)
        ok = add(f, axis, &f->part[k], f->part[k].snr / tf_scan_rung(&f->scan, &f->part[k])->scale,
                 k, s);
    for (const tf_peak *peak = f->scan.peak; ok && peak < f->scan.peak + f->scan.npeaks; peak++)
        if (peak->rank < 1 && is_best(&f->scan, peak))
            ok = add(f, axis, &peak->part, peak->snr, SIZE_MAX, s);
    if (!ok || s->count == 0)
        return ok;
    qsort(s->at, s->count, sizeof *s->at, by_snr);
    for (tf_line_family family = 0; family < TF_LINE_FAMILIES; family++)
        set_chances(s, family);
    qsort(s->at, s->count, sizeof *s->at, tf_order_rising);
    return true;
}

void tf_sightings_near(const tf_sightings *s, const tf_line_axis *axis, double x, double shift,
                       size_t *first, size_t *end)
{
    const double reach = fabs(tf_list_lever(axis, x)) * shift;

    *first = s->count ? tf_order_count(s->count, &s->at->x, sizeof *s->at, x - reach, false) : 0;
    for (*end = *first; *end < s->count && s->at[*end].x <= x + reach;)
        ++*end;
}

bool tf_finder_covers(const tf_finder *f, double x)
{
    const double t = ldexp(x, -f->b.units.t_exponent);
    const size_t i = tf_background_node(&f->b, t);
    const double step = tf_background_near(&f->b, t)->spacing;

    return i > 0 && i < f->b.n && fmin(f->b.t[i] - t, t - f->b.t[i - 1]) < 2.5 * step;
}
