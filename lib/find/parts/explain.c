/* The moves that explain a peak of the residual. */
#include "find/parts/contest.h"
#include "find/parts/moves.h"

/* Alone, a peak is tried above this share of its price. Fitting its centre and width adds the rest.
 */
#define PROMISING 0.7

/* A strong part has taken up most of its neighbour, so that is tried above this share. */
#define HIDDEN 0.3

/* The price of a listed line's own centre and width, and the share of the misfit that a split must
 * gain. */
#define OWN_PRICE 14.0
#define SPLIT_SHARE 0.6

static void try_own(tf_contest *c, tf_blend trial, int a)
{
    const tf_part host = trial.part[a];

    if (!host.tie || host.own || host.tie->price > 0 || host.snr < TF_STRONG / 2)
        return;
    for (tf_part *part = trial.part; part < trial.part + trial.n; part++)
        part->own |= part->tie == host.tie ||
                     (part->tie && host.tie->doublet && part->tie->doublet == host.tie->doublet);
    tf_contest_offer(c, trial,
                     OWN_PRICE * tf_contest_scale(c->f, &host) +
                         tf_contest_misfit_of(c->f, &host, TF_FORM_SHARE),
                     -1);
}

static void try_splits(tf_contest *c, const tf_blend *plain, int a)
{
    const tf_part *host = &plain->part[a];

    for (int side = -1; side <= 1 && host->shape == TF_SHAPE_LINE && !host->tie; side += 2) {
        tf_blend trial = *plain;

        tf_part_split(*host, side, &trial.part[a], &trial.part[trial.n++]);
        tf_contest_offer(c, trial, tf_contest_misfit_of(c->f, host, SPLIT_SHARE), trial.n - 1);
    }
}

static void try_widening(tf_contest *c, tf_blend trial, int a)
{
    tf_part *part = &trial.part[a];
    const double area = part->area;
    const tf_shape shape = !c->f->light_curve ? TF_SHAPE_LINE
                           : area > 0         ? TF_SHAPE_FLARE
                                              : TF_SHAPE_TRANSIT;

    if (part->shape != TF_SHAPE_SPIKE)
        return;
    *part = tf_part_make(shape, 2 * area, part->center,
                         (shape == TF_SHAPE_FLARE ? 0.8 : TF_NARROW) * part->step, part->step);
    tf_contest_offer(c, trial, 2 * TF_SPIKE_BONUS * tf_contest_scale(c->f, part), -1);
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
    tf_contest c = {0};

    tf_site_open(f, &peak->part, TF_NEIGHBOURS, &c.site);

    tf_blend plain = tf_blend_of(f, &c.site);
    const int host = host_of(&plain, &peak->part);
    const double gain = pow(peak->part.area, 2) * peak->information;
    const double misfit = tf_contest_misfit_beside(f, &plain, &peak->part, peak->information);
    const double price = tf_scan_price(&f->scan, &peak->part) + misfit;

    if (gain > (host >= 0 && plain.part[host].snr > TF_STRONG ? HIDDEN : PROMISING) * price &&
        plain.n < TF_BLEND) {
        tf_contest_start(f, &c);
        plain = c.best;
        if (host >= 0) {
            try_own(&c, plain, host);
            tf_contest_try_form(&c, plain, host);
            try_widening(&c, plain, host);
            try_splits(&c, &plain, host);
        }
        plain.part[plain.n++] = peak->part;
        tf_contest_offer(&c, plain, misfit, plain.n - 1);
        for (int a = 0; a < c.best.n; a++)
            c.best.part[a].fresh |= c.changed;
    }
    tf_site_close(f, &c.site, c.best.n, c.changed ? c.best.part : NULL);
    return c.changed;
}
