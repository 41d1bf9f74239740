#include "read/identity.h"

#include <math.h>
#include <string.h>

#include "read/plan/fits_source.h"

/* Row k of a DESI coadd's images is that of its FIBERMAP, as in coadd-dark-9144.fits. */
static tf_status read_fibermap(tf_fits *file, int64_t row, char *target, tf_error *err)
{
    tf_table table = {0};
    int hdu = file->nhdus - 1;

    while (hdu > 0 && strcmp(file->hdu[hdu].name, "FIBERMAP") != 0)
        hdu--;

    tf_status status =
        hdu > 0 && !file->hdu[hdu].is_image ? tf_fits_table(file, hdu, &table, err) : TF_OK;
    const int column =
        status == TF_OK && row < table.nrows ? tf_table_find(&table, "targetid") : -1;
    if (column >= 0)
        status = tf_table_word(&table, column, row, target, err);
    tf_fits_table_free(&table);
    return status;
}

/* SOURCEID: the extensions of JWST's x1d files. COADD: SDSS's full spec files, where the exposures
 * follow it. The HISTORY of an apStar file says that its first two rows are sums of the visits. */
tf_status tf_identity_read(tf_fits *file, bool alone, tf_series *series, tf_error *err)
{
    const tf_layout *layout = &series->layout;
    const tf_header *header = NULL;
    const tf_status status = file ? tf_fits_header(file, layout->y.hdu, &header, err) : TF_OK;

    if (status != TF_OK || !file)
        return status;
    if (!*series->band && series->x_kind == TF_X_TIME)
        tf_header_text(tf_header_owner(header, "FILTER"), "FILTER", series->band);
    if (!*series->target && !alone)
        tf_header_text(header, "SOURCEID", series->target);
    series->is_sum = !alone && strcmp(file->hdu[layout->y.hdu].name, "COADD") == 0;
    if (layout->y.store != TF_STORAGE_IMAGE || layout->naxes != 2 || layout->axis != 0)
        return TF_OK;

    const int64_t row = layout->y.first / layout->shape[0];
    series->is_sum =
        !alone && row < 2 &&
        tf_header_number(&file->primary, "NVISITS", NAN) + 2 == (double)layout->shape[1];
    return read_fibermap(file, row, series->target, err);
}
