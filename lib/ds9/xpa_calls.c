#include "ds9/xpa_calls.h"

#include "base/error.h"

static bool stalled;

bool tf_xpa_stalled(void)
{
    return stalled;
}

#ifdef TF_HAVE_XPA

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h> /* xpa.h needs it */
#include <time.h>
#include <xpa.h>

tf_status tf_xpa_list(tf_xpa_point *points, size_t *count, tf_error *err)
{
    char **lists[4] = {0}; /* classes, names, addresses and notes */
    int found = XPANSLookup(NULL, "DS9:*", "s", &lists[0], &lists[1], &lists[2], &lists[3]);

    (void)err;
    *count = 0;
    for (int i = 0; i < found && i < TF_XPA_MAX; i++) {
        tf_xpa_point *point = &points[(*count)++];
        (void)snprintf(point->title, sizeof point->title, "%s", lists[1][i]);
        (void)snprintf(point->address, sizeof point->address, "%s", lists[2][i]);
    }
    for (size_t k = 0; found > 0 && k < 4; k++) {
        for (int i = 0; i < found; i++)
            free(lists[k][i]);
        free((void *)lists[k]);
    }
    return TF_OK;
}

/* libxpa times each stage of a call separately, and allows three minutes for some. So the call is
 * made by a thread, which the caller leaves behind when the time is up. The thread uses only this.
 */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool done;
    char *address, *command, *data; /* data is NULL for a question */
    int reached;
    char *bytes, *name, *message;
    size_t length;
} call = {.lock = PTHREAD_MUTEX_INITIALIZER, .ended = PTHREAD_COND_INITIALIZER};

static void *make_call(void *unused)
{
    if (call.data)
        call.reached =
            XPASet(NULL, call.address, call.command, "doxpa=false", *call.data ? call.data : NULL,
                   strlen(call.data), &call.name, &call.message, 1);
    else
        call.reached = XPAGet(NULL, call.address, call.command, "doxpa=false", &call.bytes,
                              &call.length, &call.name, &call.message, 1);
    pthread_mutex_lock(&call.lock);
    call.done = true;
    pthread_cond_signal(&call.ended);
    pthread_mutex_unlock(&call.lock);
    return unused;
}

/* As in libxpa, a time-out that is not positive never comes. It comes a little before libxpa's
 * own, which cannot be told from a DS9 that has quit. */
static bool wait_for_call(void)
{
    const char *text = getenv("XPA_SHORT_TIMEOUT");
    const long seconds = text ? strtol(text, NULL, 10) : 0, tenth = 100000000;
    struct timespec deadline;
    int outcome = 0;

    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds - (deadline.tv_nsec < tenth);
    deadline.tv_nsec += deadline.tv_nsec < tenth ? 9 * tenth : -tenth;
    pthread_mutex_lock(&call.lock);
    while (!call.done && outcome != ETIMEDOUT)
        outcome = seconds > 0 ? pthread_cond_timedwait(&call.ended, &call.lock, &deadline)
                              : pthread_cond_wait(&call.ended, &call.lock);
    const bool done = call.done;
    pthread_mutex_unlock(&call.lock);
    return done;
}

/* A call returns the number of servers that it reached, whether or not they accepted the command. A
 * refusal and a broken connection both come as a message "XPA$ERROR text (class:name address)"; one
 * that starts with XPA$MESSAGE is no failure. */
static tf_status check_reply(const tf_xpa_point *point, tf_error *err)
{
    static const char mark[] = "XPA$ERROR";
    const bool failed = call.message && strncmp(call.message, mark, strlen(mark)) == 0;

    if (call.reached < 1 || (failed && strstr(call.message, "no response")))
        return tf_error_set(err, TF_EIO, "DS9 '%s' cannot be reached; check that it is running",
                            point->title);
    if (!failed)
        return TF_OK;
    const char *reason = call.message + strlen(mark);
    reason += strspn(reason, ": ");
    return tf_error_set(err, TF_EIO, "DS9 refused '%.60s': %.*s", call.command,
                        (int)strcspn(reason, "\n"), reason);
}

static void forget_call(void)
{
    char **owned[] = {&call.address, &call.command, &call.data,
                      &call.bytes,   &call.name,    &call.message};

    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(*owned[i]);
        *owned[i] = NULL;
    }
    call.done = false;
    call.length = 0;
}

tf_status tf_xpa_call(const tf_xpa_point *point, const char *command, const char *data,
                      char **answer, tf_error *err)
{
    pthread_t thread;

    if (!stalled) {
        forget_call();
        call.address = strdup(point->address);
        call.command = strdup(command);
        call.data = data ? strdup(data) : NULL;
        if (!call.address || !call.command || (data && !call.data) ||
            pthread_create(&thread, NULL, make_call, NULL) != 0)
            return tf_error_set(err, TF_ENOMEM, "no memory to reach DS9");
        stalled = !wait_for_call();
        (void)(stalled ? pthread_detach(thread) : pthread_join(thread, NULL));
    }
    if (stalled)
        return tf_error_set(err, TF_EIO,
                            "DS9 '%s' does not answer; close any dialog that it has open, or "
                            "raise XPA_SHORT_TIMEOUT if it is busy",
                            point->title);

    const tf_status status = check_reply(point, err);
    if (status == TF_OK && !data && !(*answer = strndup(call.bytes ? call.bytes : "", call.length)))
        return tf_error_set(err, TF_ENOMEM, "no memory for DS9's answer");
    return status;
}

#else

tf_status tf_xpa_list(tf_xpa_point *points, size_t *count, tf_error *err)
{
    (void)points;
    *count = 0;
    return tf_error_set(err, TF_EIO,
                        "this program was built without XPA and cannot reach DS9; install "
                        "libxpa-dev and build it again, or use plotfile=");
}

tf_status tf_xpa_call(const tf_xpa_point *point, const char *command, const char *data,
                      char **answer, tf_error *err)
{
    (void)point, (void)command, (void)data, (void)answer;
    return tf_xpa_list(NULL, &(size_t){0}, err);
}

#endif
