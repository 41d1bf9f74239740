/* The keywords of a tile-compressed image. cfitsio trusts them: on reaching such an HDU it divides
 * by the size of a tile, and allocates what they claim. So they are checked before it gets there.
 */
#ifndef TF_READ_TILES_H
#define TF_READ_TILES_H

#include "read/header.h"

/* TF_OK for any other kind of HDU. Status: TF_EDATA, naming the keyword. */
tf_status tf_tiles_check(const tf_header *header, tf_error *err);

#endif
