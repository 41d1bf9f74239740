/* The adaptive penalty: knots are made cheap where a pilot fit needed large ones. */
#ifndef TF_MODEL_ADAPTIVE_H
#define TF_MODEL_ADAPTIVE_H

#include "model/sample.h"
#include "solve/problem.h"

#define TF_MAX_SLACK 1e4

/* Fills slack [n], each from 1 to TF_MAX_SLACK, from the pilot's knots. scratch is [n]. */
void tf_adaptive_slack(const tf_sample *sample, const tf_knots *pilot, double *slack,
                       double *scratch);

#endif
