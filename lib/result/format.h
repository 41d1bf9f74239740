/* The parts of the result format that its writer and its reader share. help/output.md describes it.
 */
#ifndef TF_RESULT_FORMAT_H
#define TF_RESULT_FORMAT_H

#include "fits/bintable.h"
#include "fits/result_hdus.h"
#include "result/stored.h"

/* Raised only by a change that would make an older program misread a file. */
enum { TF_FORMAT_VERSION = 1 };

extern const char *const tf_coefficient_names[TF_MAX_DEGREE + 1];

/* The STATUS of a series that was fitted. */
#define TF_STATUS_OK "OK"
#define TF_STATUS_UNCONVERGED "NOT CONVERGED"

/* The columns of TF_SUMMARY. */
typedef struct {
    const char *name;
    tf_column_type type;
    size_t offset; /* in tf_stored_entry */
} tf_summary_field;

enum { TF_SUMMARY_FIELDS = 31 };
extern const tf_summary_field tf_summary_fields[TF_SUMMARY_FIELDS];

/* Adds the cards that name the format and the program. */
void tf_format_stamp(tf_header *cards);

/* An entry for a series without a fit, and nothing else known. */
tf_stored_entry tf_entry_blank(void);

/* The unit of y times x to a power, such as "(Jy) (d)**(-2)"; "" unless both are known. */
void tf_unit_product(const char *y_unit, const char *x_unit, int power, char unit[TF_TEXT_WIDTH]);

/* Gives a series all that its entry and the result's reference cards say of it. */
void tf_entry_describe(const tf_stored_entry *entry, const tf_header *references,
                       tf_series *series);

#endif
