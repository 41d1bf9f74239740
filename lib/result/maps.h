/* Maps: images of what was measured in each spaxel of a cube. help/measuring.md describes the file.
 *
 * Only a row of each is in memory; the rest waits in TMPDIR. Threads may share a tf_maps, but for
 * opening, writing and closing it.
 */
#ifndef TF_RESULT_MAPS_H
#define TF_RESULT_MAPS_H

#include "fits/header.h"
#include "measure/interval.h"

typedef struct {
    int axis[2];      /* the cube's, from 0, along which the spaxels lie */
    int64_t pixel[2]; /* on those, from 1 */
} tf_spaxel;

/* Reads a series' label, such as "HDU 1 [15,7,*]". False if it is not that of a spaxel. */
bool tf_spaxel_of(const char *label, tf_spaxel *spaxel);

typedef struct tf_maps tf_maps;

/* Takes the size and the coordinates from an HDU, from 0, of a cube or of its result.
 *
 * Status:   TF_EDATA if that is not a cube; as tf_fits_open
 */
tf_status tf_maps_open(const char *path, int hdu, const int axis[2], tf_maps **maps, tf_error *err);

/* Sets one pixel of the map `name` and of its errors. The first call with a name adds that map,
 * whose other pixels are NaN.
 *
 * Status:   TF_EDATA if the pixel is outside the map or is set already; TF_ENOMEM
 */
tf_status tf_maps_put(tf_maps *maps, const char *name, const char *unit, const tf_spaxel *spaxel,
                      const tf_measured *measured, tf_error *err);

/* The same for a map that has no errors. */
tf_status tf_maps_put_value(tf_maps *maps, const char *name, const tf_spaxel *spaxel, double value,
                            tf_error *err);

/* The cards of that map alone, for the caller to add to; NULL if there is no such map. */
tf_header *tf_maps_cards(tf_maps *maps, const char *name);

/* Whether they have celestial coordinates. */
bool tf_maps_have_wcs(const tf_maps *maps);

/* Writes the file, with `cards` in the header of each image. */
tf_status tf_maps_write(tf_maps *maps, const char *path, bool clobber, const tf_header *cards,
                        tf_error *err);

void tf_maps_close(tf_maps *maps);

/* The TFCUBE of a file of maps, from malloc; NULL if it has none. */
char *tf_maps_cube_of(const char *path);

#endif
