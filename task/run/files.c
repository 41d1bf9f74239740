#include "run/files.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file/path.h"
#include "fits/unpack.h"
#include "front/logical.h"

static tf_status no_memory(tf_error *err)
{
    return tf_error_set(err, TF_ENOMEM, "no memory for the list of files");
}

tf_status run_list_parameter(const task_params *par, const char *name, tf_file_list *names,
                             tf_error *err)
{
    const tf_file_list_options options = {.translate = logical_translate,
                                          .iraf = logical_in_iraf()};
    tf_status status = tf_file_list_expand(param_string(par, name), &options, names, err);

    if (status == TF_OK && names->count == 0)
        return tf_error_set(err, TF_EARG, "%s=\"%s\" names no file", name, param_string(par, name));
    return status;
}

/* The file in file[extension][section], from malloc. */
static char *file_of(const char *name)
{
    return strndup(name, tf_file_name_length(name));
}

static char *default_output(const char *input, const char *folder, const run_naming *naming)
{
    char *file = file_of(input), path[3 * PATH_MAX];

    if (!file)
        return NULL;
    /* A copy is never packed in these ways. */
    if (naming->keep_extension && tf_path_ends_in(file, ".bz2 .Z"))
        *strrchr(file, '.') = '\0';
    const char *base = tf_path_base(file), *extension = tf_path_extension(base);
    const bool slash = *folder && folder[strlen(folder) - 1] != '/';
    snprintf(path, sizeof path, "%s%s%.*s%s%s", folder, slash ? "/" : "", (int)(extension - base),
             base, naming->suffix, naming->keep_extension ? extension : ".fits");
    free(file);
    return strdup(path);
}

bool run_is_folder(const char *path)
{
    struct stat facts;

    return !*tf_path_base(path) || (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode));
}

bool run_complete_output(char **path, bool bare_inputs)
{
    const char *name = *path, *extension = tf_path_extension(name);

    /* Spectra's root names end in .ms, .ec or an aperture's number. */
    const bool root = !*extension || tf_path_ends_in(name, ".ms .ec") ||
                      !extension[1 + strspn(extension + 1, "0123456789")];
    const bool typed =
        tf_path_is_fits(name) || tf_path_ends_in(name, ".gz .fz .csv .txt .dat .png .pdf .svg");

    if (!(bare_inputs ? !typed : root && logical_in_iraf()) || !*tf_path_base(name) ||
        strcmp(name, "STDOUT") == 0 || access(name, F_OK) == 0)
        return true;

    char *longer = realloc(*path, strlen(name) + sizeof ".fits");
    if (longer)
        memcpy(strchr(*path = longer, '\0'), ".fits", sizeof ".fits");
    return longer;
}

static bool is_text(const char *input)
{
    char *file = file_of(input);
    tf_file_kind kind;
    const bool text = file && tf_file_identify(file, &kind, NULL) == TF_OK && kind == TF_FILE_TEXT;

    free(file);
    return text;
}

static tf_status complete_outputs(const tf_file_list *inputs, const run_naming *naming,
                                  tf_file_list *outputs, tf_error *err)
{
    for (size_t i = 0; (inputs->completed || logical_in_iraf()) && i < outputs->count; i++)
        if (!(naming->keep_extension && is_text(inputs->name[i])) &&
            !run_complete_output(&outputs->name[i], inputs->completed))
            return no_memory(err);
    return TF_OK;
}

static tf_status name_outputs(const tf_file_list *inputs, const char *folder,
                              const run_naming *naming, tf_file_list *outputs, tf_error *err)
{
    outputs->name = calloc(inputs->count, sizeof *outputs->name);
    if (!outputs->name)
        return no_memory(err);
    outputs->capacity = inputs->count;
    for (size_t i = 0; i < inputs->count; i++) {
        outputs->name[outputs->count++] = default_output(inputs->name[i], folder, naming);
        if (!outputs->name[i])
            return no_memory(err);
    }
    return TF_OK;
}

static tf_status get_outputs(const task_params *par, const char *parameter,
                             const run_naming *naming, const tf_file_list *inputs,
                             tf_file_list *outputs, tf_error *err)
{
    const tf_file_list_options options = {logical_translate, true, logical_in_iraf()};
    tf_file_list given = {0};
    tf_status status = tf_file_list_expand(param_string(par, parameter), &options, &given, err);

    if (status == TF_OK &&
        (given.count == 0 || (given.count == 1 && run_is_folder(given.name[0])))) {
        status = name_outputs(inputs, given.count ? given.name[0] : "", naming, outputs, err);
        tf_file_list_free(&given);
        return status;
    }
    *outputs = given;
    if (status == TF_OK && given.count != inputs->count)
        return tf_error_set(err, TF_EARG,
                            "input names %zu files and %s %zu; give as many, or a folder",
                            inputs->count, parameter, given.count);
    return status == TF_OK ? complete_outputs(inputs, naming, outputs, err) : status;
}

/* The canonical path of a file, which need not exist. From malloc. */
static char *canonical(const char *path)
{
    char *real = realpath(path, NULL);
    char folder[PATH_MAX], joined[2 * PATH_MAX];

    if (real)
        return real;
    snprintf(joined, sizeof joined, "%.*s.", (int)(tf_path_base(path) - path), path);
    if (!realpath(joined, folder))
        return strdup(path);
    snprintf(joined, sizeof joined, "%s/%s", folder, tf_path_base(path));
    return strdup(joined);
}

static char *canonical_input(const char *name)
{
    char *file = file_of(name), *path = file ? canonical(file) : NULL;

    free(file);
    return path;
}

typedef struct {
    char *path;
    size_t index;
    bool output, copy; /* a copy is an output too, and may not replace even its own input */
} use;

/* By path, and then outputs first. */
static int compare_uses(const void *first, const void *second)
{
    const use *a = first, *b = second;
    const int order = strcmp(a->path, b->path);

    if (order != 0 || a->output != b->output)
        return order != 0 ? order : b->output - a->output;
    return (a->index > b->index) - (a->index < b->index);
}

static tf_status find_collision(const run_files *files, size_t n, use *uses, tf_error *err)
{
    qsort(uses, n, sizeof *uses, compare_uses);
    for (size_t i = 0; i < n; i++) {
        const use *a = &uses[i];
        for (const use *b = a + 1; a->output && b < uses + n && !strcmp(a->path, b->path); b++) {
            const char *input = files->inputs.name[a->index];
            const char *output = (a->copy ? &files->copies : &files->outputs)->name[a->index];
            if (a->copy || b->copy)
                return tf_error_set(err, TF_EARG, "smoothed=%s is also %s; use another name",
                                    output, b->output ? "another output" : "an input");
            if (b->output)
                return tf_error_set(err, TF_EARG,
                                    "%s and %s would both be written to %s; give a list of outputs",
                                    input, files->inputs.name[b->index], output);
            if (b->index != a->index)
                return tf_error_set(err, TF_EARG,
                                    "%s, the output of %s, is also an input; leave it out, or give "
                                    "another folder as output",
                                    output, input);
        }
    }
    return TF_OK;
}

static tf_status check_collisions(const run_files *files, tf_error *err)
{
    const size_t pairs = 2 * files->inputs.count, n = pairs + files->copies.count;
    use *uses = calloc(n, sizeof *uses);
    bool whole = uses;

    for (size_t i = 0; whole && i < files->inputs.count; i++) {
        uses[2 * i] = (use){canonical_input(files->inputs.name[i]), i, false, false};
        uses[2 * i + 1] = (use){canonical(files->outputs.name[i]), i, true, false};
        whole = uses[2 * i].path && uses[2 * i + 1].path;
    }
    for (size_t i = 0; whole && i < files->copies.count; i++) {
        uses[pairs + i] = (use){canonical(files->copies.name[i]), i, true, true};
        whole = uses[pairs + i].path;
    }
    tf_status status = whole ? find_collision(files, n, uses, err) : no_memory(err);
    for (size_t i = 0; uses && i < n; i++)
        free(uses[i].path);
    free(uses);
    return status;
}

tf_status run_files_get_inputs(const task_params *par, run_files *files, tf_error *err)
{
    const bool shared = param_exists(par, "nparts");
    const size_t part = shared ? (size_t)param_int(par, "part") : 1;
    const size_t nparts = shared ? (size_t)param_int(par, "nparts") : 1;

    if (part < 1 || part > nparts)
        return tf_error_set(err, TF_EARG, "part=%zu; it must be 1 to nparts=%zu", part, nparts);

    const tf_status status = run_list_parameter(par, "input", &files->inputs, err);
    files->first = files->inputs.count * (part - 1) / nparts;
    files->count = files->inputs.count * part / nparts - files->first;
    return status;
}

tf_status run_files_name_outputs(run_files *files, const char *folder, const run_naming *naming,
                                 tf_error *err)
{
    const tf_status status = name_outputs(&files->inputs, folder, naming, &files->outputs, err);

    return status == TF_OK ? check_collisions(files, err) : status;
}

tf_status run_files_get(const task_params *par, const run_naming *naming, run_files *files,
                        tf_error *err)
{
    tf_status status = run_files_get_inputs(par, files, err);

    if (status == TF_OK)
        status = get_outputs(par, "output", naming, &files->inputs, &files->outputs, err);
    if (status == TF_OK && param_exists(par, "smoothed") && *param_string(par, "smoothed"))
        status = get_outputs(par, "smoothed", &(run_naming){"_sm", true}, &files->inputs,
                             &files->copies, err);
    return status == TF_OK ? check_collisions(files, err) : status;
}

static bool leads_to(char *owned, const char *path)
{
    const bool same = owned && strcmp(owned, path) == 0;

    free(owned);
    return same;
}

bool run_same_path(const char *a, const char *b)
{
    char *real = *a && *b ? canonical(a) : NULL;
    const bool same = real && leads_to(canonical(b), real);

    free(real);
    return same;
}

tf_status run_files_check_distinct(const run_files *files, const char *parameter, const char *path,
                                   bool written, tf_error *err)
{
    if (!*path)
        return TF_OK;

    char *real = canonical_input(path);
    tf_status status = real ? TF_OK : no_memory(err);
    for (size_t i = 0; status == TF_OK && i < files->inputs.count; i++) {
        const bool output =
            (files->outputs.count > 0 && leads_to(canonical(files->outputs.name[i]), real)) ||
            (files->copies.count > 0 && leads_to(canonical(files->copies.name[i]), real));
        const bool input = leads_to(canonical_input(files->inputs.name[i]), real);
        if (written ? input || output : output && !input)
            status = tf_error_set(err, TF_EARG, "%s=%s is also an %s; use another name", parameter,
                                  path, output ? "output" : "input");
    }
    free(real);
    return status;
}

void run_files_free(run_files *files)
{
    tf_file_list_free(&files->inputs);
    tf_file_list_free(&files->outputs);
    tf_file_list_free(&files->copies);
}
