/* Starting knots for fits in which they are dense. The including file names the entry point by
 * defining INTERIOR.
 *
 * The active set spends a few hundred cycles on each knot that changes, and cannot do that work in
 * parallel. An interior-point method on the dual problem,
 *
 *     minimise u'Au / 2 - b'u  with  |u| <= 1,   A = D W^-1 D',  b = D y,
 *
 * where each row of D is scaled by its penalty, does the same work at every row however many knots
 * there are. So overlapping stretches of the series can be solved together in vector lanes. Each
 * slack and multiplier takes its own Newton step, shortened only to stay positive. That has no
 * proof of convergence, but it finds nearly every knot in about ten iterations, and the active set
 * corrects the rest. */
#ifndef TF_SOLVE_ENGINE_INTERIOR_H
#define TF_SOLVE_ENGINE_INTERIOR_H

#include "solve/engine/piece.h"

enum {
    STRETCHES = 8,     /* two AVX2 vectors, so that one works while the other waits */
    MAX_STRETCH = 320, /* rows; keeps the work in the second-level cache */
    OVERLAP = 3,       /* pieces; a stretch's free ends disturb the knots this far inward */
    MAX_ITERATIONS = 14
};

/* The schedule, tuned on spectra and on noise. The barrier's first weight is BARRIER_START times
 * the geometric mean of the noise's variance and of the penalty that noise alone would incur. In
 * one step a slack or a multiplier keeps at least its KEEP fraction. Below MIN_SLACK, 1 - u
 * would have no digits left. */
#define BARRIER_START 0.3
#define BARRIER_FACTOR 0.05
#define BARRIER_FLOOR 1e-12
#define KEEP_SLACK 0.2
#define KEEP_MULTIPLIER 0.05
#define MIN_SLACK 1e-10

/* The iterations end when less than this fraction of the knots changes. */
#define STOP_FRACTION 0.003

/* A loop over s. */
#define EACH_STRETCH _Pragma("omp simd") for (int s = 0; s < STRETCHES; s++)

typedef double per_stretch[STRETCHES];

/* One row of D in each stretch. Index 0 is for the bound u <= 1, and 1 for u >= -1. */
typedef struct {
    per_stretch a[ORDER + 1]; /* a[d] is A's entry d places left of the diagonal */
    per_stretch b, barrier;
    per_stretch slack[2], multiplier[2], inverse_slack[2];
    per_stretch factor[ORDER + 1]; /* of L D L': 1 / D in [0], then L's entries */
    per_stretch u;
    per_stretch side; /* 1 or -1 at a knot, else 0 */
} row;

/* The weights of points i - 1 ... i + k in the jump at i times its penalty: a divided
 * difference. */
KERNEL void jump_weights(const per_stretch *x, const per_stretch penalty, per_stretch *weights,
                         const int k)
{
    UNROLLED (l, k + 2) {
        EACH_STRETCH
        {
            double product = 1;
            UNROLLED (m, k + 2)
                product *= m == l ? 1 : x[l][s] - x[m][s];
            weights[l][s] = penalty[s] * (x[k + 1][s] - x[0][s]) / product;
        }
    }
}

/* Fills rows [length] for the stretches whose first knots are from [STRETCHES]. */
KERNEL void rows_fill(const tf_problem *problem, const size_t *from, size_t length, row *rows,
                      const int k)
{
    const double base_penalty = problem->lambda * tf_factorial(k), noise = problem->noise;
    per_stretch x[ORDER + 1], y[ORDER + 1], variance[ORDER + 1], penalty;
    per_stretch weights[ORDER + 1][ORDER + 1] = {{{0}}}; /* of this row and the k + 1 before */

    for (size_t point = 0; point < length + (size_t)k + 1; point++) {
        UNROLL
        for (int l = 0; l <= k && point > 0; l++) {
            memcpy(x[l], x[l + 1], sizeof *x);
            memcpy(y[l], y[l + 1], sizeof *y);
            memcpy(variance[l], variance[l + 1], sizeof *variance);
        }
        EACH_STRETCH
        {
            x[k + 1][s] = problem->x[from[s] - 1 + point];
            y[k + 1][s] = problem->y[from[s] - 1 + point];
            variance[k + 1][s] = 1 / problem->w[from[s] - 1 + point];
        }
        if (point <= (size_t)k)
            continue;

        const size_t r = point - (size_t)k - 1;
        const size_t slot_of_row = r % (size_t)(k + 2);
        row *now = &rows[r];
        for (int s = 0; s < STRETCHES; s++)
            penalty[s] =
                problem->divisor ? base_penalty / problem->divisor[from[s] + r] : base_penalty;
        jump_weights((const per_stretch *)x, penalty, weights[slot_of_row], k);
        UNROLLED (d, k + 2) {
            per_stretch *earlier = weights[(slot_of_row + (size_t)(k + 2 - d)) % (size_t)(k + 2)];
            EACH_STRETCH
            {
                double sum = 0;
                UNROLL
                for (int l = 0; l + d <= k + 1; l++)
                    sum += weights[slot_of_row][l][s] * earlier[l + d][s] * variance[l][s];
                now->a[d][s] = sum;
            }
        }
        EACH_STRETCH
        {
            double sum = 0;
            UNROLLED (l, k + 2)
                sum += weights[slot_of_row][l][s] * y[l][s];
            now->b[s] = sum;
            now->barrier[s] = BARRIER_START * noise * sqrt(noise * sqrt(now->a[0][s]));
            now->multiplier[0][s] = now->multiplier[1][s] = now->barrier[s];
            now->slack[0][s] = now->slack[1][s] = 1;
            now->side[s] = 0;
        }
    }
}

/* Factors the Newton system and substitutes forward. The k + 1 rows before `rows` are zero. */
KERNEL void rows_forward(row *rows, size_t length, double level, const int k)
{
    for (row *now = rows; now < rows + length; now++) {
        EACH_STRETCH
        {
            const double both = 1 / (now->slack[0][s] * now->slack[1][s]);
            const double up = both * now->slack[1][s], down = both * now->slack[0][s];
            const double stiff_up = now->multiplier[0][s] * up;
            const double stiff_down = now->multiplier[1][s] * down;
            double pivot = now->a[0][s] + stiff_up + stiff_down, scaled[ORDER + 1];
            double u = now->b[s] + (stiff_up - now->multiplier[0][s]) -
                       (stiff_down - now->multiplier[1][s]) - level * now->barrier[s] * (up - down);

            UNROLL
            for (int d = k + 1; d > 0; d--) {
                scaled[d] = now->a[d][s];
                UNROLL
                for (int e = k + 1; e > d; e--)
                    scaled[d] -= scaled[e] * now[-d].factor[e - d][s];
                const double entry = now->factor[d][s] = scaled[d] * now[-d].factor[0][s];
                pivot -= entry * scaled[d];
                u -= entry * now[-d].u[s];
            }
            now->factor[0][s] = 1 / pivot;
            now->u[s] = u;
            now->inverse_slack[0][s] = up;
            now->inverse_slack[1][s] = down;
        }
    }
}

/* Takes the step at one bound, to the slack `wanted`. Returns 1 if the bound looks active. */
KERNEL double bound_step(row *now, int bound, int s, double wanted, double level)
{
    const double slack = now->slack[bound][s], multiplier = now->multiplier[bound][s];
    const double next =
        multiplier + (level * now->barrier[s] - multiplier * wanted) * now->inverse_slack[bound][s];
    const double half = 0.5 * slack, ratio_limit = next * slack;

    now->slack[bound][s] = larger(wanted, KEEP_SLACK * slack + MIN_SLACK);
    now->multiplier[bound][s] = larger(next, KEEP_MULTIPLIER * multiplier);
    return ((wanted < half) & (multiplier * wanted < ratio_limit)) ? 1.0 : 0.0;
}

/* Substitutes back and steps. The k + 1 rows after the last are zero. True on convergence. */
KERNEL bool rows_backward(row *rows, size_t length, double level, const int k)
{
    per_stretch excess = {0};

    for (row *now = rows + length; now-- > rows;) {
        EACH_STRETCH
        {
            double u = now->u[s] * now->factor[0][s];

            UNROLL
            for (int d = k + 1; d > 0; d--)
                u -= now[d].factor[d][s] * now[d].u[s];
            now->u[s] = u;

            const double side =
                bound_step(now, 0, s, 1 - u, level) - bound_step(now, 1, s, 1 + u, level);
            excess[s] += fabs(side - now->side[s]) - STOP_FRACTION * fabs(side);
            now->side[s] = side;
        }
    }
    for (int s = 1; s < STRETCHES; s++)
        excess[0] += excess[s];
    return excess[0] < 0;
}

KERNEL bool interior(const tf_problem *problem, tf_engine_memory *memory, tf_knots *knots,
                     const int k)
{
    const size_t nrows = problem->n - (size_t)k - 1, group = (size_t)STRETCHES * MAX_STRETCH;
    const size_t nstretches = (nrows + group - 1) / group * STRETCHES;
    const size_t core = (nrows + nstretches - 1) / nstretches;
    const size_t overlap = 4 + OVERLAP * nrows / (knots->count + 1);
    const size_t length = core + 2 * overlap < nrows ? core + 2 * overlap : nrows;

    if (!tf_array_reserve(&memory->slots, &memory->slot_bytes,
                          (length + 2 * (size_t)ORDER + 1) * sizeof(row), 1))
        return false;

    /* Rows start on a cache line. */
    row *rows =
        (row *)((char *)memory->slots + -(uintptr_t)memory->slots % sizeof(per_stretch)) + ORDER;
    memset(rows - ORDER, 0, ORDER * sizeof *rows);
    memset(rows + length, 0, ORDER * sizeof *rows);
    knots->count = 0;
    for (size_t first = 1; first <= nrows; first += STRETCHES * core) {
        size_t from[STRETCHES];
        double level = 1;

        for (size_t s = 0; s < STRETCHES; s++) {
            from[s] = first + s * core > overlap ? first + s * core - overlap : 1;
            from[s] = from[s] + length > nrows ? nrows + 1 - length : from[s];
        }
        rows_fill(problem, from, length, rows, k);
        for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
            level = fmax(level * BARRIER_FACTOR, BARRIER_FLOOR);
            rows_forward(rows, length, level, k);
            if (rows_backward(rows, length, level, k))
                break;
        }
        if (!tf_array_reserve(&knots->at, &knots->room, knots->count + STRETCHES * core,
                              sizeof *knots->at))
            return false;
        for (size_t s = 0; s < STRETCHES; s++) {
            for (size_t i = first + s * core; i < first + (s + 1) * core && i <= nrows; i++) {
                const double side = rows[i - from[s]].side[s];
                knots->at[knots->count] = (tf_knot){i, 0 * side};
                knots->count += side != 0;
            }
        }
    }
    return true;
}

bool INTERIOR(const tf_problem *problem, tf_engine_memory *memory, tf_knots *knots)
{
    switch (problem->k) {
    case 1:
        return interior(problem, memory, knots, 1);
    case 2:
        return interior(problem, memory, knots, 2);
    default:
        return interior(problem, memory, knots, 3);
    }
}

#endif
