#define _GNU_SOURCE /* NOLINT: the C library's switch for O_TMPFILE */
#include "result/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/error.h"

struct tf_draft {
    FILE *stream;
    bool clobber;
    char given[PATH_MAX];  /* the destination as the user named it */
    char target[PATH_MAX]; /* the same, with a symbolic link followed */
    char folder[PATH_MAX];
    char hidden[PATH_MAX + 64]; /* the draft's name in the folder; empty while it has none */
    char handle[32];            /* its name under /proc */
};

/* The drafts that have a hidden name, where a signal handler can find them. */
enum { MAX_NAMED = 4096 };
static _Atomic(tf_draft *) named[MAX_NAMED];

static void replace_named(tf_draft *old, tf_draft *new)
{
    for (size_t i = 0; i < MAX_NAMED; i++) {
        tf_draft *expected = old;
        if (atomic_compare_exchange_strong(&named[i], &expected, new))
            return;
    }
}

void tf_draft_abandon_all(void)
{
    for (size_t i = 0; i < MAX_NAMED; i++) {
        const tf_draft *draft = atomic_load(&named[i]);
        if (draft)
            (void)unlink(draft->hidden);
    }
}

static void drop_hidden_name(tf_draft *draft, bool remove)
{
    if (!draft->hidden[0])
        return;
    if (remove)
        (void)unlink(draft->hidden);
    replace_named(draft, NULL);
    draft->hidden[0] = '\0';
}

static tf_status failure(const char *path, tf_error *err)
{
    return tf_error_set(err, TF_EIO, "%s: cannot write: %s", path,
                        errno ? strerror(errno) : "an earlier write failed");
}

static tf_status already_there(const char *path, tf_error *err)
{
    return tf_error_set(err, TF_EIO, "%s exists; set clobber+ to replace it", path);
}

static void folder_of(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');

    if (slash)
        snprintf(folder, PATH_MAX, "%.*s", (int)(slash - path) + 1, path);
    else
        snprintf(folder, PATH_MAX, "./");
}

bool tf_same_file(const char *a, const char *b)
{
    struct stat first, second;

    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

tf_status tf_draft_check(const char *path, bool clobber, tf_error *err)
{
    char folder[PATH_MAX];
    struct stat old;

    if (!*path)
        return tf_error_set(err, TF_EIO, "the name of the output file is empty");
    if (stat(path, &old) == 0) {
        if (!S_ISREG(old.st_mode))
            return tf_error_set(err, TF_EIO, "%s is not a regular file; name another output", path);
        return clobber ? TF_OK : already_there(path, err);
    }
    if (errno != ENOENT)
        return failure(path, err);
    folder_of(path, folder);
    if (access(folder, W_OK | X_OK) != 0)
        return tf_error_set(err, TF_EIO, "%s: cannot write in the folder %s: %s", path, folder,
                            strerror(errno));
    return TF_OK;
}

static int open_nameless(tf_draft *draft)
{
    int fd = -1;

#ifdef O_TMPFILE
    fd = open(draft->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
    if (fd < 0)
        return -1;
    snprintf(draft->handle, sizeof draft->handle, "/proc/self/fd/%d", fd);
    if (access(draft->handle, R_OK | W_OK) == 0)
        return fd;
    close(fd);
    return -1;
}

/* Gives a hidden name to the nameless draft (returning 0), or to a new file (returning its
 * descriptor). */
static int take_hidden_name(tf_draft *draft, bool nameless)
{
    for (unsigned attempt = 0; attempt < 100000; attempt++) {
        snprintf(draft->hidden, sizeof draft->hidden, "%s.trendfilt-%ld-%u", draft->folder,
                 (long)getpid(), attempt);
        int fd = nameless
                     ? linkat(AT_FDCWD, draft->handle, AT_FDCWD, draft->hidden, AT_SYMLINK_FOLLOW)
                     : open(draft->hidden, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd >= 0) {
            replace_named(NULL, draft);
            return fd;
        }
        if (errno != EEXIST)
            break;
    }
    draft->hidden[0] = '\0';
    return -1;
}

tf_status tf_draft_open(const char *path, bool clobber, tf_draft **out, tf_error *err)
{
    tf_status status = tf_draft_check(path, clobber, err);

    *out = NULL;
    if (status != TF_OK)
        return status;
    tf_draft *draft = calloc(1, sizeof *draft);
    if (!draft)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it", path);
    draft->clobber = clobber;
    snprintf(draft->given, sizeof draft->given, "%s", path);
    if (!realpath(path, draft->target))
        snprintf(draft->target, sizeof draft->target, "%s", path);
    folder_of(draft->target, draft->folder);

    int fd = open_nameless(draft);
    if (fd < 0)
        fd = take_hidden_name(draft, false);
    draft->stream = fd < 0 ? NULL : fdopen(fd, "w+b");
    if (!draft->stream) {
        status = failure(path, err);
        if (fd >= 0)
            close(fd);
        tf_draft_close(draft);
        return status;
    }
    *out = draft;
    return TF_OK;
}

tf_status tf_draft_open_scratch(const char *path, tf_draft **draft, tf_error *err)
{
    tf_status status = tf_draft_open(path, true, draft, err);

    if (status == TF_OK)
        drop_hidden_name(*draft, true);
    return status;
}

FILE *tf_draft_stream(tf_draft *draft)
{
    return draft->stream;
}

const char *tf_draft_name(const tf_draft *draft)
{
    return draft->hidden[0] ? draft->hidden : draft->handle;
}

tf_status tf_draft_failure(const tf_draft *draft, tf_error *err)
{
    return failure(draft->given, err);
}

tf_status tf_draft_commit(tf_draft *draft, tf_error *err)
{
    const int fd = fileno(draft->stream);
    struct stat old;

    errno = 0;
    /* Some file systems report a full disk only now; others cannot synchronise at all. */
    if (fflush(draft->stream) != 0 || ferror(draft->stream) || (fsync(fd) != 0 && errno != EINVAL))
        return failure(draft->given, err);
    if (stat(draft->target, &old) == 0) {
        if (!draft->clobber)
            return already_there(draft->given, err);
        (void)fchmod(fd, old.st_mode & 0777);
    } else if (!draft->hidden[0] &&
               linkat(AT_FDCWD, draft->handle, AT_FDCWD, draft->target, AT_SYMLINK_FOLLOW) == 0) {
        return TF_OK;
    }
    if ((!draft->hidden[0] && take_hidden_name(draft, true) < 0) ||
        rename(draft->hidden, draft->target) != 0)
        return failure(draft->given, err);
    drop_hidden_name(draft, false);
    return TF_OK;
}

static bool gzip(FILE *from, FILE *to)
{
    const int fd = dup(fileno(to));
    gzFile packed = fd < 0 ? NULL : gzdopen(fd, "wb");
    char block[1 << 15];
    bool good = packed && fflush(from) == 0 && !ferror(from) && fseek(from, 0, SEEK_SET) == 0;

    while (good && !feof(from)) {
        size_t n = fread(block, 1, sizeof block, from);
        good = !ferror(from) && gzfwrite(block, 1, n, packed) == n;
    }
    if (!packed && fd >= 0)
        close(fd);
    return packed && gzclose(packed) == Z_OK && good;
}

tf_status tf_draft_commit_packed(tf_draft *draft, tf_error *err)
{
    const char *ending = strrchr(draft->given, '.');
    tf_draft *packed;

    if (!ending || strcmp(ending, ".gz") != 0)
        return tf_draft_commit(draft, err);
    tf_status status = tf_draft_open(draft->given, draft->clobber, &packed, err);
    if (status == TF_OK)
        status = gzip(draft->stream, packed->stream) ? tf_draft_commit(packed, err)
                                                     : failure(draft->given, err);
    tf_draft_close(packed);
    return status;
}

void tf_draft_close(tf_draft *draft)
{
    if (!draft)
        return;
    if (draft->stream)
        (void)fclose(draft->stream);
    drop_hidden_name(draft, true);
    free(draft);
}
