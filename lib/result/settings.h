/* The parameters that affect a result. One table ties each to its name in the .par files, its
 * header keyword and its field, so that all three stay in step. */
#ifndef TF_RESULT_SETTINGS_H
#define TF_RESULT_SETTINGS_H

#include "stats/options.h"
#include "table/common/options.h"

/* Text is not owned, and is never NULL. */
typedef struct {
    tf_options fit;
    tf_read_options read;
    const char *breaks; /* as typed */
    bool knotsonly, bayes;
    double *break_values; /* owned; fit.breaks points here */
} tf_settings;

typedef enum {
    TF_SETTING_REAL,
    TF_SETTING_INT,
    TF_SETTING_SIZE,
    TF_SETTING_SEED,
    TF_SETTING_FLAG,
    TF_SETTING_CHOICE, /* its number is the rank of the word among the choices */
    TF_SETTING_TEXT    /* the only kind whose value is text */
} tf_setting_kind;

typedef struct {
    const char *name, *keyword;
    tf_setting_kind kind;
    size_t offset;       /* in tf_settings */
    const char *choices; /* a word list, in the order of the enum */
} tf_setting;

typedef struct {
    double number; /* NaN for INDEF */
    const char *text;
} tf_setting_value;

enum { TF_SETTING_COUNT = 36 };
extern const tf_setting tf_setting_table[TF_SETTING_COUNT];

tf_settings tf_settings_default(void);
tf_setting_value tf_settings_get(const tf_settings *settings, const tf_setting *which);

/* False for a number that the field cannot hold, such as a rank of -1. INDEF sets an integer to 0.
 */
bool tf_settings_put(tf_settings *settings, const tf_setting *which, tf_setting_value value);

/* After the last tf_settings_put: fills the fields that follow from others, and checks all.
 * Status:   TF_EARG, naming the parameter; TF_ENOMEM */
tf_status tf_settings_complete(tf_settings *settings, tf_error *err);

/* The degree of the fit's pieces, which a header gives as the parameter degree. */
int tf_settings_curve_degree(const tf_settings *settings);

/* The name of the first parameter that a header would show as different, or NULL. */
const char *tf_settings_difference(const tf_settings *a, const tf_settings *b);

void tf_settings_free(tf_settings *settings);

#endif
