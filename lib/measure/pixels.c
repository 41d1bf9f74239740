#include "measure/pixels.h"

#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/random.h"
#include "bayes/posterior.h"
#include "bayes/smoother.h"
#include "bayes/steps.h"
#include "curve/curve.h"
#include "measure/kriging.h"

/* So many sets of noise are smoothed at a time. If the second number of replicates is wanted, each
 * is both added and subtracted. */
enum { LANES = 8, MANY = 400 };

/* A step of over this many spacings is a hole, of which its neighbours say nothing. At random times
 * one step in a few thousand is as long. */
#define HOLE 12.0

/* A step is kriged if the fit's second difference there is this many sigma. Otherwise even a chord
 * is off by under a quarter of a sigma. */
#define LEAST_BEND 2.0

/* The variances are estimated from the data, so the fit follows noise more than a fixed smoother
 * does. The response is that of one with variances this many times the fit's; or for a freed range,
 * whose integrals feel only the baseline's, the second number times the band's. These and the next
 * were set so that the errors match the scatter in tests/evidence/errors.py. */
#define LOOSE 2.8
#define LOOSE_FREED 4.0

/* A faint feature's shape also depends on how far the estimates shrink it. The replicates carry
 * this part of the band's allowance for that, tf_shift_deviation, over its widening. */
#define SHIFT_PART 1.3

/* The error of interpolation changes its sign at each sample. This is its correlation. */
#define NEXT_STEP (-0.95)

/* The filter at a node, which does not depend on the data. */
typedef struct {
    transition step; /* to the next node */
    observation o;
    innovation in;
    double with_signal[TF_STATES]; /* after the observation */
} gains;

struct tf_pixels {
    const tf_posterior *posterior;
    size_t first;              /* the node at which the curve starts */
    gains *at;                 /* [nodes] */
    double (*response)[LANES]; /* [nodes] */
    double (*weighted)[LANES]; /* [nodes] */
    double *x, *fit, *sigma;   /* [nodes] in the caller's units, and for counts of the rate... */
    double *shift, *change;    /* ...as are these */
    tf_bend *bend;             /* [curve.npieces] */
    bool freed;
    double noise;          /* over the model's */
    double shifted[LANES]; /* each replicate's multiple of the shift */
    tf_random random;
    tf_ziggurat strips;
    tf_curve curve;
};

static size_t node_at(const tf_posterior *p, double x)
{
    return tf_node_at(&p->model, ldexp(x, -p->units.t_exponent));
}

static bool is_hole(const tf_bayes_model *model, size_t i)
{
    return model->node[i].broken || tf_step_length(model, i) > HOLE * model->node[i].spacing;
}

/* The nodes around step i, as far as a hole. */
static tf_neighbours window_of(const tf_pixels *p, size_t i)
{
    const tf_bayes_model *model = &p->posterior->model;
    tf_neighbours w = {p->x + i, p->fit + i, p->sigma + i, 0, 2};

    while (w.first > 1 - TF_REACH && (size_t)-w.first < i &&
           !is_hole(model, i - 1 - (size_t)-w.first))
        w.first--;
    while (w.end <= TF_REACH && !is_hole(model, i + (size_t)w.end - 1))
        w.end++;
    return w;
}

static bool is_bent(tf_neighbours w)
{
    return tf_neighbours_bend(&w) > LEAST_BEND * fmin(w.sigma[0], w.sigma[1]);
}

static void find_gains(tf_pixels *p, double looseness)
{
    const tf_bayes_model *model = &p->posterior->model;
    moments state = {0};

    for (size_t i = 0; i < model->n; i++) {
        gains *g = &p->at[i];

        if (tf_node_starts_segment(model, i))
            state = start_state(model, i);
        g->o = node_observation(model, i);
        g->step = whole_step(model, i);
        g->o.amplitude *= sqrt(looseness);
        for (int k = 0; k < TF_DEGREES; k++)
            g->step.rate[k] *= looseness;
        g->in = observe(&g->o, 0, &state);
        with_signal(&state, g->o.amplitude, g->with_signal);
        predict(&g->step, &state);
    }
    tf_ziggurat_build(&p->strips);
}

/* The caller's units in one of the model's, at node i. */
static double unit_at(const tf_pixels *p, size_t i)
{
    return p->sigma[i] / p->posterior->model.node[i].sigma;
}

static void take_nodes(tf_pixels *p)
{
    const tf_posterior *from = p->posterior;
    const size_t n = from->model.n;

    for (size_t i = 0; i < n; i++)
        p->x[i] = ldexp(from->model.node[i].t, from->units.t_exponent);
    tf_curve_at(&from->curve, 0, n, p->x, p->fit);
    if (from->model.counts)
        tf_curve_at(from->linearised ? from->linearised : &from->curve, 0, n, p->x, p->sigma);
    for (size_t i = 0; i < n; i++)
        p->sigma[i] =
            from->model.node[i].sigma * (from->model.counts ? p->sigma[i] : from->units.y_unit);
}

/* A step that is not kriged follows the posterior's curve. A freed range of whole pixels is not
 * kriged at all, so that its integral is their sum; returns whether that is so. */
static bool find_bends(tf_pixels *p, const tf_feature *f)
{
    const tf_bayes_model *model = &p->posterior->model;
    const size_t low = isnan(f->after) ? node_at(p->posterior, f->low) : p->first;
    const size_t high = isnan(f->after) ? node_at(p->posterior, f->high) : model->n;
    bool kriging = !p->freed;
    double width = 0;

    for (size_t i = low; i <= high && i < model->n; i++)
        kriging =
            kriging || (!model->node[i].linked && !is_hole(model, i) && is_bent(window_of(p, i)));
    for (size_t j = 0, i = p->first; j < p->curve.npieces; j++, i++) {
        const double step = p->x[i + 1] - p->x[i], rise = p->fit[i + 1] - p->fit[i];
        double at[] = {p->x[i] + step / 3, p->x[i + 1] - step / 3};
        const tf_neighbours w = window_of(p, i);
        const bool wanted = i >= low && i <= high && !is_hole(model, i);
        tf_bend *bend = &p->bend[j];

        p->curve.start[j] = p->x[i];
        if (kriging && wanted && is_bent(w)) {
            tf_krige(&w, &width, bend);
        } else if (!model->node[i].broken &&
                   !(model->node[i].linked && (p->freed || model->counts))) {
            tf_curve_at(&p->posterior->curve, 0, 2, at, at);
            bend->height[0] = at[0] - p->fit[i] - rise / 3;
            bend->height[1] = at[1] - p->fit[i + 1] + rise / 3;
        }
        if (wanted && !p->freed)
            tf_allow_for_edge(&w, bend);
    }
    p->curve.end = p->x[p->first + p->curve.npieces];
    return !kriging;
}

/* Takes from the posterior what the response to noise leaves out. */
static bool note_doubts(void *context, const tf_stretch *s)
{
    const tf_pixels *p = context;
    const tf_posterior *from = p->posterior;

    for (size_t k = 0, i = s->first; k < s->count; k++, i++) {
        const double fit =
            tf_sample_working_y(&from->units, s->model->counts ? log(p->fit[i]) : p->fit[i]);

        if (!p->freed)
            p->shift[i] = SHIFT_PART / s->model->widening * unit_at(p, i) *
                          tf_shift_deviation(s->model, i, true, s->at[k].mean - fit);
        if (i - p->first < p->curve.npieces && !s->model->node[i].broken && is_hole(s->model, i))
            p->bend[i - p->first].error = (unit_at(p, i) + unit_at(p, i + 1)) / 2 *
                                          sqrt(tf_stretch_between(s, k, 0.5).variance);
    }
    return true;
}

tf_pixels *tf_pixels_new(const tf_posterior *posterior, tf_feature *f, bool freed, double noise)
{
    const tf_interval wanted = tf_feature_extent(f);
    const size_t n = posterior->model.n;
    const size_t low = node_at(posterior, wanted.low), high = node_at(posterior, wanted.high);
    const size_t first = low + 1 < n ? low : n - 2, count = high + (high + 1 < n) - first;
    const tf_node *node = &posterior->model.node[node_at(posterior, f->low)];
    tf_pixels *p = malloc(sizeof *p);

    if (!p)
        return NULL;
    *p = (tf_pixels){posterior,
                     first,
                     tf_array_new(n, sizeof *p->at),
                     tf_array_new(n, sizeof *p->response),
                     tf_array_new(n, sizeof *p->weighted),
                     tf_array_new(n, 5 * sizeof *p->x),
                     .bend = tf_array_new(count, sizeof *p->bend),
                     .freed = freed,
                     .noise = noise};
    if (p->at && p->response && p->weighted && p->x && p->bend &&
        tf_curve_resize(&p->curve, 3, count, NULL) == TF_OK) {
        p->fit = p->x + n;
        p->sigma = p->fit + n;
        p->shift = p->sigma + n;
        p->change = p->shift + n;
        take_nodes(p);

        /* Joining pixels by straight lines smooths them with a triangle. */
        if (find_bends(p, f) && node->linked)
            f->blur = pow(ldexp(node->spacing, posterior->units.t_exponent), 2) / 6;
        find_gains(p, freed ? LOOSE_FREED : LOOSE / posterior->model.widening);
        if (tf_smoother_run(&posterior->model, note_doubts, p))
            return p;
    }
    tf_pixels_free(p);
    return NULL;
}

/* The fit plus `change`, and with `random` an error within each step. */
static const tf_curve *join(tf_pixels *p, tf_random *random)
{
    double deviate = 0;

    for (size_t j = 0, i = p->first; j < p->curve.npieces; j++, i++) {
        const tf_bend *bend = &p->bend[j];
        const double *change = p->change + i, *start = p->curve.start + j;
        const double scale = 1 / ((j + 1 < p->curve.npieces ? start[1] : p->curve.end) - *start);
        const double rise = (p->fit[i + 1] - p->fit[i]) + (change[1] - change[0]);
        const double kept = j > 0 && bend[-1].error > 0 ? NEXT_STEP : 0;

        if (bend->error > 0 && random)
            deviate = kept * deviate + sqrt(1 - kept * kept) * tf_random_normal(random);

        double early = bend->height[0] + bend->error * deviate;
        double late = bend->height[1] + bend->error * deviate;
        double *coef = p->curve.coef + 4 * j;

        for (int k = bend->first; k < bend->end; k++) {
            early += bend->weight[k - bend->first][0] * change[k];
            late += bend->weight[k - bend->first][1] * change[k];
        }
        if (!isnormal(scale * scale * scale)) /* a double cannot hold a cubic */
            early = late = 0;
        p->curve.origin[j] = *start;
        coef[0] = p->fit[i] + change[0];
        coef[1] = (rise + 9 * early - 4.5 * late) * scale;
        coef[2] = (18 * late - 22.5 * early) * scale * scale;
        coef[3] = 13.5 * (early - late) * scale * scale * scale;
    }
    return &p->curve;
}

const tf_curve *tf_pixels_fit(tf_pixels *p)
{
    return join(p, NULL);
}

/* Takes the normal deviates in `response` through the noise's moving average and the filter. The
 * noise's small white part shares the newest deviate. */
static void filter_noise(tf_pixels *p)
{
    const tf_bayes_model *model = &p->posterior->model;
    double state[TF_STATES][LANES] = {{0}}, older[2][LANES] = {{0}};

    for (size_t i = 0; i < model->n; i++) {
        const gains g = p->at[i];
        const bool linked = i > 0 && model->node[i - 1].linked;
        const double newest =
            linked ? sqrt(g.o.tap[0] * g.o.tap[0] + g.o.white) : model->node[i].sigma;
        double *restrict response = p->response[i], *restrict weighted = p->weighted[i];

        if (tf_node_starts_segment(model, i))
            memset(state, 0, sizeof state);
        if (!linked)
            memset(older, 0, sizeof older);
        for (int j = 0; j < LANES; j++) {
            const double y =
                newest * response[j] + g.o.tap[1] * older[0][j] + g.o.tap[2] * older[1][j];
            double x[TF_STATES];

            older[1][j] = older[0][j];
            older[0][j] = response[j];
            UNROLLED (k, TF_STATES)
                x[k] = state[k][j];

            const double surprise = y - expected(&g.o, x);
            correct(&g.in, surprise, x);
            weighted[j] = surprise * g.in.precision;
            response[j] = x[TF_LEVEL] + g.o.amplitude * x[TF_LINE];
            advance(&g.step, x);
            UNROLLED (k, TF_STATES)
                state[k][j] = x[k];
        }
    }
}

/* Only as far back as the curve reaches. */
static void smooth_noise(tf_pixels *p)
{
    const tf_bayes_model *model = &p->posterior->model;
    double adjoint[TF_STATES][LANES] = {{0}};

    for (size_t i = model->n; i + TF_REACH > p->first && i-- > 0;) {
        const gains g = p->at[i];
        double *restrict response = p->response[i], *restrict weighted = p->weighted[i];

        if (model->node[i].broken)
            memset(adjoint, 0, sizeof adjoint);
        for (int j = 0; j < LANES; j++) {
            double r[TF_STATES];

            UNROLLED (k, TF_STATES)
                r[k] = adjoint[k][j];
            retreat(&g.step, r);
            response[j] += dot(g.with_signal, r);
            carry_back(&g.o, weighted[j] - dot(g.in.gain, r), r);
            UNROLLED (k, TF_STATES)
                adjoint[k][j] = r[k];
        }
    }
}

/* The smoother keeps an edge where it is. A replicate squeezes it into a part of its step, and puts
 * it where other noise might have. */
static void move_edges(tf_pixels *p)
{
    for (size_t j = 0, i = p->first; j < p->curve.npieces; j++, i++) {
        if (p->bend[j].sharp == 0)
            continue;

        const double by = p->bend[j].slip * tf_random_normal(&p->random);
        const double squeeze = p->bend[j].sharp * (p->x[i + 1] - p->x[i]) * 0.999 *
                               (2 * tf_random_uniform(&p->random) - 1);
        const size_t room = by < 0 ? j + 1 : p->curve.npieces - j;

        p->curve.start[j] = p->x[i] + fmax(squeeze, 0);
        if (j + 1 < p->curve.npieces)
            p->curve.start[j + 1] = p->x[i + 1] + fmin(squeeze, 0);
        for (size_t k = 0; k < room && (double)k + 0.5 < fabs(by); k++)
            p->change[by < 0 ? i - k : i + 1 + k] -= copysign(1, by) * (p->fit[i + 1] - p->fit[i]);
    }
}

const tf_curve *tf_pixels_replicate(tf_pixels *p, uint64_t seed, size_t number, size_t count)
{
    const size_t n = p->posterior->model.n, end = p->first + p->curve.npieces + TF_REACH;
    const size_t uses = count < MANY ? 1 : 2;
    const size_t lane = number / uses % LANES;
    const double sign = number % uses ? -1 : 1;

    if (number % (uses * LANES) == 0) {
        p->random = tf_random_stream(seed, number);
        tf_random_normals(&p->random, &p->strips, n * LANES, *p->response);
        tf_random_normals(&p->random, &p->strips, LANES, p->shifted);
        filter_noise(p);
        smooth_noise(p);
    }
    for (size_t i = p->first > TF_REACH ? p->first - TF_REACH : 0; i < n && i < end; i++)
        p->change[i] = sign * (p->noise * unit_at(p, i) * p->response[i][lane] +
                               p->shifted[lane] * p->shift[i]);
    move_edges(p);
    return join(p, &p->random);
}

void tf_pixels_free(tf_pixels *p)
{
    if (!p)
        return;
    tf_curve_free(&p->curve);
    free(p->at);
    free(p->response);
    free(p->weighted);
    free(p->x);
    free(p->bend);
    free(p);
}
