#include "solve/problem.h"

#include <string.h>

bool tf_knots_copy(const tf_knots *from, tf_knots *to)
{
    if (!tf_array_reserve(&to->at, &to->room, from->count, sizeof *to->at))
        return false;
    to->count = from->count;
    if (from->count > 0)
        memcpy(to->at, from->at, from->count * sizeof *to->at);
    return true;
}
