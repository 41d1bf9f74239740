/* The pipes between IRAF's CL and a task's process.
 *
 * Each record is a 16-bit mark, a 16-bit count of bytes, and text with every byte widened to
 * 16 bits. When the CL has gone, writes are dropped and reads end.
 */
#ifndef TF_FRONT_CLPIPE_H
#define TF_FRONT_CLPIPE_H

#include <stdbool.h>
#include <stddef.h>

/* The most characters in a record. */
#define CLPIPE_RECORD 2048

typedef enum { CLPIPE_LINE, CLPIPE_INTERRUPTED, CLPIPE_CLOSED } clpipe_event;
typedef enum { CLPIPE_STDOUT = 4, CLPIPE_STDERR = 5 } clpipe_stream;

/* Takes over standard input and output, so that a stray printf cannot corrupt the pipes, and
 * SIGTERM, by which the CL passes on a Ctrl-C. */
bool clpipe_open(void);

/* For a child process: lets go of the pipes and of SIGTERM. */
void clpipe_leave(void);

/* Waits until fd can be read. False if the CL interrupts first. */
bool clpipe_wait(int fd);

/* Reads the CL's next line, without its newline and cut to fit. */
clpipe_event clpipe_read(char *line, size_t size);

/* Sends CL statements as one record. */
void clpipe_send(const char *statements);

/* Sends text to the task's standard output or error, wherever the CL has redirected it. */
void clpipe_transmit(clpipe_stream stream, const char *text);

#endif
