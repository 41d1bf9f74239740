/* A piece's sums over its data. Each term of the Gram matrix and the map is positive, so both
 * come out with full relative precision however uneven x is. */
#ifndef TF_SOLVE_ENGINE_MEASURE_H
#define TF_SOLVE_ENGINE_MEASURE_H

#include "solve/engine/piece.h"

#ifdef __AVX2__
typedef double lanes __attribute__((vector_size(32)));
enum { LANES = 4 };

KERNEL lanes lanes_load(const double *from)
{
    lanes value;

    memcpy(&value, from, sizeof value);
    return value;
}

KERNEL real lanes_sum(lanes value)
{
    return (value[0] + value[2]) + (value[1] + value[3]);
}
#else
typedef real lanes;
enum { LANES = 1 };

KERNEL lanes lanes_load(const double *from)
{
    return *from;
}

KERNEL real lanes_sum(lanes value)
{
    return value;
}
#endif

/* Long sums are accumulated in blocks of SUM_BLOCK points, which limits the growth of rounding
 * errors with n. Pieces shorter than MIN_VECTOR_POINTS are summed without vector instructions. */
enum { SUM_BLOCK = 1024, MIN_VECTOR_POINTS = 16 };

/* Adds points from ... to - 1, a whole number of vectors, to the sums of a piece. */
KERNEL void add_vectors(const tf_problem *problem, piece *p, size_t from, size_t to, const int k)
{
    const double *x = problem->x, *node = x + p->first;
    lanes gram[TRI(ORDER, 0)] = {0}, rhs[ORDER] = {0}, basis[ORDER];

    for (size_t i = from; i < to; i += LANES) {
        const lanes t = lanes_load(x + i), y = lanes_load(problem->y + i);
        lanes weighted = lanes_load(problem->w + i);

        rhs[0] += weighted * y;
        gram[0] += weighted;
        UNROLL
        for (int l = 1; l <= k; l++) {
            const lanes factor = t - node[l - 1];
            basis[l] = l > 1 ? basis[l - 1] * factor : factor;
            weighted *= factor;
            rhs[l] += weighted * y;
            gram[TRI(l, 0)] += weighted;
            UNROLL
            for (int m = 1; m <= l; m++)
                gram[TRI(l, m)] += weighted * basis[m];
        }
    }
    UNROLLED (l, k + 1) {
        p->rhs[l] += lanes_sum(rhs[l]);
        UNROLLED (m, l + 1)
            p->gram[TRI(l, m)] += lanes_sum(gram[TRI(l, m)]);
    }
}

KERNEL void piece_measure(const engine *e, piece *p, const int k)
{
    const double *x = e->problem.x, *y = e->problem.y, *w = e->problem.w;
    const size_t a = p->first, b = p->next->first;
    const size_t singles = b - a < MIN_VECTOR_POINTS ? b : a + (b - a) % LANES;
    real gram[TRI(ORDER, 0)] = {0}, rhs[ORDER] = {0}, basis[ORDER] = {1};

    for (size_t i = a; i < singles; i++) {
        UNROLLED (l, k + 1) {
            if (l > 0)
                basis[l] = basis[l - 1] * ((real)x[i] - x[a + l - 1]);
            const real weighted = w[i] * basis[l];
            rhs[l] += weighted * y[i];
            UNROLLED (m, l + 1)
                gram[TRI(l, m)] += weighted * basis[m];
        }
    }
    memcpy(p->rhs, rhs, (size_t)(k + 1) * sizeof *rhs);
    memcpy(p->gram, gram, (size_t)TRI(k + 1, 0) * sizeof *gram);
    for (size_t i = singles; i < b; i += SUM_BLOCK)
        add_vectors(&e->problem, p, i, b - i > SUM_BLOCK ? i + SUM_BLOCK : b, k);
    map_between(x, a, b, p->map, k);
}

KERNEL void measure_each(const engine *e, piece *first, const piece *after, const int k)
{
    for (piece *p = first; p != after; p = p->next)
        piece_measure(e, p, k);
}

ONCE void pieces_measure(const engine *e, piece *first, const piece *after)
{
    BY_DEGREE(measure_each, e, first, after);
}

/* Adds map' S map and map' v to the packed matrix and the vector, where S is a packed
 * symmetric matrix and v a vector, both of the given length. */
KERNEL void pull_back(const real *map, const real *s, const real *v, int length, real *matrix,
                      real *vector, const int k)
{
    UNROLL
    for (int i = k; i >= 0; i--) {
        real column[ORDER];

        UNROLLED (m, length) {
            column[m] = s[tf_pair(m, i < length ? i : length - 1)];
            if (i >= length)
                column[m] *= map_at(map, length - 1, i);
            UNROLLED (l, length - 1)
                if (l < i)
                    column[m] += map_at(map, l, i) * s[tf_pair(m, l)];
        }
        UNROLLED (j, i + 1)
            matrix[TRI(i, j)] = map_backward(matrix[TRI(i, j)], map, column, j, length);
        vector[i] = map_backward(vector[i], map, v, i, length);
    }
}

KERNEL void join_previous(const engine *e, piece *p, const int k)
{
    piece *joined = p->previous;

    pull_back(joined->map, p->gram, p->rhs, k + 1, joined->gram, joined->rhs, k);
    map_between(e->problem.x, joined->first, p->next->first, joined->map, k);
}

/* Removes the knot at the start of p. The merged piece's sums follow from those of the two pieces,
 * without reading the data. */
ONCE void piece_merge(engine *e, piece *p)
{
    BY_DEGREE(join_previous, e, p);
    piece_remove(e, p);
}

#endif
