/* Taking cards from an input's header into a result's.
 *
 * Inputs often break the standard in small ways. A card is written afresh, and left out if it is
 * a repeat or beyond repair, so that a result never has a fault twice.
 */
#ifndef TF_RESULT_ADOPT_H
#define TF_RESULT_ADOPT_H

#include "result/cards.h"

void tf_adopt_card(tf_cards *header, const char *card);

/* Adds what an image of naxes axes needs to have the coordinates and unit of `source`, for
 * wcslib, DS9 and IRAF. `primary` supplies what an extension inherits. */
void tf_adopt_coordinates(tf_cards *header, int naxes, const tf_cards *source,
                          const tf_cards *primary);

#endif
