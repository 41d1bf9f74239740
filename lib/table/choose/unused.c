#include "table/choose/unused.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/append.h"
#include "table/choose/flags.h"
#include "table/choose/grouping.h"
#include "table/choose/pairing.h"
#include "table/choose/probe.h"
#include "table/conventions/units.h"

typedef struct {
    const tf_read_request *request;
    const tf_table *table;
    tf_group *group;
    int y;
    bool probed;
    tf_probe probe;
} account;

static void take_probe(account *a, const tf_partition *parts)
{
    tf_probe_take(a->table, a->group->array[TF_ROLE_X].column - 1, a->y, parts, &a->probe);
}

/* Most tables have no column that needs it. */
static const tf_probe *probe_of(account *a)
{
    if (!a->probed)
        take_probe(a, &a->group->parts);
    a->probed = true;
    return &a->probe;
}

/* Up to three columns for one note. */
typedef struct {
    int count, first;
    char titles[TF_TEXT_SIZE / 2];
} column_list;

static bool list_add(column_list *list, const tf_table *table, int c)
{
    list->first = list->count++ ? list->first : c;
    if (list->count <= 4)
        tf_append(list->titles, sizeof list->titles,
                  list->count == 1  ? ""
                  : list->count < 4 ? ", "
                                    : " and more");
    if (list->count < 4)
        tf_table_title(table, c, list->titles, sizeof list->titles);
    return list->count < 4;
}

static tf_string argument(const account *a, int c)
{
    return tf_shell_word(tf_table_reference(a->table, c).text);
}

/* Whether a column has a value for each of y's, and no use yet. */
static bool is_spare(const account *a, int c)
{
    const tf_column_info *column = &a->table->column[c];
    bool spare = tf_pairing_alike(column, &a->table->column[a->y]) && !tf_group_uses(a->group, c) &&
                 !column->is_series && !column->has_ends;

    for (int k = 0; k < a->group->parts.nkeys; k++)
        spare &= a->group->parts.key[k] != c;
    for (int role = TF_ROLE_CONDITION; role < TF_ROLES; role++)
        spare &= a->group->array[role].column != c + 1;
    return spare;
}

/* Whether its name says that it measures something. */
static bool is_quantity(const account *a, int c)
{
    const tf_column_info *column = &a->table->column[c];

    return column->numeric &&
           (tf_name_is_known(&column->name) || column->dates || column->end || column->is_end ||
            column->error_of || tf_name_has(&column->name, TF_ANCILLARY) ||
            tf_name_has(&column->name, "ncombine cadence cadenceno airmass seeing fwhm baseline "
                                       "snr sn fracexp exptime gross net"));
}

static bool is_named_like_errors(const account *a, int c)
{
    return a->table->column[c].is_error ||
           tf_name_has(&a->table->column[c].name, "rms dev scatter prec precision");
}

/* Whether a column stands where errors would, without a name, in a narrow table or in y's unit. */
static bool stands_like_errors(const account *a, int c)
{
    const tf_column_info *column = &a->table->column[c], *y = &a->table->column[a->y];

    if (c != a->y + 1 || tf_pairing_share_word(column, y) ||
        !(!column->title[0] || a->table->ncolumns <= 4 ||
          (column->unit[0] && strcmp(column->unit, y->unit) == 0)))
        return false;
    const tf_column_survey survey = tf_table_survey(a->table, c);
    return survey.fractional && !survey.negative;
}

/* A systematic or total error of y, beside the one that is used. */
static bool is_further_error(const tf_table *table, int c, int y)
{
    char word[TF_TEXT_SIZE];
    const tf_name *name = &table->column[c].name;
    bool further = false;

    for (const char *rest = name->words; (rest = tf_word_next(rest, word));) {
        const bool marked = tf_word_in("sys syst systematic syserr syserror tot total", word);

        if (!marked && !tf_word_in(TF_SIGMAS, word) && !tf_name_has(&table->column[y].name, word))
            return false;
        further |= marked;
    }
    return further && tf_name_error_kind(name) == TF_ERRORS_SIGMA &&
           !tf_table_survey(table, c).zero;
}

static void note_errors(account *a)
{
    const tf_column_info *column = a->table->column;
    const int used = a->group->array[TF_ROLE_ERROR].column - 1;
    column_list found = {0};
    tf_string advice = {""};

    if (used >= 0 && !column[used].title[0] && !column[used].error_of)
        tf_note(&a->group->notes,
                "the columns have no names, so column %d is taken as the errors; errcolumn=none "
                "ignores it",
                used + 1);
    for (int c = 0; c < a->table->ncolumns; c++) {
        if (!column[c].numeric || column[c].error_of || !is_spare(a, c))
            continue;
        if (used >= 0) {
            if (is_further_error(a->table, c, a->y))
                list_add(&found, a->table, c);
            continue;
        }

        const bool named = is_named_like_errors(a, c), possible = named || !is_quantity(a, c);
        const int owner = named ? tf_pairing_owner(a->table, c) : -1;
        const bool fits = possible && owner < 0 && tf_probe_like_errors(probe_of(a), c);
        if (named || fits || (possible && stands_like_errors(a, c)))
            list_add(&found, a->table, c);
        if (fits && !advice.text[0])
            tf_string_add(&advice, "; errcolumn=%s fits the scatter", argument(a, c).text);
        else if (owner >= 0 && !advice.text[0] && !a->request->ycolumn && !a->group->is_band &&
                 is_spare(a, owner))
            tf_string_add(&advice, "; if y is a model, ycolumn=%s may be the data",
                          argument(a, owner).text);
    }
    if (found.count > 0)
        tf_note(&a->group->notes,
                used < 0 ? "no errors are used; to use some, set errcolumn (%s)%s"
                         : "the errors in %s are not used; errcolumn can choose them%s",
                found.titles, advice.text);
}

/* An or-mask is the laxer twin of an and-mask, and a name such as DQ_WGT only adds to DQ. */
static bool adds_to_flags(const account *a, int c)
{
    const int used = a->group->array[TF_ROLE_FLAG].column - 1;
    const char *key = a->table->column[c].name.key,
               *taken = used < 0 ? NULL : a->table->column[used].name.key;

    return taken && *taken &&
           (strcmp(key, "ormask") == 0 || strncmp(key, taken, strlen(taken)) == 0);
}

/* Whether a column seems to mark some points; if so, `usual` is the value of the others, or "" for
 * a score. Flags of any name are truth values, or whole numbers that are mostly 0. */
static bool marks_points(account *a, int c, tf_word *usual)
{
    const tf_column_info *column = &a->table->column[c];
    const bool extra = tf_word_in(TF_EXTRA_FLAGS, column->name.key);
    const bool named = extra || tf_flags_are_named(a->table, c),
               scalar = tf_column_is_scalar(column);

    if ((!named && is_quantity(a, c)) || adds_to_flags(a, c))
        return false;

    /* Rare marks may miss the probe, but a long text is too slow to search for them. */
    const tf_probe_key key = scalar ? tf_probe_as_key(probe_of(a), c) : (tf_probe_key){0};
    if ((scalar && !named &&
         (!key.discrete || (key.nvalues == 1 ? a->table->nrows > 100000
                                             : key.nvalues > 2 && column->numeric &&
                                                   strtod(key.usual.text, NULL) != 0))) ||
        tf_pairing_whose(a->table, c, a->y) == TF_ANOTHERS)
        return false;

    const tf_column_survey survey = tf_table_survey(a->table, c);
    const bool words = !survey.readable || (!column->numeric && survey.zeros == 0 && survey.zero);
    *usual = key.discrete && !(survey.above_one && survey.zeros > 0) ? key.usual : (tf_word){"0"};
    if (words)
        return named && (key.nvalues > 1 || !key.discrete);
    if (survey.fractional && !extra) {
        *usual = (tf_word){""};
        return named && !a->group->array[TF_ROLE_FLAG].column;
    }
    if (survey.zero || named)
        return !survey.zero;
    return !key.separates && !key.steps && !key.repeats &&
           (survey.zeros >= 0.5 || (survey.zeros > 0 && !survey.above_one && !survey.negative));
}

static void note_flags(account *a)
{
    column_list found = {0};
    tf_string conditions = {""};
    tf_word usual;

    tf_string_add(&conditions, "%s", a->request->useif ? a->request->useif : "");
    for (int c = 0; c < a->table->ncolumns; c++)
        if (is_spare(a, c) && marks_points(a, c, &usual) && list_add(&found, a->table, c) &&
            (usual.text[0] || !a->table->column[c].numeric) && !strchr(usual.text, ','))
            tf_string_add(&conditions, "%s%s=%s", *conditions.text ? "," : "",
                          tf_table_reference(a->table, c).text, usual.text);
    if (found.count > 0 && conditions.text[0])
        tf_note(&a->group->notes,
                "flags or limits of unknown meaning are not applied: %s; useif=%s fits only the "
                "unmarked points, and bitmask=0 keeps them all",
                found.titles, tf_shell_word(conditions.text).text);
    else if (found.count > 0)
        tf_note(&a->group->notes, "flags of unknown meaning are not applied: %s", found.titles);
}

/* A flux in counts needs each row's zero point if those differ. Under any name, they are known by
 * the scatter that they take out of y. A flux in janskys, or SNANA's FLUXCAL, has had its own. */
static void note_zero_points(account *a)
{
    const tf_column_info *y = &a->table->column[a->y];
    const tf_probe *probe = &a->probe;
    int best = -1, best_score = 0;

    if (a->group->y_kind == TF_Y_MAGNITUDE || !tf_column_is_scalar(y))
        return;
    const bool calibrated =
        tf_name_has(&y->name, "fluxcal cal ujy mjy jy njy") || tf_unit_ratio(y->unit, "Jy") > 0;
    for (int c = 0; c < a->table->ncolumns; c++) {
        const tf_column_info *column = &a->table->column[c];
        double zero[TF_PROBE_SIZE], scaled[TF_PROBE_SIZE], mean = 0, step = 0;
        char word[TF_TEXT_SIZE];

        if (!column->numeric || !is_spare(a, c) ||
            (tf_name_is_brightness(&column->name) && !strchr(column->name.key, 'z')) ||
            tf_table_word(a->table, c, a->table->nrows / 2, word, NULL) != TF_OK ||
            !(fabs(strtod(word, NULL) - 25) < 12 || strchr(column->name.key, 'z')))
            continue;
        tf_probe_values(probe_of(a), c, zero);
        for (size_t i = 0; i < probe->n; i++) {
            mean += zero[i] / (double)probe->n;
            step = i > 0 && probe->point[i].part == probe->point[i - 1].part
                       ? fmax(step, fabs(zero[i] - zero[i - 1]))
                       : step;
        }
        for (size_t i = 0; i < probe->n; i++)
            scaled[i] = probe->y[i] * pow(10, 0.4 * (mean - zero[i]));

        const char *name = strstr(column->name.key, "zp");
        const bool named =
            (name || strstr(column->name.key, "zerop")) && step > 0.02 && !calibrated;
        const int score = 2 * (step < 5 && tf_probe_scatter(probe->n, scaled, NULL) <
                                               0.5 * tf_probe_scatter(probe->n, probe->y, NULL)) +
                          (named ? 1 + 2 * (name && name[2] && strstr(y->name.key, name + 2)) : 0);
        if (score > best_score)
            best = c, best_score = score;
    }
    if (best >= 0)
        tf_note(&a->group->notes,
                "the zero points in %s differ from row to row, and are not applied; zpcolumn=%s "
                "puts y on one scale, and zpcolumn=none leaves it",
                tf_table_reference(a->table, best).text, argument(a, best).text);
}

static bool is_identifier(const tf_column_info *column)
{
    const size_t length = strlen(column->name.key);

    return tf_name_has(&column->name, "name obj object source target star") ||
           (length >= 2 && strcmp(column->name.key + length - 2, "id") == 0);
}

/* The spare column that is likeliest to divide the rows, or -1. One that is `certain` is used. */
static int find_key(account *a, tf_meaning *certain, tf_probe_key *key)
{
    int best = -1;

    *certain = TF_MEANS_NOTHING;
    for (int c = 0; !*certain && c < a->table->ncolumns; c++) {
        const tf_column_info *column = &a->table->column[c];

        if (!is_spare(a, c) || !tf_column_is_scalar(column) ||
            (!column->title[0] && !column->numeric) ||
            (is_quantity(a, c) && !is_identifier(column)) || adds_to_flags(a, c))
            continue;
        const tf_probe_key own = tf_probe_as_key(probe_of(a), c);
        if (own.separates && !column->meaning && column->title[0] &&
            !tf_flags_are_named(a->table, c))
            *certain = is_identifier(column) ? TF_MEANS_OBJECT
                       : own.nvalues > 1 && !column->numeric &&
                               !tf_table_survey(a->table, c).zeros &&
                               tf_column_holds_filters(a->table, c)
                           ? TF_MEANS_FILTER
                           : TF_MEANS_NOTHING;
        if (*certain || (best < 0 && (own.separates || own.steps || own.repeats))) {
            best = c;
            *key = own;
        }
    }
    return best;
}

/* The present keys, less one and with another; either may be -1. */
static tf_string keys_with(const account *a, int less, int more)
{
    tf_string list = {""};

    for (int k = -1; k < a->group->parts.nkeys; k++) {
        const int c = k < 0 ? more : a->group->parts.key[k];

        if (c >= 0 && c != less)
            tf_string_add(&list, "%s%s", *list.text ? "," : "",
                          tf_table_reference(a->table, c).text);
    }
    return tf_shell_word(*list.text ? list.text : "none");
}

/* Objects that follow the same changing curve are one under several names. */
static tf_status note_aliases(account *a, tf_error *err)
{
    const tf_partition *parts = &a->group->parts;
    tf_partition pooled = {0};

    if (parts->nkeys == 0 || !tf_column_names_objects(&a->table->column[parts->key[0]]))
        return TF_OK;
    const tf_status status =
        tf_partition_make(a->table, NULL, parts->key + 1, parts->nkeys - 1, &pooled, err);
    take_probe(a, status == TF_OK ? &pooled : NULL);
    tf_partition_free(&pooled);

    const tf_probe_key key = tf_probe_as_key(&a->probe, parts->key[0]);
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < a->probe.n; i++) {
        low = fmin(low, a->probe.y[i]);
        high = fmax(high, a->probe.y[i]);
    }
    if (key.nchanges >= 20 && !key.separates && !key.repeats &&
        high - low > 20 * tf_probe_scatter(a->probe.n, a->probe.y, NULL))
        tf_note(&a->group->notes,
                "the objects in %s follow one curve; if they are one, splitby=%s pools them",
                a->table->column[parts->key[0]].title, keys_with(a, parts->key[0], -1).text);
    return status;
}

static tf_status account_for_keys(account *a, tf_error *err)
{
    tf_status status = note_aliases(a, err);
    tf_meaning certain;
    tf_probe_key key;
    int c = -1;

    while (status == TF_OK) {
        a->probed = false;
        if ((c = find_key(a, &certain, &key)) < 0 || !certain)
            break;
        a->table->column[c].meaning = certain;
        status = tf_plan_parts(a->request, a->table, a->group, err);
    }
    if (status != TF_OK || c < 0)
        return status;

    tf_string other = {""}, title = {""};
    tf_table_title(a->table, c, title.text, sizeof title.text);
    tf_string_add(&other, "%s=%s", tf_table_reference(a->table, c).text, key.usual.text);
    tf_note(&a->group->notes,
            "%s with each value of %s, but they are fitted together; splitby=%s separates them, "
            "and useif=%s takes one",
            key.separates || key.steps ? "y differs" : "x is repeated", title.text,
            keys_with(a, -1, c).text, tf_shell_word(other.text).text);
    return TF_OK;
}

tf_status tf_account_for_unused(const tf_read_request *request, const tf_table *table,
                                tf_group *group, tf_error *err)
{
    account a = {request, table, group, .y = group->array[TF_ROLE_Y].column - 1};
    const bool keys = !request->splitby && group->grid.axis == TF_ROW_AXIS &&
                      tf_column_is_scalar(&table->column[a.y]);
    const tf_status status = keys ? account_for_keys(&a, err) : TF_OK;

    if (status != TF_OK)
        return status;

    if (!request->no_errors && !request->errcolumn)
        note_errors(&a);
    if (!request->has_bitmask)
        note_flags(&a);
    if (!request->zpcolumn)
        note_zero_points(&a);
    return TF_OK;
}
