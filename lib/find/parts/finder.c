#include "find/parts/finder.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"

/* After a change u is mended for this many nodes on each side. The rest waits for the next solve.
 */
enum { MENDED = 200, CHUNK = 64 };

void tf_finder_free(tf_finder *f)
{
    tf_background_free(&f->b);
    tf_scan_free(&f->scan);
    free(f->features);
    free(f->part);
}

void tf_finder_nodes(const tf_finder *f, const tf_part *part, size_t *first, size_t *end)
{
    const tf_interval extent = tf_part_extent(part);

    *first = tf_background_node(&f->b, extent.low);
    *end = tf_background_node(&f->b, nextafter(extent.high, INFINITY));
}

/* Adds a part to sum [n], and widens a range of nodes to hold it. */
static void add_part(const tf_finder *f, const tf_part *part, double *sum, size_t *low,
                     size_t *high)
{
    size_t first, end;
    tf_four at[CHUNK];

    tf_finder_nodes(f, part, &first, &end);
    *low = first < *low ? first : *low;
    *high = end > *high ? end : *high;
    for (; first < end; first += CHUNK) {
        const size_t count = end - first < CHUNK ? end - first : CHUNK;

        tf_part_derivatives(part, count, f->b.t + first, at);
        for (size_t i = 0; i < count; i++)
            sum[first + i] += part->area * at[i].of[TF_PART_AREA];
    }
}

static double reach_of(const tf_part *part)
{
    return tf_part_core(part).high - part->center;
}

void tf_finder_sum(tf_finder *f)
{
    size_t first = 0, end = 0;

    f->reach = 0;
    memset(f->features, 0, f->b.n * sizeof *f->features);
    for (size_t k = 0; k < f->count; k++) {
        add_part(f, &f->part[k], f->features, &first, &end);
        f->reach = fmax(f->reach, reach_of(&f->part[k]));
    }
}

void tf_finder_solve(tf_finder *f)
{
    tf_finder_sum(f);
    for (size_t i = 0; i < f->b.n; i++)
        f->residual[i] = f->b.model.node[i].y - f->features[i];
    tf_background_run(&f->b, f->residual, f->doubt, f->u);
}

static size_t first_from(const tf_finder *f, double center)
{
    return f->count ? tf_order_count(f->count, &f->part->center, sizeof *f->part, center, false)
                    : 0;
}

/* Puts a part in an empty place, and moves it to where it belongs. */
static void place(tf_finder *f, size_t index, tf_part part)
{
    const double center = part.center;

    for (; index > 0 && f->part[index - 1].center > center; index--)
        f->part[index] = f->part[index - 1];
    f->part[index] = part;
    f->reach = fmax(f->reach, reach_of(&part));
}

void tf_finder_insert(tf_finder *f, tf_part part)
{
    if (tf_array_reserve(&f->part, &f->room, f->count + 1, sizeof part))
        place(f, f->count++, part);
    else
        f->failed = true;
}

void tf_finder_remove(tf_finder *f, size_t index)
{
    memmove(f->part + index, f->part + index + 1, (--f->count - index) * sizeof *f->part);
}

bool tf_parts_overlap(const tf_part *a, const tf_part *b)
{
    const tf_interval one = tf_part_core(a), other = tf_part_core(b);

    return one.low < other.high && other.low < one.high;
}

static bool holds(const tf_site *site, size_t index)
{
    for (int k = 0; k < site->n; k++)
        if (site->index[k] == index)
            return true;
    return false;
}

/* Adds a part, and the other line of its doublet. */
static void join(const tf_finder *f, size_t index, tf_site *site)
{
    const tf_tie *tie = f->part[index].tie;

    if (!holds(site, index))
        site->index[site->n++] = index;
    for (size_t k = 0; tie && tie->doublet && k < f->count && site->n < TF_BLEND; k++)
        if (f->part[k].tie && f->part[k].tie->doublet == tie->doublet && !holds(site, k))
            site->index[site->n++] = k;
}

/* The part nearest to `about` among those outside the site that overlap `beside`; or the count. */
static size_t nearest(const tf_finder *f, const tf_part *about, const tf_part *beside,
                      const tf_site *site)
{
    const tf_interval core = tf_part_core(beside);
    const double width = tf_part_width(about);
    double least = INFINITY;
    size_t best = f->count;

    for (size_t k = first_from(f, core.low - f->reach);
         k < f->count && f->part[k].center < core.high + f->reach; k++) {
        const tf_part *part = &f->part[k];
        const double own = tf_part_width(part);
        const double apart = fabs(part->center - about->center) / (own + width) +
                             0.1 * fabs(part->log_width - about->log_width);

        if (apart < least && own < TF_MOST_WIDER * width && !holds(site, k) &&
            tf_parts_overlap(part, beside)) {
            least = apart;
            best = k;
        }
    }
    return best;
}

void tf_site_open(tf_finder *f, const tf_part *about, int most, tf_site *site)
{
    for (int k = 0; k < site->n; k++)
        join(f, site->index[k], site);
    for (int k = -1; k < site->n; k++) {
        const tf_part *beside = k < 0 ? about : &f->part[site->index[k]];

        for (size_t next; site->n < most && (next = nearest(f, about, beside, site)) < f->count;)
            join(f, next, site);
    }
    site->first = f->b.n;
    site->end = 0;
    for (int k = 0; k < site->n; k++)
        add_part(f, &f->part[site->index[k]], f->old, &site->first, &site->end);
}

static void replace_parts(tf_finder *f, const tf_site *site, int count, const tf_part *parts)
{
    size_t low = f->count, high = 0;

    for (int k = 0; k < site->n; k++) {
        low = site->index[k] < low ? site->index[k] : low;
        high = site->index[k] > high ? site->index[k] : high;
        if (k < count)
            f->part[site->index[k]] = parts[k];
    }
    for (size_t index = high + 1; index-- > low;)
        for (int k = count; k < site->n; k++)
            if (site->index[k] == index)
                tf_finder_remove(f, index);
    for (size_t index = low; index < f->count; index++) {
        if (index > high && f->part[index - 1].center <= f->part[index].center)
            break;
        place(f, index, f->part[index]);
    }
    for (int k = site->n; k < count; k++)
        tf_finder_insert(f, parts[k]);
}

void tf_site_close(tf_finder *f, const tf_site *site, int count, const tf_part *parts)
{
    size_t first = site->first, end = site->end;

    for (size_t i = first; i < end; i++)
        f->old[i] *= parts ? -1 : 0;
    if (!parts)
        return;
    for (int k = 0; k < count; k++)
        add_part(f, &parts[k], f->old, &first, &end);
    replace_parts(f, site, count, parts);
    if (first >= end)
        return;
    first = first > MENDED ? first - MENDED : 0;
    end = tf_background_end(&f->b, end + MENDED);
    for (size_t i = first; i < end; i++)
        f->features[i] += f->old[i];
    tf_whiten_twice(&f->b, first, end, f->old + first);
    for (size_t i = first; i < end; i++) {
        f->u[i] -= f->old[i];
        f->old[i] = 0;
    }
}
