/* The parameters that shape a result. One table ties each to its name in the .par files, its
 * header keyword and its field, so that they are taken, written and read back alike. */
#ifndef TF_RESULT_SETTINGS_H
#define TF_RESULT_SETTINGS_H

#include "read/input.h"

/* Text is not owned, and is never NULL. */
typedef struct {
    tf_options fit;
    tf_read_options read;
    const char *breaks; /* as typed */
    bool knotsonly;
    double *break_values; /* owned; fit.breaks points here */
} tf_settings;

typedef enum {
    TF_SETTING_REAL,
    TF_SETTING_INT,
    TF_SETTING_SIZE,
    TF_SETTING_SEED,
    TF_SETTING_FLAG,
    TF_SETTING_CHOICE, /* these two have text; the others have a number */
    TF_SETTING_TEXT
} tf_setting_kind;

typedef struct {
    const char *name, *keyword;
    tf_setting_kind kind;
    size_t offset;              /* in tf_settings */
    const char *const *choices; /* in the order of the enum; ends with NULL */
} tf_setting;

typedef struct {
    double number; /* NaN for INDEF */
    const char *text;
} tf_setting_value;

enum { TF_SETTING_COUNT = 34 };
extern const tf_setting tf_setting_table[TF_SETTING_COUNT];

/* The words for tf_select and tf_bootstrap. */
extern const char *const tf_select_words[], *const tf_bootstrap_words[];

/* The place of word in a list that ends with NULL, or -1. */
int tf_word_place(const char *const *words, const char *word);

tf_settings tf_settings_default(void);
tf_setting_value tf_settings_get(const tf_settings *settings, const tf_setting *which);

/* False for a word that is not among the choices, or a number that the field cannot hold. INDEF
 * puts 0 in a whole number. */
bool tf_settings_put(tf_settings *settings, const tf_setting *which, tf_setting_value value);

/* After the last tf_settings_put: fills the fields that follow from others, and checks all.
 * Status:   TF_EARG, naming the parameter; TF_ENOMEM */
tf_status tf_settings_complete(tf_settings *settings, tf_error *err);

/* The name of the first parameter that a header would show as different, or NULL. */
const char *tf_settings_difference(const tf_settings *a, const tf_settings *b);

void tf_settings_free(tf_settings *settings);

#endif
