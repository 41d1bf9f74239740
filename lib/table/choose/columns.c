#include "table/choose/columns.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/order.h"
#include "base/string/append.h"
#include "base/string/number.h"
#include "table/choose/error_column.h"
#include "table/choose/pairing.h"
#include "table/choose/probe.h"
#include "table/conventions/units.h"

typedef struct {
    const tf_table *table;
    const tf_read_request *request;
    tf_choice *choice;
    tf_error doubt; /* the first reason to refuse; the choice goes on, to make the advice */
    int x, y, error;
    tf_confidence x_confidence, y_confidence;
    bool in_sets;
} chooser;

typedef bool column_test(const chooser *state, int column);

static const tf_name *name_at(const chooser *state, int column)
{
    return &state->table->column[column].name;
}

static bool is_any(const chooser *state, int column)
{
    return !state->table->column[column].empty;
}

/* A numeric column that has no role yet, and whose shape suits any y. */
static bool is_free(const chooser *state, int c)
{
    const tf_column_info *column = &state->table->column[c];

    return column->numeric && !column->empty && c != state->x &&
           !(state->choice->bins && column->is_end) && c != state->y && c != state->error &&
           (state->y < 0 || tf_pairing_may_be_x(state->table, c, state->y));
}

/* A free column that is not known to be errors, limits, flags, a filter or an index. */
static bool is_plain(const chooser *state, int c)
{
    const tf_name *name = name_at(state, c);
    bool index = c == 0 && state->table->ncolumns > 2 && name_at(state, 1)->key[0] &&
                 (!name->key[0] || tf_word_in("index unnamed0 recno row id n", name->key));

    return is_free(state, c) && !index && !tf_name_has(name, TF_FLAGS) &&
           !tf_name_has(name, TF_LIMIT_FLAGS) && !tf_word_in(TF_FILTERS, name->key) &&
           !state->table->column[c].is_error;
}

static bool is_plain_number(const chooser *state, int c)
{
    return is_plain(state, c) && !state->table->column[c].dates;
}

static bool is_like_y(const chooser *state, int c)
{
    const tf_meaning meaning = state->table->column[c].meaning;

    return (tf_name_is_brightness(name_at(state, c)) || meaning == TF_MEANS_MAGNITUDE ||
            meaning == TF_MEANS_COUNTS) &&
           is_plain_number(state, c) && !tf_name_has(name_at(state, c), TF_ANCILLARY) &&
           !tf_name_has(name_at(state, c), "snr");
}

static bool is_like_x(const chooser *state, int c)
{
    return (tf_name_x_kind(name_at(state, c)) != TF_X_OTHER ||
            state->table->column[c].meaning == TF_MEANS_SPECTRAL) &&
           is_plain(state, c) && !tf_name_is_brightness(name_at(state, c));
}

/* Such a column that is not a model or the sky. */
static bool is_plain_data(const chooser *state, int c)
{
    return is_plain_number(state, c) && !tf_name_has(name_at(state, c), TF_MODELS) &&
           !tf_name_has(name_at(state, c), "fit mod cont");
}

/* F_OBS, beside F_STAR and F_LINES. */
static bool is_observed(const chooser *state, int c)
{
    return is_plain_data(state, c) && tf_name_has(name_at(state, c), TF_OBSERVED) &&
           tf_pairing_has_errors(state->table, c);
}

static bool has_errors(const chooser *state, int c)
{
    return is_plain_data(state, c) && tf_pairing_has_errors(state->table, c);
}

static bool starts_bins(const chooser *state, int c)
{
    return state->table->column[c].end && is_plain(state, c);
}

/* Whether the column would serve as y's x, if the user named it. */
static bool could_be_x(const chooser *state, int c)
{
    const tf_column_info *column = &state->table->column[c], *y = &state->table->column[state->y];

    if (state->table->column[c].is_error)
        return false;
    return is_free(state, c) ||
           (column->numeric && tf_column_is_scalar(column) && state->table->nrows > 1 &&
            c != state->y && !y->varying && y->repeat == y->length);
}

static bool is_marked_series(const chooser *state, int c)
{
    return state->table->column[c].is_series && c != state->x && c != state->error;
}

/* How many columns pass the test; the first is put in *first. */
static int count_passing(const chooser *state, column_test *test, int *first)
{
    int count = 0;

    *first = TF_NO_COLUMN;
    for (int c = 0; c < state->table->ncolumns; c++)
        if (test(state, c) && count++ == 0)
            *first = c;
    return count;
}

static tf_string list_passing(const chooser *state, column_test *test)
{
    enum { MOST = 6, LIST_SIZE = 300 };
    tf_string list = {""};
    int count = 0;

    for (int c = 0; c < state->table->ncolumns; c++) {
        if (!test(state, c) || ++count > MOST)
            continue;
        tf_append(list.text, LIST_SIZE, count > 1 ? ", " : "");
        tf_table_title(state->table, c, list.text, LIST_SIZE);
    }
    if (count > MOST)
        tf_string_add(&list, " and %d more", count - MOST);
    return list;
}

static double median_of(const chooser *state, int c)
{
    tf_probe probe;

    tf_probe_take(state->table, TF_NO_COLUMN, c, NULL, &probe);
    return probe.n > 0 ? tf_order_median(probe.n, probe.y) : NAN;
}

/* Whether a flux is like another but far brighter, as a whole band is beside its parts. */
static bool outshines(const chooser *state, int c, int other)
{
    const tf_column_info *a = &state->table->column[c], *b = &state->table->column[other];

    return tf_pairing_share_word(a, b) && strcmp(a->unit, b->unit) == 0 &&
           tf_name_y_kind(&b->name, b->unit) != TF_Y_MAGNITUDE &&
           median_of(state, c) > 1.5 * fabs(median_of(state, other));
}

/* The first with errors, unless another outshines it; or else the first that varies. */
static int likeliest_y(const chooser *state, column_test *test)
{
    const tf_table *table = state->table;
    int best = TF_NO_COLUMN, most = 0;

    for (int c = 0; c < table->ncolumns; c++) {
        if (!test(state, c) || !is_plain_data(state, c) || !tf_table_survey(table, c).readable)
            continue;
        const int score = tf_column_is_scalar(&table->column[c]) && tf_table_is_constant(table, c)
                              ? 1
                          : tf_error_column_choose(table, state->x, c, false) < 0 ? 2
                                                                                  : 3;
        if (score > most || (score == 3 && outshines(state, c, best)))
            best = c, most = score;
    }
    return best;
}

/* The first that is sorted, or else the first that varies. */
static int likeliest_x(const chooser *state, column_test *test)
{
    int best = TF_NO_COLUMN, most = -1;

    for (int c = 0; c < state->table->ncolumns; c++) {
        if (!test(state, c))
            continue;
        const tf_column_survey survey = tf_table_survey(state->table, c);
        const int score = !survey.readable ? -1
                          : survey.sorted || !state->table->column[c].title[0]
                              ? 2
                              : !tf_table_is_constant(state->table, c);
        if (score > most)
            best = c, most = score;
    }
    return best;
}

/* Records a reason to refuse. */
static void doubt(chooser *state, const char *what, column_test *test, const char *parameters)
{
    int first;

    if (state->doubt.text[0])
        return;
    if (state->y >= 0 && count_passing(state, could_be_x, &first) == 0)
        tf_error_write(&state->doubt, "no column holds x for each value of %s; found %s",
                       state->table->column[state->y].title, list_passing(state, is_any).text);
    else if (count_passing(state, test, &first) == 0)
        tf_error_write(&state->doubt, "no column holds %s; found %s; set %s", what,
                       list_passing(state, is_any).text, parameters);
    else
        tf_error_write(&state->doubt, "cannot tell which column is %s: %s; set %s", what,
                       list_passing(state, test).text, parameters);
}

static void guess_x(chooser *state, column_test *test)
{
    doubt(state, "x", test, "xcolumn");
    state->x = likeliest_x(state, test);
    if (state->x < 0 && state->y >= 0)
        state->x = likeliest_x(state, could_be_x);
}

static void guess_y(chooser *state, column_test *test)
{
    doubt(state, "y", test, "ycolumn");
    state->y = likeliest_y(state, test);
}

/* The column that a parameter names; or else none, with a doubt if the parameter is given. */
static int find_requested(chooser *state, const char *parameter, const char *wanted)
{
    tf_error *reason = state->doubt.text[0] ? NULL : &state->doubt;
    int c;

    if (!wanted || tf_table_require(state->table, parameter, wanted, &c, reason) != TF_OK)
        return TF_NO_COLUMN;
    if (!state->table->column[c].numeric)
        tf_error_write(reason, "%s=%s: that column does not hold numbers", parameter, wanted);
    return state->table->column[c].numeric ? c : TF_NO_COLUMN;
}

/* The free column whose key comes first in the list. A trailing offset, as in HJD-2450000, is no
 * part of a key. (Julian dates have seven digits and start with 24.) Two penalties, each larger
 * than any rank in a list, come first: 1000 for a scalar, which only describes an array beside it,
 * and 500 for calendar dates, which are usually less precise than a numeric time. */
static int best_listed(const chooser *state, const char *list)
{
    int best = TF_NO_COLUMN, best_rank = 0;

    for (int c = 0; c < state->table->ncolumns; c++) {
        const tf_column_info *column = &state->table->column[c];
        tf_name name = column->name;
        char *offset = strstr(name.key, "24");

        if (offset && strspn(offset, "0123456789") >= 7)
            *offset = '\0';
        int rank = tf_word_rank(list, name.key);
        if (rank < 0 || !is_free(state, c))
            continue;
        rank += (column->repeat == 1 && !column->varying ? 1000 : 0) + (column->dates ? 500 : 0);
        if (best < 0 || rank < best_rank) {
            best = c;
            best_rank = rank;
        }
    }
    return best;
}

static int find_meaning(const chooser *state, tf_meaning meaning)
{
    for (int c = 0; c < state->table->ncolumns; c++)
        if (state->table->column[c].meaning == meaning && is_free(state, c))
            return c;
    return TF_NO_COLUMN;
}

/* Whether the errors that it would get measure something else, as counts do beside a rate. */
static bool has_foreign_errors(const chooser *state, int y)
{
    const int error = tf_error_column_choose(state->table, state->x, y, true);

    return error >= 0 &&
           tf_pairing_units_differ(&state->table->column[error], &state->table->column[y]) &&
           tf_unit_ratio(state->table->column[error].unit, state->table->column[y].unit) == 0;
}

static int known_y(const chooser *state)
{
    const char *const lists[] = {TF_FLUXES, TF_RATES, TF_COUNTS};
    int y = TF_NO_COLUMN;

    /* Poisson statistics want the counts themselves where there are both. */
    for (int i = 0; i < 3 && (y < 0 || has_foreign_errors(state, y)); i++) {
        const int next = best_listed(state, lists[state->request->poisson ? 2 - i : i]);

        if (y < 0 || (next >= 0 && tf_pairing_has_errors(state->table, next) &&
                      !has_foreign_errors(state, next)))
            y = next;
    }
    y = tf_pairing_prefer(state->table, y, best_listed(state, TF_MAGNITUDES));
    return y >= 0 ? y : find_meaning(state, TF_MEANS_FLUX);
}

/* RATE1, RATE_SOFT or COUNTS2, as in OGIP files of several energy bands. */
static bool is_band(const chooser *state, int c)
{
    const char *key = name_at(state, c)->key;
    const char *stem = state->y >= 0 && name_at(state, state->y)->key[0] == 'c' ? "counts" : "rate";

    return strncmp(key, stem, strlen(stem)) == 0 && key[strlen(stem)] && is_like_y(state, c) &&
           (state->y < 0 || strcmp(name_at(state, state->y)->key, stem) != 0 ||
            isdigit((unsigned char)key[strlen(stem)]));
}

static bool is_band_of_counts(const chooser *state, int c)
{
    return strncmp(name_at(state, c)->key, "counts", 6) == 0 && is_like_y(state, c);
}

/* The one column like x whose name has the same stem as y's, as 02_01_WL has for 02_01_SPEC. */
static int x_of_stem(const chooser *state, int y)
{
    const tf_column_info *column = state->table->column;
    const tf_word stem = tf_name_stem(&column[y].name);
    const size_t length = strcspn(stem.text, " ");
    const tf_word word = tf_word_at(stem.text, 0);
    int found = TF_NO_COLUMN;

    for (int c = 0; length > 0 && c < state->table->ncolumns; c++) {
        if (!strstr(column[c].name.key, word.text) || !tf_pairing_alike(&column[c], &column[y]) ||
            strcmp(tf_name_stem(&column[c].name).text, stem.text) != 0 || !column[c].numeric ||
            tf_name_x_kind(&column[c].name) == TF_X_OTHER)
            continue;
        if (found >= 0)
            return TF_NO_COLUMN;
        found = c;
    }
    return found;
}

/* A column like y, but not Gaia's bp_mag, which has no errors, beside bp_flux, which has. */
static bool leads_a_set(const chooser *state, int c)
{
    const tf_word stem = tf_name_stem(name_at(state, c));

    if (!is_like_y(state, c) || has_errors(state, c))
        return is_like_y(state, c);
    for (int other = 0; other < state->table->ncolumns; other++)
        if (strcmp(tf_name_stem(name_at(state, other)).text, stem.text) == 0 &&
            is_like_y(state, other) && has_errors(state, other))
            return false;
    return true;
}

/* Whether each such column has an x of its own, as when there are columns for each order. */
static bool forms_sets(const chooser *state)
{
    bool taken[TF_MAX_TEXT_COLUMNS] = {false};

    for (int c = 0; c < state->table->ncolumns; c++) {
        if (!leads_a_set(state, c))
            continue;
        const int x = x_of_stem(state, c);
        if (x < 0 || taken[x])
            return false;
        taken[x] = true;
    }
    return true;
}

static void choose_y(chooser *state)
{
    int first;

    state->y_confidence = TF_CONFIDENCE_KNOWN;
    if ((state->y = known_y(state)) >= 0)
        return;
    state->y_confidence = TF_CONFIDENCE_LIKELY;
    if (count_passing(state, is_marked_series, &first) > 0 ||
        count_passing(state, is_band, &first) > 0 ||
        count_passing(state, is_band_of_counts, &first) > 0) {
        state->y = first;
        return;
    }
    int count = count_passing(state, is_like_y, &first);
    state->in_sets = count > 1 && !state->request->errcolumn && state->x < 0 && forms_sets(state);
    if (state->in_sets)
        count_passing(state, leads_a_set, &first);
    if (count > 1 && !state->in_sets)
        guess_y(state, is_like_y);
    else if ((state->y = count > 0 ? first : best_listed(state, TF_OTHER_VALUES)) >= 0)
        return;
    else if (count_passing(state, starts_bins, &first) == 1 &&
             count_passing(state, has_errors, &first) > 1)
        guess_y(state, has_errors);
    else
        state->y_confidence = TF_CONFIDENCE_NONE;
}

/* A spectrum may carry its date, and photometry the wavelengths of its filters. */
static void spectral_or_time(chooser *state, int spectral, int time)
{
    const tf_column_info *column = state->table->column;

    if (spectral < 0 || time < 0) {
        state->x = spectral < 0 ? time : spectral;
        return;
    }

    const bool in_cells = column[spectral].repeat > 1 || column[spectral].varying ||
                          strcmp(column[spectral].name.key, "crval1") == 0;
    if (!in_cells && (column[time].repeat > 1 || tf_table_is_constant(state->table, spectral) ||
                      tf_table_find(state->table, TF_FILTERS) >= 0))
        state->x = time;
    else if (in_cells || tf_table_is_constant(state->table, time))
        state->x = spectral;
    else
        guess_x(state, is_like_x);
}

static bool is_x_named_like_y(const chooser *state, int c)
{
    const tf_column_info *column = state->table->column;

    return state->y >= 0 && tf_pairing_share_word(&column[c], &column[state->y]) &&
           is_like_x(state, c);
}

static void choose_x(chooser *state)
{
    const char *const lists[] = {TF_WAVELENGTHS, TF_LOG_WAVELENGTHS, TF_LN_WAVELENGTHS,
                                 TF_FREQUENCIES};
    int spectral = TF_NO_COLUMN, first;

    state->x_confidence = TF_CONFIDENCE_KNOWN;
    if ((state->y >= 0 && (first = x_of_stem(state, state->y)) >= 0) ||
        count_passing(state, is_x_named_like_y, &first) == 1) {
        state->x = first;
        return;
    }
    for (size_t i = 0; i < sizeof lists / sizeof *lists && spectral < 0; i++)
        spectral = best_listed(state, lists[i]);
    if (spectral < 0)
        spectral = find_meaning(state, TF_MEANS_WAVELENGTH);
    if (spectral < 0 && state->y >= 0 && state->table->column[state->y].repeat > 1)
        spectral = best_listed(state, "crval1");
    int time = best_listed(state, TF_TIMES);
    if (time < 0)
        time = find_meaning(state, TF_MEANS_TIME);
    spectral_or_time(state, spectral, time);
    if (state->x >= 0)
        return;

    state->x_confidence = TF_CONFIDENCE_LIKELY;
    int count = count_passing(state, is_like_x, &first);
    if (count == 2 && starts_bins(state, first))
        state->choice->bins = true;
    else if (count > 1)
        guess_x(state, is_like_x);
    if (state->x < 0)
        state->x = count > 0 ? first : best_listed(state, TF_VELOCITIES);
    if (state->x < 0)
        state->x = best_listed(state, TF_OTHER_AXES);
    if (state->x < 0 && (state->choice->bins = count_passing(state, starts_bins, &first) == 1))
        state->x = first;
    if (state->x < 0)
        state->x_confidence = TF_CONFIDENCE_NONE;
}

/* Of two columns taken by position, the second may be x if only it is sorted; and it is, if only
 * the first has errors. */
static void check_order(chooser *state)
{
    const tf_table *table = state->table;
    const int first = state->x, second = state->y;

    if (second < 0 || table->column[first].dates || !tf_table_survey(table, second).sorted ||
        tf_table_survey(table, first).sorted)
        return;
    if (tf_pairing_named(table, first) >= 0 && tf_pairing_named(table, second) < 0) {
        state->x = second;
        state->y = first;
        return;
    }
    tf_note(&state->choice->notes,
            "column %d is taken as x by its place, but only column %d is sorted; if that is x, set "
            "xcolumn=%d and ycolumn=%d",
            first + 1, second + 1, second + 1, first + 1);
}

/* Where names do not decide, columns are taken by position, but only if there is no other choice:
 * one column is y, two are x and y, and a third without a name is the errors. */
static void choose_by_position(chooser *state)
{
    int first, count = count_passing(state, is_plain_number, &first);
    tf_cell_axis axis;
    bool untitled = first >= 0 && !state->table->column[first].title[0];

    /* Dates are taken as x only if no numeric column is left for it. */
    column_test *x_test = count < (state->y < 0 ? 2 : 1) ? is_plain : is_plain_number;
    if (state->x < 0 && state->y < 0) {
        int all = count_passing(state, is_plain, &state->x);

        if (all == 1 && count == 1 && state->table->ncolumns == 1) {
            state->y = first;
            state->x = TF_NO_COLUMN;
            return;
        }
        if (all > count && count == 3)
            state->x = first, all = count;
        if (all < 2 || all > (untitled ? 3 : 2)) {
            state->x = TF_NO_COLUMN;
            doubt(state, "x and which is y", is_plain, "xcolumn, ycolumn and errcolumn");
            guess_x(state, count > 1 ? is_plain_number : is_plain);
            guess_y(state, is_plain_number);
            return;
        }
        count_passing(state, is_plain_number, &state->y);
        check_order(state);
    } else if (state->y < 0) {
        int data;

        if (count > 1 && !untitled &&
            (count_passing(state, is_plain_data, &data) == 1 ||
             count_passing(state, is_observed, &data) == 1))
            count = 1, first = data;
        if (count != 1 && !(untitled && count == 2 && first == state->x + 1))
            guess_y(state, is_plain_number);
        else
            state->y = first;
    } else if ((tf_table_cell_axis(state->table, state->y, &axis) && axis.linear) ||
               (tf_header_number(state->table->header, "TIMEDEL", 0) > 0 &&
                (tf_header_has_words(state->table->header, "HDUCLAS1", "LIGHTCURVE") ||
                 tf_header_has_words(state->table->header, "HDUCLAS1", "LIGHT CURVE")))) {
        state->x_confidence =
            TF_CONFIDENCE_KNOWN; /* the header gives it, as OGIP's for even bins */
    } else if (state->table->x_first && state->y > 0) {
        state->x = 0;
    } else {
        count = count_passing(state, x_test, &first);
        if (count != 1 && !(untitled && first == 0))
            guess_x(state, x_test);
        else
            state->x = first;
    }
    if (state->y < 0)
        doubt(state, "y", is_plain_number, "ycolumn");
}

static void list_sets(const chooser *state)
{
    const tf_read_request *request = state->request;
    tf_choice *choice = state->choice;
    chooser automatic = *state;

    automatic.y = TF_NO_COLUMN;
    const int usual = known_y(&automatic);
    const tf_y_kind kind = tf_name_y_kind(name_at(state, state->y), "");
    const bool several = !request->ycolumn && !request->errcolumn &&
                         (usual < 0 || !state->table->column[usual].is_series);
    column_test *more = state->in_sets                             ? leads_a_set
                        : kind == TF_Y_RATE || kind == TF_Y_COUNTS ? is_band
                                                                   : is_marked_series;

    for (int c = 0; c < state->table->ncolumns; c++) {
        if (c != state->y && !(several && more(state->in_sets ? &automatic : state, c)))
            continue;
        tf_column_set *set = &choice->set[choice->nsets++];
        *set = (tf_column_set){state->in_sets ? x_of_stem(state, c) : state->x, c, state->error};
        if (!request->no_errors && !request->errcolumn)
            set->error = tf_error_column_choose(state->table, set->x, c,
                                                c == state->y && (usual < 0 || usual == c));
    }
}

static tf_confidence confidence_of(const chooser *state)
{
    const tf_read_request *request = state->request;
    tf_confidence x = state->x_confidence, y = state->y_confidence;

    if (x == TF_CONFIDENCE_NONE || y == TF_CONFIDENCE_NONE)
        return x == y ? TF_CONFIDENCE_NONE : TF_CONFIDENCE_PARTIAL;
    if ((request->ycolumn && tf_number_integer(request->ycolumn) < 0) ||
        (request->xcolumn && tf_number_integer(request->xcolumn) < 0))
        return TF_CONFIDENCE_REQUESTED;
    return x < y ? x : y;
}

static void advise(const chooser *state, const char *parameter, int c, tf_string *advice)
{
    tf_string_add(advice, "%s%s=%s", *advice->text ? " " : TF_ADVICE, parameter,
                  c < 0 ? "auto" : tf_shell_word(tf_table_reference(state->table, c).text).text);
}

/* Both x and y are named, so that no other table of the file answers to the advice. */
static tf_status refuse(const chooser *state, tf_error *err)
{
    const tf_read_request *request = state->request;
    const bool named_x = state->x >= 0 && !state->choice->bins;
    tf_string advice = {""};

    if (state->y < 0 || (state->x < 0 && !state->x_confidence))
        return tf_error_set(err, TF_EDATA, "%s", state->doubt.text);
    if (named_x || request->xcolumn)
        advise(state, "xcolumn", named_x ? state->x : TF_NO_COLUMN, &advice);
    advise(state, "ycolumn", state->y, &advice);
    if (request->errcolumn && state->error < 0)
        advise(state, "errcolumn", TF_NO_COLUMN, &advice);
    return tf_error_set(err, TF_EDATA, "%s%s", state->doubt.text, advice.text);
}

tf_status tf_choose_columns(const tf_table *table, const tf_read_request *request,
                            tf_choice *choice, tf_error *err)
{
    chooser state = {.table = table,
                     .request = request,
                     .choice = choice,
                     .x_confidence = TF_CONFIDENCE_KNOWN,
                     .y_confidence = TF_CONFIDENCE_KNOWN};

    *choice = (tf_choice){0};
    state.x = find_requested(&state, "xcolumn", request->xcolumn);
    state.y = find_requested(&state, "ycolumn", request->ycolumn);
    state.error = find_requested(&state, "errcolumn", request->errcolumn);

    const bool misnamed = state.doubt.text[0];
    if (state.y < 0)
        choose_y(&state);
    if (state.x < 0)
        choose_x(&state);
    if (state.x < 0 || state.y < 0)
        choose_by_position(&state);
    choice->confidence = confidence_of(&state);

    /* A wrong name is reported for the table that would otherwise have been read. */
    const tf_confidence most = misnamed && choice->confidence < TF_CONFIDENCE_LIKELY
                                   ? TF_CONFIDENCE_NONE
                                   : TF_CONFIDENCE_LIKELY;
    if (state.doubt.text[0]) {
        choice->confidence = choice->confidence > most ? most : choice->confidence;
        return refuse(&state, err);
    }
    if (choice->confidence == TF_CONFIDENCE_NONE)
        choice->confidence = TF_CONFIDENCE_GUESS;
    list_sets(&state);
    return TF_OK;
}
