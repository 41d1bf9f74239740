/* The redshift at which a list's lines fall on what was seen.
 *
 * Each line either is one of the sightings, the strong ones by preference, or is too faint. The
 * odds are against sightings at random places, so a crowded or a noisy spectrum needs more matches.
 */
#include "find/lines/matching.h"

#include <stdlib.h>

#include "base/order.h"

/* A given redshift is right to about the first of these shifts, and is searched to the second. */
#define GIVEN 0.001
#define NEAR 0.01

/* Where a line is seen differs from where it should be by this share of its width, beside noise. */
#define ASTRAY 0.12

/* So many trials come from pairs of a sighting and a line, for all redshifts and again for those
 * that are near. A line that is weaker than this starts none. */
enum { TRIALS = 600 };
#define WEAKEST 0.14

/* A line of strength s is seen with the odds s times one of these, for its family as a whole. */
static const double depths[] = {0, 1, 5, 40};
enum { DEPTHS = sizeof depths / sizeof *depths };
#define MOST_SURE 0.9

/* A caller's list goes to this z, so that one in nm does not pass for one in Angstroms. */
static const double farthest[] = {[TF_LIST_GALAXY] = 15, [TF_LIST_QUASAR] = 8, [TF_LIST_OWN] = 7};

/* The odds that what is clearly seen is none of the listed lines, near a given redshift and at any.
 */
#define ABSENT_NEAR 0.02
#define ABSENT 0.003

/* A rival differs by more than so many widths of the lines. */
#define DISTINCT 2.0

typedef struct {
    double shift, error, odds;
} trial;

typedef struct {
    const tf_finder *f;
    const tf_line_list *list;
    tf_sightings *s;
    size_t *by_strength, *by_snr;
    double near;
    tf_interval seen;
    size_t count;
    trial trial[2 * TRIALS];
} judge;

tf_interval tf_redshift_range(const tf_line_list *list, double near)
{
    if (!isnan(near))
        return (tf_interval){near - NEAR, near + NEAR};
    return (tf_interval){-NEAR, fmax(log1p(farthest[list->kind]), NEAR)};
}

static double spread_of(const tf_sighting *s)
{
    return hypot(tf_sighting_error(s, 0), ASTRAY * s->width);
}

/* The likelihood of the sightings if the line is one of them, over that if not. Negative if it is
 * hidden in one that a stronger line has taken. */
static double match(judge *j, const tf_listed *line, double x)
{
    const double per_x = 1 / tf_list_lever(&j->list->axis, x);
    tf_sighting *best = NULL;
    double most = 0;
    bool hidden = false;
    size_t first, end;

    tf_sightings_near(j->s, &j->list->axis, x, j->s->reach, &first, &end);
    for (tf_sighting *s = j->s->at + first; s < j->s->at + end; s++) {
        const double apart = fabs((s->x - x) * per_x);

        if (apart > s->width || s->chance[line->family] == 0)
            continue;
        if (s->taken == j->count + 1) {
            hidden |= apart < 0.7 * s->width;
            continue;
        }

        const double spread = spread_of(s);
        const double ratio = s->chance[line->family] * exp(-0.5 * pow(apart / spread, 2)) /
                             (spread * sqrt(2 * M_PI));
        if (ratio > most) {
            most = ratio;
            best = s;
        }
    }
    if (best && most > 1)
        best->taken = j->count + 1;
    return hidden && most <= 1 ? -1 : most;
}

static double log_sum(double a, double b)
{
    return fmax(a, b) + log1p(exp(-fabs(a - b)));
}

/* The logarithm of the likelihood at a shift, over that of chance. */
static double evidence(judge *j, double shift)
{
    double sum[TF_LINE_FAMILIES][DEPTHS] = {0}, total = 0;

    for (size_t k = 0; k < j->list->count; k++) {
        const tf_listed *line = &j->list->line[j->by_strength[k]];
        const double x = tf_list_place(&j->list->axis, line->rest, shift);
        const double ratio = tf_finder_covers(j->f, x) ? match(j, line, x) : -1;
        const int family =
            line->family == TF_FAMILY_TROUGH ? TF_FAMILY_ABSORBED : (int)line->family;

        for (int d = 1; ratio >= 0 && d < DEPTHS; d++) {
            const double seen = fmin(1 - 1 / (1 + line->strength * depths[d]), MOST_SURE);

            sum[family][d] += log(1 - seen + seen * ratio);
        }
    }
    for (int family = 0; family < TF_LINE_FAMILIES; family++) {
        double mixed = 0;

        for (int d = 1; d < DEPTHS; d++)
            mixed = log_sum(mixed, sum[family][d]);
        total += mixed - log(DEPTHS);
    }
    return total;
}

/* The integral of the prior near a redshift, which is Student's with three degrees of freedom. */
static double student(double apart)
{
    return (atan(apart) + apart / (1 + apart * apart)) / M_PI;
}

/* With no redshift given, a tenth of the prior is near 0, but for a quasar. The rest is a power of
 * 1 + z. */
static double prior(const judge *j, double shift)
{
    const double middle = isnan(j->near) ? 0 : j->near, apart = (shift - middle) / GIVEN;
    const double share = !isnan(j->near) ? 1 : j->list->kind == TF_LIST_QUASAR ? 0 : 0.1;
    const double power = j->list->kind == TF_LIST_QUASAR ? 0.5 : -1;
    const double mass =
        share *
            (student((j->seen.high - middle) / GIVEN) - student((j->seen.low - middle) / GIVEN)) +
        (1 - share) * (exp(power * j->seen.high) - exp(power * j->seen.low)) / power;

    return (share * M_2_PI / (GIVEN * pow(1 + apart * apart, 2)) +
            (1 - share) * exp(power * shift)) /
           mass;
}

/* The shifts that are searched, and that put any line in the data's range. */
static tf_interval seen_range(const tf_background *b, const tf_line_list *list, double near)
{
    const tf_interval range = tf_redshift_range(list, near);
    tf_interval seen = {INFINITY, -INFINITY};

    for (size_t k = 0; k < 2 * list->count; k++)
        tf_interval_include(&seen,
                            tf_list_shift(&list->axis, list->line[k / 2].rest,
                                          ldexp(b->t[k % 2 * (b->n - 1)], b->units.t_exponent)));
    return (tf_interval){fmax(seen.low, range.low), fmin(seen.high, range.high)};
}

static void try_range(judge *j, tf_interval range)
{
    const size_t most = j->count + TRIALS;

    for (size_t k = 0; k < j->s->count && j->count < most; k++) {
        const tf_sighting *s = &j->s->at[j->by_snr[k]];

        for (const tf_listed *line = j->list->line;
             line < j->list->line + j->list->count && j->count < most; line++) {
            if (line->strength < WEAKEST || s->chance[line->family] == 0)
                continue;

            const double shift = tf_list_shift(&j->list->axis, line->rest, s->x);
            if (!(shift >= range.low - s->width && shift <= range.high + s->width))
                continue;

            const double odds =
                evidence(j, shift) + log(fmin(prior(j, shift) * spread_of(s) * sqrt(2 * M_PI), 1));
            j->trial[j->count++] = (trial){shift, s->width, odds};
        }
    }
}

static tf_shifts choose(const judge *j)
{
    const trial none = {NAN, 0, -INFINITY}, *best = &none, *rival = &none;

    for (const trial *t = j->trial; t < j->trial + j->count; t++)
        best = t->odds > best->odds ? t : best;
    for (const trial *t = j->trial; t < j->trial + j->count; t++)
        if (fabs(t->shift - best->shift) > DISTINCT * fmax(t->error, best->error) &&
            t->odds > rival->odds)
            rival = t;
    if (!isnan(j->near))
        return (tf_shifts){best->shift, rival->shift, best->odds - log(ABSENT_NEAR)};
    return (tf_shifts){best->shift, rival->shift, best->odds - log_sum(log(ABSENT), rival->odds)};
}

bool tf_redshift_find(const tf_finder *f, const tf_line_list *list, tf_sightings *s, double near,
                      tf_shifts *found)
{
    const size_t n = list->count + s->count;
    size_t *index = tf_array_new(n, sizeof *index);
    double *key = tf_array_new(n, sizeof *key);
    judge j = {f, list, s, index, index + list->count, near, .seen = seen_range(&f->b, list, near)};
    bool ok = index && key;

    for (size_t k = 0; ok && k < n; k++) {
        index[k] = k < list->count ? k : k - list->count;
        key[k] = k < list->count ? -list->line[k].strength : -fabs(s->at[index[k]].snr);
    }
    ok = ok && tf_order_sort(list->count, key, j.by_strength) &&
         tf_order_sort(s->count, key + list->count, j.by_snr);
    if (ok) {
        const tf_interval range = tf_redshift_range(list, near);

        try_range(&j, (tf_interval){range.low, range.low + 2 * NEAR});
        if (range.high > range.low + 2.5 * NEAR)
            try_range(&j, (tf_interval){NEAR, range.high});
        *found = choose(&j);
    }
    free(index);
    free(key);
    return ok;
}
