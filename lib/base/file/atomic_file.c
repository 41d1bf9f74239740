#define _GNU_SOURCE /* NOLINT: the C library's switch for O_TMPFILE */
#include "base/file/atomic_file.h"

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
#include "base/file/path.h"

struct tf_atomic_file {
    FILE *stream;
    bool clobber, replaces_input;
    uint32_t origin;
    char given[PATH_MAX];  /* the destination as the user named it */
    char target[PATH_MAX]; /* the same, with a symbolic link followed */
    char folder[PATH_MAX];
    char hidden[PATH_MAX + 64]; /* the temporary name; empty while it has none */
    char handle[32];            /* its name under /proc */
};

/* The open files that have a hidden name, where a signal handler can find them. */
enum { MAX_NAMED = 4096 };
static _Atomic(tf_atomic_file *) named[MAX_NAMED];

static tf_replace_guard *replace_guard;

void tf_atomic_file_set_guard(tf_replace_guard *guard)
{
    replace_guard = guard;
}

static void replace_named(tf_atomic_file *old, tf_atomic_file *new)
{
    for (size_t i = 0; i < MAX_NAMED; i++) {
        tf_atomic_file *expected = old;
        if (atomic_compare_exchange_strong(&named[i], &expected, new))
            return;
    }
}

void tf_atomic_file_abandon_all(void)
{
    for (size_t i = 0; i < MAX_NAMED; i++) {
        const tf_atomic_file *file = atomic_load(&named[i]);
        if (file)
            (void)unlink(file->hidden);
    }
}

static void drop_hidden_name(tf_atomic_file *file, bool remove)
{
    if (!file->hidden[0])
        return;
    if (remove)
        (void)unlink(file->hidden);
    replace_named(file, NULL);
    file->hidden[0] = '\0';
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
    const int length = (int)(tf_path_base(path) - path);

    snprintf(folder, PATH_MAX, "%.*s%s", length, path, length ? "" : "./");
}

tf_status tf_atomic_file_check(const char *path, bool clobber, tf_error *err)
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

static int open_unnamed(tf_atomic_file *file)
{
    int fd = -1;

#ifdef O_TMPFILE
    fd = open(file->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
    if (fd < 0)
        return -1;
    snprintf(file->handle, sizeof file->handle, "/proc/self/fd/%d", fd);
    if (access(file->handle, R_OK | W_OK) == 0)
        return fd;
    close(fd);
    return -1;
}

/* Gives a hidden name to the unnamed file (returning 0), or to a new file (returning its
 * descriptor). */
static int take_hidden_name(tf_atomic_file *file, bool unnamed)
{
    for (unsigned attempt = 0; attempt < 100000; attempt++) {
        snprintf(file->hidden, sizeof file->hidden, "%s.trendfilt-%ld-%u", file->folder,
                 (long)getpid(), attempt);
        int fd = unnamed ? linkat(AT_FDCWD, file->handle, AT_FDCWD, file->hidden, AT_SYMLINK_FOLLOW)
                         : open(file->hidden, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd >= 0) {
            replace_named(NULL, file);
            return fd;
        }
        if (errno != EEXIST)
            break;
    }
    file->hidden[0] = '\0';
    return -1;
}

tf_status tf_atomic_file_open(const char *path, bool clobber, tf_atomic_file **out, tf_error *err)
{
    tf_status status = tf_atomic_file_check(path, clobber, err);

    *out = NULL;
    if (status != TF_OK)
        return status;
    tf_atomic_file *file = calloc(1, sizeof *file);
    if (!file)
        return tf_error_set(err, TF_ENOMEM, "%s: no memory to write it", path);
    file->clobber = clobber;
    snprintf(file->given, sizeof file->given, "%s", path);
    if (!realpath(path, file->target))
        snprintf(file->target, sizeof file->target, "%s", path);
    folder_of(file->target, file->folder);

    int fd = open_unnamed(file);
    if (fd < 0)
        fd = take_hidden_name(file, false);
    file->stream = fd < 0 ? NULL : fdopen(fd, "w+b");
    if (!file->stream) {
        status = failure(path, err);
        if (fd >= 0)
            close(fd);
        tf_atomic_file_close(file);
        return status;
    }
    *out = file;
    return TF_OK;
}

tf_status tf_atomic_file_open_scratch(const char *path, tf_atomic_file **file, tf_error *err)
{
    tf_status status = tf_atomic_file_open(path, true, file, err);

    if (status == TF_OK)
        drop_hidden_name(*file, true);
    return status;
}

void tf_atomic_file_set_origin(tf_atomic_file *file, uint32_t inputs)
{
    file->origin = inputs;
}

void tf_atomic_file_set_input(tf_atomic_file *file, const char *input)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%.*s", (int)tf_file_name_length(input), input);
    file->replaces_input = tf_path_same_file(path, file->target);
    file->origin = tf_origin_of(file->replaces_input ? file->target : input);
}

FILE *tf_atomic_file_stream(tf_atomic_file *file)
{
    return file->stream;
}

tf_status tf_atomic_file_error(const tf_atomic_file *file, tf_error *err)
{
    return failure(file->given, err);
}

/* Its messages name the file as the user did, unless that was by a symbolic link. */
static tf_status ask_guard(const tf_atomic_file *file, tf_error *err)
{
    struct stat facts;

    if (!replace_guard || file->replaces_input || lstat(file->given, &facts) != 0)
        return TF_OK;
    return replace_guard(S_ISLNK(facts.st_mode) ? file->target : file->given, file->stream, err);
}

static tf_status put_in_place(tf_atomic_file *file, tf_error *err)
{
    const int fd = fileno(file->stream);
    struct stat old;

    errno = 0;
    /* Some file systems report a full disk only now; others cannot synchronise at all. */
    if (fflush(file->stream) != 0 || ferror(file->stream) || (fsync(fd) != 0 && errno != EINVAL))
        return failure(file->given, err);
    tf_origin_write(fd, file->origin);

    const bool exists = stat(file->target, &old) == 0;
    if (exists) {
        if (!file->clobber)
            return already_there(file->given, err);
        (void)fchmod(fd, old.st_mode & 0777);
    } else if (!file->hidden[0] &&
               linkat(AT_FDCWD, file->handle, AT_FDCWD, file->target, AT_SYMLINK_FOLLOW) == 0) {
        return TF_OK;
    }
    if (!file->hidden[0] && take_hidden_name(file, true) < 0)
        return failure(file->given, err);

    const tf_status status = exists ? ask_guard(file, err) : TF_OK;
    if (status != TF_OK)
        return status;
    if (rename(file->hidden, file->target) != 0)
        return failure(file->given, err);
    drop_hidden_name(file, false);
    return TF_OK;
}

static bool gzip(FILE *from, FILE *to)
{
    const int fd = dup(fileno(to));
    gzFile gzipped = fd < 0 ? NULL : gzdopen(fd, "wb");
    char block[1 << 15];
    bool good = gzipped && fflush(from) == 0 && !ferror(from) && fseek(from, 0, SEEK_SET) == 0;

    while (good && !feof(from)) {
        size_t n = fread(block, 1, sizeof block, from);
        good = !ferror(from) && gzfwrite(block, 1, n, gzipped) == n;
    }
    if (!gzipped && fd >= 0)
        close(fd);
    return gzipped && gzclose(gzipped) == Z_OK && good;
}

tf_status tf_atomic_file_commit(tf_atomic_file *file, tf_error *err)
{
    tf_atomic_file *gzipped;

    if (!tf_path_ends_in(file->given, ".gz"))
        return put_in_place(file, err);
    tf_status status = tf_atomic_file_open(file->given, file->clobber, &gzipped, err);
    if (status != TF_OK)
        return status;
    gzipped->origin = file->origin;
    gzipped->replaces_input = file->replaces_input;
    status = gzip(file->stream, gzipped->stream) ? put_in_place(gzipped, err)
                                                 : failure(file->given, err);
    tf_atomic_file_close(gzipped);
    return status;
}

void tf_atomic_file_close(tf_atomic_file *file)
{
    if (!file)
        return;
    if (file->stream)
        (void)fclose(file->stream);
    drop_hidden_name(file, true);
    free(file);
}
