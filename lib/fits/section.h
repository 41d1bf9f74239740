/* The [extension][section] after a file's name, and the grid of samples that a section picks. */
#ifndef TF_FITS_SECTION_H
#define TF_FITS_SECTION_H

#include "base/data/grid.h"
#include "trendfilt.h"

typedef struct {
    bool has_extension;
    int hdu;                    /* from 0, or -1 if the extension is given by name */
    char extname[TF_TEXT_SIZE]; /* [SCI] */
    int extver;                 /* [SCI,2]; 0 for any */

    int naxes; /* of the section; 0 if there is none */
    struct {
        int64_t from, to; /* pixels from 1; 0 stands for the axis's last */
        int64_t step;     /* positive */
        bool whole;       /* written as a plain * */
    } axis[TF_MAX_AXES];
} tf_suffix;

/* Parses "", "[2]", "[SCI,2]", "[*,3]", "[DATA][10:20:2,-*,5]" and so on. Status: TF_EARG. */
tf_status tf_suffix_parse(const char *text, tf_suffix *suffix, tf_error *err);

/* Narrows a whole grid to the section. Status: TF_EDATA if that lies outside the array. */
tf_status tf_grid_cut(tf_grid *grid, const tf_suffix *suffix, tf_error *err);

#endif
