/* A caller's arrays as a series, masked as the reader would. */
#ifndef TF_API_TAKEN_H
#define TF_API_TAKEN_H

#include "api/settings.h"

/* Returned: series  start from a zeroed one; for Poisson counts y is their rate, as the fit is
 * Status:   TF_EDATA if no point is usable; TF_ENOMEM */
tf_status tf_take(const tf_data *given, const tf_settings *settings, tf_series *series,
                  tf_error *err);

#endif
