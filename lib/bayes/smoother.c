#include "bayes/smoother.h"

#include <stdlib.h>
#include <string.h>

#include "bayes/steps.h"

/* A multiple of 3, since a cubic piece can span three steps. */
enum { STRETCH = 48 };

/* A prediction's variance may be this many times the data's. The posterior variance then keeps
 * about ten digits of that. */
#define LOST_SPREADS 1e3

typedef struct {
    struct tf_step_moments moments[STRETCH];
    tf_normal at[STRETCH + 1];
    moments start[]; /* of each stretch */
} workspace;

static size_t count_from(const tf_bayes_model *model, size_t first)
{
    return model->n - first < STRETCH ? model->n - first : STRETCH;
}

static void filter(const tf_bayes_model *model, size_t first, moments *carried,
                   struct tf_step_moments *out)
{
    moments state = *carried;

    for (size_t k = 0; k < count_from(model, first); k++) {
        const observation o = node_observation(model, first + k);

        if (tf_node_starts_segment(model, first + k))
            state = start_state(model, first + k);
        out[k].step = whole_step(model, first + k);
        out[k].in = observe(&o, model->node[first + k].y, &state);
        out[k].filtered = state;
        predict(&out[k].step, &state);
    }
    *carried = state;
}

/* The signal's posterior from its prior, and from its covariance with the state to which the
 * adjoint belongs. */
KALMAN tf_normal update(tf_normal prior, const double covariance[TF_STATES], const moments *adjoint)
{
    double product[TF_STATES];

    multiply(adjoint->m, covariance, product);
    return (tf_normal){prior.mean + dot(covariance, adjoint->v),
                       fmax(prior.variance - dot(covariance, product), 0)};
}

KALMAN tf_normal signal_of(const moments *state, double amplitude, double covariance[TF_STATES])
{
    with_signal(state, amplitude, covariance);
    return (tf_normal){state->v[TF_LEVEL] + amplitude * state->v[TF_LINE],
                       covariance[TF_LEVEL] + amplitude * covariance[TF_LINE]};
}

/* Returns the stretch's degrees of freedom. */
static double smooth_stretch(const tf_bayes_model *model, size_t first, moments *carried,
                             workspace *w)
{
    moments adjoint = *carried;
    double df = 0;

    for (size_t k = count_from(model, first); k-- > 0;) {
        struct tf_step_moments *m = &w->moments[k];
        const observation o = node_observation(model, first + k);
        double n_gain[TF_STATES], covariance[TF_STATES];
        const tf_normal prior = signal_of(&m->filtered, o.amplitude, covariance);

        m->adjoint = adjoint;
        transform(retreat, &m->step, &adjoint);
        multiply(adjoint.m, m->in.gain, n_gain);
        w->at[k] = update(prior, covariance, &adjoint);
        df += m->in.gain[TF_LEVEL] + o.amplitude * m->in.gain[TF_LINE] - dot(covariance, n_gain);
        smooth(&o, &m->in, n_gain, &adjoint);
        if (tf_node_starts_segment(model, first + k)) {
            const moments start = start_state(model, first + k);

            for (int j = 0; j < TF_DEGREES; j++)
                m->start[j] = start.v[j] + start.m[tf_pair(j, j)] * adjoint.v[j];
            adjoint = (moments){0};
        }
    }
    *carried = adjoint;
    return df;
}

bool tf_stretch_keep_starts(void *segments, const tf_stretch *s)
{
    for (size_t k = 0, i = s->first; k < s->count; k++, i++)
        if (tf_node_starts_segment(s->model, i))
            memcpy(((tf_node_segment *)segments)[s->model->node[i].segment].start,
                   s->moments[k].start, sizeof s->moments->start);
    return true;
}

tf_normal tf_stretch_between(const tf_stretch *stretch, size_t k, double fraction)
{
    const struct tf_step_moments *m = &stretch->moments[k];
    const size_t i = stretch->first + k;
    const transition there = part_of_step(stretch->model, i, &m->step, 0, fraction);
    const transition on = part_of_step(stretch->model, i, &m->step, fraction, 1);
    moments state = m->filtered;
    double covariance[TF_STATES];

    predict(&there, &state);

    const tf_normal prior =
        signal_of(&state, amplitude_within(stretch->model, i, fraction), covariance);
    advance(&on, covariance);
    return update(prior, covariance, &m->adjoint);
}

void tf_limit_extrapolation(tf_bayes_model *model)
{
    const double limit = LOST_SPREADS * model->spread;
    moments state = start_state(model, 0);

    for (size_t i = 0; i < model->n; i++) {
        const observation o = node_observation(model, i);
        tf_node *node = &model->node[i];

        if (tf_node_starts_segment(model, i))
            state = start_state(model, i);
        observe(&o, node->y, &state);

        /* Until three nodes have been seen, the uncertainty is only that of the diffuse prior. */
        const double slope = state.m[tf_pair(TF_SLOPE, TF_SLOPE)], h = node->span;
        const double curvature = state.m[tf_pair(TF_CURVATURE, TF_CURVATURE)] / 4;
        if (!tf_step_is_early(model, i) && h * h * (slope + h * h * curvature) > limit)
            node->span =
                fmin(h, fmin(sqrt(limit / fabs(slope)), sqrt(sqrt(limit / fabs(curvature)))));

        const transition step = whole_step(model, i);
        predict(&step, &state);
    }
}

/* A fold is a series that repeats for ever, so both sweeps first go round until they have
 * forgotten where they began. */
bool tf_smoother_run(const tf_bayes_model *model, tf_stretch_visitor *visit, void *context)
{
    const size_t count = (model->n + STRETCH - 1) / STRETCH;
    workspace *w = calloc(1, sizeof *w + count * sizeof *w->start);
    moments state = start_state(model, 0), adjoint = {0};
    bool ok = w != NULL;

    for (int lap = 0; ok && lap <= model->laps; lap++) {
        for (size_t s = 0; s < count; s++) {
            w->start[s] = state;
            filter(model, s * STRETCH, &state, w->moments);
        }
    }
    for (int lap = 0; ok && lap <= model->laps; lap++) {
        for (size_t s = count; ok && s-- > 0;) {
            tf_stretch stretch = {model, s * STRETCH, count_from(model, s * STRETCH), w->at,
                                  .moments = w->moments};

            state = w->start[s];
            filter(model, stretch.first, &state, w->moments);
            w->at[stretch.count] = w->at[0];
            stretch.df = smooth_stretch(model, stretch.first, &adjoint, w);
            ok = lap < model->laps || visit(context, &stretch);
        }
    }
    free(w);
    return ok;
}
