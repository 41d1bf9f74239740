/* Draws from the posterior, by the simulation smoother of Durbin & Koopman (2002): simulate a
 * signal and data from the model, and add the error of the smoother on them to the posterior mean.
 * Only errors are carried along, since the simulated trend itself grows without bound.
 *
 * Only the wanted range is simulated: the filter's state at its first node stands for the data
 * before it, and the adjoint at its last node for those after.
 *
 * A draw has the same pieces as the mean, and is exact at the four points of each. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/linear.h"
#include "base/order.h"
#include "base/random.h"
#include "bayes/posterior.h"
#include "bayes/smoother.h"
#include "bayes/steps.h"

/* The normal deviates that each place uses: for the step to it, and for its noise. */
enum { FOR_STEP = TF_STATES, FOR_PLACE = FOR_STEP + 2 };

/* A node, or a point of a piece between two nodes. */
typedef struct {
    transition step;          /* to here, from the place before */
    double root[TREND_PAIRS]; /* Cholesky factor of the variance that it adds to the trend */
    const tf_node *node;      /* NULL between nodes */
    bool starts;              /* nothing is carried over the step, whose variances are a prior's */
    observation o;            /* between nodes, only its amplitude */
    innovation in;
    double with_signal[TF_STATES]; /* after the observation */
    double shift, scale;           /* as from tf_shift_deviation and tf_band_scale */
} place;

typedef struct {
    const tf_posterior *posterior;
    size_t first_piece, npieces;
    size_t n;
    double *t;   /* [n] rising */
    place *at;   /* [n] */
    size_t *row; /* [4 npieces] the place of each point of a piece */
    tf_ziggurat strips;

    /* Unless folded: the first and last nodes; the filtered state at the one and the adjoint at the
     * other; and Cholesky factors of the covariances of the first's error, and of the adjoint
     * given the last's. */
    size_t first, last;
    moments opening, closing;
    double opening_root[TF_PAIRS], closing_root[TF_PAIRS];

    uint64_t seed;
    size_t first_draw;
    tf_curve *curves;
} sampler;

/* The last piece that starts below t, or the first. */
static size_t piece_at(const tf_cubics *mean, double t)
{
    const size_t below =
        tf_order_count(mean->count, &mean->piece->start, sizeof *mean->piece, t, false);

    return below - (below > 0);
}

/* Merges the nodes first to last with the points of the pieces. In a fold, the end of the last
 * piece is the first place again. */
static bool list_places(sampler *s, size_t first, size_t last)
{
    const tf_bayes_model *model = &s->posterior->model;
    const tf_cubic *piece = s->posterior->mean.piece + s->first_piece;
    size_t i = first;

    s->t = tf_array_new(last - first + 2 + 3 * s->npieces, sizeof *s->t);
    s->row = tf_array_new(4 * s->npieces, sizeof *s->row);
    if (!s->t || !s->row)
        return false;
    for (size_t j = 0; j < 4 * s->npieces; j++) {
        const double t = piece[j / 4].t[j % 4];

        while (i <= last && model->node[i].t <= t)
            s->t[s->n++] = model->node[i++].t;
        if (model->laps > 0 && t == model->node[0].t + 1)
            continue;
        if (t > s->t[s->n - 1])
            s->t[s->n++] = t;
        s->row[j] = s->n - 1;
    }
    while (i <= last)
        s->t[s->n++] = model->node[i++].t;
    return true;
}

static void add_correlated(int n, const double *root, const double *normal, double *sum)
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            sum[i] += root[tf_pair(i, j)] * normal[j];
}

static bool note_ends(void *context, const tf_stretch *stretch)
{
    sampler *s = context;

    if (s->first - stretch->first < stretch->count) {
        s->opening = stretch->moments[s->first - stretch->first].filtered;
        memcpy(s->opening_root, s->opening.m, sizeof s->opening_root);
        tf_linear_factor(TF_STATES, s->opening_root);
    }
    if (s->last - stretch->first >= stretch->count)
        return true;

    /* r is N times the state's error, plus an independent part of covariance N - N P N. */
    const struct tf_step_moments *last = &stretch->moments[s->last - stretch->first];
    s->closing = last->adjoint;
    transform(retreat, &last->step, &s->closing);
    for (int i = 0; i < TF_STATES; i++) {
        double column[TF_STATES], once[TF_STATES], twice[TF_STATES];

        for (int j = 0; j < TF_STATES; j++)
            column[j] = s->closing.m[tf_pair(i, j)];
        multiply(last->filtered.m, column, once);
        multiply(s->closing.m, once, twice);
        for (int j = 0; j <= i; j++)
            s->closing_root[tf_pair(i, j)] = column[j] - twice[j];
    }
    tf_linear_factor(TF_STATES, s->closing_root);
    return true;
}

/* Gives each place its node or amplitude, and the step to it. */
static void describe_places(sampler *s, size_t first)
{
    const tf_bayes_model *model = &s->posterior->model;
    double from = 0;

    for (size_t p = 0, i = first; p < s->n - (model->laps == 0); p++) {
        const tf_node *node = &model->node[i];
        const transition whole = whole_step(model, i);
        const bool ends_step = p + 1 == s->n || (i + 1 < model->n && s->t[p + 1] == node[1].t);
        const double to = ends_step ? 1 : (s->t[p + 1] - node->t) / tf_step_length(model, i);
        place *next = &s->at[(p + 1) % s->n];

        next->step = to - from == 1 ? whole : part_of_step(model, i, &whole, from, to);
        next->o.amplitude = amplitude_within(model, i, to);
        from = ends_step ? 0 : to;
        i = ends_step ? tf_step_end(model, i) : i;
        next->node = ends_step ? &model->node[i] : NULL;
    }
    if (model->laps == 0)
        s->at[0] = (place){.node = &model->node[first]};
    for (place *p = s->at; p < s->at + s->n; p++) {
        const size_t i = p->node ? (size_t)(p->node - model->node) : 0;
        double mean[TF_DEGREES];

        p->starts = p->node && tf_node_starts_segment(model, i);
        if (p->starts) {
            p->step = (transition){0};
            tf_start_prior(model, i, mean, p->step.extra);
        }
        if (p->node)
            p->o = node_observation(model, i);
        add_trend_variance(&p->step, p->root);
        tf_linear_factor(TF_DEGREES, p->root);
    }
}

/* Outside a fold the first place's node has been observed already, and this is 1. */
static size_t first_simulated(const sampler *s)
{
    return s->posterior->model.laps == 0;
}

static void find_gains(sampler *s)
{
    const tf_bayes_model *model = &s->posterior->model;
    moments state = s->opening;

    with_signal(&state, s->at->o.amplitude, s->at->with_signal);
    for (int lap = 0; lap <= model->laps; lap++) {
        for (place *p = s->at + first_simulated(s); p < s->at + s->n; p++) {
            if (p->starts)
                state = (moments){0};
            predict(&p->step, &state);
            if (p->node)
                p->in = observe(&p->o, 0, &state);
            with_signal(&state, p->o.amplitude, p->with_signal);
        }
    }
}

/* Adds a step's random part to the error of the filter's state. */
static void disturb(const place *p, const double normal[FOR_STEP], double error[TF_STATES])
{
    add_correlated(TF_DEGREES, p->root, normal, error);
    error[TF_LINE] += sqrt(1 - p->step.decay * p->step.decay) * normal[TF_LINE];
    error[TF_NOISE_1] += (1 - p->step.link) * normal[TF_NOISE_1];
    error[TF_NOISE_2] += (1 - p->step.link) * normal[TF_NOISE_2];
}

/* Takes the error of the filter's state to a place, and returns the weighted innovation there. With
 * no normals, the signal is 0 and the data are the real ones. */
static double filter_error(const tf_bayes_model *model, const place *p, const double *normal,
                           double x[TF_STATES])
{
    if (p->starts) {
        const moments start = start_state(model, (size_t)(p->node - model->node));
        for (int j = 0; j < TF_STATES; j++)
            x[j] = normal ? 0 : -start.v[j];
    }
    advance(&p->step, x);
    if (normal)
        disturb(p, normal, x);
    if (!p->node)
        return 0;

    const double fresh = normal ? normal[FOR_STEP] : 0;
    const double rest =
        normal ? p->o.tap[0] * fresh + sqrt(p->o.white) * normal[FOR_STEP + 1] : p->node->y;
    const double surprise = expected(&p->o, x) + rest;
    correct(&p->in, -surprise, x);
    x[TF_NOISE_1] += fresh;
    return surprise * p->in.precision;
}

/* The true signal less the smoother's estimate, at each place, for the signal and noise that
 * normals [FOR_PLACE (n + 2)] give, or NULL as for filter_error. In a fold the same numbers serve
 * every lap, which makes the outcome periodic.
 *
 * Returned: error [n], weighted [n] (scratch) */
static void smoother_error(const sampler *s, const double *normals, double *error, double *weighted)
{
    const tf_bayes_model *model = &s->posterior->model;
    double x[TF_STATES], r[TF_STATES];

    for (int j = 0; j < TF_STATES; j++) {
        x[j] = normals ? 0 : -s->opening.v[j];
        r[j] = s->closing.v[j];
    }
    if (normals)
        add_correlated(TF_STATES, s->opening_root, normals + FOR_PLACE * s->n, x);
    for (int lap = 0; lap <= model->laps; lap++) {
        for (size_t i = 0; i < s->n; i++) {
            if (i >= first_simulated(s))
                weighted[i] =
                    filter_error(model, &s->at[i], normals ? normals + FOR_PLACE * i : NULL, x);
            error[i] = x[TF_LEVEL] + s->at[i].o.amplitude * x[TF_LINE];
        }
    }
    if (normals) {
        multiply(s->closing.m, x, r);
        add_correlated(TF_STATES, s->closing_root, normals + FOR_PLACE * (s->n + 1), r);
    }
    for (int lap = 0; lap <= model->laps; lap++) {
        for (size_t i = s->n; i-- > 0;) {
            const place *p = &s->at[i];

            error[i] -= lap == model->laps ? dot(p->with_signal, r) : 0;
            if (p->node && i >= first_simulated(s))
                carry_back(&p->o, weighted[i] - dot(p->in.gain, r), r);
            retreat(&p->step, r);
            if (p->starts)
                memset(r, 0, sizeof r);
        }
    }
}

static bool find_shifts(sampler *s)
{
    const tf_bayes_model *model = &s->posterior->model;
    const tf_cubic *piece = s->posterior->mean.piece + s->first_piece;
    double *error = tf_array_new(s->n, 2 * sizeof *error);

    if (!error)
        return false;
    smoother_error(s, NULL, error, error + s->n);
    for (size_t j = 0; j < 4 * s->npieces; j++) {
        const size_t p = s->row[j], i = tf_node_at(model, s->t[p]);

        s->at[p].scale = tf_band_scale(model, i, s->t[p]);
        s->at[p].shift = tf_shift_deviation(model, i, s->at[p].node != NULL,
                                            -error[p] - piece[j / 4].value[j % 4]);
    }
    free(error);
    return true;
}

static bool prepare(sampler *s, double low, double high)
{
    const tf_bayes_model *model = &s->posterior->model;
    const tf_cubics *mean = &s->posterior->mean;

    s->npieces = mean->count;
    s->last = model->n - 1;
    s->opening = start_state(model, 0);
    if (model->laps == 0) {
        s->first_piece = piece_at(mean, low);
        s->npieces = piece_at(mean, high) - s->first_piece + 1;

        const double end = mean->piece[s->first_piece + s->npieces - 1].t[3];
        s->first = tf_node_at(model, mean->piece[s->first_piece].t[0]);
        s->last = tf_node_at(model, end);
        s->last += model->node[s->last].t < end;
        if (!tf_smoother_run(model, note_ends, s))
            return false;
    }
    if (!list_places(s, s->first, s->last))
        return false;
    s->at = tf_array_new(s->n, sizeof *s->at);
    if (!s->at)
        return false;
    describe_places(s, s->first);
    find_gains(s);
    tf_ziggurat_build(&s->strips);
    return find_shifts(s);
}

static tf_status draw(void *context, int member, size_t index, size_t link, tf_error *err)
{
    const sampler *s = context;
    const tf_posterior *posterior = s->posterior;
    tf_random random = tf_random_stream(s->seed, s->first_draw + index);
    double *normals = malloc((s->n + 2) * (FOR_PLACE + 2) * sizeof *normals);
    tf_cubic *piece = malloc(s->npieces * sizeof *piece);
    tf_status status = TF_OK;

    (void)member;
    (void)link;
    if (normals && piece) {
        const double shifted = tf_random_normal(&random);
        double *error = normals + FOR_PLACE * (s->n + 2);

        tf_random_normals(&random, &s->strips, FOR_PLACE * (s->n + 2), normals);
        smoother_error(s, normals, error, error + s->n);
        memcpy(piece, posterior->mean.piece + s->first_piece, s->npieces * sizeof *piece);
        for (size_t j = 0; j < 4 * s->npieces; j++)
            piece[j / 4].value[j % 4] +=
                s->at[s->row[j]].scale * (error[s->row[j]] + shifted * s->at[s->row[j]].shift);
        status = tf_posterior_curve(posterior, s->npieces, piece, &s->curves[index], err);
    } else {
        status = tf_error_set(err, TF_ENOMEM, "no memory for a draw from the posterior");
    }
    free(normals);
    free(piece);
    return status;
}

tf_status tf_posterior_draw_with(const tf_team *team, const tf_posterior *posterior, double low,
                                 double high, uint64_t seed, size_t first, size_t count,
                                 tf_curve *curves, tf_error *err)
{
    const tf_cubics *mean = &posterior->mean;
    const int exponent = posterior->units.t_exponent;
    sampler s = {posterior, .seed = seed, .first_draw = first, .curves = curves};
    tf_status status = TF_OK;

    if (!(low <= high))
        return tf_error_set(err, TF_EARG, "draws need a range with low <= high");
    if (prepare(&s, ldexp(low, -exponent), ldexp(high, -exponent)))
        status = tf_team_run(team, count, 1, draw, &s, err);
    else
        status = tf_error_set(err, TF_ENOMEM, "no memory for draws from the posterior");

    const size_t next = s.first_piece + s.npieces;
    for (size_t i = 0; status == TF_OK && next < mean->count && i < count; i++)
        curves[i].end = ldexp(mean->piece[next].start, exponent);
    free(s.t);
    free(s.at);
    free(s.row);
    return status;
}

tf_status tf_posterior_draw(const tf_posterior *posterior, double low, double high, uint64_t seed,
                            size_t first, size_t count, tf_curve *curves, tf_error *err)
{
    const tf_team team = {.size = posterior->nthreads};

    return tf_posterior_draw_with(&team, posterior, low, high, seed, first, count, curves, err);
}
