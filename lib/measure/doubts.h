/* The warnings about a measurement. */
#ifndef TF_MEASURE_DOUBTS_H
#define TF_MEASURE_DOUBTS_H

#include "measure/measurement.h"

/* Adds a line to the warnings for each. */
void tf_measurement_doubts(const tf_measurable *what, const tf_measurement *m, tf_error *warnings);

#endif
