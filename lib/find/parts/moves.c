/* A move offers blends that vie for a site. One wins if it lowers chi-squared by more than its
 * price, which allows for noise and for profiles that are not quite the model's. */
#include "find/parts/moves.h"

#include "find/parts/blend.h"

/* The parts in a trial, before any is added. */
enum { NEIGHBOURS = 7 };

/* A form is tried above this signal-to-noise, and a spike below this width in steps. A spike is
 * preferred by this much, for its two parameters fewer. */
#define STRONG 10.0
#define NARROW 2.2
#define SPIKE_BONUS 4.0

/* A form, or a line's own centre and width, must gain this share of the misfit. */
#define FORM_SHARE 0.4

/* The price of fitting a form. */
#define FORM_PRICE 11.0

/* Alone, a peak is tried above this share of its price. Fitting its centre and width adds the rest.
 */
#define PROMISING 0.7

/* A strong part has taken up most of its neighbour, so that is tried above this share. */
#define HIDDEN 0.3

/* The price of a listed line's own centre and width, and the share of the misfit that a split must
 * gain. */
#define OWN_PRICE 14.0
#define SPLIT_SHARE 0.6

/* A dip is stretched by this factor, at this price. */
#define STRETCH 1.9
#define STRETCH_PRICE 1.5

typedef struct {
    tf_finder *f;
    tf_site site;
    tf_blend best;
    tf_equations equations; /* of the best */
    double score;           /* its cost plus the price of the move that made it */
    bool changed;
} contest;

/* Once the site is open: fits its own parts, as the first best. */
static void start(tf_finder *f, contest *c)
{
    c->f = f;
    c->best = tf_blend_of(f, &c->site);
    c->changed = false;
    tf_blend_fit(f, &c->site, INFINITY, &c->best, &c->equations);
    c->score = c->best.cost;
}

static int count_absurd(const tf_finder *f, const tf_blend *blend)
{
    int count = 0;

    for (int a = 0; a < blend->n; a++)
        count += tf_blend_is_absurd(f, blend, a);
    return count;
}

/* The factor on a price, for noise that the background does not describe. */
static double noise_scale(const tf_finder *f, const tf_part *part)
{
    return pow(tf_scan_rung(&f->scan, part)->scale, 2);
}

/* Fits a trial, and says whether it won. Unless part `fresh` is -1, its own price is added. */
static bool offer(contest *c, tf_blend trial, double price, int fresh)
{
    const tf_finder *f = c->f;
    const double noise = fresh < 0 ? 0 : tf_scan_price(&f->scan, &trial.part[fresh]);
    tf_equations e;

    tf_blend_fit(f, &c->site, c->score - price - noise / 2, &trial, &e);
    price += fresh < 0 ? 0 : tf_scan_price(&f->scan, &trial.part[fresh]);
    if (!(trial.cost + price < c->score) ||
        (price > -INFINITY && count_absurd(f, &trial) > count_absurd(f, &c->best)))
        return false;
    c->best = trial;
    c->equations = e;
    c->score = trial.cost + price;
    return c->changed = true;
}

/* The chi-squared that a part could gain from the others' misfit. */
static double misfit_beside(const tf_finder *f, const tf_blend *blend, const tf_part *part,
                            double information)
{
    const double width = tf_part_width(part);
    double area = 0;

    for (const tf_part *other = blend->part; other < blend->part + blend->n; other++) {
        const double both = width * width + pow(tf_part_width(other), 2);
        const double apart = other->center - part->center;

        if (other != part && other->shape != TF_SHAPE_SPIKE)
            area += fabs(other->area) * width / sqrt(both) / (1 + apart * apart / both);
    }
    return information * pow(f->misfit * area, 2);
}

/* The same from a share of its own. */
static double misfit_of(const tf_finder *f, const tf_part *part, double share)
{
    return pow(share * f->misfit * part->snr, 2);
}

/* Offers a blend with the form of part a free. */
static void try_form(contest *c, tf_blend trial, int a)
{
    tf_part *part = &trial.part[a];

    if (part->formed || part->shape == TF_SHAPE_SPIKE || part->snr < STRONG ||
        (part->tie && part->tie->plain))
        return;

    const double price =
        FORM_PRICE * noise_scale(c->f, part) + misfit_of(c->f, part, c->f->forest ? 1 : FORM_SHARE);
    part->formed = true;
    offer(c, trial, price, -1);
    if (part->shape != TF_SHAPE_TRANSIT)
        return;

    /* A box is too far for the fit to reach. */
    part->form = tf_part_limits(part, TF_PART_FORM).low;
    part->log_width += log(0.85);
    offer(c, trial, price, -1);
}

static void try_own(contest *c, tf_blend trial, int a)
{
    const tf_part host = trial.part[a];

    if (!host.tie || host.own || host.tie->price > 0 || host.snr < STRONG / 2)
        return;
    for (tf_part *part = trial.part; part < trial.part + trial.n; part++)
        part->own |= part->tie == host.tie ||
                     (part->tie && host.tie->doublet && part->tie->doublet == host.tie->doublet);
    offer(c, trial, OWN_PRICE * noise_scale(c->f, &host) + misfit_of(c->f, &host, FORM_SHARE), -1);
}

static void try_splits(contest *c, const tf_blend *plain, int a)
{
    const tf_part *host = &plain->part[a];

    for (int side = -1; side <= 1 && host->shape == TF_SHAPE_LINE && !host->tie; side += 2) {
        tf_blend trial = *plain;

        tf_part_split(*host, side, &trial.part[a], &trial.part[trial.n++]);
        offer(c, trial, misfit_of(c->f, host, SPLIT_SHARE), trial.n - 1);
    }
}

static void try_widening(contest *c, tf_blend trial, int a)
{
    tf_part *part = &trial.part[a];
    const double area = part->area;
    const tf_shape shape = !c->f->light_curve ? TF_SHAPE_LINE
                           : area > 0         ? TF_SHAPE_FLARE
                                              : TF_SHAPE_TRANSIT;

    if (part->shape != TF_SHAPE_SPIKE)
        return;
    *part = tf_part_make(shape, 2 * area, part->center,
                         (shape == TF_SHAPE_FLARE ? 0.8 : NARROW) * part->step, part->step);
    offer(c, trial, 2 * SPIKE_BONUS * noise_scale(c->f, part), -1);
}

/* The overlapping part whose misfit is likeliest to have made a peak, or -1. */
static int host_of(const tf_blend *blend, const tf_part *peak)
{
    double most = 0;
    int host = -1;

    for (int a = 0; a < blend->n; a++) {
        const tf_part *part = &blend->part[a];
        const double apart =
            (part->center - peak->center) / (tf_part_width(part) + tf_part_width(peak));
        const double ratio = exp(fabs(part->log_width - peak->log_width));
        const double claim = part->snr / (1 + 4 * apart * apart) / (ratio + 2);

        if (claim > most && tf_parts_overlap(part, peak)) {
            most = claim;
            host = a;
        }
    }
    return host;
}

bool tf_moves_explain(tf_finder *f, const tf_peak *peak)
{
    contest c = {0};

    tf_site_open(f, &peak->part, NEIGHBOURS, &c.site);

    tf_blend plain = tf_blend_of(f, &c.site);
    const int host = host_of(&plain, &peak->part);
    const double gain = pow(peak->part.area, 2) * peak->information;
    const double misfit = misfit_beside(f, &plain, &peak->part, peak->information);
    const double price = tf_scan_price(&f->scan, &peak->part) + misfit;

    if (gain > (host >= 0 && plain.part[host].snr > STRONG ? HIDDEN : PROMISING) * price &&
        plain.n < TF_BLEND) {
        start(f, &c);
        plain = c.best;
        if (host >= 0) {
            try_own(&c, plain, host);
            try_form(&c, plain, host);
            try_widening(&c, plain, host);
            try_splits(&c, &plain, host);
        }
        plain.part[plain.n++] = peak->part;
        offer(&c, plain, misfit, plain.n - 1);
        for (int a = 0; a < c.best.n; a++)
            c.best.part[a].fresh |= c.changed;
    }
    tf_site_close(f, &c.site, c.best.n, c.changed ? c.best.part : NULL);
    return c.changed;
}

/* A narrow line on a wide one, or one that cancels it, may be a false minimum of two that are
 * alike. */
static void try_twins(contest *c, int a)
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
            offer(c, trial, 1, -1);
        }
    }
}

static double price_of(const contest *c, int a)
{
    const tf_part *part = &c->best.part[a];

    if (tf_blend_is_absurd(c->f, &c->best, a))
        return INFINITY;
    return part->tie ? part->tie->price
                     : tf_scan_price(&c->f->scan, part) +
                           misfit_beside(c->f, &c->best, part, c->best.information[a]) / 4;
}

/* Tries the parts without the one that seems to pay least, if that is in doubt. */
static bool try_removal(contest *c)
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
    if (offer(c, trial, -price, -1))
        return true;
    c->best.part[weakest].fresh = false;
    return !isinf(price);
}

static void try_spike(contest *c, int a)
{
    tf_blend trial = c->best;
    tf_part *part = &trial.part[a];
    const tf_node *node = tf_background_near(&c->f->b, part->center - part->step / 2);

    if (part->shape == TF_SHAPE_SPIKE || part->tie || tf_part_width(part) > NARROW * part->step)
        return;
    *part = tf_part_make(TF_SHAPE_SPIKE, part->area, node->t, 0, node->spacing);
    c->score = c->best.cost;
    offer(c, trial, -SPIKE_BONUS * noise_scale(c->f, part), -1);
}

/* Noise holds the sharp edges of a faint dip, so it is started again with each further out, in
 * place of any dips that it then covers. */
static void try_stretching(contest *c, const tf_part dip)
{
    const tf_blend plain = c->best;

    for (int side = -1; side <= 1 && dip.shape == TF_SHAPE_TRANSIT && dip.snr < 3 * STRONG;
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
            offer(c, trial, price + tf_scan_price(&c->f->scan, &dip) + STRETCH_PRICE, -1);
        }
    }
}

void tf_moves_polish(tf_finder *f, size_t index, bool forms)
{
    contest c = {.site = {.n = 1, .index = {index}}};
    bool fresh[TF_BLEND] = {0};

    tf_site_open(f, &f->part[index], NEIGHBOURS, &c.site);
    start(f, &c);
    for (int a = 0; a < c.best.n; a++)
        fresh[a] = c.best.part[a].fresh;
    for (int a = 0; forms && a < c.best.n; a++) {
        if (fresh[a]) {
            try_twins(&c, a);
            try_spike(&c, a);
            c.score = c.best.cost;
            try_form(&c, c.best, a);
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
        contest c = {.site = {.n = 1, .index = {k}}};

        tf_site_open(f, &f->part[k], NEIGHBOURS, &c.site);
        start(f, &c);
        tf_site_close(f, &c.site, c.best.n, c.best.part);
    }
}
