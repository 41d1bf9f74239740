/* Deciding which points of a series can be fitted. */
#ifndef TF_READ_SCREEN_H
#define TF_READ_SCREEN_H

#include "read/plan.h"

/* What the arrays beside x and y say of a point. */
enum { TF_HINT_FLAG = 1, TF_HINT_LIMIT = 2, TF_HINT_UNEXPOSED = 4, TF_HINT_PLACEHOLDER = 8 };

/* Given a series with its errors as they are stored and hints in its mask, makes the errors
 * sigmas, turns the hints into reasons, counts those, and warns of any that remove most points. */
void tf_screen(const tf_group *group, const tf_request *request, tf_series *series);

#endif
