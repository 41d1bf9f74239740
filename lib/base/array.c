#include "base/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

bool tf_array_reserve(void *array, size_t *room, size_t count, size_t item_size)
{
    void *items;

    if (count <= *room)
        return true;
    if (count < *room + *room / 2)
        count = *room + *room / 2;
    if (count > SIZE_MAX / item_size)
        return false;
    memcpy(&items, array, sizeof items);
    items = realloc(items, count * item_size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *room = count;
    return true;
}

bool tf_doubles_reserve(tf_doubles *doubles, size_t count)
{
    return tf_array_reserve(&doubles->at, &doubles->room, count, sizeof *doubles->at);
}
