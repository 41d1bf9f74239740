/* The moves that mend the parts that have been found. */
#include "find/parts/contest.h"
#include "find/parts/moves.h"

/* A dip is stretched by this factor, at this price. */
#define STRETCH 1.9
#define STRETCH_PRICE 1.5

/* A narrow line on a wide one, or one that cancels it, may be a false minimum of two that are
 * alike. */
static void try_twins(tf_contest *c, int a)
{
    const tf_blend plain = c->best;

    for (const tf_part *part = &plain.part[a], *wide = plain.part; wide < plain.part + plain.n;
         wide++) {
        const double ratio = tf_part_width(wide) / tf_part_width(part);
        tf_part both = *wide;

        if (part->shape != TF_SHAPE_LINE || wide->shape != TF_SHAPE_LINE || part->tie ||
            wide->tie || ratio < 1.3 || ratio > 3 ||
            fabs(wide->center - part->center) > 0.7 * tf_part_width(wide))
            continue;
        both.area += part->area;
        both.center += (part->center - wide->center) * fmax(fmin(part->area / both.area, 1), -1);
        for (int side = -1; side <= 1; side += 2) {
            tf_blend trial = plain;

            tf_part_split(both, side, &trial.part[wide - plain.part], &trial.part[a]);
            c->score = c->best.cost;
            tf_contest_offer(c, trial, 1, -1);
        }
    }
}

static double price_of(const tf_contest *c, int a)
{
    const tf_part *part = &c->best.part[a];

    if (tf_blend_is_absurd(c->f, &c->best, a))
        return INFINITY;
    return part->tie
               ? part->tie->price
               : tf_scan_price(&c->f->scan, part) +
                     tf_contest_misfit_beside(c->f, &c->best, part, c->best.information[a]) / 4;
}

/* Tries the parts without the one that seems to pay least, if that is in doubt. */
static bool try_removal(tf_contest *c)
{
    double variance[TF_BLEND], least = 2.5;
    int weakest = -1;

    tf_equations_area_variances(&c->equations, c->best.n, variance);
    for (int a = 0; a < c->best.n; a++) {
        const double price = price_of(c, a);
        const double gain = variance[a] > 0 ? pow(c->best.part[a].area, 2) / variance[a] : 0;
        const double ratio = sqrt(gain) * c->best.part[a].snr / price;

        if (price > 0 && (c->best.part[a].fresh || isinf(price)) && ratio < least) {
            least = ratio;
            weakest = a;
        }
    }
    if (weakest < 0)
        return false;

    tf_blend trial = c->best;
    const double price = price_of(c, weakest);
    tf_blend_drop(&trial, weakest);
    c->score = c->best.cost;
    if (tf_contest_offer(c, trial, -price, -1))
        return true;
    c->best.part[weakest].fresh = false;
    return !isinf(price);
}

static void try_spike(tf_contest *c, int a)
{
    tf_blend trial = c->best;
    tf_part *part = &trial.part[a];
    const tf_node *node = tf_background_near(&c->f->b, part->center - part->step / 2);

    if (part->shape == TF_SHAPE_SPIKE || part->tie || tf_part_width(part) > TF_NARROW * part->step)
        return;
    *part = tf_part_make(TF_SHAPE_SPIKE, part->area, node->t, 0, node->spacing);
    c->score = c->best.cost;
    tf_contest_offer(c, trial, -TF_SPIKE_BONUS * tf_contest_scale(c->f, part), -1);
}

/* Noise holds the sharp edges of a faint dip, so it is started again with each further out, in
 * place of any dips that it then covers. */
static void try_stretching(tf_contest *c, const tf_part dip)
{
    const tf_blend plain = c->best;

    for (int side = -1; side <= 1 && dip.shape == TF_SHAPE_TRANSIT && dip.snr < 3 * TF_STRONG;
         side++) {
        const double width = tf_part_width(&dip), wider = (side ? STRETCH : sqrt(STRETCH)) * width;
        const tf_part part = tf_part_make(TF_SHAPE_TRANSIT, dip.area,
                                          dip.center + side * (wider - width) / 2, wider, dip.step);
        tf_blend trial = plain;
        double price = 0;

        for (int a = plain.n; a-- > 0;) {
            if (plain.part[a].shape == TF_SHAPE_TRANSIT &&
                fabs(plain.part[a].center - part.center) < wider / 2) {
                price -= tf_scan_price(&c->f->scan, &plain.part[a]);
                tf_blend_drop(&trial, a);
            }
        }
        if (trial.n < plain.n) {
            trial.part[trial.n++] = part;
            tf_contest_offer(c, trial, price + tf_scan_price(&c->f->scan, &dip) + STRETCH_PRICE,
                             -1);
        }
    }
}

void tf_moves_polish(tf_finder *f, size_t index, bool forms)
{
    tf_contest c = {.site = {.n = 1, .index = {index}}};
    bool fresh[TF_BLEND] = {0};

    tf_site_open(f, &f->part[index], TF_NEIGHBOURS, &c.site);
    tf_contest_start(f, &c);
    for (int a = 0; a < c.best.n; a++)
        fresh[a] = c.best.part[a].fresh;
    for (int a = 0; forms && a < c.best.n; a++) {
        if (fresh[a]) {
            try_twins(&c, a);
            try_spike(&c, a);
            c.score = c.best.cost;
            tf_contest_try_form(&c, c.best, a);
        }
    }
    c.score = c.best.cost;
    if (forms)
        try_stretching(&c, c.best.part[0]);
    while (try_removal(&c))
        continue;
    for (int a = 0; a < c.best.n; a++)
        c.best.part[a].fresh = false;
    tf_site_close(f, &c.site, c.best.n, c.best.part);
}

void tf_moves_refit(tf_finder *f)
{
    tf_finder_solve(f);
    for (size_t k = 0; k < f->count; k++) {
        tf_contest c = {.site = {.n = 1, .index = {k}}};

        tf_site_open(f, &f->part[k], TF_NEIGHBOURS, &c.site);
        tf_contest_start(f, &c);
        tf_site_close(f, &c.site, c.best.n, c.best.part);
    }
}
