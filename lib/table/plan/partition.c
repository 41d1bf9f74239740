#include "table/plan/partition.h"

#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/string/append.h"

enum { BLOCK = 1024, NO_PART = INT32_MAX };
enum { LABEL_SIZE = (TF_MAX_KEYS + 2) * (2 * TF_TEXT_SIZE + 4) };

typedef struct {
    size_t part;
    char identity[]; /* the label as it is compared */
} entry;

typedef struct {
    char text[LABEL_SIZE], identity[LABEL_SIZE];
    size_t last; /* where the last value starts in the text */
    char band[TF_TEXT_SIZE], target[TF_TEXT_SIZE];
} part_name;

typedef struct {
    const tf_table *table;
    const tf_row_blocks *blocks;
    const tf_row_block *block; /* of the present row, or NULL */
    const int *key;
    int nkeys;
    tf_partition *parts;
    size_t room; /* in parts->part */
    void *tree;  /* of entries, by identity */
    double number[TF_MAX_KEYS][BLOCK];
    char word[TF_MAX_KEYS][TF_TEXT_SIZE];
} sorter;

static int by_identity(const void *a, const void *b)
{
    return strcmp(((const entry *)a)->identity, ((const entry *)b)->identity);
}

/* Updates the words to those of this row. Binary numbers are formatted only when they
 * change, which is far quicker; those too long for a double are always formatted. */
static tf_status read_words(sorter *state, int64_t row, bool *changed, tf_error *err)
{
    const tf_table *table = state->table;
    int64_t at = row % BLOCK;
    tf_status status = TF_OK;

    for (int k = 0; status == TF_OK && k < state->nkeys; k++) {
        double *number = state->number[k];
        char word[TF_TEXT_SIZE];

        if (table->origin.store != TF_STORAGE_TEXT && table->column[state->key[k]].numeric) {
            tf_source array;
            tf_location place = {.first = row};
            int64_t count = table->nrows - row < BLOCK ? table->nrows - row : BLOCK;

            if (at > 0 && number[at] == number[at - 1] && number[at] < 0x1p53)
                continue;
            if (at == 0 && (status = tf_table_array(table, state->key[k], 1, &array, err)) == TF_OK)
                status = tf_source_block(&array, &place, (size_t)count, number, err);
        }
        if (status == TF_OK)
            status = tf_table_word(table, state->key[k], row, word, err);
        if (status == TF_OK && strcmp(word, state->word[k]) != 0) {
            memcpy(state->word[k], word, sizeof word);
            *changed = true;
        }
    }
    return status;
}

static void add_name(part_name *name, const char *title, const char *value, bool filter)
{
    size_t length = strlen(name->identity);
    const bool keep_case = filter && strlen(value) <= 2;
    char *role = filter ? name->band : name->target;

    tf_append(name->text, LABEL_SIZE, "%s%s ", name->text[0] ? ", " : "", title);
    name->last = strlen(name->text);
    if (!tf_word_in(TF_ORDERS, tf_name_parse(title).key))
        tf_append(role, TF_TEXT_SIZE, "%s%s", *role ? " " : "", value);
    tf_append(name->text, LABEL_SIZE, "%s", value);
    for (; *value; value++)
        if (*value != ' ' && *value != '_')
            name->identity[length++] = (char)(keep_case ? *value : tolower((unsigned char)*value));
    name->identity[length] = '\n';
}

/* The part for the present words, which is added if it is new. */
static tf_status find_part(sorter *state, size_t *part, tf_error *err)
{
    tf_partition *parts = state->parts;
    part_name name = {0};

    if (state->block && state->block->object[0])
        add_name(&name, state->blocks->title, state->block->object, false);
    if (state->block && state->block->filter[0])
        add_name(&name, "filter", state->block->filter, true);
    for (int k = 0; k < state->nkeys; k++) {
        const tf_column_info *column = &state->table->column[state->key[k]];

        add_name(&name, column->title[0] ? column->title : "filter", state->word[k],
                 !tf_column_names_objects(column));
    }
    size_t size = strlen(name.identity) + 1;
    entry *fresh = malloc(sizeof *fresh + size);
    if (!fresh)
        return tf_no_memory(err);
    fresh->part = parts->count;
    memcpy(fresh->identity, name.identity, size);
    entry **found = tsearch(fresh, &state->tree, by_identity);
    if (!found || *found != fresh)
        free(fresh);
    if (!found)
        return tf_no_memory(err);
    *part = (*found)->part;
    if (*part < parts->count)
        return TF_OK;

    char *copy = tf_array_reserve(&parts->part, &state->room, parts->count + 1, sizeof *parts->part)
                     ? malloc(strlen(name.text) + strlen(name.band) + strlen(name.target) + 3)
                     : NULL;
    if (!copy)
        return tf_no_memory(err);

    char *band = stpcpy(copy, name.text) + 1, *target = stpcpy(band, name.band) + 1;
    memcpy(target, name.target, strlen(name.target) + 1);
    parts->part[parts->count++] =
        (tf_subset){.label = copy, .filter = copy + name.last, .band = band, .target = target};
    return TF_OK;
}

static tf_status list_rows(tf_partition *parts, const uint32_t *part_of, size_t nrows,
                           tf_error *err)
{
    parts->row = malloc(nrows * sizeof *parts->row);
    if (!parts->row)
        return tf_no_memory(err);
    for (size_t p = 0, first = 0; p < parts->count; p++) {
        parts->part[p].first = first;
        first += parts->part[p].count;
        parts->part[p].count = 0;
    }
    for (size_t row = 0; row < nrows; row++) {
        if (part_of[row] == NO_PART)
            continue;
        tf_subset *part = &parts->part[part_of[row]];
        parts->row[part->first + part->count++] = (int64_t)row;
    }
    return TF_OK;
}

tf_status tf_partition_make(const tf_table *table, const tf_row_blocks *blocks, const int *key,
                            int nkeys, tf_partition *parts, tf_error *err)
{
    sorter state = {.table = table, .blocks = blocks, .key = key, .nkeys = nkeys, .parts = parts};
    uint32_t *part_of = calloc((size_t)table->nrows, sizeof *part_of);
    tf_status status = part_of ? TF_OK : tf_no_memory(err);
    size_t part = 0, next_block = 0;
    bool skips = false;

    *parts = (tf_partition){.nkeys = nkeys};
    memcpy(parts->key, key, (size_t)nkeys * sizeof *key);
    for (int64_t row = 0; status == TF_OK && row < table->nrows; row++) {
        bool changed = row == 0;

        if (blocks && next_block < blocks->count && blocks->block[next_block].first == row) {
            state.block = &blocks->block[next_block++];
            changed = true;
        }
        status = read_words(&state, row, &changed, err);
        if (state.block && state.block->skipped) {
            part_of[row] = NO_PART;
            skips = true;
            continue;
        }
        if (status == TF_OK && changed)
            status = find_part(&state, &part, err);
        if (status == TF_OK) {
            part_of[row] = (uint32_t)part;
            parts->part[part].count++;
        }
    }
    if (status == TF_OK && parts->count > !skips)
        status = list_rows(parts, part_of, (size_t)table->nrows, err);
    while (state.tree) {
        entry *root = *(entry **)state.tree;

        tdelete(root, &state.tree, by_identity);
        free(root);
    }
    free(part_of);
    return status;
}

void tf_partition_free(tf_partition *parts)
{
    for (size_t p = 0; p < parts->count; p++)
        free(parts->part[p].label);
    free(parts->part);
    free(parts->row);
    *parts = (tf_partition){0};
}
