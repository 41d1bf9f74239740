#include "support/dense_gaussian.h"

#include <stdlib.h>

#include "support/wide.h"

typedef struct {
    const tf_bayes_model *model;
    wide *clock; /* [n] the trend's time at each node */
} clocks;

static void *must_allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);

    if (!memory)
        abort();
    return memory;
}

/* How a kick to derivative k moves the level after a time. */
static wide response(int k, wide time)
{
    return k == 0 ? 1 : k == 1 ? time : time * time / 2;
}

static wide trend_time(const clocks *c, dense_place p)
{
    return c->clock[p.node] + (p.fraction > 0 ? tf_step_span(c->model, p.node, p.fraction) : 0);
}

/* The integral of the product of responses k and l at time a, for kicks from `from` to `to`.
 * Boole's rule is exact for its degree. */
static wide brownian_covariance(int k, int l, wide from, wide to, wide a)
{
    static const int weight[] = {7, 32, 12, 32, 7};
    wide sum = 0;

    for (int j = 0; j < 5; j++) {
        const wide kick = from + (to - from) * j / 4;
        sum += weight[j] * response(k, a - kick) * response(l, a - kick);
    }
    return sum * (to - from) / 90;
}

static double amplitude_at(const tf_bayes_model *model, dense_place p)
{
    const tf_node *node = &model->node[p.node];

    return p.fraction > 0 ? (1 - p.fraction) * node->amplitude + p.fraction * node[1].amplitude
                          : node->amplitude;
}

/* For a before b. */
static wide line_covariance(const tf_bayes_model *model, dense_place a, dense_place b)
{
    wide product = (wide)amplitude_at(model, a) * amplitude_at(model, b);

    for (size_t i = a.node; i <= b.node; i++) {
        const double part = (i == b.node ? b.fraction : 1) - (i == a.node ? a.fraction : 0);
        if (part > 0)
            product *= model->node[i].broken ? 0 : tf_step_decay(model, i, part);
    }
    return product;
}

static size_t first_of_segment(const tf_bayes_model *model, size_t i)
{
    while (!tf_node_starts_segment(model, i))
        i--;
    return i;
}

static wide prior_mean(const clocks *c, dense_place p)
{
    const size_t i = first_of_segment(c->model, p.node);
    double mean[TF_DEGREES], variance[TF_DEGREES];
    wide sum = 0;

    tf_start_prior(c->model, i, mean, variance);
    for (int k = 0; k < TF_DEGREES; k++)
        sum += mean[k] * response(k, trend_time(c, p) - c->clock[i]);
    return sum;
}

/* A place, and the covariance of the trend's level there with each of its derivatives. */
typedef struct {
    dense_place at;
    wide time, with[TF_DEGREES];
} site;

static site site_at(const clocks *c, dense_place p)
{
    const tf_bayes_model *model = c->model;
    site s = {p, trend_time(c, p), {0}};
    double mean[TF_DEGREES], variance[TF_DEGREES];
    size_t i = first_of_segment(model, p.node);

    tf_start_prior(model, i, mean, variance);
    for (int k = 0; k < TF_DEGREES; k++)
        for (int j = 0; j <= k; j++)
            s.with[j] += variance[k] * response(k, s.time - c->clock[i]) *
                         response(k - j, s.time - c->clock[i]);
    for (; i < p.node + (p.fraction > 0); i++) {
        const wide end = i < p.node ? c->clock[i + 1] : s.time;

        s.with[0] +=
            (tf_gap_variance(model, i) + model->node[i].jump) * (i < p.node ? 1 : p.fraction);
        for (int k = 0; k < TF_DEGREES; k++)
            for (int j = 0; j <= k; j++)
                s.with[j] += model->node[i].rate[k] *
                             brownian_covariance(k, k - j, c->clock[i], end, s.time);
    }
    return s;
}

/* Kicks after the earlier place do not reach it, and the others go on from it as a polynomial. */
static wide signal_covariance(const tf_bayes_model *model, const site *a, const site *b)
{
    if (a->at.node != b->at.node ? a->at.node > b->at.node : a->at.fraction > b->at.fraction) {
        const site *earlier = b;
        b = a;
        a = earlier;
    }
    if (model->node[a->at.node].segment != model->node[b->at.node].segment)
        return 0;

    wide sum = line_covariance(model, a->at, b->at);
    for (int j = 0; j < TF_DEGREES; j++)
        sum += a->with[j] * response(j, b->time - a->time);
    return sum;
}

/* For i <= j. */
static double noise_covariance(const tf_bayes_model *model, size_t i, size_t j)
{
    const tf_node *node = model->node;

    if (j > i + 2 || (j > i && !node[i].linked) || (j > i + 1 && !node[i + 1].linked))
        return 0;
    return node[i].sigma * node[j].sigma * (i == j ? 1 : model->noise.correlation[j - i - 1]);
}

/* Gaussian elimination on the first n columns of table [n][columns], which are positive definite.
 */
static void solve(size_t n, size_t columns, wide *table)
{
    for (size_t k = 0; k < n; k++) {
        for (size_t j = columns; j-- > k;)
            table[k * columns + j] /= table[k * columns + k];
        for (size_t i = 0; i < n; i++)
            for (size_t j = columns; i != k && j-- > k;)
                table[i * columns + j] -= table[i * columns + k] * table[k * columns + j];
    }
}

double dense_posterior(const tf_bayes_model *model, size_t m, const dense_place *places,
                       double *mean, double *covariance)
{
    const size_t n = model->n, columns = 2 * n + m;
    const clocks c = {model, must_allocate(n, sizeof(wide))};
    wide *table = must_allocate(n * columns, sizeof *table);
    wide *cross = must_allocate(n * m, sizeof *cross), trace = 0;
    site *node = must_allocate(n + m, sizeof *node), *place = node + n;

    for (size_t i = 1; i < n; i++)
        c.clock[i] = c.clock[i - 1] + model->node[i - 1].span;
    for (size_t i = 0; i < n + m; i++)
        node[i] = site_at(&c, i < n ? (dense_place){i, 0} : places[i - n]);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i; j < n; j++) {
            const wide signal = signal_covariance(model, &node[i], &node[j]);
            table[i * columns + n + j] = table[j * columns + n + i] = signal;
            table[i * columns + j] = table[j * columns + i] =
                signal + noise_covariance(model, i, j);
        }
        for (size_t p = 0; p < m; p++)
            table[i * columns + 2 * n + p] = cross[i * m + p] =
                signal_covariance(model, &node[i], &place[p]);
    }
    solve(n, columns, table);
    for (size_t p = 0; p < m; p++) {
        wide sum = prior_mean(&c, places[p]);
        for (size_t i = 0; i < n; i++)
            sum += table[i * columns + 2 * n + p] *
                   (model->node[i].y - prior_mean(&c, (dense_place){i, 0}));
        mean[p] = (double)sum;
        for (size_t q = 0; q <= p; q++) {
            sum = signal_covariance(model, &place[p], &place[q]);
            for (size_t i = 0; i < n; i++)
                sum -= table[i * columns + 2 * n + p] * cross[i * m + q];
            covariance[p * m + q] = covariance[q * m + p] = (double)sum;
        }
    }
    for (size_t i = 0; i < n; i++)
        trace += table[i * columns + n + i];
    free(table);
    free(cross);
    free(node);
    free(c.clock);
    return (double)trace;
}
