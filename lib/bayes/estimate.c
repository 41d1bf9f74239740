#include "bayes/estimate.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/order.h"
#include "bayes/counts.h"
#include "bayes/guess.h"
#include "bayes/lane_set.h"
#include "bayes/noise.h"
#include "bayes/smoother.h"

/* The schedule. Its values are rounded from a search for the least error on about 30 real and made
 * signals with white noise. The minimum is broad. */
#define ROUNDS 40

/* The narrow window shrinks from round to round, so broad structure is settled before fine. */
#define FIRST_NEAR_WIDTH 28.0
#define LAST_NEAR_WIDTH 4.5
#define FAR_WIDTH 27.0

/* Every variance is multiplied by exp(-pressure) in a round. That is a prior which prefers a
 * quiet signal: what the data do not keep up dies away. It grows as the window shrinks, and so
 * keeps the narrow window from following the noise. */
#define FIRST_PRESSURE (-0.1)
#define LAST_PRESSURE 0.35
#define LINE_RELIEF 0.035 /* the lines' pressure is less by this */

/* Correlated noise has little power at high frequencies, so a feature's rough parts count against
 * it there, and fewer survive. The pressure is lowered by this times the square of the correlation.
 */
#define CORRELATED_RELIEF 0.3

/* Jumps, and changes in the noise, wait until the signal has its rough shape. */
#define JUMP_THRESHOLD 11.0 /* noise exceeds it at one step in a thousand */
#define JUMP_START 0.05
#define FIRST_JUMP_ROUND 5
#define FIRST_NOISE_ROUND 12

/* A long series has more chances to show a false feature, and its fit averages more points, so that
 * what is left of unneeded freedom matters more. Beyond this many nodes the pressure and the
 * threshold for jumps rise with the logarithm of the length. */
#define LONG_SERIES 4000.0
#define LONG_PRESSURE 0.025

/* In a fold, each Brownian motion alone is left free enough to follow this many radians of a wave
 * in a cycle. A filter then forgets its start by about e^-3 in each cycle. */
#define LEAST_RADIANS 5.0

typedef struct {
    tf_bayes_model *model;
    tf_lane_set lanes;
    tf_noise noise;
    tf_bayes_choices choices;
    bool mirrored;
    tf_count *counts; /* NULL unless the data are counts */
    size_t *gaps, ngaps;
} estimation;

/* The lanes, and the blocks in which the noise has one level, are not quite the same from both
 * ends. So the series is always taken from its rougher end, and the direction of x changes nothing.
 */
static bool ends_rougher(const tf_bayes_model *model)
{
    double moment = 0;

    for (size_t i = 0; i + 1 < model->n; i++) {
        const tf_node *node = &model->node[i];
        const double change = fabs(node[1].y - node->y);

        moment += (2 * (double)i + 2 - (double)model->n) * change /
                  (change + node->sigma + node[1].sigma);
    }
    return moment > 0;
}

/* Reverses t. Doing so again restores the model. */
static void mirror(tf_bayes_model *model)
{
    tf_node *node = model->node;

    for (size_t i = 0, j = model->n - 1; i < j; i++, j--) {
        const tf_node kept = node[i];
        node[i] = node[j];
        node[j] = kept;
    }

    /* Each node now holds the step before it, and takes over that of the next. */
    const tf_node first = node[0];
    for (size_t i = 0; i < model->n; i++) {
        tf_node next = i + 1 < model->n ? node[i + 1] : first;

        next.t = -node[i].t;
        next.y = node[i].y;
        next.sigma = node[i].sigma;
        next.amplitude = node[i].amplitude;
        next.segment = node[i].segment;
        node[i] = next;
    }
}

/* Points that share a node show the noise without any model of the signal. */
static void add_ties(const tf_sample *sample, double start, estimation *e)
{
    for (size_t i = 0; i < sample->n; i++) {
        const double t = e->mirrored ? -sample->t[i] : sample->t[i];
        const size_t j = tf_node_at(e->model, t);
        const double deviation = (sample->y[i] - e->model->node[j].y) / start;
        tf_noise_block *block = &e->noise.block[tf_lane_set_block_of(&e->lanes, j)];

        if (e->model->node[j].t == t) {
            block->tied_squares += sample->w[i] * deviation * deviation;
            block->tied_df += i > 0 && sample->t[i] == sample->t[i - 1];
        }
    }
}

static void scale_lanes(estimation *e)
{
    for (size_t b = 0; b < e->noise.nblocks; b++)
        TF_BLOCK(&e->lanes, b, scale) = sqrt(e->noise.block[b].level);
}

static bool start_noise(const tf_sample *sample, tf_noise_guess guess, estimation *e)
{
    tf_noise *noise = &e->noise;

    noise->nblocks = (size_t)e->lanes.count * e->lanes.nblocks;
    noise->block = tf_array_new(noise->nblocks, sizeof *noise->block);
    if (!noise->block)
        return false;
    for (size_t b = 0; b < noise->nblocks; b++)
        noise->block[b] = (tf_noise_block){tf_lane_set_first_node(&e->lanes, b), .level = 1};
    if (sample->poisson)
        return true;
    for (size_t i = 0; i < e->model->n; i++)
        noise->linked += e->model->node[i].linked && !e->choices.white;
    noise->linked /= (double)e->model->n;
    if (sample->n > sample->distinct)
        add_ties(sample, guess.start, e);
    if (!tf_noise_guess_levels(e->model, guess, noise))
        return false;
    scale_lanes(e);
    return true;
}

/* Returns the noise to start from, or 0 if memory ran out. */
static double prepare(const tf_sample *sample, estimation *e)
{
    tf_noise_guess guess = sample->poisson ? (tf_noise_guess){1, 1, 1, true}
                                           : tf_noise_guess_whole(sample, e->choices.white);

    if (!tf_bayes_model_build(sample, e->model))
        return 0;
    e->noise.shape = e->model->noise;

    const double part = tf_noise_share(&e->noise, e->choices.correlation);
    if (e->noise.shared && !guess.trusted && sample->scatter > 0)
        guess.start = sample->scatter / part;
    for (size_t i = 0; i < e->model->n; i++)
        e->model->node[i].sigma *= guess.start / tf_built_sigma(sample);
    e->mirrored = ends_rougher(e->model);
    if (e->mirrored)
        mirror(e->model);
    if (sample->poisson)
        e->counts = tf_counts_start(e->model);
    e->gaps = tf_array_new(e->model->n, sizeof *e->gaps);
    for (size_t i = 0; e->gaps && i < e->model->n; i++)
        if (tf_step_is_gap(e->model, i))
            e->gaps[e->ngaps++] = i;
    return e->gaps && (e->counts || !sample->poisson) && tf_bayes_model_start(e->model) &&
                   tf_lane_set_open(e->model, tf_lanes_widest(e->choices.vectors), &e->lanes) &&
                   start_noise(sample, guess, e)
               ? guess.start
               : 0;
}

static tf_round round_number(int number, size_t n, const tf_noise_shape *noise)
{
    const double part = (double)number / (ROUNDS - 1);
    const double correlated = pow(fmax(noise->correlation[0], 0), 2);
    const double length = log(fmax((double)n / LONG_SERIES, 1));
    const double pressure = FIRST_PRESSURE + part * (LAST_PRESSURE - FIRST_PRESSURE) +
                            LONG_PRESSURE * length - CORRELATED_RELIEF * correlated;
    tf_round round = {*noise,
                      .update = true,
                      .near_width =
                          FIRST_NEAR_WIDTH * pow(LAST_NEAR_WIDTH / FIRST_NEAR_WIDTH, part),
                      .far_width = FAR_WIDTH,
                      .jump_threshold = JUMP_THRESHOLD + 2 * length,
                      .jump_start = number >= FIRST_JUMP_ROUND ? JUMP_START : 0};

    for (int k = 0; k < TF_COMPONENTS; k++)
        round.pressure[k] = exp((k == TF_LINE ? LINE_RELIEF : 0) - pressure);
    return round;
}

static void follow_noise(estimation *e)
{
    for (size_t b = 0; b < e->noise.nblocks; b++) {
        const double *seen = &TF_BLOCK(&e->lanes, b, seen),
                     *wanted = &TF_BLOCK(&e->lanes, b, wanted);
        const int width = e->lanes.kernel->width;

        for (int lag = 0; lag < 3; lag++) {
            e->noise.block[b].seen[lag] = seen[lag * width];
            e->noise.block[b].wanted[lag] = wanted[lag * width];
        }
    }
    tf_noise_update(&e->noise);
    scale_lanes(e);
}

static void follow_counts(estimation *e)
{
    for (size_t i = 0; i < e->model->n; i++) {
        tf_node *node = &e->model->node[i];

        tf_count_follow(&e->counts[i],
                        node->y - node->sigma * node->sigma * TF_ROW(&e->lanes, i, u), node);
        TF_ROW(&e->lanes, i, y) = node->y;
        TF_ROW(&e->lanes, i, sigma) = node->sigma;
    }
}

static void follow_gaps(estimation *e)
{
    for (size_t j = 0; j < e->ngaps; j++) {
        const size_t i = e->gaps[j];
        const double rate[] = {TF_ROW(&e->lanes, i, step.rate[0]),
                               TF_ROW(&e->lanes, i, step.rate[1]),
                               TF_ROW(&e->lanes, i, step.rate[2])};

        TF_ROW(&e->lanes, i, step.span) = e->model->node[i].span = tf_gap_span(e->model, i, rate);
        TF_ROW(&e->lanes, i, step.extra[0]) = tf_gap_variance(e->model, i);
    }
}

static tf_status run_rounds(const tf_team *team, estimation *e, tf_error *err)
{
    const tf_round first = {.noise = e->noise.shape};

    /* The second sweep starts each lane from the end of the one before. */
    tf_lane_set_forward(&e->lanes, &first);
    tf_lane_set_forward(&e->lanes, &first);
    for (int number = 0; number < ROUNDS; number++) {
        tf_round round = round_number(number, e->model->n, &e->noise.shape);

        tf_lane_set_backward(&e->lanes, &round);
        if (e->counts)
            follow_counts(e);
        else if (number >= FIRST_NOISE_ROUND)
            follow_noise(e);
        round.noise = e->noise.shape;
        follow_gaps(e);
        tf_lane_set_forward(&e->lanes, &round);
        if (!tf_team_report(team, (number + 1.0) / ROUNDS))
            return tf_error_set(err, TF_ESTOPPED, "stopped");
    }
    return TF_OK;
}

/* Sets the laps that a filter needs, and keeps the rates high enough for TF_MOST_LAPS to do. */
static void close_fold(estimation *e)
{
    tf_bayes_model *model = e->model;
    double weight = 0, df = 0;

    for (size_t i = 0; i < model->n; i++) {
        weight += 1 / (model->node[i].sigma * model->node[i].sigma);
        df += TF_ROW(&e->lanes, i, evidence.df[2]);
    }
    for (size_t i = 0; i < model->n; i++) {
        double least = 1 / weight;
        for (int k = 0; k < TF_DEGREES; k++) {
            least *= LEAST_RADIANS * LEAST_RADIANS;
            model->node[i].rate[k] = fmax(model->node[i].rate[k], least);
        }
    }

    /* The curvature is the state that is remembered longest. */
    model->laps = (int)fmin(ceil(20 / (df + 1e-9)), TF_MOST_LAPS);
}

/* The level's range and median. */
static bool describe_noise(const tf_noise *noise, double start, tf_noise_found *found)
{
    double *levels = tf_array_new(noise->nblocks, sizeof *levels);

    for (size_t b = 0; levels && b < noise->nblocks; b++)
        levels[b] = start * sqrt(noise->block[b].level);
    if (levels)
        *found = (tf_noise_found){tf_order_select(noise->nblocks, levels, noise->nblocks / 2),
                                  tf_order_select(noise->nblocks, levels, 0),
                                  tf_order_select(noise->nblocks, levels, noise->nblocks - 1)};
    free(levels);
    return levels != NULL;
}

static bool finish(estimation *e, double start, tf_noise_found *found)
{
    tf_bayes_model *model = e->model;

    tf_lane_set_read(&e->lanes, model);
    model->noise = e->noise.shape;
    model->widening = tf_widening(&model->noise);
    if (model->laps > 0)
        close_fold(e);
    tf_lane_set_close(&e->lanes);
    for (size_t j = 0; j < e->ngaps; j++)
        model->node[e->gaps[j]].span = tf_gap_span(model, e->gaps[j], model->node[e->gaps[j]].rate);
    for (int way = 0; e->ngaps > 0 && way < 2; way++) {
        tf_limit_extrapolation(model);
        mirror(model);
    }
    if (e->counts && !tf_counts_settle(e->counts, model))
        return false;
    if (e->mirrored)
        mirror(model);
    return describe_noise(&e->noise, start, found);
}

tf_status tf_bayes_estimate(const tf_sample *sample, const tf_team *team, tf_bayes_choices choices,
                            tf_bayes_model *model, tf_noise_found *found, tf_error *err)
{
    estimation e = {.model = model, .choices = choices};
    const double start = prepare(sample, &e);
    tf_status status = start > 0 ? run_rounds(team, &e, err) : tf_fit_out_of_memory(sample->n, err);

    if (status == TF_OK && !finish(&e, start, found))
        status = tf_fit_out_of_memory(sample->n, err);
    tf_lane_set_close(&e.lanes);
    free(e.noise.block);
    free(e.counts);
    free(e.gaps);
    return status;
}
