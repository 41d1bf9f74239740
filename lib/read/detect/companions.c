#include "read/detect/companions.h"

#include <stdlib.h>
#include <string.h>

#include "fits/result_hdus.h"
#include "read/plan/fits_source.h"

static const char ANY_STEM[] = "*", TABLE_STEM[] = "#";

/* Each image is listed under its own stem and under ANY_STEM. A table of wavelengths is listed as a
 * line, under TABLE_STEM. */
typedef struct {
    tf_plane_role role;
    int version;
    bool weights;
    int64_t shape[TF_MAX_AXES];
    const char *stem;
    int hdu;
} entry;

typedef struct {
    const tf_fits *file;
    const tf_plane *planes;
    size_t count;
    entry *entry; /* [count] sorted */
} hdu_index;

static int by_kind(const entry *a, const entry *b)
{
    const int shapes = memcmp(a->shape, b->shape, sizeof a->shape);

    if (a->role != b->role || a->weights != b->weights)
        return 2 * ((int)a->role - (int)b->role) + a->weights - b->weights;
    if (a->version != b->version)
        return a->version < b->version ? -1 : 1;
    return shapes ? shapes : strcmp(a->stem, b->stem);
}

static int by_kind_and_place(const void *a, const void *b)
{
    const int order = by_kind(a, b);

    return order ? order : ((const entry *)a)->hdu - ((const entry *)b)->hdu;
}

/* The first HDU of this kind from wanted.hdu on, or -1. */
static int first_from(const hdu_index *index, entry wanted)
{
    size_t low = 0, high = index->count;

    while (low < high) {
        const size_t middle = (low + high) / 2;

        if (by_kind_and_place(&index->entry[middle], &wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < index->count && by_kind(&index->entry[low], &wanted) == 0 ? index->entry[low].hdu
                                                                           : -1;
}

/* The next HDU of this kind after wanted.hdu, going round from the last to the first; or -1. */
static int next_round(const hdu_index *index, entry wanted)
{
    const int own = wanted.hdu++;
    int found = first_from(index, wanted);

    wanted.hdu = 0;
    found = found < 0 ? first_from(index, wanted) : found;
    return found == own ? -1 : found;
}

static entry like(const hdu_index *index, int hdu, tf_plane_role role, const char *stem)
{
    entry wanted = {.role = role, .version = index->planes[hdu].version, .stem = stem, .hdu = hdu};

    memcpy(wanted.shape, index->file->hdu[hdu].shape, sizeof wanted.shape);
    return wanted;
}

static void make_line(entry *wanted, int64_t length)
{
    for (int a = 0; a < TF_MAX_AXES; a++)
        wanted->shape[a] = a == 0 ? length : 1;
}

/* Whether errors and flags with a generic name, such as ERR or DQ, belong to this HDU. */
static bool owns_generic_names(const hdu_index *index, int hdu)
{
    const tf_plane *own = &index->planes[hdu];
    entry unknown = like(index, hdu, TF_PLANE_UNKNOWN, ANY_STEM);

    if (own->role != TF_PLANE_DATA && own->role != TF_PLANE_UNKNOWN)
        return false;
    if (own->role == TF_PLANE_DATA && !own->stem[0])
        return true;
    unknown.hdu = 0;
    const int first = first_from(index, unknown);
    return (first < 0 || first >= hdu) &&
           next_round(index, like(index, hdu, TF_PLANE_DATA, hdu > 0 ? ANY_STEM : "")) < 0;
}

/* The name scores 3 for the data's own prefix (or none on both), 2 for a generic name beside
 * prefixed data, and 1 for prefixed wavelengths beside plain data. The same EXTVER doubles it;
 * wavelengths of version 1 serve all versions. Weights may only be exposure times, so they lose a
 * tie with other errors. */
static int score(const tf_plane *own, const tf_plane *other, bool weights, bool generic)
{
    int name = other->role == TF_PLANE_X && !own->stem[0];

    if (!other->stem[0])
        name = !generic ? 0 : own->stem[0] ? 2 : 3;
    else if (strcmp(other->stem, own->stem) == 0)
        name = 3;
    name *= other->version == own->version ? 2 : 1;
    return name - (name > 0 && weights);
}

typedef struct {
    int hdu, score, distance;
} match;

/* Of equal matches, the first after the data is taken. */
static void try_kind(const hdu_index *index, entry wanted, bool generic, match *best)
{
    const tf_plane *own = &index->planes[wanted.hdu];
    const char *const stems[] = {own->stem, "", ANY_STEM};

    for (size_t i = 0; i < sizeof stems / sizeof *stems; i++) {
        wanted.stem = stems[i];
        const int hdu = next_round(index, wanted);
        if (hdu < 0)
            continue;
        const match found = {hdu, score(own, &index->planes[hdu], wanted.weights, generic),
                             (hdu - wanted.hdu + index->file->nhdus) % index->file->nhdus};
        if (found.score > best->score ||
            (found.score == best->score && found.distance < best->distance))
            *best = found;
    }
}

static int best_companion(const hdu_index *index, int hdu, tf_plane_role role, bool generic)
{
    entry wanted = like(index, hdu, role, "");
    match best = {-1, 0, 0};

    try_kind(index, wanted, generic, &best);
    wanted.weights = true;
    if (role == TF_PLANE_ERROR)
        try_kind(index, wanted, generic, &best);
    for (int a = -1; role == TF_PLANE_X && a < index->file->hdu[hdu].naxes; a++) {
        wanted = like(index, hdu, role, "");
        if (a >= 0 && wanted.shape[a] == 1)
            continue;
        if (a >= 0)
            make_line(&wanted, wanted.shape[a]);
        try_kind(index, wanted, generic, &best);
        wanted.version = 1;
        try_kind(index, wanted, generic, &best);
    }
    return best.hdu;
}

/* The next image in that role, unless some data have its prefix. */
static int unclaimed(const hdu_index *index, int hdu, tf_plane_role role)
{
    const int found = next_round(index, like(index, hdu, role, ANY_STEM));

    if (found < 0 ||
        next_round(index, like(index, found, TF_PLANE_DATA, index->planes[found].stem)) >= 0 ||
        next_round(index, like(index, found, TF_PLANE_UNKNOWN, index->planes[found].stem)) >= 0)
        return -1;
    return found;
}

/* How many wavelengths or frequencies a table holds, or 0. */
static int64_t count_wavelengths(tf_fits *file, int hdu)
{
    tf_table table;
    const int c = tf_fits_table(file, hdu, &table, NULL) == TF_OK ? tf_table_spectral(&table) : -1;
    const int64_t count = c >= 0 && table.column[c].numeric && !table.column[c].varying
                              ? table.column[c].repeat * table.nrows
                              : 0;

    tf_fits_table_free(&table);
    return count;
}

static void list_hdus(tf_fits *file, hdu_index *index)
{
    for (int hdu = 0; hdu < file->nhdus; hdu++) {
        const tf_plane *plane = &index->planes[hdu];
        entry own = like(index, hdu, plane->role, plane->stem);

        if (plane->role == TF_PLANE_NONE)
            continue;
        own.weights = tf_word_in("weight weights wht", plane->label);
        index->entry[index->count++] = own;
        own.stem = ANY_STEM;
        index->entry[index->count++] = own;
    }
    for (int hdu = 1; index->count > 0 && hdu < file->nhdus; hdu++) {
        entry own = {.role = TF_PLANE_X, .stem = TABLE_STEM, .hdu = hdu};

        if (file->hdu[hdu].is_image || tf_extension_is_result(file->hdu[hdu].name))
            continue;
        make_line(&own, count_wavelengths(file, hdu));
        index->entry[index->count++] = own;
    }
    qsort(index->entry, index->count, sizeof *index->entry, by_kind_and_place);
}

tf_status tf_companions_find(tf_fits *file, tf_plane *planes, tf_error *err)
{
    hdu_index index = {file, planes, 0, calloc(2 * (size_t)file->nhdus, sizeof(entry))};

    if (!index.entry)
        return tf_no_memory(err);
    list_hdus(file, &index);
    for (int hdu = 0; hdu < file->nhdus; hdu++) {
        const bool generic = owns_generic_names(&index, hdu);
        entry table = {.role = TF_PLANE_X, .stem = TABLE_STEM};

        for (tf_plane_role role = TF_PLANE_ERROR; role <= TF_PLANE_X; role++) {
            planes[hdu].companion[role] =
                best_companion(&index, hdu, role, generic || role == TF_PLANE_X);
            planes[hdu].spare[role] = next_round(&index, like(&index, hdu, role, ""));
            if (planes[hdu].spare[role] < 0)
                planes[hdu].spare[role] = unclaimed(&index, hdu, role);
        }
        for (int a = 0; a < file->hdu[hdu].naxes; a++) {
            make_line(&table, file->hdu[hdu].shape[a]);
            planes[hdu].x_table[a] = first_from(&index, table);
        }
    }
    free(index.entry);
    return TF_OK;
}
