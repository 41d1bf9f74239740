/* Parts that are not resolved from each other are one feature, which is how a profile that has none
 * of the shapes gets its right area. */
#include "find/rows.h"

/* Two lines are unresolved within this share of the wider's FWHM, unless one is so many times wider
 * than the other; or so many if they are of opposite signs, or one is a Balmer line. */
#define UNRESOLVED 0.62
#define MOST_WIDER 6.0
#define MOST_WIDER_ELSE 2.5

/* Rotation gives a nebular line two horns, up to so many of their widths apart. */
#define HORNS 1.2

/* Wings are faint below this share of their line. */
#define FAINT 0.3

/* A profile such as a double horn takes a chain of lines, each within this share of the sum of the
 * widths from the last. Three are a blend unless their widths differ by the second. */
#define LINKED 0.55
#define UNLIKE 1.5

/* Below this share of an event's signal-to-noise, a part on it only mends its shape. */
#define MISFIT 0.06

/* A flare lasts for so many of its widths after its peak. */
#define FLARE_BODY 4.0

static bool is_in_body(const tf_part *part, const tf_part *host)
{
    const double u = (part->center - host->center) / tf_part_width(host);

    return host->shape == TF_SHAPE_FLARE ? u > -1 && u < FLARE_BODY : fabs(u) < 0.6;
}

bool tf_joining_is_wing(const tf_part *part, const tf_part *host)
{
    const double width = tf_part_width(part);

    return host->tie && host->tie->plain && !part->tie &&
           width > TF_BROADER * tf_part_width(host) &&
           fabs(part->center - host->center) < TF_CENTRED * width &&
           fabs(part->area) < FAINT * fabs(host->area);
}

/* How far a part is from being resolved from another: below 1 it is not. */
static double resolution(const tf_line_list *list, const tf_part *part, const tf_part *host)
{
    const double apart = fabs(part->center - host->center);
    const double own = tf_part_width(part), other = tf_part_width(host);
    const double wider = fmax(own, other), ratio = wider / fmin(own, other);
    const bool alike = part->area * host->area > 0;

    if (part->shape == TF_SHAPE_SPIKE || host->shape == TF_SHAPE_SPIKE) {
        /* A sharp peak on a flare is a part of it, and so is what steepens its rise. */
        if (host->shape == TF_SHAPE_FLARE && (alike || apart < other))
            return is_in_body(part, host) ? 0.9 : INFINITY;
        return alike && part->shape == host->shape ? apart / (1.5 * wider) : INFINITY;
    }
    if (part->shape != TF_SHAPE_LINE) {
        if (other > MOST_WIDER * own && host->snr < part->snr)
            return INFINITY;

        const bool weaker = fabs(part->area) < fabs(host->area) / 5 && part->snr < host->snr / 4;

        return (alike || weaker) && is_in_body(part, host) &&
                       (alike || ratio < MOST_WIDER || part->snr < MISFIT * host->snr)
                   ? apart / (apart + wider)
                   : INFINITY;
    }

    if (tf_joining_is_wing(part, host))
        return INFINITY;

    /* Absorption cuts a quasar's line into pieces. */
    if (host->tie && list->line[host->tie->line].family == TF_FAMILY_BROAD && part->area > 0 &&
        own < MOST_WIDER * other)
        return apart / (UNRESOLVED * (own + 1.5 * other));

    const bool balmer = host->tie && list->line[host->tie->line].balmer;
    if (ratio > (alike && !balmer ? MOST_WIDER : MOST_WIDER_ELSE) ||
        (host->tie && (host->snr < TF_SEEN || (!alike && fabs(part->area) > fabs(host->area) / 5))))
        return INFINITY;
    if (host->tie && host->tie->plain && alike && ratio < TF_BROADER)
        return apart / (HORNS * wider);
    return apart / (UNRESOLVED * (host->tie ? fmin(wider, 1.5 * other) : wider));
}

/* The strong listed lines, from `first` on, that a far wider part lies under. It can belong to only
 * one. */
static int count_spanned(const tf_finder *f, size_t first, const tf_part *part)
{
    const double center = part->center, width = tf_part_width(part);
    int count = 0;

    for (const tf_part *line = f->part + first;
         line < f->part + f->count && line->center < center + UNRESOLVED * width; line++)
        count += line->tie && line->center > center - UNRESOLVED * width &&
                 line->snr > 2 * TF_SEEN && width > MOST_WIDER_ELSE * tf_part_width(line);
    return count;
}

static size_t root_of(size_t *parent, size_t k)
{
    while (parent[k] != k)
        k = parent[k] = parent[parent[k]];
    return k;
}

/* Joins each part to the one that it is least resolved from. A listed line is a root. */
static void join_parts(const tf_finder *f, const tf_line_list *list, size_t *parent)
{
    for (size_t k = 0; k < f->count; k++)
        parent[k] = k;
    for (size_t k = 0, first = 0; k < f->count; k++) {
        const double center = f->part[k].center;
        double least = 1;
        size_t host = k;

        while (f->part[first].center < center - 2 * f->reach)
            first++;

        const bool shared = count_spanned(f, first, &f->part[k]) > 1;
        for (size_t j = first;
             !f->part[k].tie && j < f->count && f->part[j].center <= center + 2 * f->reach; j++) {
            const double now = root_of(parent, j) != root_of(parent, k) && !shared
                                   ? resolution(list, &f->part[k], &f->part[j])
                                   : INFINITY;

            if (now < least) {
                least = now;
                host = j;
            }
        }

        const size_t a = root_of(parent, k), b = root_of(parent, host);
        if (!f->part[a].tie || !f->part[b].tie) {
            const bool keep = f->part[a].tie ||
                              (!f->part[b].tie && fabs(f->part[a].area) > fabs(f->part[b].area));
            parent[keep ? b : a] = keep ? a : b;
        }
    }
}

static bool follows(const tf_part *part, const tf_part *last)
{
    return part->area * last->area > 0 &&
           part->center - last->center <
               LINKED * (tf_part_width(part) + tf_part_width(last)) + part->step / 2;
}

/* Takes in the lines that follow `first` with no valley between, and what is faint among them.
 * Returns their end. */
static size_t join_chain(const tf_finder *f, size_t first, size_t *parent)
{
    const tf_part *part = f->part;
    tf_interval widths = {INFINITY, -INFINITY};
    size_t last = first, host = first, count = 0, listed = 0;

    for (size_t k = first; k < f->count && k <= last + 2; k++) {
        if (k > first && !follows(&part[k], &part[last]))
            continue;
        last = k;
        count++;
        tf_interval_include(&widths, tf_part_width(&part[k]));
    }
    for (size_t k = first; k <= last; k++) {
        listed += part[k].tie ? 1 + part[k].tie->plain : 0;
        if (part[k].tie || (!part[host].tie && fabs(part[k].area) > fabs(part[host].area)))
            host = k;
    }
    if (listed > 1 || count < (widths.high > UNLIKE * widths.low ? 3 : 4))
        return last + 1;
    for (size_t k = first; k <= last; k++)
        if (!part[root_of(parent, k)].tie)
            parent[root_of(parent, k)] = root_of(parent, host);
    return last + 1;
}

void tf_joining_features(const tf_finder *f, const tf_line_list *list, size_t *parent,
                         size_t *group)
{
    join_parts(f, list, parent);
    for (size_t k = 0; !f->light_curve && !f->forest && k < f->count;)
        k = join_chain(f, k, parent);
    for (size_t k = 0; k < f->count; k++)
        group[k] = parent[k] = root_of(parent, k);
    for (size_t k = 0; k < f->count; k++) {
        const tf_part *part = &f->part[k];

        for (size_t j = k + 1; j < f->count && f->part[j].center < part->center + 2 * f->reach; j++)
            if (tf_parts_overlap(part, &f->part[j]) &&
                fabs(part->log_width - f->part[j].log_width) < log(TF_MOST_WIDER))
                group[root_of(group, j)] = root_of(group, k);
    }
    for (size_t k = 0; k < f->count; k++)
        group[k] = root_of(group, k);
}
