/* The picture of a combination: each input, as it was scaled, with the sum. */
#ifndef TF_TFCOMBINE_PICTURE_H
#define TF_TFCOMBINE_PICTURE_H

#include "api/combination.h"
#include "run/show.h"

/* As tf_show_plots. Only the first object is drawn, and of very many inputs an even share. */
tf_status combined_show(const tf_show *show, const tf_combination *combination, const char *output,
                        tf_error *err);

#endif
