#include "table/conventions/references.h"

#include <string.h>

#include "base/string/word_list.h"

/* The FITS standard's, as wcslib reads them (wcs.h, wcshdr.h), and from real files: Kepler's
 * TIMEREF and BJDREF, RXTE's TIMEZERO in two parts and BOSS's VACUUM. JD_REF: SuperWASP, in VStar
 * (SuperWASPFITSObservationSource.java). AIRORVAC: desihub/desisim (py/desisim/io.py). */
static const char TIME_KEYS[] =
    "TIMESYS TIMEREF TREFPOS TIMEUNIT MJDREF MJDREFI MJDREFF JDREF JDREFI JDREFF BJDREF BJDREFI "
    "BJDREFF JD_REF DATEREF TIMEZERO TIMEZERI TIMEZERF TIMEOFFS TIMEDEL TIMEPIXR PLEPHEM";
static const char SPECTRAL_KEYS[] =
    "SPECSYS SSYSOBS VELOSYS VELREF RESTFRQ RESTFREQ RESTWAV ZSOURCE VACUUM AIRORVAC";

static void copy_cards(const tf_header *header, const char *keys, tf_series *series)
{
    char key[TF_TEXT_SIZE];

    while ((keys = tf_word_next(keys, key)) && series->ncards < TF_MAX_CARDS) {
        const char *card = tf_header_card(tf_header_owner(header, key), key);

        if (card)
            memcpy(series->card[series->ncards++], card, TF_CARD_SIZE);
    }
}

void tf_references_read(const tf_header *header, tf_series *series)
{
    if (!series->object[0])
        tf_header_text(tf_header_owner(header, "OBJECT"), "OBJECT", series->object);
    series->ncards = 0;
    copy_cards(header, TIME_KEYS, series);
    copy_cards(header, SPECTRAL_KEYS, series);
}
