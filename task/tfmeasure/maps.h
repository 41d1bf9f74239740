/* maps=: measuring one range in every spaxel of a cube's result, on threads. */
#ifndef TF_TFMEASURE_MAPS_H
#define TF_TFMEASURE_MAPS_H

#include "run/table_output.h"
#include "tfmeasure/measurement.h"

typedef struct {
    const task_params *par;
    const run_parameters *parameters;
    tf_range range;
    const char *path; /* of the maps */
    const tf_header *cards;
    table_output *table; /* NULL, or gets every spaxel's rows, in order */
} maps_request;

/* Memory does not grow with the number of spaxels.
 *
 * Returned: nmeasured  the spaxels whose fit meets the range; no file is written if there are none
 *           covered    is widened to their fits, in the rest frame
 * Status:   TF_EDATA if the source is not one cube; as for measuring and writing
 */
tf_status maps_make(const maps_request *request, const stored_fits *source, size_t *nmeasured,
                    tf_interval *covered, tf_error *err);

#endif
