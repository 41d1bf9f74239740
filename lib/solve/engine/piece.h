/* The engine's state: a list of polynomial pieces.
 *
 * A piece whose first point is a is written in the Newton basis at that point,
 *
 *     N_0 = 1,   N_l(t) = N_(l-1)(t) * (t - x[a + l - 1]).
 *
 * It owns the points up to the next piece's first, and passes through that piece's first k as
 * well. So the next piece's coefficients, but for the top one, follow from this one's, and a
 * knot is a step in the top coefficient alone.
 *
 * The including file defines `real` and EPSILON. A KERNEL that takes k is inlined where k is a
 * constant, so that its little loops unroll. That is slow to compile, so each large one is expanded
 * in one place only: a function that calls it BY_DEGREE.
 */
#ifndef TF_SOLVE_ENGINE_PIECE_H
#define TF_SOLVE_ENGINE_PIECE_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/linear.h"
#include "solve/engine.h"

#define KERNEL static inline __attribute__((always_inline))
#define ONCE static __attribute__((noinline))
#define UNROLL _Pragma("GCC unroll 5")
#define BY_DEGREE(kernel, e, ...)                      \
    ((e)->problem.k == 0   ? kernel(e, __VA_ARGS__, 0) \
     : (e)->problem.k == 1 ? kernel(e, __VA_ARGS__, 1) \
     : (e)->problem.k == 2 ? kernel(e, __VA_ARGS__, 2) \
                           : kernel(e, __VA_ARGS__, 3))

enum { ORDER = TF_MAX_DEGREE + 1, CHUNK_BYTES = 1 << 18 };

/* Where row i, column j <= i of a packed triangle lies; as tf_pair, but a constant. */
#define TRI(i, j) ((i) * ((i) + 1) / 2 + (j))

typedef struct piece {
    struct piece *previous, *next;
    size_t first;

    /* The knot at its start. */
    real signed_penalty; /* per unit step in the top coefficient */
    double sign;         /* of the step: 1 or -1; 0 for the first piece */
    double feasible;     /* the step's size in the last fit with no wrong sign nearby */

    /* Measured from the data. */
    real rhs[ORDER];             /* sums of w y N_i */
    real gram[TRI(ORDER, 0)];    /* sums of w N_i N_j */
    real map[TRI(ORDER - 1, 0)]; /* see map_at */

    /* From the backward sweep. With c the k lower coefficients, the least cost of all from here
     * on is c'Pc / 2 - q'c, and is reached with a top coefficient of gain[k] - gain'c. */
    real p[TRI(ORDER - 1, 0)], q[ORDER - 1];
    real gain[ORDER];
    real inverse_pivot;

    real coef[ORDER];
} piece;

/* An entry in the array of consecutive pieces that was last solved. */
typedef struct {
    piece *piece;
    double step;     /* the knot's size times its sign: negative if the sign is wrong */
    double crossing; /* for a wrong sign, where the step reaches zero: see crossing() */
} slot;

/* The pieces from `first` to just before `after`. */
typedef struct {
    piece *first, *after;
    int depth;       /* how many windows it lies within */
    bool only_drops; /* only drop knots; the enclosing window is scanned afterwards */
} window;

typedef struct {
    tf_problem problem;
    tf_engine_memory *memory;
    real penalty; /* lambda k!, as the k-th derivative is k! times the top coefficient */

    piece *head;
    piece tail; /* follows the last piece, and holds the conditions at the end */
    size_t count;
    uint64_t hash; /* of the knots' places and signs */

    real start_costate[ORDER]; /* the conditions at the start: zero unless periodic */

    piece *free_list;  /* pieces to reuse, linked by next */
    size_t nallocated; /* pieces taken from the chunks so far */
    size_t nwindows;
    bool expect_optimal; /* the next fit of the whole list is likely to be optimal */
    bool dropped_many;   /* several knots were dropped at once at this level of caution */
    tf_outcome outcome;  /* of the last optimality check */
    bool out_of_memory;
} engine;

KERNEL real magnitude(real value)
{
    return _Generic(value, double : fabs((double)value), default : value < 0 ? -value : value);
}

KERNEL real larger(real a, real b)
{
    return a > b ? a : b;
}

/* The next piece's coefficient m is the sum over l >= m of map_at(map, m, l) * coef[l]. */
KERNEL real map_at(const real *map, int m, int l)
{
    return l == m ? 1 : map[TRI(l - 1, m)];
}

/* The map from the Newton basis at point a to that at b: divided differences of the N_l. */
KERNEL void map_between(const double *x, size_t a, size_t b, real *map, const int k)
{
    UNROLL
    for (int l = 1; l <= k; l++) {
        UNROLLED (m, l) {
            real entry = map_at(map, m, l - 1) * ((real)x[b + m] - x[a + l - 1]);
            map[TRI(l - 1, m)] = m > 0 ? entry + map_at(map, m - 1, l - 1) : entry;
        }
    }
}

/* Entry m of map * v, for v of length k + 1. */
KERNEL real map_forward(const real *map, const real *v, int m, const int k)
{
    real sum = v[m];

    UNROLL
    for (int l = m + 1; l <= k; l++)
        sum += map_at(map, m, l) * v[l];
    return sum;
}

/* Adds entry l of map' * v to sum, using the first `length` entries of v. */
KERNEL real map_backward(real sum, const real *map, const real *v, int l, int length)
{
    UNROLLED (m, length)
        if (m <= l)
            sum += map_at(map, m, l) * v[m];
    return sum;
}

static piece *piece_new(engine *e)
{
    const size_t per_chunk = CHUNK_BYTES / sizeof(piece);
    tf_engine_memory *memory = e->memory;
    piece *fresh = e->free_list;

    if (fresh) {
        e->free_list = fresh->next;
        return fresh;
    }
    if (e->nallocated == memory->nchunks * per_chunk) {
        if (!tf_array_reserve(&memory->chunks, &memory->chunk_room, memory->nchunks + 1,
                              sizeof *memory->chunks) ||
            !(memory->chunks[memory->nchunks] = malloc(CHUNK_BYTES))) {
            e->out_of_memory = true;
            return NULL;
        }
        memory->nchunks++;
    }
    fresh = (piece *)memory->chunks[e->nallocated / per_chunk] + e->nallocated % per_chunk;
    e->nallocated++;
    return fresh;
}

KERNEL uint64_t knot_hash(const piece *p)
{
    uint64_t bits = (2 * (uint64_t)p->first + (p->sign > 0)) * 0x9e3779b97f4a7c15U;

    return (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9U;
}

/* Links in an unmeasured piece after `before`; NULL if memory ran out. */
static piece *piece_insert(engine *e, piece *before, size_t first, double sign)
{
    piece *p = piece_new(e);

    if (!p)
        return NULL;
    p->previous = before;
    p->next = before->next;
    before->next->previous = p;
    before->next = p;
    p->first = first;
    p->sign = sign;
    p->signed_penalty =
        sign * (e->problem.divisor ? e->penalty / e->problem.divisor[first] : e->penalty);
    p->feasible = 0;
    e->hash ^= knot_hash(p);
    e->count++;
    return p;
}

KERNEL void piece_remove(engine *e, piece *p)
{
    p->previous->next = p->next;
    p->next->previous = p->previous;
    p->next = e->free_list;
    e->free_list = p;
    e->hash ^= knot_hash(p);
    e->count--;
}

#endif
