#include "table/choose/probe.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/order.h"
#include "model/scatter.h"
#include "table/common/field.h"

enum {
    FEWEST = 10,
    RUN = 8,    /* consecutive rows, which show the noise however long the table is */
    REACH = 200 /* how many points back a key's value is looked for */
};

double tf_probe_scatter(size_t n, const double *y, const double *scale)
{
    double size[TF_PROBE_SIZE];
    size_t count = 0;

    for (size_t i = 1; i + 1 < n; i++) {
        size[count] = fabs(y[i - 1] - 2 * y[i] + y[i + 1]) / (scale ? scale[i] : 1);
        count += isfinite(size[count]) && (!scale || scale[i] > 0);
    }
    return count < FEWEST ? NAN : tf_order_median(count, size) / (sqrt(6) * TF_MEDIAN_DEVIATION);
}

bool tf_probe_fits_scatter(size_t n, const double *y, const double *values)
{
    size_t negative = 0;

    for (size_t i = 0; i < n; i++)
        negative += values[i] < 0;
    return 20 * negative <= n && fabs(log(tf_probe_scatter(n, y, values))) < log(3);
}

static double value_at(const tf_source *source, int64_t element)
{
    const tf_location place = {.first = element, .row = source->varying};
    double value;

    return tf_source_block(source, &place, 1, &value, NULL) == TF_OK ? value : NAN;
}

static int by_part_and_x(const void *first, const void *second)
{
    const struct tf_probe_point *a = first, *b = second;

    if (a->part != b->part)
        return a->part < b->part ? -1 : 1;
    if (a->x != b->x)
        return a->x < b->x ? -1 : 1;
    return a->element < b->element ? -1 : 1;
}

void tf_probe_take(const tf_table *table, int x, int y, const tf_partition *parts, tf_probe *probe)
{
    const tf_column_info *about = &table->column[y];
    const bool rows = tf_column_is_scalar(about),
               divided = rows && parts && parts->row && parts->count;
    const bool has_x = rows && x >= 0 && tf_column_is_scalar(&table->column[x]);
    size_t total = (size_t)(rows ? table->nrows : about->length), part = 0;
    tf_source xs = {0}, ys;

    probe->table = table;
    probe->n = 0;
    if (table->nrows == 0 || tf_table_array(table, y, 1, &ys, NULL) != TF_OK ||
        (has_x && tf_table_array(table, x, 1, &xs, NULL) != TF_OK) ||
        (about->varying && ys.provider->cell_length(&ys, 1, &total, NULL) != TF_OK))
        return;
    if (divided)
        total = parts->part[parts->count - 1].first + parts->part[parts->count - 1].count;
    for (size_t k = 0; k < total && k < TF_PROBE_SIZE; k++) {
        const size_t at =
            total <= TF_PROBE_SIZE ? k : k / RUN * RUN * total / TF_PROBE_SIZE + k % RUN;
        const int64_t element = divided ? parts->row[at] : (int64_t)at;
        struct tf_probe_point *point = &probe->point[probe->n];

        while (divided && at >= parts->part[part].first + parts->part[part].count)
            part++;
        *point = (struct tf_probe_point){
            part, has_x ? value_at(&xs, element * xs.stride[TF_ROW_AXIS]) : (double)at,
            value_at(&ys, element), element};
        probe->n += isfinite(point->x) && isfinite(point->y);
    }
    qsort(probe->point, probe->n, sizeof *probe->point, by_part_and_x);
    for (size_t i = 0; i < probe->n; i++)
        probe->y[i] = probe->point[i].y;
}

void tf_probe_values(const tf_probe *probe, int column, double *values)
{
    tf_source source;
    const bool readable = tf_table_array(probe->table, column, 1, &source, NULL) == TF_OK;

    for (size_t i = 0; i < probe->n; i++)
        values[i] = readable ? value_at(&source, probe->point[i].element) : NAN;
}

bool tf_probe_like_errors(const tf_probe *probe, int column)
{
    double values[TF_PROBE_SIZE];
    bool fractional = false;

    tf_probe_values(probe, column, values);
    for (size_t i = 0; i < probe->n; i++)
        fractional |= values[i] > floor(values[i]);
    return fractional && tf_probe_fits_scatter(probe->n, probe->y, values);
}

/* Hashes each point's word, without its case (FNV-1a). False at a fraction, a date or a luminosity,
 * or if numbers are mostly missing. */
static bool read_keys(const tf_probe *probe, int column, uint64_t *key)
{
    char word[TF_TEXT_SIZE];
    double value;
    size_t missing = 0;

    for (size_t i = 0; i < probe->n; i++) {
        if (tf_table_word(probe->table, column, probe->point[i].element, word, NULL) != TF_OK ||
            (probe->table->column[column].numeric &&
             (tf_field_parse(tf_span_of(word), '.', &value) >= TF_FIELD_LIMIT ||
              value > floor(value) || fabs(value) > 0x1p64 ||
              (isnan(value) && ++missing == REACH / 4 && i < 2 * missing) || strchr(word, ','))))
            return false;
        key[i] = UINT64_C(0xcbf29ce484222325);
        for (const char *at = word; *at; at++)
            key[i] = (key[i] ^ (uint64_t)(strlen(word) > 2 ? tolower((unsigned char)*at) : *at)) *
                     UINT64_C(0x100000001b3);
    }
    return probe->n > 0;
}

/* If the key does not matter, a point is no nearer in y to the last one with its key than to its
 * neighbour, and is three times nearer in at most a fifth of the cases. This asks for twice that
 * share, and four standard deviations above it. */
static bool is_beyond_chance(size_t hits, size_t trials)
{
    const double n = (double)trials;

    return trials >= FEWEST && (double)hits >= fmax(0.4 * n, 0.2 * n + 4 * sqrt(0.16 * n));
}

/* Whether most changes of the key come between runs whose levels are five of their spreads apart.
 */
static bool has_steps(const tf_probe *probe, const uint64_t *key)
{
    double mean = 0, spread = NAN;
    size_t nchanges = 0, nsteps = 0;

    for (size_t start = 0, end; start < probe->n; start = end) {
        const size_t part = probe->point[start].part;
        const bool changes = start > 0 && probe->point[start - 1].part == part;
        double sum = 0, squares = 0;

        for (end = start;
             end < probe->n && key[end] == key[start] && probe->point[end].part == part; end++) {
            sum += probe->y[end] - probe->y[start];
            squares += pow(probe->y[end] - probe->y[start], 2);
        }

        const double n = (double)(end - start), level = probe->y[start] + sum / n;
        const double own = n < FEWEST ? NAN : sqrt(squares / n - pow(sum / n, 2));
        nchanges += changes;
        nsteps += changes && fabs(level - mean) > 5 * own && fabs(level - mean) > 5 * spread;
        mean = level;
        spread = own;
    }
    return nsteps > 0 && 2 * nsteps >= nchanges;
}

tf_probe_key tf_probe_as_key(const tf_probe *probe, int column)
{
    const struct tf_probe_point *p = probe->point;
    uint64_t key[TF_PROBE_SIZE], second = 0;
    tf_probe_key found = {.discrete = read_keys(probe, column, key), .nvalues = 1};
    size_t jumps = 0, ties = 0, leader = 0, lead = 1;

    if (!found.discrete)
        return found;
    for (size_t i = 1; i < probe->n; i++) {
        if (key[i] != key[0] && key[i] != second && found.nvalues < 3) {
            found.nvalues++;
            second = key[i];
        }
        leader = lead == 0 ? i : leader; /* the majority vote of Boyer and Moore */
        lead = key[i] == key[leader] ? lead + 1 : lead - 1;

        size_t last = i - 1;
        while (last > 0 && key[last] != key[i] && i - last < REACH)
            last--;
        if (last == i - 1 || key[last] != key[i] || p[last].part != p[i].part)
            continue;
        found.nchanges++;
        jumps += fabs(p[i].y - p[i - 1].y) > 3 * fabs(p[i].y - p[last].y);
        ties += p[i].x == p[i - 1].x && p[i].x != p[last].x;
    }
    found.separates = is_beyond_chance(jumps, found.nchanges);
    found.steps = has_steps(probe, key);
    found.repeats = is_beyond_chance(ties, found.nchanges);
    tf_table_word(probe->table, column, p[leader].element, found.usual.text, NULL);
    return found;
}
