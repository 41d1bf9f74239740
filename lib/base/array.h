/* Arrays that grow and are reused. */
#ifndef TF_BASE_ARRAY_H
#define TF_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* As calloc, for an array that may be long. */
void *tf_array_new(size_t count, size_t item_size);

/* Makes room for count items in the malloc'd array whose pointer lies at `array`, keeping its
 * contents. *room is its capacity: 0 for NULL. False if memory ran out; nothing changes then. */
bool tf_array_reserve(void *array, size_t *room, size_t count, size_t item_size);

/* Scratch doubles; start from {0} and free `at`. */
typedef struct {
    double *at;
    size_t room;
} tf_doubles;

bool tf_doubles_reserve(tf_doubles *doubles, size_t count);

#endif
