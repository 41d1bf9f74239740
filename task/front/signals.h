/* How a run ends when it is interrupted or crashes.
 *
 * SIGINT, SIGTERM, SIGHUP and the like end the process at once, after the task's cleanup, so a
 * task need not poll for them. SIGXFSZ and SIGPIPE are ignored: the write fails with an error.
 */
#ifndef TF_FRONT_SIGNALS_H
#define TF_FRONT_SIGNALS_H

/* Names the function that removes temporary files. It is called from a signal handler,
 * on any thread, so it may use only atomics and async-signal-safe calls such as unlink. */
void signals_set_cleanup(void (*cleanup)(void));

/* For the front ends: installs the handlers, before the task runs. */
void signals_install(void);

#endif
