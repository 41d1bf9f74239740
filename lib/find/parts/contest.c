#include "find/parts/contest.h"

/* The price of fitting a form. */
#define FORM_PRICE 11.0

#define MISFIT 0.04
#define FOREST_MISFIT 0.1

double tf_contest_misfit(const tf_finder *f)
{
    return f->forest ? FOREST_MISFIT : MISFIT;
}

void tf_contest_start(tf_finder *f, tf_contest *c)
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

double tf_contest_scale(const tf_finder *f, const tf_part *part)
{
    return pow(tf_scan_rung(&f->scan, part)->scale, 2);
}

bool tf_contest_offer(tf_contest *c, tf_blend trial, double price, int fresh)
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

double tf_contest_misfit_beside(const tf_finder *f, const tf_blend *blend, const tf_part *part,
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
    return information * pow(tf_contest_misfit(f) * area, 2);
}

double tf_contest_misfit_of(const tf_finder *f, const tf_part *part, double share)
{
    return pow(share * tf_contest_misfit(f) * part->snr, 2);
}

void tf_contest_try_form(tf_contest *c, tf_blend trial, int a)
{
    tf_part *part = &trial.part[a];

    if (part->formed || part->shape == TF_SHAPE_SPIKE || part->snr < TF_STRONG ||
        (part->tie && part->tie->plain))
        return;

    const double price = FORM_PRICE * tf_contest_scale(c->f, part) +
                         tf_contest_misfit_of(c->f, part, c->f->forest ? 1 : TF_FORM_SHARE);
    part->formed = true;
    tf_contest_offer(c, trial, price, -1);
    if (part->shape != TF_SHAPE_TRANSIT)
        return;

    /* A box is too far for the fit to reach. */
    part->form = tf_part_limits(part, TF_PART_FORM).low;
    part->log_width += log(0.85);
    tf_contest_offer(c, trial, price, -1);
}
