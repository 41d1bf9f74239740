/* One step of the Kalman filter and of the disturbance smoother (Durbin & Koopman 2012, chapter 4)
 * for the model of bayes/model.h, written out for its sparse matrices.
 *
 * Define the type `real` first: double, or a vector of doubles that holds several filters.
 *
 * The state is the trend's level, slope and curvature, the line process u, and the last two of the
 * independent deviates w whose moving average is the noise. A point is observed as
 *
 *     y = level + amplitude u + tap[0] w_new + tap[1] w_1 + tap[2] w_2 + white noise
 *
 * after which w_new becomes w_1, and w_1 becomes w_2. Every loop has a constant length, so the
 * compiler unrolls it and drops the products that are not used.
 *
 * With TREND_ONLY defined the state is the trend alone, and the noise is white. rotation.h adds a
 * repeating term to either state. */
#ifndef TF_BAYES_KALMAN_H
#define TF_BAYES_KALMAN_H

#include "bayes/state.h"

#define KALMAN static inline __attribute__((always_inline))

#ifdef TREND_ONLY
#define STATES ((int)TF_DEGREES)
#else
#define STATES ((int)TF_STATES)
#endif

/* A vector and a symmetric matrix: the state's mean and covariance in the filter, and their
 * adjoints, Durbin & Koopman's r and N, in the smoother. */
typedef struct {
    real v[TF_STATES], m[TF_PAIRS];
} moments;

/* The way from one place to the next. */
typedef struct {
    real span;              /* its length, for the trend */
    real rate[TF_DEGREES];  /* of the Brownian motions in level, slope and curvature */
    real extra[TF_DEGREES]; /* variances that are added to these three, whatever the length */
    real decay;             /* of u */
    real link;              /* 1 if the noise is correlated across the step, and otherwise 0 */
} transition;

typedef struct {
    real amplitude, tap[3], white;
} observation;

/* What the smoother needs from the filter at a point. */
typedef struct {
    real gain[TF_STATES];
    real precision; /* of the innovation */
    real weighted;  /* the innovation times its precision */
} innovation;

/* Element i of C^-1 y and of the diagonal of C^-1, where C is the covariance of the data; and the
 * covariance of the first with r. */
typedef struct {
    real u, variance, with_r[TF_STATES];
} residual;

KALMAN void advance(const transition *s, real v[TF_STATES])
{
    v[TF_LEVEL] += s->span * (v[TF_SLOPE] + 0.5 * s->span * v[TF_CURVATURE]);
    v[TF_SLOPE] += s->span * v[TF_CURVATURE];
    if (STATES == TF_DEGREES)
        return;
    v[TF_LINE] *= s->decay;
    v[TF_NOISE_1] *= s->link;
    v[TF_NOISE_2] *= s->link;
}

/* The transpose of advance. */
KALMAN void retreat(const transition *s, real v[TF_STATES])
{
    v[TF_CURVATURE] += s->span * (v[TF_SLOPE] + 0.5 * s->span * v[TF_LEVEL]);
    v[TF_SLOPE] += s->span * v[TF_LEVEL];
    if (STATES == TF_DEGREES)
        return;
    v[TF_LINE] *= s->decay;
    v[TF_NOISE_1] *= s->link;
    v[TF_NOISE_2] *= s->link;
}

/* Applies a linear map to the vector, and to both sides of the matrix. */
KALMAN void transform(void map(const transition *, real *), const transition *s, moments *x)
{
    real half[TF_STATES][TF_STATES];

    map(s, x->v);
    UNROLLED (i, STATES) {
        UNROLLED (j, STATES)
            half[i][j] = x->m[tf_pair(i, j)];
        map(s, half[i]);
    }
    UNROLLED (j, STATES) {
        real column[TF_STATES];
        UNROLLED (i, STATES)
            column[i] = half[i][j];
        map(s, column);
        UNROLLED (i, j + 1)
            x->m[tf_pair(i, j)] = column[i];
    }
}

KALMAN real dot(const real a[TF_STATES], const real b[TF_STATES])
{
    if (STATES == TF_DEGREES)
        return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]) + (a[4] * b[4] + a[5] * b[5]);
}

KALMAN void multiply(const real m[TF_PAIRS], const real v[TF_STATES], real product[TF_STATES])
{
    UNROLLED (i, STATES) {
        real row[TF_STATES];
        UNROLLED (j, STATES)
            row[j] = m[tf_pair(i, j)];
        product[i] = dot(row, v);
    }
}

enum { TREND_PAIRS = TF_DEGREES * (TF_DEGREES + 1) / 2 };

/* The covariance that Brownian motion in derivative k adds to the trend's state over a step. Only
 * the first (k + 1) (k + 2) / 2 elements are set: the others are zero. */
KALMAN void brownian(const transition *s, int k, real q[TREND_PAIRS])
{
    const real h = s->span, h1 = s->rate[k] * h, h2 = h1 * h, h3 = h2 * h;

    q[tf_pair(k, k)] = h1;
    if (k >= 1) {
        q[tf_pair(k, k - 1)] = h2 * 0.5;
        q[tf_pair(k - 1, k - 1)] = h3 * (1.0 / 3);
    }
    if (k == 2) {
        q[tf_pair(2, 0)] = h3 * (1.0 / 6);
        q[tf_pair(1, 0)] = h3 * h * 0.125;
        q[tf_pair(0, 0)] = h3 * h * h * 0.05;
    }
}

/* Adds all that the step adds to the covariance of the trend's state. */
KALMAN void add_trend_variance(const transition *s, real m[TREND_PAIRS])
{
    UNROLLED (k, TF_DEGREES) {
        real q[TREND_PAIRS];
        brownian(s, k, q);
        UNROLLED (p, tf_pair(k, k) + 1)
            m[p] += q[p];
        m[tf_pair(k, k)] += s->extra[k];
    }
}

/* The state before any data: the trend with these variances, and the rest stationary. */
KALMAN moments initial_state(real level, const real variance[TF_DEGREES])
{
    moments state = {.v = {level}};

    UNROLLED (i, STATES)
        state.m[tf_pair(i, i)] = i < TF_DEGREES ? variance[i] : (real){0} + 1;
    return state;
}

KALMAN void predict(const transition *s, moments *state)
{
    transform(advance, s, state);
    add_trend_variance(s, state->m);
    if (STATES == TF_DEGREES)
        return;
    state->m[tf_pair(TF_LINE, TF_LINE)] += 1 - s->decay * s->decay;
    state->m[tf_pair(TF_NOISE_1, TF_NOISE_1)] += 1 - s->link;
    state->m[tf_pair(TF_NOISE_2, TF_NOISE_2)] += 1 - s->link;
}

/* The part of y that a state accounts for. */
KALMAN real expected(const observation *o, const real v[TF_STATES])
{
    if (STATES == TF_DEGREES)
        return v[TF_LEVEL];
    return (v[TF_LEVEL] + o->amplitude * v[TF_LINE]) +
           (o->tap[1] * v[TF_NOISE_1] + o->tap[2] * v[TF_NOISE_2]);
}

/* Takes in an innovation, and moves the noise's deviates on by one. */
KALMAN void correct(const innovation *in, real surprise, real v[TF_STATES])
{
    UNROLLED (i, TF_DEGREES)
        v[i] += in->gain[i] * surprise;
    if (STATES == TF_DEGREES)
        return;
    v[TF_LINE] += in->gain[TF_LINE] * surprise;
    v[TF_NOISE_2] = v[TF_NOISE_1] + in->gain[TF_NOISE_2] * surprise;
    v[TF_NOISE_1] = in->gain[TF_NOISE_1] * surprise;
}

/* The covariance form loses the variance after an observation if it is under about 1e-16 of that
 * before. This much of the variance before is added to the noise, which keeps three digits. */
#define LEAST_NOISE 1e-13

/* The covariance of the state with y. */
KALMAN void with_observation(const observation *o, const moments *state, real with_y[TF_STATES])
{
    UNROLLED (i, STATES) {
        real row[TF_STATES];
        UNROLLED (j, STATES)
            row[j] = state->m[tf_pair(i, j)];
        with_y[i] = expected(o, row);
    }
}

/* Conditions the state on y, given their covariance. */
KALMAN innovation condition(const observation *o, real y, real with_y[TF_STATES], moments *state)
{
    real *m = state->m;
    innovation in;

    in.precision = 1 / (expected(o, with_y) + (o->tap[0] * o->tap[0] + o->white +
                                               LEAST_NOISE * m[tf_pair(TF_LEVEL, TF_LEVEL)]));
    if (STATES > TF_DEGREES) {
        with_y[TF_NOISE_2] = with_y[TF_NOISE_1];
        with_y[TF_NOISE_1] = o->tap[0];
        m[tf_pair(TF_NOISE_2, TF_NOISE_2)] = m[tf_pair(TF_NOISE_1, TF_NOISE_1)];
        m[tf_pair(TF_NOISE_2, TF_NOISE_1)] = (real){0};
        m[tf_pair(TF_NOISE_1, TF_NOISE_1)] = (real){0} + 1;
        UNROLLED (i, TF_NOISE_1) {
            m[tf_pair(TF_NOISE_2, i)] = m[tf_pair(TF_NOISE_1, i)];
            m[tf_pair(TF_NOISE_1, i)] = (real){0};
        }
    }
    UNROLLED (i, STATES) {
        in.gain[i] = with_y[i] * in.precision;
        UNROLLED (j, i + 1)
            m[tf_pair(i, j)] -= in.gain[i] * with_y[j];
    }

    const real surprise = y - expected(o, state->v);
    correct(&in, surprise, state->v);
    in.weighted = surprise * in.precision;
    return in;
}

KALMAN innovation observe(const observation *o, real y, moments *state)
{
    real with_y[TF_STATES];

    with_observation(o, state, with_y);
    return condition(o, y, with_y, state);
}

/* Takes an adjoint vector from after a point to before it, given that point's u. */
KALMAN void carry_back(const observation *o, real u, real r[TF_STATES])
{
    r[TF_LEVEL] += u;
    if (STATES == TF_DEGREES)
        return;
    r[TF_LINE] += o->amplitude * u;
    r[TF_NOISE_1] = r[TF_NOISE_2] + o->tap[1] * u;
    r[TF_NOISE_2] = o->tap[2] * u;
}

/* Takes r and N from after a point to before it. n_gain is N times the gain. */
KALMAN residual smooth(const observation *o, const innovation *in, const real n_gain[TF_STATES],
                       moments *adjoint)
{
    const real z[TF_STATES] = {(real){0} + 1, (real){0}, (real){0},
                               o->amplitude,  o->tap[1], o->tap[2]};
    real *m = adjoint->m, half[TF_STATES];
    residual e = {.u = in->weighted - dot(in->gain, adjoint->v),
                  .variance = in->precision + dot(in->gain, n_gain)};

    carry_back(o, e.u, adjoint->v);
    UNROLLED (i, STATES)
        half[i] = e.with_r[i] = -n_gain[i];
    carry_back(o, e.variance, e.with_r);
    carry_back(o, 0.5 * e.variance, half);

    if (STATES > TF_DEGREES) {
        m[tf_pair(TF_NOISE_1, TF_NOISE_1)] = m[tf_pair(TF_NOISE_2, TF_NOISE_2)];
        m[tf_pair(TF_NOISE_2, TF_NOISE_1)] = m[tf_pair(TF_NOISE_2, TF_NOISE_2)] = (real){0};
        UNROLLED (i, TF_NOISE_1) {
            m[tf_pair(TF_NOISE_1, i)] = m[tf_pair(TF_NOISE_2, i)];
            m[tf_pair(TF_NOISE_2, i)] = (real){0};
        }
    }
    UNROLLED (i, STATES) {
        UNROLLED (j, i + 1) {
            if (i != TF_SLOPE && i != TF_CURVATURE)
                m[tf_pair(i, j)] += z[i] * half[j];
            if (j != TF_SLOPE && j != TF_CURVATURE)
                m[tf_pair(i, j)] += z[j] * half[i];
        }
    }
    return e;
}

/* Covariances of the residual u at the point last smoothed, and at the one after it, with r. */
typedef struct {
    real with_r[2][TF_STATES];
} neighbours;

KALMAN void retreat_neighbours(const transition *s, neighbours *next)
{
    retreat(s, next->with_r[0]);
    retreat(s, next->with_r[1]);
}

/* Gives the elements of C^-1 that pair this point with the next two, and moves on to it. */
KALMAN void pass_neighbours(const observation *o, const innovation *in, const residual *e,
                            neighbours *next, real covariance[2])
{
    covariance[0] = -dot(in->gain, next->with_r[0]);
    covariance[1] = -dot(in->gain, next->with_r[1]);
    carry_back(o, covariance[0], next->with_r[0]);
    UNROLLED (i, STATES) {
        next->with_r[1][i] = next->with_r[0][i];
        next->with_r[0][i] = e->with_r[i];
    }
}

/* The covariance of the state with the signal, level + amplitude u. */
KALMAN void with_signal(const moments *state, real amplitude, real covariance[TF_STATES])
{
    UNROLLED (i, STATES)
        covariance[i] = state->m[tf_pair(i, TF_LEVEL)] + amplitude * state->m[tf_pair(i, TF_LINE)];
}

#endif
