/* The values of a task's parameters. par/parameters.txt defines them, and the build turns it into
 * the two files that are included here and in settings.c. */
#ifndef TF_API_SETTINGS_H
#define TF_API_SETTINGS_H

#include "base/string/word_list.h"
#include "combine/options.h"
#include "continuum/detrend.h"
#include "continuum/points/options.h"
#include "mask/transits.h"
#include "measure/measurement.h"
#include "table/common/options.h"

/* What is made of a series. The first three are the tasks trendfilt, tfcontinuum and tffind. */
typedef enum { TF_METHOD_TREND, TF_METHOD_CONTINUUM, TF_METHOD_SEARCH, TF_METHOD_NONE } tf_method;

/* Parameters that the task lacks have their defaults, and text is never NULL. A copy shares the
 * original's memory, and is not freed. */
typedef struct {
    const char *task;
    tf_method method;
    tf_options fit;
    tf_read_options read;
    tf_continuum_options continuum;
    tf_detrend_options detrend;
    tf_measure_request measure;
    tf_combine_options combine;
#include <made/fields.h>

    tf_transits transits;
    tf_numbers break_values;
    char *texts;
} tf_settings;

/* Who takes a parameter; each takes those of the earlier too. A result's values are within no
 * limits, as some tasks have wider ones. */
typedef enum { TF_BY_LIBRARY, TF_BY_READER, TF_BY_TASK, TF_BY_RESULT } tf_taker;

typedef enum {
    TF_SETTING_REAL,
    TF_SETTING_INT,
    TF_SETTING_FLAG,
    TF_SETTING_CHOICE, /* this and the next are given as text */
    TF_SETTING_TEXT
} tf_setting_kind;

/* One parameter of one task. */
typedef struct {
    const char *task;
    tf_parameter usual;
    tf_setting_kind kind;
    tf_taker by;
    double least, most;
    bool indef;          /* it may be NaN, which an integer holds as 0 */
    const char *choices; /* a word list */
    const char *keyword; /* in a header, or "" */
    size_t offset, size; /* of its field */
} tf_setting;

/* No task has so many, so a list of its parameters fits in an array of this size. */
enum { TF_MAX_SETTINGS = 256 };

/* The task's parameter after `last`, or its first after NULL; NULL at the end. */
const tf_setting *tf_setting_next(const char *task, const tf_setting *last);

/* Checks each parameter by itself. The text is copied.
 *
 * Returned: settings  free them even after a failure
 * Status:   TF_EARG, naming the parameter; TF_ENOMEM */
tf_status tf_settings_read(const char *task, tf_taker by, const tf_parameter *list,
                           tf_settings *settings, tf_error *err);

/* Then checks them together for their method, and fills in the fields that follow from others.
 * Status:   as tf_settings_read */
tf_status tf_settings_complete(tf_settings *settings, tf_error *err);

/* Both. */
tf_status tf_settings_take(const char *task, tf_taker by, const tf_parameter *list,
                           tf_settings *settings, tf_error *err);

/* A value as it would be given. That of a choice is put in `word`. */
tf_parameter tf_settings_get(const tf_settings *settings, const tf_setting *which, tf_word *word);

/* Whether `lines` names none of the built-in lists. */
bool tf_lines_are_own(const char *lines);

/* For a search that will be given no other list. Status: TF_EARG if z has none to apply to. */
tf_status tf_settings_check_z(const tf_settings *settings, tf_error *err);

void tf_settings_free(tf_settings *settings);

#endif
