#include "continuum/doubts.h"

#include <math.h>
#include <stdio.h>

#include "base/error.h"
#include "base/string/append.h"
#include "base/string/word_list.h"

/* The trend is probably wrong if the rms of its error is so many times a point's and this part of
 * its height too, or if at one place it is `peak` times as much. For a spectrum, and a light curve.
 */
static const struct {
    double sigmas, height, peak;
} limits[] = {{0.7, 0.013, 4}, {1.3, 0, 6}};

/* The stretch that is named goes down to this part of the way from the least error to the greatest.
 */
#define DOUBT_EXTENT 0.15

/* Lines leave many points at the continuum, so their mean depth is less than this many times the
 * scatter of the depths: 1.05 for a K giant. Slow noise that is taken for lines gives 1.3 to 2. */
#define UNTOUCHED 1.2

static tf_error *next_warning(tf_result *result)
{
    return result->nwarnings < TF_MAX_WARNINGS ? &result->warnings[result->nwarnings++] : NULL;
}

/* Where points are left out, the trend is in doubt if it leaves its range elsewhere by more than
 * half that range and three times the noise. */
static void check_swings(const tf_continuum_points *p, tf_result *result)
{
    const tf_data *data = p->data;
    double low = INFINITY, high = -INFINITY, weight = 0;

    for (size_t i = 0; i < p->n; i++) {
        low = fmin(low, result->fit[p->row[i]]);
        high = fmax(high, result->fit[p->row[i]]);
        weight += (data->w ? data->w[p->row[i]] : 1) / (double)p->n;
    }

    const double margin = (high - low) / 2 + 3 * result->scatter / sqrt(weight);
    for (size_t row = 0; row < data->n; row++) {
        const double x = data->x[row], fit = result->fit[row];

        if (tf_points_is_left_out(p, row) && x > p->x[0] && x < p->x[p->n - 1] &&
            (fit < low - margin || fit > high + margin)) {
            tf_error_write(next_warning(result),
                           "the trend swings widely near x = %.8g, where no points are fitted; "
                           "make it smoother with df or length, or set degree=1",
                           x);
            return;
        }
    }
}

void tf_doubts_of_points(const tf_continuum_points *p, tf_result *result)
{
    if (p->nzeros > 0)
        tf_error_write(next_warning(result),
                       "%zu points in runs of exact zeros are taken for filler, and masked; to "
                       "keep them, name their range in exclude",
                       p->nzeros);
    if (p->nshort > 0)
        tf_error_write(next_warning(result),
                       "%zu points are masked, as their segments are too short to fit; raise gap, "
                       "remove breaks, or lower degree",
                       p->nshort);
    if (p->all_short)
        tf_error_write(next_warning(result),
                       "every segment is too short to tell features from trend; lower degree, or "
                       "raise gap if it is set");
    check_swings(p, result);
}

static void describe(const tf_continuum_model *m, const tf_continuum_points *p, tf_result *result)
{
    double below = 0, above = 0;
    size_t jumps = 0;

    for (size_t i = 0; i < m->bins.n; i++) {
        const double *own = m->fit.bin[i];

        below += own[TF_BELOW] > 0.5 ? (double)m->bins.bin[i].count : 0;
        above += own[TF_ABOVE] > 0.5 ? (double)m->bins.bin[i].count : 0;
        jumps += own[TF_JUMP] > 0;
    }

    const tf_continuum_features found = below > 5 * above   ? TF_FEATURES_ABSORPTION
                                        : above > 5 * below ? TF_FEATURES_EMISSION
                                                            : TF_FEATURES_BOTH;
    tf_error_write(
        &result->reason, "kind=%s%s features=%s rotation=%.6g; %zu %s",
        tf_word_at(TF_KIND_WORDS, p->kind).text,
        p->options->kind == TF_CONTINUUM_AUTO ? " (a guess)" : "",
        tf_word_at(TF_FEATURES_WORDS, (int)(p->options->features ? p->options->features : found))
            .text,
        ldexp(m->fit.period, m->units.t_exponent), jumps, jumps == 1 ? "jump" : "jumps");
    if (p->options->known)
        tf_append(result->reason.text, sizeof result->reason.text, "; shared by %d echelle orders",
                  p->options->known->orders);
}

static double point_sigma(const tf_continuum_model *m, size_t i)
{
    const tf_bin *bin = &m->bins.bin[i];

    return m->fit.bin[i][TF_NOISE] * fmax(bin->sigma * sqrt((double)bin->count),
                                          sqrt(m->bins.variance / m->bins.constants->tau));
}

/* The bin where the trend is least sure, or the number of bins if it is sure enough as a whole. */
static size_t worst_bin(const tf_continuum_model *m, const tf_continuum_points *p)
{
    const int kind = p->kind == TF_CONTINUUM_LIGHT_CURVE;
    const double zero = tf_sample_working_y(&m->units, 0);
    double most = 0, squares = 0, count = 0;
    size_t worst = 0;

    for (size_t i = 0; i < m->bins.n; i++) {
        const double height =
            p->options->magnitudes ? 1 / fabs(m->units.y_unit) : fabs(m->fit.bin[i][TF_FIT] - zero);
        const double doubt = m->error[i] / fmax(limits[kind].sigmas * point_sigma(m, i),
                                                limits[kind].height * height);

        squares += (double)m->bins.bin[i].count * doubt * doubt;
        count += (double)m->bins.bin[i].count;
        if (m->bins.bin[i].count > 0 && doubt > most) {
            most = doubt;
            worst = i;
        }
    }
    return squares > count || most > limits[kind].peak ? worst : m->bins.n;
}

/* Whether the trend runs along one side of the data, and few of them reach it. */
static bool is_envelope(const tf_continuum_model *m)
{
    double count = 0, sum = 0, squares = 0;

    for (size_t i = 0; i < m->bins.n; i++) {
        const tf_bin *bin = &m->bins.bin[i];
        const double points = (double)bin->count, depth = bin->y - m->fit.bin[i][TF_FIT];

        if (bin->count == 0)
            continue;
        count += points;
        sum += points * depth;
        squares += points * (depth * depth + (points - 1) * bin->sigma * bin->sigma);
    }
    return sum * sum > UNTOUCHED * UNTOUCHED * (count * squares - sum * sum);
}

void tf_doubts_of_model(const tf_continuum_model *m, const tf_continuum_points *p,
                        tf_result *result)
{
    const tf_bin *bin = m->bins.bin;
    const double unit = ldexp(1, m->units.t_exponent);
    const size_t worst = worst_bin(m, p);
    size_t first = worst, last = worst;

    describe(m, p, result);
    if (worst == m->bins.n && !p->options->known && is_envelope(m))
        tf_error_write(next_warning(result),
                       "few points reach the trend, which runs along one side of the data; if they "
                       "hold correlated noise and not crowded features, set niterate=0 and length");
    if (worst == m->bins.n)
        return;

    double level = m->error[worst];
    for (size_t i = 0; i < m->bins.n; i++)
        level = fmin(level, m->error[i]);
    level += DOUBT_EXTENT * (m->error[worst] - level);
    while (first > 0 && m->error[first] > level)
        first--;
    while (last + 1 < m->bins.n && m->error[last] > level)
        last++;

    /* The ends of the range lie between points, so that rounding them loses none. */
    const double low = unit * (first > 0 ? bin[first - 1].end : bin[0].t - m->bins.step);
    const double high =
        unit * fmin(bin[last].end, bin[last].t + m->bins.step * (double)bin[last].count);
    const int digits =
        (int)fmin(fmax(log10(fmax(fabs(low), fabs(high)) / (unit * m->bins.step)), 0) + 3, 17);
    char cure[64] = "echelle-";
    if (!p->options->known)
        snprintf(cure, sizeof cure, "length=%.2g, or breaks at an edge",
                 fmax((high - low) / 4, 8 * unit * m->bins.step));
    tf_error_write(next_warning(result),
                   "the trend may be off by %.1f sigma near x = %.*g; check the plot. If the data "
                   "there are a feature, set exclude=%.*g:%.*g, or name its side with features; if "
                   "they are trend, set %s%s%s",
                   m->error[worst] / point_sigma(m, worst), digits, unit * bin[worst].t, digits,
                   low, digits, high, cure,
                   m->fit.period > 0 ? ". If features repeat with the trend, set rotation=0" : "",
                   p->options->kind == TF_CONTINUUM_AUTO ? ". Set kind too, as it is a guess" : "");
}
