#define _DEFAULT_SOURCE /* NOLINT: the C library's switch for madvise */
#include "base/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Touching a long array's small pages for the first time can take longer than fitting it. */
static void *with_huge_pages(void *items, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), lead = (uintptr_t)items % page;

    if (items && bytes >= (size_t)4 << 20)
        (void)madvise((char *)items - lead, lead + bytes, MADV_HUGEPAGE);
#endif
    (void)bytes;
    return items;
}

void *tf_array_new(size_t count, size_t item_size)
{
    return with_huge_pages(calloc(count, item_size), count * item_size);
}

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
    items = with_huge_pages(realloc(items, count * item_size), count * item_size);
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
