#include "solve/problem.h"

#include <string.h>

#include "base/array.h"

bool tf_knots_add(tf_knots *knots, size_t first, double jump)
{
    if (knots->count == knots->room &&
        !tf_array_reserve(&knots->at, &knots->room, knots->count + 1, sizeof *knots->at))
        return false;
    knots->at[knots->count++] = (tf_knot){first, jump};
    return true;
}

bool tf_knots_copy(const tf_knots *from, tf_knots *to)
{
    if (!tf_array_reserve(&to->at, &to->room, from->count, sizeof *to->at))
        return false;
    to->count = from->count;
    if (from->count > 0)
        memcpy(to->at, from->at, from->count * sizeof *to->at);
    return true;
}
