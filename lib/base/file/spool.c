#include "base/file/spool.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/array.h"
#include "base/error.h"
#include "base/file/path.h"

/* Enough for an ordinary spectrum, so that a long list of them makes no scratch files. */
enum { MEMORY_LIMIT = 1 << 19 };

static tf_status put_in_file(tf_spool *spool, uint64_t offset, size_t n, const unsigned char *bytes,
                             tf_error *err)
{
    const int fd = fileno(tf_atomic_file_stream(spool->scratch));

    for (size_t done = 0; done < n;) {
        ssize_t step = pwrite(fd, bytes + done, n - done, (off_t)(offset + done));
        if (step < 0 && errno != EINTR)
            return tf_atomic_file_error(spool->scratch, err);
        done += step > 0 ? (size_t)step : 0;
    }
    return TF_OK;
}

static tf_status move_to_file(tf_spool *spool, tf_error *err)
{
    char name[PATH_MAX];

    snprintf(name, sizeof name, "%s/trendfilt", tf_path_temporary());

    tf_status status =
        tf_atomic_file_open_scratch(spool->output ? spool->output : name, &spool->scratch, err);
    if (status == TF_OK)
        status = put_in_file(spool, 0, spool->room, spool->memory, err);
    free(spool->memory);
    spool->memory = NULL;
    spool->room = 0;
    return status;
}

static tf_status put_in_memory(tf_spool *spool, size_t offset, size_t n, const void *bytes,
                               tf_error *err)
{
    const size_t before = spool->room;

    if (!tf_array_reserve(&spool->memory, &spool->room, offset + n, 1))
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it",
                            spool->output ? spool->output : "the output");
    memset(spool->memory + before, 0, spool->room - before);
    memcpy(spool->memory + offset, bytes, n);
    return TF_OK;
}

tf_status tf_spool_put(tf_spool *spool, uint64_t offset, size_t n, const void *bytes, tf_error *err)
{
    if (n == 0)
        return TF_OK;
    if (!spool->scratch && offset + n <= MEMORY_LIMIT)
        return put_in_memory(spool, offset, n, bytes, err);

    tf_status status = spool->scratch ? TF_OK : move_to_file(spool, err);
    return status == TF_OK ? put_in_file(spool, offset, n, bytes, err) : status;
}

tf_status tf_spool_get(tf_spool *spool, uint64_t offset, size_t n, void *bytes, tf_error *err)
{
    unsigned char *to = bytes;
    size_t done = 0;

    if (offset < spool->room) {
        done = n < spool->room - offset ? n : spool->room - offset;
        memcpy(to, spool->memory + offset, done);
    }
    while (spool->scratch && done < n) {
        ssize_t step = pread(fileno(tf_atomic_file_stream(spool->scratch)), to + done, n - done,
                             (off_t)(offset + done));
        if (step == 0)
            break;
        if (step < 0 && errno != EINTR)
            return tf_atomic_file_error(spool->scratch, err);
        done += step > 0 ? (size_t)step : 0;
    }
    memset(to + done, 0, n - done);
    return TF_OK;
}

void tf_spool_free(tf_spool *spool)
{
    free(spool->memory);
    tf_atomic_file_close(spool->scratch);
    *spool = (tf_spool){.output = spool->output};
}
