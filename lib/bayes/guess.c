#include "bayes/guess.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"
#include "model/scatter.h"

/* The scatter at lag 1 is at least this part of the noise, however that is correlated within the
 * model. */
#define LEAST_SCATTER 0.35

/* Errors are taken to be wrong, and only their ratios are used, if the noise is less than this part
 * of them. That leaves a margin for real noise that is correlated beyond the model's reach. */
#define TRUSTED_PART 0.85

/* Trusted errors may be raised by the first factor for noise of any kind, and otherwise to the
 * second times the finest scatter, which is what noise with a correlation of 0.3 needs. */
#define FREE_EXCESS 1.55
#define FINEST_EXCESS 1.45

/* Without errors, the noise may fall to this part of the scatter at lag 1, which can be signal. */
#define LEAST_PART 0.3

/* Noise of any correlation is at least this rough, so data that are smoother have none, and their
 * roughness says nothing of its level. */
#define LEAST_ROUGHNESS 0.2

/* Windows, in blocks on each side, and the ratio of scatters that counts as a clear difference in
 * each. The ratios are about three standard errors of the window's median; errors that are given
 * are the harder to overrule. */
enum { WIDE = 8, NARROW = 1 };
#define WIDE_RATIO 1.25
#define WIDE_RATIO_TRUSTED 1.4
#define NARROW_RATIO 2.0

/* The scatter at lag 3 holds all of the noise, and some signal. The signal's variance is
 * taken to grow threefold from there to lag 6, and the noise's does not grow at all. */
static double scatter_of_noise(const tf_sample *sample, double at_1, double at_3)
{
    const double at_6 = tf_scatter_at_lag(sample, 6);
    const double rest = at_3 * at_3 - fmax(at_6 * at_6 - at_3 * at_3, 0) / 2;

    return fmin(sqrt(fmax(rest, at_1 * at_1)), at_1 / LEAST_SCATTER);
}

/* The sixth differences of evenly spaced points see only the highest frequencies, where a resolved
 * signal has no power. Their scatter is called the finest here. */
static const double binomial[] = {1, -6, 15, -20, 15, -6, 1};

static double finest_scatter(const tf_sample *sample)
{
    const size_t stride = sample->n / TF_SCATTER_POINTS + 1;
    size_t count = 0;

    for (size_t i = 0; i + 6 < sample->n; i += stride) {
        double sum = 0, variance = 0;
        for (size_t j = 0; j <= 6; j++) {
            sum += binomial[j] * sample->y[i + j];
            variance += binomial[j] * binomial[j] / sample->w[i + j];
        }
        sample->scratch.at[count++] = sum / sqrt(variance);
    }
    return tf_scatter_of(count, sample->scratch.at);
}

/* 0 for a ratio that is less than `clear`, rising to 1 for one well above it. */
static double clearness(double ratio, double clear)
{
    return ratio > clear ? fmin(3 * (log(ratio) / log(clear) - 1), 1) : 0;
}

tf_noise_guess tf_noise_guess_whole(const tf_sample *sample, bool white)
{
    /* A robust scatter of n points is good to about 1 / sqrt(n). */
    const double margin = 1 + 3 / sqrt((double)sample->n), stated = tf_sample_stated_sigma(sample);
    const double at_1 = fmax(sample->noise, sample->scatter);
    const double at_3 = tf_scatter_at_lag(sample, 3);
    const bool regular = at_3 > 0 && tf_sample_is_regular(sample);
    const double noise = regular ? scatter_of_noise(sample, at_1, at_3) : at_1;

    if (white) {
        const double finest = fmax(finest_scatter(sample), 0.01 * sample->noise);
        const double least =
            sample->errors_known ? fmin(stated, margin * finest) : LEAST_PART * finest;
        const double start = sample->errors_known && finest > least ? least : finest;

        return (tf_noise_guess){start, least, margin * finest, true};
    }

    /* Data without any scatter are a model, whose errors mean what they say. */
    const double bound = sample->scatter < sample->noise
                             ? INFINITY
                             : margin * fmin(fmax(at_3, at_1), at_1 / LEAST_SCATTER);
    if (!sample->errors_known || bound < TRUSTED_PART * stated)
        return (tf_noise_guess){noise, LEAST_PART * at_1, INFINITY, false};

    /* Between irregular times the scatter may well be signal. */
    const double excess = pow(noise / stated, clearness(noise / stated, margin * margin)),
                 least = fmin(stated, bound);
    if (!regular)
        return (tf_noise_guess){stated * sqrt(excess), least, INFINITY, true};

    /* Crowded lines look like large, correlated noise, but for the finest scatter. */
    const double most = fmax(FREE_EXCESS * stated, FINEST_EXCESS * margin * finest_scatter(sample));
    return (tf_noise_guess){fmin(stated * excess, most), least, most, true};
}

/* The distance of node i from the line through its neighbours, over its error. */
static double second_difference(const tf_node *node)
{
    const tf_node *a = node - 1, *c = node + 1;
    const double part = (node->t - a->t) / (c->t - a->t), rest = 1 - part;

    return fabs(rest * (node->y - a->y) + part * (node->y - c->y)) /
           sqrt(node->sigma * node->sigma + rest * rest * a->sigma * a->sigma +
                part * part * c->sigma * c->sigma);
}

static double sixth_difference(const tf_node *node)
{
    double sum = 0, variance = 0;

    for (int j = 0; j <= 6; j++) {
        sum += binomial[j] * node[j - 3].y;
        variance += binomial[j] * binomial[j] * node[j - 3].sigma * node[j - 3].sigma;
    }
    return fabs(sum) / sqrt(variance);
}

/* The scatter of nodes first to end - 1 over their sigma, with as little of the signal in it as can
 * be; 0 if there are too few. */
static double roughness(const tf_bayes_model *model, size_t first, size_t end)
{
    double second[TF_BLOCK_ROWS], sixth[TF_BLOCK_ROWS];
    size_t count = 0, even = 0;

    for (size_t i = first > 0 ? first : 1; i < end && i + 1 < model->n; i++) {
        second[count++] = second_difference(&model->node[i]);
        if (i >= 3 && i + 3 < model->n && model->node[i].linked)
            sixth[even++] = sixth_difference(&model->node[i]);
    }
    if (count == 0)
        return 0;
    return fmin(tf_order_median(count, second),
                2 * even > count ? FINEST_EXCESS * tf_order_median(even, sixth) : INFINITY) /
           TF_MEDIAN_DEVIATION;
}

static double median_near(size_t n, const double *values, size_t i, size_t reach)
{
    const size_t first = i > reach ? i - reach : 0, end = i + reach < n ? i + reach + 1 : n;
    double window[2 * WIDE + 1];

    memcpy(window, values + first, (end - first) * sizeof *window);
    return tf_order_median(end - first, window);
}

bool tf_noise_guess_levels(const tf_bayes_model *model, tf_noise_guess guess, tf_noise *noise)
{
    const size_t nblocks = noise->nblocks;
    const bool trusted = guess.trusted;
    tf_noise_block *block = noise->block;
    double *own = tf_array_new(nblocks, 2 * sizeof *own);

    if (!own)
        return false;

    double *level = own + nblocks;
    noise->least = pow(guess.least / guess.start, 2);
    noise->most = pow(guess.most / guess.start, 2);
    for (size_t b = 0; b < nblocks; b++)
        level[b] = own[b] =
            roughness(model, block[b].first, b + 1 < nblocks ? block[b + 1].first : model->n);

    const double overall = fmax(tf_order_median(nblocks, level), trusted ? 1 : LEAST_ROUGHNESS);
    for (size_t b = 0; b < nblocks; b++) {
        const double wide = median_near(nblocks, own, b, WIDE) / overall;
        const double clear = trusted ? WIDE_RATIO_TRUSTED : WIDE_RATIO;
        double narrow = wide;

        /* A burst of noise may end anywhere in a block, so the blocks beside it count too. */
        for (size_t j = b > 0 ? b - 1 : 0; j <= b + 1 && j < nblocks; j++)
            narrow = fmax(narrow, median_near(nblocks, own, j, NARROW) / overall);

        const double steady = pow(wide, clearness(trusted ? wide : fmax(wide, 1 / wide), clear));
        const double burst = clearness(narrow / fmin(steady, 1), NARROW_RATIO);
        level[b] = wide > 0 ? pow(steady * pow(narrow / steady, burst), 2) : 1;
        noise->least = trusted ? noise->least : fmin(noise->least, level[b] / 4);
    }
    for (size_t b = 0; b < nblocks; b++) {
        block[b].level = fmax(level[b], noise->least);
        block[b].most = fmax(noise->most, 2 * level[b]);
    }
    free(own);
    return true;
}
