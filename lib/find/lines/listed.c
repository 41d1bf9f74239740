/* Putting a list's lines in the place of the parts that were found for them.
 *
 * A family's velocity and width are the means over its lines that were seen, with any scatter that
 * their errors do not explain (Paule & Mandel 1982). Each fit takes those of the lines outside it
 * as its prior, which comes to a joint fit of them all. */
#include "base/physics.h"
#include "find/lines/matching.h"

#include <stdlib.h>

/* The FWHM in km/s of each family if nothing else is known, but at least so many steps; and how
 * well that is known, as the error of its logarithm. */
static const struct {
    double width, doubt;
} usual[TF_LINE_FAMILIES] = {{150, 0.6}, {350, 0.6}, {0, 0.8}, {4000, 0.6}, {1100, 0.25}};
#define LEAST_STEPS 2.8

/* A trough is tried if it is so many times wider than its emission, and kept at this price. */
#define TROUGH_RATIO 2.0
#define TROUGH_PRICE 2.0

/* Its likely depth, as a share of the continuum, and its share of wings. */
#define TROUGH_DEPTH 0.25
#define TROUGH_FORM 0.7

/* A narrow line is at most so many times wider than its family, or it is a broad part. */
#define MOST_WIDER 2.6

/* A line leaves its family beyond so many sigma. */
#define OUTLYING 4.0

/* A family is found at this chi-squared, where each line after the first gives up the second. If it
 * is not, its velocity is in doubt, which widens its lines by the third. */
#define FOUND 10.0
#define MATCHED 5.0
#define SMEARED 1.5

/* The chi-squared that one width in wavelength must gain, for the lines of a galaxy. */
#define TILT_PRICE 3.0

/* A line takes a sighting within so many times their likely distance. If it finds none, it takes a
 * clear one that is left within the second. */
#define NEAR 2.5
#define FAR 5.0
#define CLEAR 7.0

typedef struct {
    const tf_listed *line;
    double x;
    tf_sighting *sighting; /* or NULL */
    double value[2];       /* its shift, and the logarithm of its width as a shift */
    double variance[2];
    bool measured; /* it has a sighting to itself, and has not left its family */
    bool own;
} entry;

typedef struct {
    double mean[2], total[2], scatter[2];
    double tilt; /* of the width's logarithm with that of the lever */
} family;

typedef struct {
    tf_finder *f;
    const tf_line_list *list;
    tf_sightings *s;
    double shift;
    size_t count;
    entry *entry; /* by falling strength */
    family family[TF_LINE_FAMILIES];
} placer;

static double log_lever(const placer *p, const entry *e)
{
    return log(
        fabs(tf_list_lever(&p->list->axis, e->x) / tf_list_lever(&p->list->axis, p->entry->x)));
}

static double expected(const placer *p, const entry *e, int j)
{
    const family *kin = &p->family[e->line->family];

    return kin->mean[j] + (j ? kin->tilt * log_lever(p, e) : 0);
}

/* Gives a line the sighting that is nearest in place and, if it is `strict`, in width. */
static void assign(placer *p, entry *e, bool strict, double within)
{
    const tf_line_axis *axis = &p->list->axis;
    const double shift = strict ? expected(p, e, 0) : p->shift, width = exp(expected(p, e, 1));
    const double x = tf_list_place(axis, e->line->rest, shift);
    double least = INFINITY;
    size_t first, end;

    e->sighting = NULL;
    tf_sightings_near(p->s, axis, x, 2 * p->s->reach, &first, &end);
    for (tf_sighting *s = p->s->at + first; s < p->s->at + end; s++) {
        const double apart =
            fabs((s->x - x) / tf_list_lever(axis, x)) / (0.2 * s->width + tf_sighting_error(s, 0));
        const double wider = strict ? log(s->width / width) : 0;
        const double cost = apart * apart + 4 * wider * wider - 2 * log(fabs(s->snr)) +
                            (strict ? 0 : tf_sighting_excess(s, e->line->family) / 4);
        const bool bound =
            e->line->family == TF_FAMILY_NARROW || e->line->family == TF_FAMILY_ABSORBED;

        if (!s->taken && s->chance[e->line->family] > 0 &&
            apart < (fabs(s->snr) > CLEAR ? within : NEAR) && cost < least &&
            !(bound && wider > log(MOST_WIDER) + tf_sighting_error(s, 1))) {
            least = cost;
            e->sighting = s;
        }
    }
    e->measured = e->sighting;
    e->own = false;
    if (!e->sighting)
        return;
    e->sighting->taken = 1;
    e->value[0] = tf_list_shift(axis, e->line->rest, e->sighting->x);
    e->value[1] = log(e->sighting->width);
    for (int j = 0; j < 2; j++)
        e->variance[j] = pow(tf_sighting_error(e->sighting, j), 2);
}

static bool lies_in(const placer *p, const entry *e, const entry *host)
{
    return host->sighting && host->line->family == e->line->family &&
           fabs((e->x - host->sighting->x) / tf_list_lever(&p->list->axis, e->x)) <
               0.8 * host->sighting->width;
}

static void assign_all(placer *p, bool strict)
{
    for (size_t k = 0; k < p->s->count; k++)
        p->s->at[k].taken = 0;
    for (entry *e = p->entry; e < p->entry + p->count; e++)
        assign(p, e, strict, NEAR);
    for (entry *e = p->entry; strict && !p->f->forest && e < p->entry + p->count; e++)
        if (!e->sighting && e->line->family == TF_FAMILY_OWN)
            assign(p, e, strict, FAR);
    for (const entry *e = p->entry; e < p->entry + p->count; e++)
        for (entry *host = p->entry; !e->sighting && host < p->entry + p->count; host++)
            host->measured &=
                !(e->line->strength > host->line->strength / 5 && lies_in(p, e, host));
}

static bool counts(const entry *e, tf_line_family kin)
{
    return e->measured && e->line->family == kin;
}

/* A family that only noise may have shown is measured where it is expected, and so without bias. */
static bool is_found(placer *p, tf_line_family kin)
{
    double evidence = 0, count = 0;

    for (const entry *e = p->entry; e < p->entry + p->count; e++) {
        if (e->sighting && e->line->family == kin) {
            evidence += fmax(pow(e->sighting->snr, 2) - tf_sighting_excess(e->sighting, kin) +
                                 2 * log(e->line->strength) - (count++ > 0 ? MATCHED : 0),
                             0);
        }
    }
    for (entry *e = p->entry; evidence < FOUND && e < p->entry + p->count; e++) {
        if (e->sighting && e->line->family == kin) {
            e->sighting->taken = 0;
            e->sighting = NULL;
            e->measured = false;
        }
    }
    return evidence >= FOUND;
}

/* The value of the line with the least distance to the others. A Balmer line counts for less, as it
 * may be broad. */
static void set_median(placer *p, tf_line_family kin, int j)
{
    double least = INFINITY;

    for (const entry *e = p->entry; e < p->entry + p->count; e++) {
        double sum = 0;

        for (const entry *o = p->entry; counts(e, kin) && o < p->entry + p->count; o++)
            if (counts(o, kin))
                sum += fabs(o->value[j] - e->value[j]) * fmin(fabs(o->sighting->snr), 20) *
                       (o->line->balmer ? 0.3 : 1);
        if (counts(e, kin) && sum < least) {
            least = sum;
            p->family[kin].mean[j] = e->value[j];
        }
    }
}

/* What is known of a family's shift or width before its own lines are looked at. */
static void start_family(placer *p, tf_line_family kin, double mean[2], double weight[2])
{
    const double t = ldexp(p->entry->x, -p->f->b.units.t_exponent);
    const double step = ldexp(tf_background_near(&p->f->b, t)->spacing, p->f->b.units.t_exponent) /
                        fabs(tf_list_lever(&p->list->axis, p->entry->x));
    const double width = fmax(usual[kin].width / TF_LIGHT_KM_S, LEAST_STEPS * step);

    mean[0] = p->shift;
    mean[1] = log(width);
    weight[0] = pow(width * (kin == TF_FAMILY_TROUGH ? 0.05 : 1), -2);
    weight[1] = pow(usual[kin].doubt, -2);
}

/* The mean for a given scatter. Returns the sum of squares about it, each cut off where it is
 * outlying, less what chance would give. */
static double set_mean(placer *p, tf_line_family kin, int j, double scatter, double *count)
{
    family *own = &p->family[kin];
    double mean[2], weight[2], squares = 0;

    start_family(p, kin, mean, weight);

    double sum = weight[j] * (mean[j] - own->mean[j]);
    *count = 0;
    for (const entry *e = p->entry; e < p->entry + p->count; e++) {
        if (counts(e, kin)) {
            weight[j] += 1 / (e->variance[j] + scatter);
            sum += (e->value[j] - expected(p, e, j)) / (e->variance[j] + scatter);
        }
    }
    own->mean[j] += sum / weight[j];
    own->total[j] = weight[j];
    own->scatter[j] = scatter;
    for (const entry *e = p->entry; e < p->entry + p->count; e++) {
        if (counts(e, kin)) {
            squares +=
                fmin(pow(e->value[j] - expected(p, e, j), 2) / (e->variance[j] + scatter), 6);
            ++*count;
        }
    }
    return squares - fmax(*count - 1, 0);
}

/* Returns how badly the lines agree. */
static double set_scatter(placer *p, tf_line_family kin, int j)
{
    double count, excess = set_mean(p, kin, j, 0, &count);
    const double first = excess;

    if (excess > 2 * sqrt(2 * count)) {
        double scatter = 1 / p->family[kin].total[j];

        for (int round = 0; round < 60 && excess > 0; round++)
            excess = set_mean(p, kin, j, scatter *= 2, &count);
    }
    return first + count * log1p(p->family[kin].scatter[j] * p->family[kin].total[j]);
}

/* A grating gives lines one width in wavelength, and motion one in velocity. */
static void describe_family(placer *p, tf_line_family kin)
{
    family *own = &p->family[kin];

    for (int round = 0; round < 2; round++) {
        set_scatter(p, kin, 0);
        own->tilt = -1;

        const double misfit = set_scatter(p, kin, 1);
        const family tilted = *own;
        own->tilt = 0;
        if (misfit + (kin == TF_FAMILY_OWN ? 0.1 : TILT_PRICE) < set_scatter(p, kin, 1))
            *own = tilted;
        for (entry *e = p->entry; round == 0 && e < p->entry + p->count; e++) {
            for (int j = 0; counts(e, kin) && j < 2; j++)
                e->own |= pow(e->value[j] - expected(p, e, j), 2) >
                          OUTLYING * OUTLYING * (e->variance[j] + own->scatter[j]);
            e->measured &= !e->own;
        }
    }
}

static void tie_line(const placer *p, const entry *e, tf_tie *tie)
{
    const family *kin = &p->family[e->line->family];
    const tf_background *b = &p->f->b;
    const int exponent = b->units.t_exponent;
    const double x = tf_list_place(&p->list->axis, e->line->rest, expected(p, e, 0));
    const double lever = ldexp(tf_list_lever(&p->list->axis, x), -exponent);
    const double t = ldexp(x, -exponent);
    const tf_node *node = tf_background_near(b, t);
    const tf_part part =
        tf_part_make(TF_SHAPE_LINE, 0, t, fabs(lever) * exp(expected(p, e, 1)), node->spacing);

    *tie = (tf_tie){(int)(e->line - p->list->line),
                    (int)e->line->family,
                    e->line->doublet,
                    e->line->share,
                    lever,
                    {t, part.log_width},
                    .plain =
                        e->line->family == TF_FAMILY_NARROW || e->line->family == TF_FAMILY_TROUGH,
                    .seen = e->sighting};
    for (int j = 0; j < 2; j++) {
        tie->total[j] = kin->total[j];
        tie->scatter[j] = kin->scatter[j];
        tie->weight[j] = e->measured ? 1 / (e->variance[j] + kin->scatter[j]) : 0;
        tie->offset[j] = e->measured ? e->value[j] - expected(p, e, j) : 0;
    }
    if (e->line->family == TF_FAMILY_TROUGH) {
        tie->price = TROUGH_PRICE;
        tie->seen = true;
        tie->area =
            TROUGH_DEPTH * tf_part_width(&part) *
            fmax(b->trend[node - b->model.node] - tf_sample_working_y(&b->units, 0), node->sigma);
    }
}

/* A trough shows on both sides of its emission, where the search has put a part each. It is not
 * tried under a broad line. */
static bool clear_trough(placer *p, const tf_tie *tie)
{
    const double width = exp(tie->expected[1]);
    bool wanted =
        exp(p->family[TF_FAMILY_NARROW].mean[1]) * fabs(tie->lever) * TROUGH_RATIO < width;

    for (int pass = 0; wanted && pass < 2; pass++) {
        for (tf_sighting *s = p->s->at; s < p->s->at + p->s->count; s++) {
            const double apart = fabs(s->part.center - tie->expected[0]);
            const double own = tf_part_width(&s->part);

            if (pass == 0 && s->snr > 0 && s->index != SIZE_MAX && own > width && apart < own / 2)
                wanted = false;
            s->taken |= pass == 1 && s->snr < 0 && apart < 0.7 * width && own < 2 * width;
        }
    }
    return wanted;
}

static void replace_parts(placer *p, tf_tie *ties)
{
    tf_finder *f = p->f;
    size_t kept = 0;

    for (entry *e = p->entry; e < p->entry + p->count; e++) {
        tf_tie *tie = &ties[e->line - p->list->line];

        tie_line(p, e, tie);
        if (tie->price > 0 && !clear_trough(p, tie)) {
            tie->share = 0;
            if (e->sighting)
                e->sighting->taken = 0;
        }
    }
    for (const tf_sighting *s = p->s->at; s < p->s->at + p->s->count; s++)
        if (s->taken && s->index != SIZE_MAX)
            f->part[s->index].step = 0;
    for (size_t k = 0; k < f->count; k++)
        if (f->part[k].step > 0)
            f->part[kept++] = f->part[k];
    f->count = kept;
    for (const entry *e = p->entry; e < p->entry + p->count; e++) {
        const tf_tie *tie = &ties[e->line - p->list->line];
        tf_part part =
            tf_part_make(TF_SHAPE_LINE, e->sighting && tie->price == 0 ? e->sighting->part.area : 0,
                         tie->expected[0], exp(tie->expected[1]),
                         tf_background_near(&f->b, tie->expected[0])->spacing);

        if (e->sighting && (e->measured || e->own) && tie->price == 0)
            part = e->sighting->part;
        part.formed &= !tie->plain;
        if (tie->plain)
            part.form = tie->price > 0 ? TROUGH_FORM : 0;
        part.tie = tie;
        part.fresh = true;
        part.own = e->own && !tie->doublet && tie->price == 0;
        if (tie->share > 0)
            tf_finder_insert(f, part);
    }
}

static int by_strength(const void *a, const void *b)
{
    const tf_listed *s = ((const entry *)a)->line, *t = ((const entry *)b)->line;

    return s->strength != t->strength ? (s->strength < t->strength) - (s->strength > t->strength)
                                      : (s > t) - (s < t);
}

bool tf_listed_place(tf_finder *f, const tf_line_list *list, tf_sightings *s, double shift,
                     double given, tf_tie *tie)
{
    placer p = {f, list, s, shift, .entry = tf_array_new(list->count, sizeof *p.entry)};
    bool found[TF_LINE_FAMILIES], any = false;

    if (!p.entry)
        return false;
    for (const tf_listed *line = list->line; line < list->line + list->count; line++) {
        const double x = tf_list_place(&list->axis, line->rest, shift);

        if (tf_finder_covers(f, x))
            p.entry[p.count++] = (entry){.line = line, .x = x};
    }
    qsort(p.entry, p.count, sizeof *p.entry, by_strength);
    assign_all(&p, false);
    for (tf_line_family kin = 0; p.count > 0 && kin < TF_LINE_FAMILIES; kin++) {
        start_family(&p, kin, p.family[kin].mean, p.family[kin].total);
        for (int j = 0; j < 2 && kin != TF_FAMILY_TROUGH; j++)
            set_median(&p, kin, j);
    }
    assign_all(&p, true);
    for (tf_line_family kin = 0; kin < TF_LINE_FAMILIES; kin++)
        any |= found[kin] = is_found(&p, kin);
    p.shift = any || isnan(given) ? shift : given;
    for (entry *e = p.entry; e < p.entry + p.count; e++)
        e->measured &= e->line->family != TF_FAMILY_TROUGH;
    for (tf_line_family kin = 0; p.count > 0 && kin < TF_LINE_FAMILIES; kin++) {
        describe_family(&p, kin);
        p.family[kin].mean[1] += found[kin] || kin == TF_FAMILY_TROUGH ? 0 : log(SMEARED);
        if (kin == TF_FAMILY_NARROW)
            p.shift = p.family[kin].mean[0];
    }
    replace_parts(&p, tie);
    free(p.entry);
    tf_finder_solve(f);
    for (size_t k = 0; k < f->count; k++)
        f->part[k].fresh = f->part[k].tie;
    return !f->failed;
}
