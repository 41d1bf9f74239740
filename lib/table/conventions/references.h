/* The keywords that say what x is measured from: its time system, or its spectral frame. */
#ifndef TF_TABLE_CONVENTIONS_REFERENCES_H
#define TF_TABLE_CONVENTIONS_REFERENCES_H

#include "base/data/header.h"
#include "table/common/series.h"

/* Copies those cards, and OBJECT, to the series. header may be NULL. */
void tf_references_read(const tf_header *header, tf_series *series);

#endif
