#include "show/plot.h"

#include <string.h>

tf_plot tf_plot_of_result(const tf_options *options, const tf_result *result)
{
    return (tf_plot){
        .state = result->state,
        .lower = result->lower,
        .upper = result->upper,
        .level = options->level,
        .curve = &result->curve,
        .gamma = result->gamma,
        .df = result->df,
        .nused = result->nused,
        .nrisk = result->nrisk,
        .risk = result->risk,
        .risk_name = result->select == TF_SELECT_SURE ? "SURE"
                     : result->select == TF_SELECT_CV ? "CV error"
                                                      : "risk",
    };
}

tf_text tf_plot_title(const char *object, const char *path)
{
    const char *slash = strrchr(path, '/');
    tf_text title = {0};

    tf_text_add(&title, "%.80s%s%s", object, *object ? ": " : "", slash ? slash + 1 : path);
    return title;
}
