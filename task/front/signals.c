#include "front/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static void (*_Atomic task_cleanup)(void);

void signals_set_cleanup(void (*cleanup)(void))
{
    task_cleanup = cleanup;
}

/* Dying by the signal itself lets a shell's loop stop too. */
static void clean_and_die(int number)
{
    void (*cleanup)(void) = task_cleanup;

    if (cleanup)
        cleanup();
    signal(number, SIG_DFL);
    raise(number);
}

void signals_install(void)
{
    static const int fatal[] = {SIGINT,  SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGALRM, SIGUSR1,
                                SIGUSR2, SIGSEGV, SIGBUS, SIGABRT, SIGFPE,  SIGILL};
    struct sigaction action = {.sa_handler = clean_and_die}, before;

    sigfillset(&action.sa_mask);
    /* What nohup has ignored, or a sanitizer handles, is left so. */
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        if (sigaction(fatal[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            sigaction(fatal[i], &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}
