#include "table/conventions/medium.h"

#include <string.h>

#include "table/conventions/names.h"

/* A keyword, words in its value, and what they mean. The first that matches holds.
 *
 * AIRORVAC: desihub/desisim (py/desisim/io.py). VACUUM: the files of SDSS, BOSS and LAMOST. JWST:
 * its pipeline gives cubes the type WAVE (jwst/cube_build/ifu_cube.py). APOGEE's telescopes: the
 * HISTORY of apStar-2M00452143+1634446.fits. SPGRP marks DESI's coadds; in
 * coadd-dark-9144.fits the sky's line of oxygen is at its vacuum wavelength, 5578.9. STIS: so is
 * interstellar Fe II 2344 in odbue5030_x1d.fits. */
static const struct {
    const char *key, *words;
    tf_medium medium;
} STATEMENTS[] = {
    {"AIRORVAC", "vac", TF_MEDIUM_VACUUM},    {"AIRORVAC", "vacuum", TF_MEDIUM_VACUUM},
    {"AIRORVAC", "air", TF_MEDIUM_AIR},       {"VACUUM", "T", TF_MEDIUM_VACUUM},
    {"VACUUM", "F", TF_MEDIUM_AIR},           {"TELESCOP", "JWST", TF_MEDIUM_VACUUM},
    {"TELESCOP", "apo25m", TF_MEDIUM_VACUUM}, {"TELESCOP", "lco25m", TF_MEDIUM_VACUUM},
    {"TELESCOP", "apo1m", TF_MEDIUM_VACUUM},  {"SPGRP", "", TF_MEDIUM_VACUUM},
    {"INSTRUME", "STIS", TF_MEDIUM_VACUUM},
};

static tf_medium by_name(const char *title)
{
    const tf_name name = tf_name_parse(title);

    if (tf_name_has(&name, "air awav") || strstr(name.key, "waveair") ||
        strstr(name.key, "wavelengthair") || strstr(name.key, "airwave"))
        return TF_MEDIUM_AIR;
    return strstr(name.key, "vac") ? TF_MEDIUM_VACUUM : TF_MEDIUM_UNKNOWN;
}

tf_medium tf_medium_of(const tf_header *header, const char *type, const tf_series *series)
{
    const tf_medium named = by_name(series->x_source);

    if (named != TF_MEDIUM_UNKNOWN || !header)
        return named;

    /* AWAV and WAVE are from wcslib (spc.h). ESO's Science Data Products Standard marks air by the
     * UCD em.wl;obs.atmos, but other tables have a bare em.wl for either medium. */

    if (strncmp(type, "AWAV", 4) == 0 || strstr(type, "obs.atmos"))
        return TF_MEDIUM_AIR;
    for (size_t i = 0; i < sizeof STATEMENTS / sizeof *STATEMENTS; i++)
        if (tf_header_has_words(header, STATEMENTS[i].key, STATEMENTS[i].words))
            return STATEMENTS[i].medium;

    /* See wcs/harps_drs.h. */
    if (!tf_header_is_table(header) && tf_header_is_drs(header))
        return TF_MEDIUM_AIR;
    return strcmp(type, "WAVE") == 0 || strncmp(type, "WAVE-", 5) == 0 ? TF_MEDIUM_VACUUM
                                                                       : TF_MEDIUM_UNKNOWN;
}
