/* The search for the optimal knots.
 *
 * Each step solves a range of consecutive pieces. If some knots have the wrong sign, it drops some
 * of them and solves again. Otherwise it scans the dual variable, and adds knots at each piece's
 * largest positive and negative violations. The effect of a change dies away within a few pieces,
 * so only windows around the changes are solved next. The whole list is solved again once the
 * windows stop changing.
 *
 * Windows, and dropping many knots at once, are shortcuts that can cycle. Each time a set of knots
 * recurs, the level of `caution` rises: level 1 turns the windows off, and each further level drops
 * fewer knots at once. In the end this is the textbook method of one drop at a time, which
 * terminates in exact arithmetic. */
#ifndef TF_SOLVE_ENGINE_SEARCH_H
#define TF_SOLVE_ENGINE_SEARCH_H

#include "solve/engine/check.h"

enum {
    NEIGHBOURS = 2,  /* a knot is dropped if it reaches zero before this many on each side */
    MARGIN = 5,      /* pieces on either side of a change that are solved with it */
    MAX_DEPTH = 40,  /* windows nested deeper than this are left to the whole list */
    SWEEP_COST = 20, /* of one piece, in points scanned */
    HISTORY = 64,    /* sets of knots remembered, to detect cycling */
    MAX_ROUNDS = 150 /* at one level of caution */
};

/* A knot is added only if |u| exceeds the penalty by this fraction, so that rounding alone adds
 * none. It is far below the TOLERANCE of the check. */
#define ADD_TOLERANCE (2048 * EPSILON > 1e-15 ? 2048 * EPSILON : 1e-15)

typedef enum { UNCHANGED, ADDED, DROPPED } progress;

/* Gathers the slots that changed, in rising order, into windows. */
typedef struct {
    window parent;
    const slot *slots;
    size_t count;
    bool wanted, only_drops;
    size_t from, to; /* the window being gathered; none if `to` is 0 */
} changes;

static void window_push(engine *e, window span)
{
    tf_engine_memory *memory = e->memory;

    if (tf_array_reserve(&memory->windows, &memory->window_bytes,
                         (e->nwindows + 1) * sizeof(window), 1))
        ((window *)memory->windows)[e->nwindows++] = span;
    else
        e->out_of_memory = true;
}

static void changes_flush(engine *e, const changes *log)
{
    if (log->to > 0 && log->wanted)
        window_push(e,
                    (window){log->slots[log->from].piece,
                             log->to < log->count ? log->slots[log->to].piece : log->parent.after,
                             log->parent.depth + 1, log->only_drops});
}

KERNEL void changes_note(engine *e, changes *log, size_t j)
{
    const size_t from = j > MARGIN ? j - MARGIN : 0;

    if (log->to == 0 || from > log->to) {
        changes_flush(e, log);
        log->from = from;
    }
    log->to = j + MARGIN + 1;
}

/* Adds knots at the largest positive and negative violations, unless rounding could explain them.
 * Returns whether any was added. */
KERNEL bool piece_add_knots(engine *e, piece *p, const int k)
{
    const scan found = piece_scan(e, p, e->penalty * (1 + ADD_TOLERANCE), k);

    if (!found.high_at && !found.low_at)
        return false;

    const real threshold = e->penalty + 2 * magnitude(found.mismatch[k]);
    const size_t high = found.high > threshold ? found.high_at : 0;
    const size_t low = -found.low > threshold ? found.low_at : 0;
    const size_t later = high > low ? high : low, earlier = high + low - later;
    const piece *after = p->next;

    if (!later)
        return false;
    piece_insert(e, p, later, later == high ? 1 : -1);
    if (earlier)
        piece_insert(e, p, earlier, earlier == high ? 1 : -1);
    pieces_measure(e, p, after);
    return true;
}

KERNEL void window_add_knots(engine *e, changes *log, const int k)
{
    for (size_t j = 0; j < log->count; j++)
        if (piece_add_knots(e, log->slots[j].piece, k))
            changes_note(e, log, j);
}

/* Where a knot's step reaches zero, on the way from the feasible fit (0) to the new one (1).
 * New knots all do so at once; they are ranked, below 0, by how wrong they are. */
KERNEL double crossing(const slot *s)
{
    const double feasible = s->piece->feasible;

    if (!(s->step < 0))
        return INFINITY;
    return feasible > 0 ? feasible / (feasible - s->step) : s->step;
}

KERNEL bool crosses_first(const slot *slots, size_t count, size_t j, size_t neighbours)
{
    const size_t to = count - j > neighbours ? j + neighbours + 1 : count;
    bool first = true;

    for (size_t i = j > neighbours ? j - neighbours : 0; i < j; i++)
        first &= slots[i].crossing > slots[j].crossing;
    for (size_t i = j + 1; i < to; i++)
        first &= slots[i].crossing >= slots[j].crossing;
    return first;
}

/* The textbook step: go from the feasible fit towards the new one until a knot vanishes. */
KERNEL void drop_first(engine *e, const slot *slots, size_t count)
{
    size_t first = 1;

    for (size_t j = 2; j < count; j++)
        if (slots[j].crossing < slots[first].crossing)
            first = j;

    const double part = slots[first].crossing > 0 ? slots[first].crossing : 0;
    for (size_t j = 1; j < count; j++) {
        double *feasible = &slots[j].piece->feasible;
        *feasible += part * (slots[j].step - *feasible);
        *feasible = *feasible > 0 ? *feasible : 0;
    }
    piece_merge(e, slots[first].piece);
}

KERNEL size_t neighbours_at(int caution)
{
    return (size_t)NEIGHBOURS << (caution > 1 ? 2 * (caution - 1) : 0);
}

KERNEL void drop_wrong(engine *e, slot *slots, size_t wrong, int caution, changes *log)
{
    const size_t count = log->count, neighbours = neighbours_at(caution);
    const size_t points = log->parent.after->first - log->parent.first->first;

    for (size_t j = 0; j < count; j++)
        slots[j].crossing = crossing(&slots[j]);
    window_push(e, log->parent);

    /* Where pieces are long, drop one knot at a time: the extra sweeps cost far less than the scans
     * that would be needed to restore a knot dropped in error. */
    if ((caution > 0 && neighbours >= count) || wrong * count * SWEEP_COST < points) {
        drop_first(e, slots, count);
        return;
    }
    e->dropped_many = true;
    log->wanted &= wrong * 8 * MARGIN < count;
    log->only_drops = true;
    for (size_t j = 1; j < count; j++) {
        if (slots[j].step < 0) {
            changes_note(e, log, j);
            if (crosses_first(slots, count, j, neighbours))
                piece_merge(e, slots[j].piece);
        }
    }
    changes_flush(e, log);
}

/* Solves the window, and returns its slots; NULL if memory ran out. */
ONCE slot *window_slots(engine *e, window span, size_t *count)
{
    tf_engine_memory *memory = e->memory;

    if (!tf_array_reserve(&memory->slots, &memory->slot_bytes, e->count * sizeof(slot), 1)) {
        e->out_of_memory = true;
        return NULL;
    }
    *count = BY_DEGREE(window_solve, e, span, memory->slots);
    return memory->slots;
}

KERNEL progress window_step(engine *e, window span, int caution)
{
    size_t count = 0, wrong = 0;
    slot *slots = window_slots(e, span, &count);
    changes log = {.parent = span,
                   .slots = slots,
                   .count = count,
                   .wanted = !caution && !e->problem.periodic && span.depth < MAX_DEPTH};

    /* A periodic fit's steps sum to zero, so a single knot has a step of zero. It only fixes the
     * constant in u, and its sign is not tested. */
    if (e->problem.periodic && count == 2)
        slots[1].step = 0;
    for (size_t j = 0; j < count; j++)
        wrong += slots[j].step < 0;
    if (wrong) {
        drop_wrong(e, slots, wrong, caution, &log);
        return DROPPED;
    }
    if (span.only_drops)
        return UNCHANGED;
    for (size_t j = 0; j < count; j++)
        slots[j].piece->feasible = slots[j].step;
    if (span.depth == 0 && e->expect_optimal) {
        e->outcome = check(e, false);
        if (e->outcome.optimal && e->outcome.max_dual <= e->penalty * (1 + ADD_TOLERANCE))
            return UNCHANGED;
        e->outcome.optimal = false;
    }
    /* With short pieces the windows usually find every change, so the next scan of the whole list
     * can be the optimality check itself. */
    e->expect_optimal |= span.depth == 0 && count * SWEEP_COST > e->problem.n;
    BY_DEGREE(window_add_knots, e, &log);
    changes_flush(e, &log);
    return log.to > 0 ? ADDED : UNCHANGED;
}

/* True if the search converged: the last step solved the whole list and changed nothing. */
KERNEL bool search(engine *e)
{
    uint64_t seen[HISTORY];
    size_t rounds = 0;
    int caution = 0;

    for (;;) {
        const window span = e->nwindows > 0 ? ((window *)e->memory->windows)[--e->nwindows]
                                            : (window){.first = e->head, .after = &e->tail};
        const progress made = window_step(e, span, caution);

        if (e->out_of_memory)
            return false;
        if (span.depth > 0 || made == DROPPED)
            continue;
        if (made == UNCHANGED)
            return true;

        /* Many rounds without a repeated set of knots point to rounding errors. Give up, so that
         * higher precision is tried, unless this is already the highest. */
        bool cycling = rounds >= MAX_ROUNDS;
        if (cycling && EPSILON > 1e-30)
            return false;
        for (size_t i = 0; i < rounds && i < HISTORY; i++)
            cycling |= seen[i] == e->hash;
        seen[rounds++ % HISTORY] = e->hash;
        if (cycling) {
            if (caution > 0 && !e->dropped_many)
                return false;
            caution++;
            e->dropped_many = false;
            rounds = e->nwindows = 0;
        }
    }
}

#endif
