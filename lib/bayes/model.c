#include "bayes/model.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"

/* The spacing at a step is the least mean of this many steps in a row that hold it or lie beside
 * it. A gap then does not change its neighbours' spacing, while a night's few exposures count as
 * one visit. */
enum { SPACING_STEPS = 8 };

/* Neighbours in a fold come from different cycles, and a real feature shows in all of them. So a
 * spacing there holds a point from half of the cycles, but a cycle has at least this many. */
#define FOLD_SPACINGS 200.0

/* A step is a gap if it is longer than this many spacings, and the trend is always continued that
 * far.  */
#define GAP_SPACINGS 4.0

/* Across a long gap the level gains this many times the data's variance, so that in the middle,
 * with both ends known, it is as uncertain as the data are spread. */
#define GAP_SPREADS 4.0

/* A step is too long for the noise to be correlated across it above this many times the shorter of
 * the steps beside it: halfway to one missing point. */
#define LINKED_STEPS 1.5

/* The correlation length of the line process, in spacings: a spectrograph's lines are a few pixels
 * wide. */
#define LINE_SPACINGS 5.0

/* The starting variances in one spacing, over the noise's. They are rough, because the estimation
 * removes freedom that is not needed more surely than it finds freedom that is. */
#define START_LEVEL 0.3
#define START_RATIO 0.25 /* of the variance of each derivative to that of the one below */
#define START_LINES 0.3

/* The estimated variances are uncertain and on the low side, and more so when correlated noise
 * hides fine structure. The band's are WIDENING + WIDENING_CORRELATED r^2 times as large, where r
 * is the correlation of neighbours. With SHIFT_WEIGHT in posterior.c these were set so that a 95%
 * band holds real spectra and light curves about that often, at sharp features too. */
#define WIDENING 1.5
#define WIDENING_CORRELATED 2.7

/* A diffuse prior has this many times the variance that is seen nearby, and so under 1e-4 of a
 * point's weight. */
#define DIFFUSE 1e4
#define DIFFUSE_CENTRED 300.0 /* see tf_start_prior */

/* A point says nothing if its error is this many times the spread of the data. */
#define UNINFORMATIVE 100.0

/* Where the noise's variance is more than this many times the data's, the signal starts from that.
 */
#define NOISIEST_START 4.0

/* The spread of a logarithm of few counts is mostly noise, which would let the rate run wild in
 * gaps. */
#define COUNTS_SPREAD 1.0

/* The 5% and 95% quantiles of a normal distribution are this many standard deviations apart. */
#define CENTRAL_RANGE 3.29

static void merge_ties(const tf_sample *sample, tf_bayes_model *model)
{
    for (size_t i = 0, segment = 1; i < sample->n;) {
        tf_node *node = &model->node[model->n++];
        const size_t first = i;
        double weight = 0, sum = 0;

        for (; i < sample->n && sample->t[i] == sample->t[first]; i++) {
            weight += sample->w[i];
            sum += sample->w[i] * (sample->y[i] - sample->y[first]);
        }
        node->t = sample->t[first];
        node->band_scale = 1;
        node->y = sample->y[first] + sum / weight;
        node->sigma = tf_built_sigma(sample) / sqrt(weight);
        node->broken = sample->period == 0 && i == sample->segments[segment].first;
        node->segment = (uint32_t)segment - 1;
        segment += node->broken;
    }
}

/* Sets the model's spread, and gives the median of y. */
static bool measure_spread(tf_bayes_model *model, double *median)
{
    /* Taking nodes in pairs from both ends makes the choice the same for reversed data. */
    const size_t stride = model->n / TF_SCATTER_POINTS + 1;
    double *values = tf_array_new(model->n / stride + 2, sizeof *values), weight = 0;
    size_t count = 0;

    if (!values)
        return false;
    for (size_t i = 0; 2 * i < model->n; i += stride) {
        values[count++] = model->node[i].y;
        if (2 * i + 1 < model->n)
            values[count++] = model->node[model->n - 1 - i].y;
    }
    for (size_t i = 0; i < model->n; i++)
        weight += 1 / (model->node[i].sigma * model->node[i].sigma);

    const double low = tf_order_select(count, values, count / 20);
    const double range = (tf_order_select(count, values, count - 1 - count / 20) - low);
    model->spread = fmax(pow(range / CENTRAL_RANGE, 2), (double)model->n / weight);
    *median = tf_order_median(count, values);
    free(values);
    return true;
}

/* Some pipelines mark bad pixels only by enormous errors. A run of them is a gap. The nodes at the
 * ends of a segment stay, since the fit must reach them, but with an error of a harmless size. */
static bool drop_uninformative(tf_bayes_model *model)
{
    double median;
    size_t kept = 0;

    if (!measure_spread(model, &median))
        return false;

    const double limit = UNINFORMATIVE * sqrt(model->spread);
    bool first = true;
    for (size_t i = 0; i < model->n; i++) {
        tf_node node = model->node[i];
        const bool useless = node.sigma > limit && fabs(node.y - median) < 3 * node.sigma;

        if (useless) {
            node.y = median + (node.y - median) * limit / node.sigma;
            node.sigma = limit;
        }
        if (!useless || first || node.broken || i + 1 == model->n)
            model->node[kept++] = node;
        first = node.broken;
    }
    model->n = kept;
    return true;
}

static double spacing_at(const tf_bayes_model *model, size_t i)
{
    const size_t steps = model->n > SPACING_STEPS ? SPACING_STEPS : model->n - 1;
    double least = INFINITY;

    for (size_t first = i > steps ? i - steps : 0; first <= i + 1 && first + steps < model->n;
         first++) {
        const double length = model->node[first + steps].t - model->node[first].t;
        least = length < least ? length : least;
    }
    return steps > 0 ? least / (double)steps : 1;
}

static bool is_linked(const tf_bayes_model *model, size_t i)
{
    const double before = i > 0 ? tf_step_length(model, i - 1) : INFINITY;
    const double after = i + 2 < model->n ? tf_step_length(model, i + 1) : INFINITY;

    return i + 1 < model->n && !model->node[i].broken &&
           tf_step_length(model, i) < LINKED_STEPS * (before < after ? before : after);
}

static void describe_steps(const tf_sample *sample, tf_bayes_model *model)
{
    const bool resampled =
        sample->period == 0 && sample->n == sample->distinct && tf_sample_is_regular(sample);

    model->crowding = fmax(fmin(sample->cycles / 2, (double)model->n / FOLD_SPACINGS), 1);
    for (size_t i = 0; i < model->n; i++) {
        tf_node *node = &model->node[i];

        node->spacing =
            model->crowding > 1 ? model->crowding / (double)model->n : spacing_at(model, i);
        node->linked = resampled && is_linked(model, i);
        node->span = node->broken ? 0 : tf_step_length(model, i);
        node->decay = node->broken ? 0 : tf_step_decay(model, i, 1);
    }
}

bool tf_bayes_model_build(const tf_sample *sample, tf_bayes_model *model)
{
    tf_bayes_model_free(model);
    model->node = tf_array_new(sample->distinct, sizeof *model->node);
    model->segment = tf_array_new(sample->nsegments, sizeof *model->segment);
    if (!model->node || !model->segment)
        return false;
    for (size_t j = 0; j < sample->nsegments; j++)
        model->segment[j].from = sample->segments[j].from;
    merge_ties(sample, model);
    if (sample->errors_known && !drop_uninformative(model))
        return false;
    describe_steps(sample, model);
    model->noise = (tf_noise_shape){.white = 1};
    model->counts = sample->poisson;
    model->laps = sample->period != 0;
    return true;
}

double tf_variance_near(const tf_bayes_model *model, size_t i)
{
    const size_t first = i > 1 ? i - 2 : 0, end = i + 4 < model->n ? i + 4 : model->n;
    double weight = 0;

    for (size_t j = first; j < end; j++)
        weight += 1 / (model->node[j].sigma * model->node[j].sigma);
    return (double)(end - first) / weight;
}

bool tf_bayes_model_start(tf_bayes_model *model)
{
    double before = NAN, median;

    if (!measure_spread(model, &median))
        return false;
    if (model->counts)
        model->spread = fmin(model->spread, COUNTS_SPREAD);
    for (size_t i = 0; i < model->n; i++) {
        tf_node *node = &model->node[i];
        const double variance =
            fmin(tf_variance_near(model, i) / model->crowding, NOISIEST_START * model->spread);

        node->amplitude = sqrt(START_LINES * (i > 0 ? (before + variance) / 2 : variance));
        node->rate[0] = START_LEVEL * variance / node->spacing;
        for (int k = 1; k < TF_DEGREES; k++)
            node->rate[k] = node->rate[k - 1] * START_RATIO / (node->spacing * node->spacing);
        if (tf_step_is_gap(model, i))
            node->span = tf_gap_span(model, i, node->rate);
        before = variance;
    }
    return true;
}

double tf_widening(const tf_noise_shape *noise)
{
    const double correlation = fmax(noise->correlation[0], 0);

    return WIDENING + WIDENING_CORRELATED * correlation * correlation;
}

void tf_bayes_model_widen(tf_bayes_model *model)
{
    const double factor = model->widening;

    for (size_t i = 0; i < model->n; i++) {
        for (int k = 0; k < TF_DEGREES; k++)
            model->node[i].rate[k] *= factor;
        model->node[i].amplitude *= sqrt(factor);
    }
    model->widened = true;
}

size_t tf_node_at(const tf_bayes_model *model, double t)
{
    const size_t count = tf_order_count(model->n, &model->node->t, sizeof *model->node, t, true);

    return count - (count > 0);
}

/* The distance over which the trend is always continued in step i. The steps beside it count too,
 * since the spacing of a few points between two gaps is that of the gaps. */
static double least_span(const tf_bayes_model *model, size_t i)
{
    const double before = i > 0 ? tf_step_length(model, i - 1) : 0;
    const double after = i + 2 < model->n ? tf_step_length(model, i + 1) : 0;
    const double beside = model->crowding > 1 ? INFINITY : before > after ? before : after;

    return GAP_SPACINGS *
           (beside > 0 && beside < model->node[i].spacing ? beside : model->node[i].spacing);
}

bool tf_step_is_gap(const tf_bayes_model *model, size_t i)
{
    return !model->node[i].broken && tf_step_length(model, i) > least_span(model, i);
}

/* The variance that Brownian motion in derivative k gives the level over a distance h is its rate
 * times h^(2k + 1) over this. */
static const double wander_divisor[TF_DEGREES] = {1, 3, 20};

double tf_gap_span(const tf_bayes_model *model, size_t i, const double rate[TF_DEGREES])
{
    double span = tf_step_length(model, i);

    for (int k = 0; k < TF_DEGREES; k++)
        span = fmin(span, pow(model->spread * wander_divisor[k] / rate[k], 1.0 / (2 * k + 1)));
    return fmax(span, least_span(model, i));
}

double tf_gap_variance(const tf_bayes_model *model, size_t i)
{
    return GAP_SPREADS * model->spread * (1 - model->node[i].span / tf_step_length(model, i));
}

double tf_step_span(const tf_bayes_model *model, size_t i, double fraction)
{
    const double span = model->node[i].span, shrinkage = tf_step_length(model, i) / span;
    const double z = 2 * fraction - 1;

    return shrinkage == 1 ? span * fraction
                          : span / 2 * (1 + z / (shrinkage * (1 - fabs(z)) + fabs(z)));
}

double tf_step_decay(const tf_bayes_model *model, size_t i, double fraction)
{
    return exp(-fraction * tf_step_length(model, i) / (LINE_SPACINGS * model->node[i].spacing));
}

double tf_variance_beyond(const tf_bayes_model *model, size_t i, int side, double distance)
{
    const tf_node *node = &model->node[i];
    const bool alone = side > 0 ? i == 0 || node[-1].broken : node->broken;

    /* Two independent values of the signal differ by twice its variance. */
    const double limit = 2 * model->spread;
    if (alone)
        return limit * -expm1(-distance / node->spacing);

    const tf_node *inner = side > 0 ? node - 1 : node;
    double sum =
        2 * node->amplitude * node->amplitude * -expm1(-distance / (LINE_SPACINGS * node->spacing));
    for (int k = 0; k < TF_DEGREES; k++)
        sum += inner->rate[k] * pow(distance, 2 * k + 1) / wander_divisor[k];
    return fmin(sum, limit);
}

/* The last of the nodes from i on that settle the three states, and their mean step. */
static size_t settling_nodes(const tf_bayes_model *model, size_t i, double *length)
{
    size_t last = i;
    double sum = 0;

    while (last < i + TF_DEGREES && last + 1 < model->n && !model->node[last].broken)
        sum += model->node[last++].span;
    *length = fmax(last > i ? sum / (double)(last - i) : 0, model->node[i].spacing);
    return last;
}

/* Each derivative may move the level by that much in the length, or be far above its own change in
 * the first step, which matters where the spacing is much longer than that step. */
static void spread_over_states(const tf_node *first, double factor, double level, double length,
                               double variance[TF_DEGREES])
{
    for (int k = 0; k < TF_DEGREES; k++)
        variance[k] = factor * (level / pow(length, 2 * k) + first->rate[k] * first->span);
}

void tf_diffuse_prior(const tf_bayes_model *model, size_t i, double centre,
                      double variance[TF_DEGREES])
{
    double seen = 0, length;
    const size_t last = settling_nodes(model, i, &length);

    for (const tf_node *node = model->node + i; node <= model->node + last; node++)
        seen += node->sigma * node->sigma + (node->y - centre) * (node->y - centre);
    spread_over_states(&model->node[i], DIFFUSE, seen, length, variance);
}

/* Between the first nodes the smoother's variance loses twice as many digits as the prior's exceeds
 * it by, though its mean does not. So the band's prior is centred on the fit, and need then be wide
 * only against the fit's uncertainty, not against the signal. */
void tf_start_prior(const tf_bayes_model *model, size_t i, double mean[TF_DEGREES],
                    double variance[TF_DEGREES])
{
    if (!model->widened || !tf_node_starts_segment(model, i)) {
        mean[0] = model->node[i].y;
        mean[1] = mean[2] = 0;
        tf_diffuse_prior(model, i, mean[0], variance);
        return;
    }

    double length, noise = 1, wander = 0;
    const size_t last = settling_nodes(model, i, &length);
    for (const tf_node *node = model->node + i; node <= model->node + last; node++) {
        noise *= pow(node->sigma, 2.0 / (double)(last - i + 1));
        wander += node->amplitude * node->amplitude;
        for (int k = 0; k < TF_DEGREES && node < model->node + last; k++)
            wander += node->rate[k] * pow(node->span, 2 * k + 1) + (k == 0 ? node->jump : 0);
    }
    memcpy(mean, model->segment[model->node[i].segment].start, TF_DEGREES * sizeof *mean);
    spread_over_states(&model->node[i], DIFFUSE_CENTRED, noise + wander, length, variance);
}

bool tf_bayes_model_copy(const tf_bayes_model *from, tf_bayes_model *to)
{
    const size_t nsegments = from->node[from->n - 1].segment + (size_t)1;

    *to = *from;
    to->node = tf_array_new(from->n, sizeof *to->node);
    to->segment = tf_array_new(nsegments, sizeof *to->segment);
    if (!to->node || !to->segment)
        return false;
    memcpy(to->node, from->node, from->n * sizeof *to->node);
    memcpy(to->segment, from->segment, nsegments * sizeof *to->segment);
    return true;
}

void tf_bayes_model_free(tf_bayes_model *model)
{
    free(model->node);
    free(model->segment);
    *model = (tf_bayes_model){0};
}
