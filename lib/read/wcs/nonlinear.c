#include "read/wcs/nonlinear.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <wcs.h>
#include <wcsfix.h>
#include <wcshdr.h>

#include "base/string/span.h"
#include "base/string/word_list.h"
#include "table/conventions/unit_parser.h"

enum { NPV = 7, NPS = 3 }; /* the parameters of a grism, and the names of a table */

struct tf_nonlinear {
    struct wcsprm wcs;
    double to_si; /* the factor that wcsset applied to the unit */
};

/* wcslib's scanners of units never return from some other bytes. */
static bool is_short_ascii(const char *unit)
{
    for (const char *at = unit; *at; at++)
        if ((unsigned char)*at > '~' || at - unit == TF_LONGEST_UNIT)
            return false;
    return true;
}

static void copy_keywords(const tf_header *header, int number, struct wcsprm *wcs)
{
    char text[TF_TEXT_SIZE];

    tf_header_text(header, tf_key("CTYPE%d", number).text, text);
    for (size_t i = 0; i < 8 && text[i]; i++)
        wcs->ctype[0][i] = (char)toupper((unsigned char)text[i]);
    wcs->crval[0] = tf_header_number(header, tf_key("CRVAL%d", number).text, 0);
    wcs->restfrq = tf_header_number(header, "RESTFRQ", tf_header_number(header, "RESTFREQ", 0));
    wcs->restwav = tf_header_number(header, "RESTWAV", 0);
    wcs->velref = (int)fmin(fabs(tf_header_number(header, "VELREF", 0)), 1024);
    for (int m = 0; m < NPV; m++) {
        double value = tf_header_number(header, tf_key("PV%d_%d", number, m).text, NAN);

        if (!isnan(value))
            wcs->pv[wcs->npv++] = (struct pvcard){1, m, value};
        if (m < NPS && tf_header_text(header, tf_key("PS%d_%d", number, m).text, text)) {
            struct pscard *card = &wcs->ps[wcs->nps++];

            *card = (struct pscard){.i = 1, .m = m};
            tf_span_copy(tf_span_of(text), card->value, sizeof card->value);
        }
    }
}

tf_status tf_nonlinear_open(tf_fits *file, const tf_header *header, int number, const char *unit,
                            tf_nonlinear **axis, tf_error *err)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* some releases' scanners need it */
    int wcs_status = 0, fits_status = 0;

    *axis = NULL;
    if (!is_short_ascii(unit))
        return tf_error_set(err, TF_EDATA, "the unit of axis %d is not ASCII; correct CUNIT%d",
                            number, number);
    *axis = calloc(1, sizeof **axis);
    if (!*axis)
        return tf_no_memory(err);
    struct wcsprm *wcs = &(*axis)->wcs;
    wcs->flag = -1;
    if (wcsinit(1, 1, wcs, NPV, NPS, 0) != 0) /* unlike wcsini, this uses no global limits */
        return tf_no_memory(err);
    copy_keywords(header, number, wcs);
    tf_span_copy(tf_span_of(unit), wcs->cunit[0], sizeof wcs->cunit[0]);

    pthread_mutex_lock(&lock);
    unitfix(0, wcs);
    wcs_status = wcstab(wcs) ? WCSERR_BAD_PARAM : 0;
    if (wcs_status == 0)
        fits_read_wcstab(file->handle, wcs->nwtb, (wtbarr *)wcs->wtb, &fits_status);
    if (wcs_status == 0 && fits_status == 0) {
        spcfix(wcs);
        wcs_status = wcsset(wcs);
    }
    pthread_mutex_unlock(&lock);
    (*axis)->to_si = wcs->cdelt[0];
    if (wcs_status != 0)
        return tf_error_set(err, TF_EDATA,
                            "cannot use the axis %s (%s); check its unit, rest frequency and "
                            "parameters",
                            wcs->ctype[0], wcs_errmsg[wcs_status]);
    return tf_fits_check(fits_status, "read the table of the -TAB axis", err);
}

void tf_nonlinear_apply(tf_nonlinear *axis, size_t n, double *x)
{
    enum { BLOCK = 512 };
    double between[BLOCK], phi[BLOCK], theta[BLOCK], world[BLOCK];

    for (size_t first = 0; first < n; first += BLOCK) {
        int count = n - first < BLOCK ? (int)(n - first) : BLOCK;
        int invalid[BLOCK] = {0};
        int wcs_status =
            wcsp2s(&axis->wcs, count, 1, x + first, between, phi, theta, world, invalid);

        for (int i = 0; i < count; i++)
            x[first + (size_t)i] = invalid[i] || (wcs_status && wcs_status != WCSERR_BAD_PIX)
                                       ? NAN
                                       : world[i] / axis->to_si;
    }
}

void tf_nonlinear_close(tf_nonlinear *axis)
{
    if (axis)
        wcsfree(&axis->wcs);
    free(axis);
}
