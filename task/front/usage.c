#include "front/usage.h"

#include <string.h>

#include "base/string/append.h"
#include "base/string/word_list.h"
#include "front/console.h"
#include "front/parfile.h"

enum { NAME_WIDTH = 22, PAGE_WIDTH = 100 };

static void print_synopsis(const task_entry *task, const task_params *par)
{
    char words[256] = "";

    for (size_t i = 0; i < par->n; i++) {
        const param_entry *entry = &par->entries[i];

        if (entry_is_positional(entry))
            tf_append(words, sizeof words, entry->field[PAR_DEFAULT] ? " [%s]" : " %s",
                      entry->field[PAR_NAME]);
    }
    console_print("Usage: %s%s [name=value ...] [flag+ | flag- ...]", task->name, words);
    console_print("%s", task->purpose);
}

static void print_entry(const param_entry *entry)
{
    const char *prompt = entry->field[PAR_PROMPT] ? entry->field[PAR_PROMPT] : "";
    const char *value = entry->field[PAR_DEFAULT];
    const bool limited = entry->field[PAR_MIN] || entry->field[PAR_MAX];
    char head[256], takes[256];

    if (value)
        snprintf(head, sizeof head, "%s=%s", entry->field[PAR_NAME], *value ? value : "\"\"");
    else
        snprintf(head, sizeof head, "%s", entry->field[PAR_NAME]);
    entry_describe(entry, takes, sizeof takes);
    if (limited && NAME_WIDTH + strlen(prompt) + strlen(takes) + 6 <= PAGE_WIDTH) {
        console_print("  %-*s %s [%s]", NAME_WIDTH, head, prompt, takes);
        return;
    }
    console_print("  %-*s %s", NAME_WIDTH, head, prompt);
    if (limited)
        console_print("  %-*s   [%s]", NAME_WIDTH, "", takes);
}

/* The .par file names the common ones in a comment. */
static void print_entries(const task_entry *task, const task_params *par, bool common)
{
    static const char mark[] = "# Most runs need: ";
    const char *line = strstr(task->par_text, mark);
    tf_string names = {""};

    if (line)
        tf_string_add(&names, "%.*s", (int)strcspn(line + strlen(mark), "\n"), line + strlen(mark));
    for (const param_entry *entry = par->entries; entry < par->entries + par->n; entry++)
        if (entry_is_input(entry) && common == (entry_is_positional(entry) ||
                                                tf_word_in(names.text, entry->field[PAR_NAME])))
            print_entry(entry);
}

void usage_print(const task_entry *task, const task_params *par)
{
    static const char *const options[][2] = {
        {"parfile=FILE", "Take defaults from FILE; otherwise the folders in PFILES are searched"},
        {"--par", "Print the parameters as a .par file, and do nothing else"},
        {"--learn", "After a good run, save hidden parameters and results in that file"},
        {"--help, --version", "Print this text, or the version"},
    };

    print_synopsis(task, par);
    console_print("%s", "");
    print_entries(task, par, true);
    console_print("%s", "");
    console_print("Other parameters:");
    print_entries(task, par, false);
    console_print("%s", "");
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        console_print("  %-*s %s", NAME_WIDTH, options[i][0], options[i][1]);
    console_print("%s", "");
    console_print("Names and choices may be abbreviated. Quote wildcards and brackets.");
    console_print("Exit status: 0 done, 1 failed, 2 wrong parameters.");
}
