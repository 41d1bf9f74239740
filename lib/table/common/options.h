/* The parameters that tell the reader what to take from a file. */
#ifndef TF_TABLE_COMMON_OPTIONS_H
#define TF_TABLE_COMMON_OPTIONS_H

#include "base/string/ranges.h"
#include "table/common/series.h"

enum { TF_MAX_CONDITIONS = 4 }; /* in `useif` */

/* The parameters of these names, as the user gave them. NULL or "" leaves the choice to the
 * reader, so a zeroed struct holds the defaults. The strings need last only while an input is
 * opened. */
typedef struct {
    const char *xcolumn, *ycolumn, *errcolumn; /* names or numbers; errcolumn may be "none" */
    const char *errimage;                      /* extension, band or file; or "none" */
    const char *errtype;                       /* auto, sigma, var or ivar */
    const char *bitmask;                       /* auto, all, or bits such as 0, 175 or 0xff */
    const char *apertures, *sample, *exclude;  /* see ranges.h */
    const char *useif, *splitby, *zpcolumn;    /* see help/inputs.md */
    bool poisson;      /* counts are wanted: errors mask nothing, and `exposure` is filled */
    bool empty_bins;   /* those of counts are usable, though their error is 0 */
    bool shared_noise; /* a spaxel gets the `correlation` of its cube's noise */
} tf_read_options;

/* Checks the options' syntax without touching a file. Status: TF_EARG, naming the parameter. */
tf_status tf_read_options_check(const tf_read_options *options, tf_error *err);

/* The same options, parsed. */
typedef struct {
    const char *xcolumn, *ycolumn, *errcolumn, *errimage; /* NULL where the reader chooses */
    const char *useif, *splitby, *zpcolumn;               /* likewise */
    bool no_errors, names_errors;
    tf_error_kind error_kind; /* TF_ERRORS_NONE where the reader chooses */
    bool has_bitmask;
    uint64_t bitmask;
    tf_ranges apertures, sample;
    tf_ranges exclude; /* here no ranges means nothing */
    bool poisson, empty_bins, shared_noise;
} tf_read_request;

/* Status: TF_EARG, naming the parameter. Free the request even after a failure. */
tf_status tf_read_request_parse(const tf_read_options *options, tf_read_request *request,
                                tf_error *err);

void tf_read_request_free(tf_read_request *request);

#endif
