#include "ds9/connection.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ds9/xpa_calls.h"
#include "plot/label.h"

struct tf_ds9 {
    tf_xpa_point point;
    FILE *data; /* which fills bytes[size] */
    char *bytes, *answer;
    size_t size;
    tf_status status;
    tf_error failure;
    char line[2048]; /* commands not yet sent; XPA takes 4096 bytes, with its own prefix */
};

/* XPA takes a socket's path, or host:port, without asking its name server. */
static bool is_address(const char *which)
{
    const char *port = strrchr(which, ':');

    return *which == '/' || (port && port[1] && !port[1 + strspn(port + 1, "0123456789")]);
}

static bool matches(const tf_xpa_point *point, const char *which)
{
    return !*which || strcmp(which, point->title) == 0 || strcmp(which, point->address) == 0;
}

/* Names each DS9 as ds9= would have to: by its address if another has its title. */
static tf_label list_points(size_t count, const tf_xpa_point *points)
{
    tf_label list = {0};

    for (size_t i = 0; i < count; i++) {
        size_t namesakes = 0;
        for (size_t j = 0; j < count; j++)
            namesakes += strcmp(points[i].title, points[j].title) == 0;
        tf_label_add(&list, "%sds9=%s", i ? " or " : "",
                     namesakes > 1 ? points[i].address : points[i].title);
    }
    return list;
}

static tf_status find(const char *which, tf_xpa_point *point, tf_error *err)
{
    tf_xpa_point points[TF_XPA_MAX];
    size_t count = 0, found = 0;
    tf_status status = tf_xpa_list(points, &count, err);

    if (status != TF_OK)
        return status;
    for (size_t i = 0; i < count; i++) {
        if (matches(&points[i], which)) {
            *point = points[i];
            found++;
        }
    }
    if (found == 1)
        return TF_OK;
    if (found > 1)
        return tf_error_set(err, TF_EIO, "%zu DS9s are running; choose with %s", found,
                            list_points(count, points).text);
    if (is_address(which)) {
        (void)snprintf(point->title, sizeof point->title, "%s", which);
        (void)snprintf(point->address, sizeof point->address, "%s", which);
        return TF_OK;
    }
    if (count > 0)
        return tf_error_set(err, TF_EIO, "no DS9 is called '%s'; use %s", which,
                            list_points(count, points).text);
    return tf_error_set(err, TF_EIO,
                        "no DS9 was found; check that it is running, that 'xpaget xpans' lists "
                        "it, and that XPA_METHOD and XPA_TMPDIR are the same here as there");
}

void tf_ds9_initialise(void)
{
    (void)setenv("XPA_SHORT_TIMEOUT", "10", 0);
    (void)setenv("XPA_VERBOSITY", "0", 0);
}

tf_status tf_ds9_open(const char *which, tf_ds9 **ds9, tf_error *err)
{
    tf_xpa_point point = {0};

    *ds9 = NULL;
    which = which ? which : "";
    if (strncmp(which, "DS9:", 4) == 0)
        which += 4;
    tf_status status = find(which, &point, err);
    if (status != TF_OK)
        return status;
    *ds9 = calloc(1, sizeof **ds9);
    if (*ds9 && ((*ds9)->data = open_memstream(&(*ds9)->bytes, &(*ds9)->size))) {
        (*ds9)->point = point;
        return TF_OK;
    }
    free(*ds9);
    *ds9 = NULL;
    return tf_error_set(err, TF_ENOMEM, "no memory to reach DS9");
}

static void call(tf_ds9 *ds9, const char *command, const char *data)
{
    if (ds9->status == TF_OK)
        ds9->status = tf_xpa_call(&ds9->point, command, data, &ds9->answer, &ds9->failure);
}

static void flush(tf_ds9 *ds9)
{
    if (*ds9->line)
        call(ds9, ds9->line, "");
    *ds9->line = '\0';
}

tf_status tf_ds9_status(tf_ds9 *ds9, tf_error *err)
{
    flush(ds9);
    if (ds9->status != TF_OK)
        tf_error_write(err, "%s", ds9->failure.text);
    return ds9->status;
}

tf_ds9_state tf_ds9_recover(tf_ds9 *ds9)
{
    if (tf_ds9_status(ds9, NULL) == TF_OK)
        return TF_DS9_READY;
    ds9->status = TF_OK;
    (void)tf_ds9_get(ds9, "version");
    return ds9->status == TF_OK ? TF_DS9_READY : tf_xpa_stalled() ? TF_DS9_STALLED : TF_DS9_GONE;
}

const char *tf_ds9_address(const tf_ds9 *ds9)
{
    return ds9->point.address;
}

void tf_ds9_close(tf_ds9 *ds9)
{
    if (ds9) {
        flush(ds9);
        (void)fclose(ds9->data);
        free(ds9->bytes);
        free(ds9->answer);
    }
    free(ds9);
}

FILE *tf_ds9_data(tf_ds9 *ds9)
{
    return ds9->data;
}

void tf_ds9_send(tf_ds9 *ds9, const char *command)
{
    flush(ds9);
    if (fputc('\0', ds9->data) == 0 && fflush(ds9->data) == 0 && !ferror(ds9->data))
        call(ds9, command, ds9->bytes);
    else if (ds9->status == TF_OK)
        ds9->status = tf_error_set(&ds9->failure, TF_ENOMEM, "no memory for DS9's data");
    rewind(ds9->data);
}

bool tf_ds9_try(tf_ds9 *ds9, const char *command)
{
    const tf_status before = tf_ds9_status(ds9, NULL);

    tf_ds9_send(ds9, command);
    const bool taken = ds9->status == TF_OK;
    ds9->status = before;
    return taken;
}

/* XPA runs commands that are joined by semicolons until one fails (XPAReceiveCommands, in its
 * command.c). It treats quotes specially, so a command that has any goes last. */
void tf_ds9_set(tf_ds9 *ds9, const char *format, ...)
{
    const size_t used = strlen(ds9->line);
    char *command = used ? stpcpy(ds9->line + used, "; ") : ds9->line;
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(command, 2 * sizeof(tf_ds9_word), format, arguments);
    va_end(arguments);
    if (strpbrk(command, "\"{") ||
        strlen(ds9->line) + 2 + 2 * sizeof(tf_ds9_word) > sizeof ds9->line)
        flush(ds9);
}

const char *tf_ds9_get(tf_ds9 *ds9, const char *question)
{
    flush(ds9);
    free(ds9->answer);
    ds9->answer = NULL;
    call(ds9, question, NULL);
    if (!ds9->answer)
        return "";
    for (size_t n = strlen(ds9->answer); n > 0 && ds9->answer[n - 1] == '\n'; n--)
        ds9->answer[n - 1] = '\0';
    return ds9->answer;
}

/* A follower is usually ended by a signal, so it is DS9 that watches for its end. */
static const char against_overlap[] =
    "namespace eval tfds9 {}\n"
    "proc tfds9::must_not_nest {} {\n"
    "    for {set i [info frame]} {$i > 0} {incr i -1} {\n"
    "        set frame [dict merge {proc {}} [info frame $i]]\n"
    "        if {[regexp {^::XPA(Rcvd|Send)} [dict get $frame proc]]} {return 1}\n"
    "    }\n"
    "    return 0\n"
    "}\n"
    "proc tfds9::watch_clients {args} {\n"
    "    variable clients\n"
    "    lappend clients {*}$args\n"
    "    set clients [lmap pid $clients {if {![file exists /proc/$pid]} continue; set pid}]\n"
    "    after cancel tfds9::watch_clients\n"
    "    if {$clients ne {}} {return [after 250 tfds9::watch_clients]}\n"
    "    rename ::update {}\n"
    "    rename ::tfds9::plain_update ::update\n"
    "}\n"
    "if {[info commands tfds9::plain_update] eq {}} {\n"
    "    rename update tfds9::plain_update\n"
    "    proc update {args} {\n"
    "        if {$args eq {} && [tfds9::must_not_nest]} {set args idletasks}\n"
    "        uplevel 1 [list ::tfds9::plain_update {*}$args]\n"
    "    }\n"
    "}\n";

void tf_ds9_allow_overlap(tf_ds9 *ds9)
{
    (void)fprintf(ds9->data, "%stfds9::watch_clients %ld", against_overlap, (long)getpid());
    (void)tf_ds9_try(ds9, "tcl");
}

/* XPA ends a command at any semicolon, and DS9 then reads it as a Tcl list, which undoes the
 * escapes and runs nothing. Its own parser comes last, and takes a word only between braces. */
tf_ds9_word tf_ds9_quote(const char *text)
{
    static const char unsafe[] = "{}\\", stand_in[] = "()/";
    tf_label clean = {0};
    tf_ds9_word word = {"\""};
    size_t used = 1;

    tf_label_add(&clean, "%s", text);
    for (const char *rest = clean.text; *rest && used + 10 < sizeof word.text;) {
        unsigned long code = tf_label_next(&rest);
        const char *special = code < 0x80 ? strchr(unsafe, (int)code) : NULL;
        code = special ? (unsigned char)stand_in[special - unsafe] : code > 0xFFFF ? '?' : code;
        if (code < 0x80 && !strchr(";\"'", (int)code))
            word.text[used++] = (char)code;
        else
            used += (size_t)snprintf(word.text + used, 7, "\\u%04lx", code);
    }
    /* Without the blank, DS9 would take a lone word for a keyword or a number. */
    (void)snprintf(word.text + used, 3, " \"");
    return word;
}

void tf_ds9_put_tcl_word(FILE *script, const char *text)
{
    (void)fputs(" \"", script);
    while (*text) {
        unsigned long code = tf_label_next(&text);
        if (code < 0x80 && isalnum((int)code))
            (void)fputc((int)code, script);
        else
            (void)fprintf(script, "\\u%04lx", code > 0xFFFF ? '?' : code);
    }
    (void)fputc('"', script);
}
