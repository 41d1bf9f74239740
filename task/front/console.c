#include "front/console.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/sizes.h"
#include "base/string/append.h"
#include "base/string/span.h"
#include "base/string/utf8.h"

#define PROGRESS_DELAY 1.0    /* seconds of work before any progress is shown */
#define PROGRESS_INTERVAL 0.2 /* seconds between redrawings */

static struct {
    const char *task;
    char *const *words;
    console_sink sink;
    bool terminal, failed;
} console = {.task = "trendfilt"};

static struct {
    char stage[40];
    double first_time;           /* of the first call since the console was opened */
    double start_time, start;    /* when this stage was first seen, and how far it was then */
    double fraction, drawn_time; /* the last of each */
    bool shown;
} progress;

/* The lock of a stream can be taken again by the thread that holds it. */
void console_lock(void)
{
    flockfile(stdout);
}

void console_unlock(void)
{
    funlockfile(stdout);
}

void console_sanitize(char *text)
{
    while (*text) {
        unsigned long code;
        const size_t length = tf_utf8_decode(text, &code);
        if (length == 0 || code < ' ' || (code >= 0x7F && code < 0xA0))
            *text++ = '?';
        else
            text += length;
    }
}

static void wipe_progress(void)
{
    if (progress.shown)
        fputs("\r\033[K", stderr);
    progress.shown = false;
}

void console_format(const char *task, console_kind kind, const char *line, char *text, size_t size)
{
    if (kind == CONSOLE_PRINT)
        snprintf(text, size, "%s\n", line);
    else
        snprintf(text, size, "%s: %s%s\n", task, kind == CONSOLE_WARN ? "warning: " : "", line);
}

static void write_to_streams(console_kind kind, const char *line)
{
    char text[CONSOLE_LINE_SIZE + 64];

    console_format(console.task, kind, line, text, sizeof text);
    if (kind != CONSOLE_PRINT)
        fputs(text, stderr);
    /* A closed pipe, as after `| head`, is no reason to fail. */
    else if ((fputs(text, stdout) == EOF || fflush(stdout) == EOF) && errno != EPIPE)
        console.failed = true;
}

/* Makes a whole command of the advice that ends a refusal: the user's own, with more arguments. The
 * CL does not say what that was, so there it has only the input that the line starts with. */
static void complete_advice(char *line)
{
    char *advice = strstr(line, TF_ADVICE), own[CONSOLE_LINE_SIZE], name[TF_PATH_SIZE];

    if (!advice)
        return;
    advice += strlen(TF_ADVICE);
    snprintf(own, sizeof own, "%s", advice);
    tf_span_copy((tf_span){line, strstr(line, ": ")}, name, sizeof name);
    *advice = '\0';
    tf_append(line, CONSOLE_LINE_SIZE, "%s", console.task);
    if (!console.words && !tf_span_starts(tf_span_of(own), "input="))
        tf_append(line, CONSOLE_LINE_SIZE, " %s", tf_shell_word(name).text);
    for (char *const *word = console.words; word && *word; word++)
        tf_append(line, CONSOLE_LINE_SIZE, " %s", tf_shell_word(*word).text);
    tf_append(line, CONSOLE_LINE_SIZE, " %s", own);
}

TF_PRINTF(2, 0) static void write_line(console_kind kind, const char *format, va_list arguments)
{
    char line[CONSOLE_LINE_SIZE];

    vsnprintf(line, sizeof line, format, arguments);
    if (kind != CONSOLE_PRINT)
        complete_advice(line);
    console_sanitize(line);
    console_lock();
    wipe_progress();
    (console.sink ? console.sink : write_to_streams)(kind, line);
    console_unlock();
}

void console_print(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(CONSOLE_PRINT, format, arguments);
    va_end(arguments);
}

void console_warn(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(CONSOLE_WARN, format, arguments);
    va_end(arguments);
}

void console_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(CONSOLE_ERROR, format, arguments);
    va_end(arguments);
}

double console_seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void draw_progress(double now)
{
    const double done = progress.fraction - progress.start, spent = now - progress.start_time;
    const double remaining = done > 0 ? spent * (1 - progress.fraction) / done : -1;
    char stage[sizeof progress.stage], left[48] = "";

    if (spent >= PROGRESS_INTERVAL && remaining >= 0 && remaining < 1e9) {
        const long s = (long)remaining + 1;

        if (s < 3600)
            snprintf(left, sizeof left, "  %ld:%02ld left", s / 60, s % 60);
        else
            snprintf(left, sizeof left, "  %ld:%02ld:%02ld left", s / 3600, s / 60 % 60, s % 60);
    }
    memcpy(stage, progress.stage, sizeof stage);
    console_sanitize(stage);
    fprintf(stderr, "\r%s %3d%%%s\033[K", stage, (int)(100 * progress.fraction), left);
    progress.shown = true;
}

static void update_progress(const char *stage, double fraction)
{
    const double now = console_seconds();

    if (progress.first_time == 0)
        progress.first_time = now;
    if (strncmp(stage, progress.stage, sizeof progress.stage - 1) != 0 ||
        fraction < progress.fraction) {
        snprintf(progress.stage, sizeof progress.stage, "%s", stage);
        progress.start_time = now;
        progress.start = fraction;
    }
    progress.fraction = fraction;
    if (fraction >= 1) {
        wipe_progress();
    } else if (now - progress.first_time >= PROGRESS_DELAY &&
               now - progress.drawn_time >= PROGRESS_INTERVAL) {
        progress.drawn_time = now;
        if (tcgetpgrp(STDERR_FILENO) == getpgrp()) /* a job in the background stays quiet */
            draw_progress(now);
    }
}

void console_progress(const char *stage, double fraction)
{
    if (!console.terminal || !(fraction >= 0))
        return;
    console_lock();
    update_progress(stage, fraction);
    console_unlock();
}

void console_open(const char *task, char *const *words, console_sink sink)
{
    console.words = words;
    console.task = task;
    console.sink = sink;
    console.terminal = isatty(STDERR_FILENO);
}

bool console_close(void)
{
    wipe_progress();
    return (fflush(stdout) == 0 || errno == EPIPE) && !console.failed;
}

bool console_show_progress(void *context, const char *stage, double fraction)
{
    (void)context;
    console_progress(stage, fraction);
    return true;
}
