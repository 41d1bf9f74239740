#include "rewrite/other_errors.h"

#include <math.h>
#include <string.h>

#include "base/array.h"
#include "read/detect/planes.h"
#include "table/choose/pairing.h"
#include "table/conventions/units.h"

/* Words that say which error, and not of what. */
static const char QUALIFIERS[] = "stat sys syst tot total lo low lower hi high up upper plus minus "
                                 "pos neg p m n";

static const struct {
    const char *words;
    int power;
} KINDS[] = {{"ivar invvar inversevariance invvariance", -2}, {"var variance", 2}, {TF_SIGMAS, 1}};

/* What follows the word at the start of text, or NULL if text does not start with it. */
static const char *after(const char *text, const char *word)
{
    return strncmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

/* The power for a key that is an error word and then a qualifier, nothing or, with any_suffix,
 * anything; otherwise 0. */
static int power_of_word(const char *key, bool any_suffix)
{
    char word[TF_TEXT_SIZE];

    for (size_t k = 0; k < sizeof KINDS / sizeof *KINDS; k++)
        for (const char *rest = KINDS[k].words; (rest = tf_word_next(rest, word));) {
            const char *suffix = after(key, word);

            if (suffix && (any_suffix || !*suffix || tf_word_in(QUALIFIERS, suffix)))
                return KINDS[k].power;
        }
    return 0;
}

/* The same, but a qualifier may come first. */
static int power_of(const char *key, bool any_suffix)
{
    char word[TF_TEXT_SIZE];
    int power = power_of_word(key, any_suffix);

    for (const char *rest = QUALIFIERS; !power && (rest = tf_word_next(rest, word));)
        power = after(key, word) ? power_of_word(after(key, word), false) : 0;
    return power;
}

/* For a name such as FLUX_IVAR, ERR_FLUX or FLUX_VAR_POISSON; otherwise 0. */
static int power_if_named_after(const tf_name *name, const tf_name *y)
{
    char head[TF_TEXT_SIZE];
    const size_t length = strlen(name->key), own = strlen(y->key);
    const bool error = tf_name_error_kind(name) != TF_ERRORS_NONE;

    if (own == 0 || length <= own || tf_name_has(name, "rel relative frac percent flag"))
        return 0;
    if (after(name->key, y->key))
        return power_of(name->key + own, error);
    tf_span_copy((tf_span){name->key, name->key + length - own}, head, sizeof head);
    return strcmp(name->key + length - own, y->key) == 0 ? power_of(head, false) : 0;
}

static bool is_taken(const tf_file_plan *plan, const tf_other_errors *found, int hdu, int column)
{
    for (size_t i = 0; i < found->count; i++)
        if (found->at[i].hdu == hdu && found->at[i].column == column)
            return true;
    for (size_t g = 0; g < plan->core->ngroups; g++)
        for (int role = 0; role < TF_ROLES; role++) {
            const tf_source *array = &plan->core->group[g].array[role];

            if (array->store != TF_STORAGE_NONE && (plan->text || array->owner == plan->file) &&
                array->hdu == hdu && array->column == column)
                return true;
        }
    return false;
}

static bool add(tf_other_errors *found, tf_other_error error)
{
    if (!(error.to_y_unit > 0))
        error.to_y_unit = 1;
    if (!tf_array_reserve(&found->at, &found->room, found->count + 1, sizeof error))
        return false;
    found->at[found->count++] = error;
    return true;
}

/* A name such as ERR does not say whose errors it holds. They are y's unless y has errors that are
 * named after it, or shares the table with other series, or the units disagree. */
static int power_of_column(const tf_table *table, const tf_group *group, int y, int c)
{
    const tf_column_info *own = &table->column[y], *column = &table->column[c];
    const int named = power_if_named_after(&column->name, &own->name);

    if (!column->numeric || !tf_pairing_alike(column, own) || strchr(column->unit, '%'))
        return 0;
    if (named || group->is_band || tf_pairing_named(table, y) >= 0)
        return named;

    const int power = power_of(column->name.key, false);
    return power == 1 && *column->unit && *own->unit && strcmp(column->unit, own->unit) != 0
               ? 0
               : power;
}

static tf_status find_columns(const tf_file_plan *plan, const tf_group *group,
                              tf_other_errors *found, tf_error *err)
{
    const tf_source *y = &group->array[TF_ROLE_Y];
    tf_table table = plan->file ? (tf_table){0} : tf_text_table_view(plan->text);
    tf_status status = plan->file ? tf_fits_table(plan->file, y->hdu, &table, err) : TF_OK;

    for (int c = 0; status == TF_OK && c < table.ncolumns; c++) {
        tf_other_error error = {
            y->hdu, y->column, y->hdu, c + 1, power_of_column(&table, group, y->column - 1, c),
            NULL,   false,     1};

        if (!error.power || is_taken(plan, found, error.hdu, error.column) ||
            (!plan->file && tf_text_table_values(plan->text, (size_t)c, &error.values, NULL)))
            continue;
        error.to_y_unit = tf_unit_error_factor(table.column[c].unit, error.power,
                                               table.column[y->column - 1].unit);
        status = add(found, error) ? TF_OK : tf_no_memory(err);
    }
    if (plan->file)
        tf_fits_table_free(&table);
    return status;
}

/* Whether another image of data has the same EXTVER, so that ERR could belong to either. */
static bool has_rival(const tf_file_plan *plan, int hdu)
{
    for (size_t g = 0; g < plan->core->ngroups; g++) {
        const int other = plan->core->group[g].array[TF_ROLE_Y].hdu;

        if (other != hdu && plan->file->hdu[other].version == plan->file->hdu[hdu].version)
            return true;
    }
    return false;
}

static tf_status read_unit(tf_fits *file, int hdu, char *unit, tf_error *err)
{
    const tf_header *header;
    const tf_status status = tf_fits_header(file, hdu, &header, err);

    if (status == TF_OK)
        tf_plane_unit(header, unit);
    return status;
}

static tf_status find_images(const tf_file_plan *plan, int y_hdu, tf_other_errors *found,
                             tf_error *err)
{
    const tf_hdu *y = &plan->file->hdu[y_hdu];
    const tf_name own = tf_name_parse(y->name);
    char y_unit[TF_TEXT_SIZE], unit[TF_TEXT_SIZE];
    tf_status status = read_unit(plan->file, y_hdu, y_unit, err);

    for (int hdu = 0; status == TF_OK && hdu < plan->file->nhdus; hdu++) {
        const tf_hdu *image = &plan->file->hdu[hdu];

        if (image->naxes != y->naxes || image->version != y->version ||
            memcmp(image->shape, y->shape, sizeof y->shape) != 0)
            continue;

        const tf_name name = tf_name_parse(image->name);
        int power = power_if_named_after(&name, &own);
        if (!power && !has_rival(plan, y_hdu))
            power = power_of(name.key, tf_name_has(&name, "poisson rnoise flat"));
        if (!power || is_taken(plan, found, hdu, 0))
            continue;
        status = read_unit(plan->file, hdu, unit, err);
        if (status == TF_OK &&
            !add(found, (tf_other_error){y_hdu, 0, hdu, 0, power, NULL, false,
                                         tf_unit_error_factor(unit, power, y_unit)}))
            return tf_no_memory(err);
    }
    return status;
}

tf_status tf_other_errors_find(const tf_file_plan *plan, bool all, tf_other_errors *found,
                               tf_error *err)
{
    tf_status status = TF_OK;

    for (size_t i = 0; i < 2 * plan->core->ngroups; i++) {
        const tf_source *array = plan->core->group[i / 2].array, *y = &array[TF_ROLE_Y];
        const tf_source *side = &array[i % 2 ? TF_ROLE_LOWER_ERROR : TF_ROLE_ERROR];

        if (array[TF_ROLE_LOWER_ERROR].store != TF_STORAGE_NONE &&
            !add(found, (tf_other_error){y->hdu, y->column, side->hdu, side->column, 1,
                                         side->values, true, 1}))
            return tf_no_memory(err);
    }
    for (size_t g = 0; all && status == TF_OK && g < plan->core->ngroups; g++) {
        const tf_source *y = &plan->core->group[g].array[TF_ROLE_Y];

        status = y->store == TF_STORAGE_IMAGE
                     ? find_images(plan, y->hdu, found, err)
                     : find_columns(plan, &plan->core->group[g], found, err);
    }
    return status;
}

double tf_other_error_scaled(const tf_other_error *error, double value, double factor)
{
    return isnan(factor) && error->power < 0 ? 0
                                             : value * pow(factor * error->to_y_unit, error->power);
}
