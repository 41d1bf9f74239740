/* Copying cards from an input's header to a result's.
 *
 * Inputs often break the standard in small ways. Each card is formatted again, and left out if it
 * is a duplicate or cannot be repaired, so that the new header does not repeat the input's faults.
 */
#ifndef TF_FITS_HEADER_COPY_H
#define TF_FITS_HEADER_COPY_H

#include "fits/header.h"

void tf_header_copy_card(tf_header *header, const char *card);

/* Adds what an image of naxes axes needs to have the coordinates and unit of `source`, for
 * wcslib, DS9 and IRAF. `primary` supplies what an extension inherits. */
void tf_header_copy_wcs(tf_header *header, int naxes, const tf_header *source,
                        const tf_header *primary);

/* Adds the cards that give axes 1 and 2 the coordinates of the cube's axis[0] and axis[1], which
 * count from 0, and those that give the beam, the target and the instrument. */
void tf_header_copy_sky_wcs(tf_header *header, int naxes, const tf_header *cube,
                            const tf_header *primary, const int axis[2]);

/* Adds the keywords that describe an observation: all but those of an HDU's structure and axes. */
void tf_header_copy_observation(tf_header *header, const tf_header *source);

#endif
