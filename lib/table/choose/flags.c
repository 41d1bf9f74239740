#include "table/choose/flags.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/string/append.h"
#include "table/choose/pairing.h"
#include "table/common/field.h"

/* Words in the name of a column that may say what kind of point a row is. */
static const char STATUS_WORDS[] = "status flag flags type kind tag limit lim ul uplim upperlimit "
                                   "det detection note notes remark remarks comment comments";

/* What such a column says of a limit, as keys. The short ones could also be initials. */
static const char LIMIT_WORDS[] = "limit upperlimit lowerlimit upperlim uplim nondetection nondet "
                                  "nondetected notdetected undetected fainterthan";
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

static bool says_limit(const char *cell, bool status_column, bool titled)
{
    const tf_name name = tf_name_parse(cell);

    return tf_word_in("< > <= >=", cell) || tf_word_in(LIMIT_WORDS, name.key) ||
           ((status_column || !titled) && tf_word_in("upper fainter", name.key)) ||
           (status_column && tf_word_in(SHORT_LIMIT_WORDS, name.key));
}

static tf_whose whose(const flag_search *s, int c)
{
    return tf_pairing_whose(s->table, c, (int)(s->y - s->table->column));
}

/* As UPPERLIMIT does, and UL_1 for FLUX_1; VizieR marks the limits of Vmag in l_Vmag. */
static bool names_limits(const flag_search *s, int c)
{
    const tf_name *name = &s->table->column[c].name;

    return tf_word_in(TF_LIMIT_FLAGS, name->key) || tf_word_in("limit lim", name->key) ||
           (name->key[0] == 'l' && strcmp(name->key + 1, s->y->name.key) == 0) ||
           ((tf_name_has(name, TF_LIMIT_FLAGS) || tf_name_has(name, "limit lim")) &&
            whose(s, c) == TF_OWN);
}

/* Marks the rows that a column calls limits, or not detected. Adds their number to count. */
static tf_status mark_limits(const flag_search *s, int c, double *limits, size_t *count,
                             tf_error *err)
{
    const tf_name *name = &s->table->column[c].name;
    const bool detections = tf_word_in(TF_DETECTION_FLAGS, name->key);
    const bool affirms = names_limits(s, c), status_column = tf_name_has(name, STATUS_WORDS);
    char cell[TF_TEXT_SIZE];

    for (int64_t row = 0; row < s->table->nrows; row++) {
        tf_status status = tf_table_word(s->table, c, row, cell, err);

        if (status != TF_OK)
            return status;
        if (says_limit(cell, status_column, name->key[0]) ||
            (detections && tf_word_in("0 0.0 f false n no", cell)) ||
            (affirms && tf_word_in("1 1.0 t true y yes", cell))) {
            limits[row] = 1;
            ++*count;
        }
    }
    return TF_OK;
}

/* Words may say so in any column. A numeric one named Limit may instead be the limiting magnitude.
 */
static bool may_give_status(const flag_search *s, int c)
{
    const tf_column_info *column = &s->table->column[c];

    if (column->empty || !tf_column_is_scalar(column) ||
        (column->numeric && !names_limits(s, c) &&
         !tf_word_in(TF_DETECTION_FLAGS, column->name.key)) ||
        whose(s, c) == TF_ANOTHERS)
        return false;
    return !column->numeric || (holds_flags(s, c) && !tf_table_survey(s->table, c).above_one);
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

    tf_append(keys, sizeof keys, "%s l%s", TF_LIMIT_FLAGS, s->y->name.key);
    const int c = first_listed(s, keys);
    if (c >= 0 && (s->table->column[c].numeric || s->group->grid.axis != TF_ROW_AXIS))
        return tf_table_array(s->table, c, s->y->length, &s->group->array[TF_ROLE_LIMIT], err);
    return s->group->grid.axis == TF_ROW_AXIS ? plan_status(s, err) : TF_OK;
}

/* Flags that are named after y, as FLAG_B is after FLUX_B. A name with further words may stand for
 * bits of any meaning, so it must hold only true and false. */
static int own_flags(const flag_search *s, bool exact)
{
    const tf_word own = tf_name_stem(&s->y->name);

    for (int c = 0; own.text[0] && c < s->table->ncolumns; c++) {
        const tf_name *name = &s->table->column[c].name;

        if (exact ? tf_name_has(name, TF_FLAGS) && strcmp(tf_name_stem(name).text, own.text) == 0 &&
                        holds_flags(s, c)
                  : tf_name_has(name, "reject rejected bad") && whose(s, c) == TF_OWN &&
                        holds_flags(s, c) && !tf_table_survey(s->table, c).above_one)
            return c;
    }
    return -1;
}

static int known_flags(const flag_search *s)
{
    const tf_name *y = &s->y->name;
    const int first = (int)strcspn(y->words, " ");
    char keys[3 * TF_NOTE_SIZE] = "";

    /* Flags named after y come first: BOX_MASK for BOX_COUNTS, QUAL_REDUCED for FLUX_REDUCED. */
    tf_append(keys, sizeof keys, "%.*smask ", first, y->words);
    if (y->key[first])
        tf_append(keys, sizeof keys, "qual%s ", y->key + first);
    tf_append(keys, sizeof keys, "%s %s %s", tf_quality_names(s->table->header), TF_FLAGS,
              TF_GOOD_FLAGS);
    const int listed = first_listed(s, keys);
    return listed >= 0 ? listed : own_flags(s, true);
}

/* If the table has no known flags, a bitmask from the user applies to the first likely ones. */
static int likely_flags(const flag_search *s)
{
    for (int c = 0; c < s->table->ncolumns; c++)
        if (tf_flags_are_named(s->table, c) && !tf_group_uses(s->group, c) &&
            whose(s, c) != TF_ANOTHERS && holds_flags(s, c) && !tf_table_survey(s->table, c).zero)
            return c;
    return -1;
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

/* A condition of `useif`. One on words becomes an array of its own, with 1 where they match. */
static tf_status plan_condition(const flag_search *s, tf_span text, int number, tf_error *err)
{
    const char *sign = tf_span_find(text, '=');
    tf_condition *condition = &s->group->condition[number];
    tf_source *array = &s->group->array[TF_ROLE_CONDITION + number];
    char title[TF_TEXT_SIZE], wanted[TF_TEXT_SIZE], cell[TF_TEXT_SIZE];
    int c;

    condition->unequal = sign > text.start && sign[-1] == '!';
    tf_span_copy(tf_span_trim((tf_span){text.start, sign - condition->unequal}), title,
                 sizeof title);
    tf_span_copy(tf_span_trim((tf_span){sign + 1, text.end}), wanted, sizeof wanted);
    tf_status status = tf_table_require(s->table, "useif", title, &c, err);
    if (status != TF_OK)
        return status;

    const tf_column_info *column = &s->table->column[c];
    const bool is_number =
        tf_field_parse(tf_span_of(wanted), '.', &condition->value) != TF_FIELD_TEXT &&
        fabs(condition->value) < 0x1p53;
    if (!tf_column_is_scalar(column) && !(has_shape(s, c) && is_number))
        return tf_error_set(
            err, TF_EDATA,
            "useif: %s must have a number for each value of y, or one value in each row", title);
    if (!tf_column_is_scalar(column) ||
        (is_number && column->numeric && tf_table_survey(s->table, c).readable))
        return tf_table_array(s->table, c, s->y->length, array, err);
    if (!(condition->matches = calloc((size_t)s->table->nrows, sizeof(double))))
        return tf_no_memory(err);
    for (int64_t row = 0; status == TF_OK && row < s->table->nrows; row++) {
        double value;

        status = tf_table_word(s->table, c, row, cell, err);
        tf_field_parse(tf_span_of(cell), '.', &value);
        condition->matches[row] = (strlen(wanted) > 2 ? strcasecmp : strcmp)(cell, wanted) == 0 ||
                                  (is_number && value == condition->value);
    }
    condition->value = 1;
    *array = (tf_source){.store = TF_STORAGE_TEXT,
                         .column = c + 1,
                         .values = condition->matches,
                         .stride[TF_ROW_AXIS] = 1};
    return status;
}

bool tf_flags_are_named(const tf_table *table, int column)
{
    const tf_name *name = &table->column[column].name;

    return tf_name_has(name,
                       "flag flags quality qual mask dq bitmask photflag grade status warning") ||
           table->column[column].meaning == TF_MEANS_FLAGS ||
           tf_quality_is_unknown(table->header, name);
}

tf_status tf_plan_flags(const tf_read_request *request, const tf_table *table,
                        const tf_column_info *y, tf_group *group, tf_error *err)
{
    const flag_search s = {table, y, group};
    tf_status status = plan_limits(&s, err);
    int extra = first_listed(&s, TF_EXTRA_FLAGS), known = known_flags(&s), number = 0;

    extra = extra < 0 ? own_flags(&s, false) : extra;
    known = known < 0 ? extra : known;
    known = known < 0 && request->has_bitmask ? likely_flags(&s) : known;
    if (status == TF_OK && known >= 0)
        status = use_flags(request, &s, known, TF_ROLE_FLAG, err);
    if (status == TF_OK && extra >= 0 && extra != known)
        status = use_flags(request, &s, extra, TF_ROLE_EXTRA_FLAG, err);
    for (const char *at = request->useif; status == TF_OK && at && *at; at += *at == ',') {
        const char *start = at;

        at += strcspn(at, ",");
        status = plan_condition(&s, (tf_span){start, at}, number++, err);
    }
    return status;
}
