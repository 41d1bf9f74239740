/* Rejecting cosmic rays: a few points of one input that the others in the same bin contradict.
 *
 * Inputs also differ in earnest: in level, by more than their errors, and on lines if their
 * resolutions or wavelengths differ. Those differences extend over neighbouring points, and are
 * spared. So is every point that has its bin to itself. */
#ifndef TF_COMBINE_REJECT_H
#define TF_COMBINE_REJECT_H

#include "combine/stack.h"

/* Decides each point's state afresh, and sets each input's nrejected and scatter. The grid must
 * hold the mean of all, and does so afterwards.
 *
 * Given:    limits  standard deviations on the faint side and on the bright; may be infinite
 * Status:   TF_ENOMEM */
tf_status tf_reject_cosmic_rays(tf_stack *stack, tf_interval limits, tf_error *err);

#endif
