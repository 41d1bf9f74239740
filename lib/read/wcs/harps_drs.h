/* The wavelengths of the e2ds echelle frames of HARPS, HARPS-N and SOPHIE, whose pipeline (DRS)
 * gives each order a polynomial in the cards HIERARCH <site> DRS CAL TH COEFF LLn. See serval
 * (src/inst_HARPS.py). */
#ifndef TF_READ_WCS_HARPS_DRS_H
#define TF_READ_WCS_HARPS_DRS_H

#include "fits/header.h"

typedef struct {
    size_t nterms;       /* to an order; 0 if there are no polynomials */
    double *coefficient; /* [orders][nterms] from malloc, by rising power */
} tf_drs;

/* Finds a whole polynomial for each of norders, or else none. Status: TF_ENOMEM. */
tf_status tf_drs_read(const tf_header *header, size_t norders, tf_drs *drs, tf_error *err);

/* The wavelength in air, in Angstroms. Orders and pixels count from 0. */
double tf_drs_at(const tf_drs *drs, size_t order, double pixel);

#endif
