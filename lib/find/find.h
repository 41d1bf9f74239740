/* Finding and measuring the features of a series. help/finding.md gives the method.
 *
 * - background/: trend and noise as one Gaussian process, which starts from the continuum's model.
 * - parts/: the shapes, the matched filters that propose them, and their fits in blends.
 * - lines/: lists, the redshift, and the ties between listed lines.
 * - joining, rows, quantities, names, ephemeris: from the parts to the catalog.
 */
#ifndef TF_FIND_FIND_H
#define TF_FIND_FIND_H

#include "continuum/points/options.h"
#include "find/catalog.h"

typedef struct {
    double falsealarm;
    tf_line_list list; /* may have no lines */
    double z;          /* or NaN */
    double magnitude;  /* y's unit in mag, or 0 */
    double quantum;    /* as from tf_counts_quantum; the data then have no weights */
    bool quick;        /* see tf_background_plan */
} tf_find_options;

/* Of the options, only gap, breaks and progress are read.
 *
 * Returned: catalog  zeroed but for its warnings; release it even after a failure
 * Status:   TF_EDATA, also if no listed line can be in range; TF_ENOMEM, TF_ESOLVE or TF_ESTOPPED
 */
tf_status tf_find_features(const tf_data *given, const tf_options *options,
                           const tf_continuum_options *continuum, const tf_find_options *find,
                           tf_catalog *catalog, tf_error *err);

/* Frees its arrays. */
void tf_catalog_release(tf_catalog *catalog);

#endif
