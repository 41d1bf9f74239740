/* Measuring the ranges that tfds9 was given. */
#ifndef TF_TFDS9_MEASURE_H
#define TF_TFDS9_MEASURE_H

#include "api/measure.h"
#include "base/string/append.h"
#include "tfds9/job.h"

typedef struct {
    bool overlaps; /* some of the range lies within the fit; if not, the rest is unset */
    tf_measurement result;
} ds9_measurement;

/* Measures one range of one fit, as tfmeasure does. */
tf_status ds9_measure_range(const ds9_job *job, const ds9_fit *fit, tf_range range,
                            ds9_measurement *measured, tf_error *err);

/* The same, adding the chief quantities to a line of text. */
tf_status ds9_measure(const ds9_job *job, const ds9_fit *fit, tf_range range, tf_string *line,
                      tf_error *err);

#endif
