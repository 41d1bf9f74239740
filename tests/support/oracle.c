#include "support/oracle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/wide.h"

typedef struct {
    const design *data;
    size_t n, m;
    wide *d;         /* [m][n] the penalty's rows, times their lambda */
    wide *u, *trial; /* [m] the dual, within +-1 */
    int *side;       /* [m] +-1 where u is held at a bound */
    wide *f;         /* [n] */
    wide *triangle;  /* [m + 1][m + 2] least squares: a row's weight, entries, right side */
} oracle;

static wide absolute(wide value)
{
    return value < 0 ? -value : value;
}

/* D(1) is first differences, and D(j + 1) = D(1) diag(j / (x[i + j] - x[i])) D(j). */
static void make_rows(oracle *o, oracle_problem problem)
{
    const size_t k = (size_t)problem.degree, n = o->n;

    for (size_t r = 0; r < o->m; r++) {
        wide x[TF_MAX_DEGREE + 2], rows[TF_MAX_DEGREE + 2][TF_MAX_DEGREE + 2] = {{0}};
        const wide lambda =
            (wide)problem.gamma / 2 / (problem.slack ? problem.slack[(r + 1) % n] : 1);

        for (size_t i = 0; i <= k + 1; i++) {
            x[i] = (wide)o->data->x[(r + i) % n] + (r + i >= n);
            rows[i][i] = 1;
        }
        for (size_t j = 0; j <= k; j++)
            for (size_t i = 0; i + j <= k; i++)
                for (size_t c = 0; c <= k + 1; c++)
                    rows[i][c] = (rows[i + 1][c] - rows[i][c]) *
                                 (j < k ? (wide)(j + 1) / (x[i + j + 1] - x[i]) : 1);
        for (size_t c = 0; c <= k + 1; c++)
            o->d[r * n + (r + c) % n] += lambda * rows[0][c];
    }
}

/* f = y - D'u / w, over all rows or only the held ones. */
static void make_fit(oracle *o, bool held_only)
{
    for (size_t i = 0; i < o->n; i++) {
        wide pull = 0;
        for (size_t r = 0; r < o->m; r++)
            if (o->d[r * o->n + i] != 0 && (o->side[r] || !held_only))
                pull += o->d[r * o->n + i] * o->u[r];
        o->f[i] = o->data->y[i] - pull / o->data->w[i];
    }
}

/* Gentleman's rotations, which need no square root, of one weighted equation into the triangle. */
static void rotate_in(oracle *o, wide *equation, wide weight)
{
    for (size_t r = 0; r < o->m && weight != 0; r++) {
        wide *row = o->triangle + r * (o->m + 2);
        const wide entry = equation[r];

        if (entry == 0)
            continue;

        const wide total = row[o->m + 1] + weight * entry * entry;
        const wide keep = row[o->m + 1] / total, take = weight * entry / total;
        for (size_t c = r + 1; c <= o->m; c++) {
            if (row[c] != 0 || equation[c] != 0) {
                const wide before = equation[c];
                equation[c] -= entry * row[c];
                row[c] = keep * row[c] + take * before;
            }
        }
        row[o->m + 1] = total;
        weight *= keep;
    }
}

/* The free rows' u that minimise the sum of w f^2. */
static void solve_free(oracle *o)
{
    wide *equation = o->triangle + o->m * (o->m + 2);

    make_fit(o, true);
    memset(o->triangle, 0, o->m * (o->m + 2) * sizeof *o->triangle);
    for (size_t i = 0; i < o->n; i++) {
        for (size_t r = 0; r < o->m; r++)
            equation[r] = o->side[r] ? 0 : o->d[r * o->n + i];
        equation[o->m] = o->f[i] * o->data->w[i];
        rotate_in(o, equation, 1 / (wide)o->data->w[i]);
    }
    for (size_t r = o->m; r-- > 0;) {
        const wide *row = o->triangle + r * (o->m + 2);
        o->trial[r] = o->side[r] ? o->u[r] : row[o->m];
        for (size_t c = r + 1; c < o->m; c++)
            if (row[c] != 0)
                o->trial[r] -= row[c] * o->trial[c];
    }
}

/* Moves u towards the trial until a row meets its bound; false if none does. */
static bool advance(oracle *o)
{
    size_t first = o->m;
    wide part = 1;

    for (size_t r = 0; r < o->m; r++) {
        if (absolute(o->trial[r]) > 1) {
            const wide reach = ((o->trial[r] > 0 ? 1 : -1) - o->u[r]) / (o->trial[r] - o->u[r]);
            first = reach <= part ? r : first;
            part = reach <= part ? reach : part;
        }
    }
    for (size_t r = 0; r < o->m; r++)
        o->u[r] += part * (o->trial[r] - o->u[r]);
    if (first < o->m)
        o->u[first] = o->side[first] = o->trial[first] > 0 ? 1 : -1;
    return first < o->m;
}

/* Frees the held row whose jump is most of the wrong sign; false if there is none. */
static bool release(oracle *o)
{
    size_t worst = o->m;
    wide lowest = -1e-20;

    make_fit(o, false);
    for (size_t r = 0; r < o->m; r++) {
        wide jump = 0, size = 0;
        for (size_t i = 0; o->side[r] && i < o->n; i++) {
            if (o->d[r * o->n + i] != 0) {
                jump += o->d[r * o->n + i] * o->f[i];
                size += absolute(o->d[r * o->n + i]) * (1 + absolute(o->f[i]));
            }
        }
        if (o->side[r] && o->side[r] * jump / size < lowest) {
            lowest = o->side[r] * jump / size;
            worst = r;
        }
    }
    if (worst < o->m)
        o->side[worst] = 0;
    return worst < o->m;
}

int oracle_fit(const design *d, oracle_problem problem, double *fit)
{
    const size_t n = d->n, m = problem.periodic ? n : n - (size_t)problem.degree - 1;
    wide *store = calloc(m * n + 2 * m + n + (m + 1) * (m + 2), sizeof *store);
    oracle o = {.data = d, .n = n, .m = m, .d = store, .side = calloc(m + 1, sizeof(int))};
    bool ended = false;
    int knots = 0;

    if (!store || !o.side)
        abort();
    o.u = o.d + m * n;
    o.trial = o.u + m;
    o.f = o.trial + m;
    o.triangle = o.f + n;
    make_rows(&o, problem);
    for (size_t step = 0; step < 100 * n && !ended; step++) {
        solve_free(&o);
        ended = !advance(&o) && !release(&o);
    }
    for (size_t i = 0; i < n; i++)
        fit[i] = (double)o.f[i];
    for (size_t r = 0; r < m; r++)
        knots += o.side[r] != 0;
    free(store);
    free(o.side);
    return ended ? knots : -1;
}
