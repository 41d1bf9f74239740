#include "table/choose/flags.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "table/choose/pairing.h"

/* Words in the name of a column of flags, and of one that may say what kind of point a row is. */
static const char FLAG_WORDS[] =
    "flag flags quality qual mask dq bitmask photflag grade status warning";
static const char STATUS_WORDS[] = "status flag flags type kind tag limit lim ul uplim upperlimit "
                                   "det detection note notes remark remarks comment comments";

/* What such a column says of a limit, as keys. The short ones could also be initials. */
static const char LIMIT_WORDS[] = "limit upperlimit lowerlimit upperlim uplim upper nondetection "
                                  "nondet nondetected notdetected undetected fainterthan fainter";
static const char SHORT_LIMIT_WORDS[] = "ul nd lim";

typedef struct {
    const tf_table *table;
    const tf_column_info *y;
    tf_group *group;
} flag_search;

/* Whether a column has a value for each of y's; or, where series run down the rows, one for the
 * whole row. */
static bool has_shape(const flag_search *s, int c)
{
    const tf_column_info *column = &s->table->column[c];

    return tf_pairing_alike(column, s->y) ||
           (s->group->grid.axis == TF_ROW_AXIS && !column->empty && !tf_column_is_scalar(s->y) &&
            tf_column_is_scalar(column));
}

/* Letters follow no convention, and fractions, such as Euclid's QUALITY, are scores. */
static bool holds_flags(const flag_search *s, int c)
{
    if (c < 0 || !has_shape(s, c))
        return false;
    const tf_column_survey survey = tf_table_survey(s->table, c);
    return survey.readable && !survey.fractional;
}

static int first_listed(const flag_search *s, const char *keys)
{
    char key[TF_TEXT_SIZE];

    while ((keys = tf_word_next(keys, key))) {
        const int c = tf_table_find(s->table, key);

        if (holds_flags(s, c) &&
            !tf_quality_is_unknown(s->table->header, &s->table->column[c].name))
            return c;
    }
    return -1;
}

static bool says_limit(const char *cell, bool status_column)
{
    const tf_name name = tf_name_parse(cell);

    return tf_word_in("< > <= >=", cell) || tf_word_in(LIMIT_WORDS, name.key) ||
           (status_column && tf_word_in(SHORT_LIMIT_WORDS, name.key));
}

/* Marks the rows that a column calls limits, or not detected. Adds their number to count. */
static tf_status mark_limits(const flag_search *s, int c, double *limits, size_t *count,
                             tf_error *err)
{
    const tf_name *name = &s->table->column[c].name;
    const bool detections = tf_word_in(TF_DETECTION_FLAGS, name->key);
    const bool affirms =
        tf_word_in(TF_LIMIT_FLAGS, name->key) || tf_word_in("limit lim", name->key);
    char cell[TF_TEXT_SIZE];

    for (int64_t row = 0; row < s->table->nrows; row++) {
        tf_status status = tf_table_word(s->table, c, row, cell, err);

        if (status != TF_OK)
            return status;
        if (says_limit(cell, name->key[0]) ||
            (detections && tf_word_in("0 0.0 f false n no", cell)) ||
            (affirms && tf_word_in("1 1.0 t true y yes", cell))) {
            limits[row] = 1;
            ++*count;
        }
    }
    return TF_OK;
}

/* A numeric column named Limit may instead be the limiting magnitude. */
static bool may_give_status(const flag_search *s, int c)
{
    const tf_column_info *column = &s->table->column[c];

    if (column->empty || !tf_column_is_scalar(column))
        return false;
    if (!column->numeric)
        return !column->title[0] || tf_name_has(&column->name, STATUS_WORDS) ||
               tf_word_in(TF_LIMIT_FLAGS, column->name.key) ||
               tf_word_in(TF_DETECTION_FLAGS, column->name.key);
    return (tf_word_in(TF_DETECTION_FLAGS, column->name.key) ||
            tf_word_in("limit lim", column->name.key)) &&
           holds_flags(s, c) && !tf_table_survey(s->table, c).above_one;
}

static tf_status plan_status(const flag_search *s, tf_error *err)
{
    tf_group *group = s->group;
    tf_status status = TF_OK;

    for (int c = 0; status == TF_OK && c < s->table->ncolumns; c++) {
        size_t count = 0;

        if (!may_give_status(s, c))
            continue;
        if (!group->limits && !(group->limits = calloc((size_t)s->table->nrows, sizeof(double))))
            return tf_no_memory(err);
        status = mark_limits(s, c, group->limits, &count, err);
        if (count > 0)
            group->array[TF_ROLE_LIMIT] = (tf_source){.store = TF_STORAGE_TEXT,
                                                      .column = c + 1,
                                                      .values = group->limits,
                                                      .stride[TF_ROW_AXIS] = 1};
    }
    return status;
}

static tf_status plan_limits(const flag_search *s, tf_error *err)
{
    char keys[2 * TF_NOTE_SIZE] = "";

    /* VizieR marks the limits of Vmag in l_Vmag. */
    tf_append(keys, sizeof keys, "%s l%s", TF_LIMIT_FLAGS, s->y->name.key);
    const int c = first_listed(s, keys);
    if (c >= 0 && (s->table->origin.provider->values || s->table->column[c].numeric ||
                   s->group->grid.axis != TF_ROW_AXIS))
        return tf_table_array(s->table, c, s->y->length, &s->group->array[TF_ROLE_LIMIT], err);
    return s->group->grid.axis == TF_ROW_AXIS ? plan_status(s, err) : TF_OK;
}

static int known_flags(const flag_search *s)
{
    const tf_name *y = &s->y->name;
    const tf_word own = tf_name_stem(y);
    const int first = (int)strcspn(y->words, " ");
    char keys[3 * TF_NOTE_SIZE];

    /* Flags named after y come first: BOX_MASK for BOX_COUNTS, QUAL_REDUCED for FLUX_REDUCED. */
    snprintf(keys, sizeof keys, "%.*smask ", first, y->words);
    if (y->key[first])
        tf_append(keys, sizeof keys, "qual%s ", y->key + first);
    tf_append(keys, sizeof keys, "%s %s %s", tf_quality_names(s->table->header), TF_FLAGS,
              TF_GOOD_FLAGS);
    const int listed = first_listed(s, keys);
    for (int c = 0; listed < 0 && own.text[0] && c < s->table->ncolumns; c++) {
        const tf_name *name = &s->table->column[c].name;

        if (tf_name_has(name, TF_FLAGS) && strcmp(tf_name_stem(name).text, own.text) == 0 &&
            holds_flags(s, c))
            return c;
    }
    return listed;
}

/* Whether a column is named after another flux than y, as BOX_MASK is. */
static bool belongs_to_another(const flag_search *s, const tf_name *name)
{
    const tf_word stem = tf_name_stem(name);

    for (int c = 0; stem.text[0] && c < s->table->ncolumns; c++) {
        const tf_column_info *other = &s->table->column[c];

        if (other != s->y && tf_name_is_brightness(&other->name) &&
            strcmp(tf_name_stem(&other->name).text, stem.text) == 0)
            return true;
    }
    return false;
}

/* An or-mask is the laxer twin of an and-mask, and a name such as DQ_WGT only adds to DQ. */
static bool is_unused_flag(const flag_search *s, int c, int used)
{
    const tf_column_info *column = &s->table->column[c];
    const char *key = column->name.key, *taken = used < 0 ? NULL : s->table->column[used].name.key;

    for (int role = 0; role < TF_ROLES; role++)
        if (s->group->array[role].column == c + 1)
            return false;
    const bool named = tf_name_has(&column->name, FLAG_WORDS) ||
                       tf_quality_is_unknown(s->table->header, &column->name);
    if (!named || !has_shape(s, c) ||
        (taken && (strcmp(key, "ormask") == 0 || strncmp(key, taken, strlen(taken)) == 0)) ||
        belongs_to_another(s, &column->name))
        return false;

    const tf_column_survey survey = tf_table_survey(s->table, c);
    if (!column->numeric && !survey.readable)
        return true;
    return !survey.zero && !(survey.fractional && taken);
}

static bool holds_grades(const tf_table *table, int c)
{
    char word[TF_TEXT_SIZE];

    return table->origin.provider->values && tf_table_word(table, c, 0, word, NULL) == TF_OK &&
           (tf_word_in(TF_GOOD_GRADES, word) || tf_word_in(TF_BAD_GRADES, word));
}

static tf_status use_flags(const tf_read_request *request, const flag_search *s, int c,
                           tf_role role, tf_error *err)
{
    if (role == TF_ROLE_FLAG) {
        s->group->quality = tf_quality_choose(s->table->header, &s->table->column[c].name, request);
        s->group->quality.certain |= holds_grades(s->table, c);
    }
    tf_table_title(s->table, c, s->group->source[role], TF_TEXT_SIZE);
    return tf_table_array(s->table, c, s->y->length, &s->group->array[role], err);
}

/* If the table has no known flags, a bitmask from the user applies to the first likely ones. */
static tf_status report_unused(const tf_read_request *request, const flag_search *s, int used,
                               tf_error *err)
{
    char list[TF_TEXT_SIZE] = "";
    int usable = -1;

    for (int c = 0; c < s->table->ncolumns; c++) {
        if (!is_unused_flag(s, c, used))
            continue;
        if (used < 0 && usable < 0 && holds_flags(s, c))
            usable = c;
        tf_append(list, sizeof list, "%s%s", *list ? ", " : "", s->table->column[c].title);
    }
    if (request->has_bitmask)
        return usable < 0 ? TF_OK : use_flags(request, s, usable, TF_ROLE_FLAG, err);
    if (usable >= 0)
        tf_note(&s->group->notes,
                "flags of unknown meaning are not applied: %s; bitmask=all masks the points where "
                "%s is not 0, and bitmask=0 keeps them",
                list, s->table->column[usable].title);
    else if (*list)
        tf_note(&s->group->notes, "flags of unknown meaning are not applied: %s", list);
    return TF_OK;
}

tf_status tf_plan_flags(const tf_read_request *request, const tf_table *table,
                        const tf_column_info *y, tf_group *group, tf_error *err)
{
    const flag_search s = {table, y, group};
    const int known = known_flags(&s), extra = first_listed(&s, TF_EXTRA_FLAGS);
    tf_status status = plan_limits(&s, err);

    if (status == TF_OK && known >= 0)
        status = use_flags(request, &s, known, TF_ROLE_FLAG, err);
    if (status == TF_OK && extra >= 0)
        status = use_flags(request, &s, extra, known >= 0 ? TF_ROLE_EXTRA_FLAG : TF_ROLE_FLAG, err);
    return status == TF_OK ? report_unused(request, &s, known >= 0 ? known : extra, err) : status;
}
