/* The changes that the search tries on a few parts at a time. */
#ifndef TF_FIND_MOVES_H
#define TF_FIND_MOVES_H

#include "find/parts/finder.h"

/* Adds a part for each clear peak of the residual from the starting trend, where that is suspect.
 */
void tf_moves_seed(tf_finder *f);

/* Explains a peak by a new part, or by splitting or freeing one beside it. True if it did. */
bool tf_moves_explain(tf_finder *f, const tf_peak *peak);

/* Fits a part with its neighbours, and takes out those that do not pay. With `forms` it also tries
 * wings and spikes. */
void tf_moves_polish(tf_finder *f, size_t index, bool forms);

/* Solves, and only fits each part with its neighbours. Solve again afterwards. */
void tf_moves_refit(tf_finder *f);

#endif
