#include "find/background/background.h"

#include <stdlib.h>
#include <string.h>

#include "bayes/steps.h"

#include "base/order.h"
#include "bayes/engine/rotation.h"

/* In one round a variance changes by at most this factor. */
#define MOST_CHANGE 30.0

/* The rate of counts is at least this part of their mean, and in a feature, of the trend's. */
#define LEAST_RATE 0.1

bool tf_background_open(tf_background *b)
{
    const size_t n = b->n, waves = (size_t)b->nwaves;

    b->stride = waves > 0 ? 16 : 4;
    b->gain = tf_array_new(n, sizeof *b->gain);
    b->wave = tf_array_new(2 * waves * n + 1, sizeof *b->wave);
    b->variance = tf_array_new(n / b->stride + 1, sizeof *b->variance);
    b->beyond = tf_array_new(n / b->stride + 1,
                             (size_t)tf_pair(TF_STATES + b->nwaves, 0) * sizeof *b->beyond);
    for (size_t i = 0; b->wave && waves > 0 && i < n; i++) {
        const double angle = 2 * M_PI * tf_phase(b->t[i], b->period, b->t[0]);

        waves_at(b->nwaves, cos(angle), sin(angle), b->wave + 2 * waves * i);
    }
    b->segment = tf_array_new(b->model.node[n - 1].segment + (size_t)1, sizeof *b->segment);
    for (size_t i = 0; b->segment && i < n; i++) {
        tf_interval *range = &b->segment[b->model.node[i].segment];

        *range =
            (tf_interval){tf_node_starts_segment(&b->model, i) ? b->t[i] : range->low, b->t[i]};
    }
    return b->segment && b->gain && b->wave && b->variance && b->beyond;
}

static bool ends_stretch(const tf_background *b, size_t i)
{
    return (i + 1) % b->stride == 0 || i + 1 == b->n;
}

KALMAN observation observation_at(const tf_background *b, const double *doubt, size_t i)
{
    observation o = node_observation(&b->model, i);

    o.white += doubt ? doubt[i] : 0;
    return o;
}

KALMAN double drift_at(const tf_background *b, size_t i, int k)
{
    return i + 1 < b->n ? b->drift[k / 2] * (b->t[i + 1] - b->t[i]) : 0;
}

KALMAN void pin(double level, moments *state)
{
    UNROLLED (k, TF_DEGREES) {
        state->v[k] = k == TF_LEVEL ? level : 0;
        UNROLLED (j, TF_STATES)
            state->m[tf_pair(k, j)] = 0;
    }
}

/* Leaves each weighted innovation in u, and the level's covariances where N will be. */
KALMAN void filter(tf_background *b, int nwaves, const double *residual, const double *doubt,
                   double *u)
{
    moments state = {0};
    amplitudes a = {.count = nwaves};
    transition s = {0};

    for (int k = 0; k < nwaves; k++)
        a.m[tf_pair(k, k)] = b->amplitude[k / 2];
    for (size_t i = 0; i < b->n; i++) {
        const observation o = observation_at(b, doubt, i);
        const bool starts = tf_node_starts_segment(&b->model, i);
        double *wave = b->wave + 2 * (size_t)nwaves * i;

        if (starts) {
            state = start_state(&b->model, i);
            state.v[TF_LEVEL] = b->trend[i];
            memset(a.with_state, 0, sizeof a.with_state);
        }

        if (b->pinned)
            pin(b->trend[i], &state);

        const innovation in = observe_rotating(o, wave, residual[i], &state, &a, wave + nwaves);
        b->gain[i] =
            (tf_gain){s.span, s.link, !starts, {0}, {o.tap[1], o.tap[2]}, sqrt(in.precision)};
        memcpy(b->gain[i].gain, in.gain, sizeof in.gain);
        u[i] = in.weighted;
        for (int k = 0; ends_stretch(b, i) && k < TF_STATES + nwaves; k++)
            tf_background_beyond(b, i + 1)[k] = k < TF_STATES
                                                    ? state.m[tf_pair(k, TF_LEVEL)]
                                                    : a.with_state[k - TF_STATES][TF_LEVEL];
        s = whole_step(&b->model, i);
        predict(&s, &state);
        transform_amplitudes(advance, &s, &a);
        for (int k = 0; k < nwaves; k++)
            a.m[tf_pair(k, k)] += drift_at(b, i, k);
    }
}

KALMAN void keep_beyond(tf_background *b, size_t i, const moments *adjoint, const amplitudes *a)
{
    double *m = tf_background_beyond(b, i + 1), with_level[TF_STATES + TF_WAVES];
    const int count = TF_STATES + a->count;

    memcpy(with_level, m, (size_t)count * sizeof *m);
    memcpy(m, adjoint->m, sizeof adjoint->m);
    for (int k = 0; k < a->count; k++) {
        double *row = m + tf_pair(TF_STATES + k, 0);

        memcpy(row, a->with_state[k], sizeof a->with_state[k]);
        memcpy(row + TF_STATES, a->m + tf_pair(k, 0), ((size_t)k + 1) * sizeof *m);
    }

    double variance = with_level[TF_LEVEL];
    for (int k = 0; k < count; k++)
        for (int j = 0; j <= k; j++)
            variance -= (j < k ? 2 : 1) * *m++ * with_level[k] * with_level[j];
    b->variance[i / b->stride] = fmax(variance, 0);
}

KALMAN void weigh_step(tf_background *b, size_t i, const transition *s, const moments *adjoint,
                       const amplitudes *a)
{
    double q[TREND_PAIRS];

    UNROLLED (k, TF_DEGREES) {
        brownian(s, k, q);
        UNROLLED (m, k + 1) {
            UNROLLED (j, m + 1) {
                const double both = q[tf_pair(m, j)] * (m == j ? 1 : 2);

                b->energy[k] += both * adjoint->v[m] * adjoint->v[j];
                b->df[k] += both * adjoint->m[tf_pair(m, j)];
            }
        }
    }
    for (int k = 0; k < a->count; k++) {
        b->energy[TF_DEGREES + k / 2] += drift_at(b, i, k) * a->v[k] * a->v[k];
        b->df[TF_DEGREES + k / 2] += drift_at(b, i, k) * a->m[tf_pair(k, k)];
    }
}

/* The sums of bayes/noise.h, for node i and the two after it. */
KALMAN void weigh_noise(tf_background *b, size_t i, const double *u, const double covariance[3])
{
    const tf_node *node = &b->model.node[i];
    tf_noise_block *block = &b->noise.block[i / TF_BLOCK_ROWS];

    for (size_t lag = 0; lag < 3 && (lag == 0 || node[lag - 1].linked); lag++) {
        block->seen[lag] += node->sigma * node[lag].sigma * u[i] * u[i + lag];
        block->wanted[lag] += node->sigma * node[lag].sigma * covariance[lag];
    }
}

KALMAN void smoother(tf_background *b, int nwaves, const double *doubt, double *u)
{
    moments adjoint = {0};
    amplitudes a = {.count = nwaves};
    neighbours next = {0};

    for (size_t i = b->n; i-- > 0;) {
        const tf_gain *g = &b->gain[i];
        const double *wave = b->wave + 2 * (size_t)nwaves * i;
        const observation o = observation_at(b, doubt, i);
        const transition s = whole_step(&b->model, i);
        innovation in = {.precision = g->root * g->root, .weighted = u[i]};
        double covariance[3];

        memcpy(in.gain, g->gain, sizeof in.gain);
        weigh_step(b, i, &s, &adjoint, &a);
        transform(retreat, &s, &adjoint);
        transform_amplitudes(retreat, &s, &a);
        retreat_neighbours(&s, &next);
        if (ends_stretch(b, i))
            keep_beyond(b, i, &adjoint, &a);

        const residual e = smooth_rotating(&o, wave, in, wave + nwaves, &adjoint, &a);
        u[i] = e.u;
        covariance[0] = e.variance;
        pass_neighbours(&o, &in, &e, &next, covariance + 1);
        weigh_noise(b, i, u, covariance);
        if (g->kept == 0) {
            adjoint = (moments){0};
            memset(a.with_state, 0, sizeof a.with_state);
        }
    }
}

/* The noise that the smoother finds is its covariance times u, and the trend is the rest. */
static void find_trend(tf_background *b, const double *residual, const double *doubt,
                       const double *u)
{
    const tf_node *node = b->model.node;

    for (size_t i = 0; i < b->n; i++)
        b->trend[i] = residual[i] - (node[i].sigma * node[i].sigma + (doubt ? doubt[i] : 0)) * u[i];
    for (size_t i = 0; i < b->n; i++) {
        for (size_t lag = 1; lag < 3 && node[i + lag - 1].linked; lag++) {
            const double covariance =
                b->model.noise.correlation[lag - 1] * node[i].sigma * node[i + lag].sigma;

            b->trend[i] -= covariance * u[i + lag];
            b->trend[i + lag] -= covariance * u[i];
        }
    }
}

/* The first branch is compiled without the waves. */
void tf_background_run(tf_background *b, const double *residual, const double *doubt, double *u)
{
    memset(b->energy, 0, sizeof b->energy);
    memset(b->df, 0, sizeof b->df);
    for (tf_noise_block *k = b->noise.block; k < b->noise.block + b->noise.nblocks; k++)
        *k = (tf_noise_block){.level = k->level, .most = k->most};
    for (size_t i = 0; i < b->n; i++)
        if (tf_step_is_gap(&b->model, i))
            b->model.node[i].span = tf_gap_span(&b->model, i, b->model.node[i].rate);
    if (b->nwaves == 0) {
        filter(b, 0, residual, doubt, u);
        smoother(b, 0, doubt, u);
    } else {
        filter(b, b->nwaves, residual, doubt, u);
        smoother(b, b->nwaves, doubt, u);
    }
    if (!b->pinned)
        find_trend(b, residual, doubt, u);
}

void tf_background_expect(tf_background *b, const double *features)
{
    const double zero = tf_sample_working_y(&b->units, 0);

    for (size_t i = 0; i < b->n; i++) {
        const double rate = fmax(b->trend[i] - zero, -LEAST_RATE * zero);

        b->model.node[i].sigma =
            sqrt(b->quantum * fmax(rate + (features ? features[i] : 0), LEAST_RATE * rate));
    }
}

/* MacKay's update, lengthened, as it is slow where the data say little. */
void tf_background_learn(tf_background *b)
{
    double factor[TF_LEARNT];

    for (int k = 0; k < TF_LEARNT; k++) {
        const double ratio =
            b->price > 0 && b->df[k] > 0 ? b->energy[k] / (b->price * b->df[k]) : 1;

        factor[k] = fmin(fmax(pow(fmax(ratio, 0), 1.7), 1 / MOST_CHANGE), MOST_CHANGE);
        if (k >= TF_DEGREES)
            b->drift[k - TF_DEGREES] *= factor[k];
    }
    if (b->quantum > 0) {
        tf_background_expect(b, NULL);
    } else {
        tf_noise_update(&b->noise);
        b->model.noise = b->noise.shape;
    }
    for (size_t i = 0; i < b->n; i++) {
        tf_node *node = &b->model.node[i];

        if (b->quantum == 0)
            node->sigma = b->stated[i] * sqrt(b->noise.block[i / TF_BLOCK_ROWS].level);
        for (int k = 0; k < TF_DEGREES; k++)
            node->rate[k] *= factor[k];
    }
}

size_t tf_background_node(const tf_background *b, double t)
{
    return tf_order_count(b->n, b->t, sizeof *b->t, t, false);
}

const tf_node *tf_background_near(const tf_background *b, double t)
{
    const size_t i = tf_background_node(b, t);

    return &b->model.node[i - (i == b->n)];
}

bool tf_background_lacks(const tf_background *b, tf_interval range)
{
    const tf_node *node = b->model.node;
    const size_t first = tf_background_node(b, range.low);

    if (first == 0 || range.high > b->t[b->n - 1])
        return true;
    for (size_t i = first; b->t[i - 1] < range.high; i++)
        if (node[i - 1].broken ||
            b->t[i] - b->t[i - 1] > 1.5 * node[i].spacing + (range.high - range.low) / 8)
            return true;
    return false;
}

void tf_background_free(tf_background *b)
{
    tf_bayes_model_free(&b->model);
    free(b->noise.block);
    free(b->t);
    free(b->suspect);
    free(b->segment);
    free(b->gain);
    free(b->wave);
    free(b->beyond);
    free(b->variance);
}
